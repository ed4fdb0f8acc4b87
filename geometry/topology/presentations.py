"""Finitely presented groups: their abelianisations, and relators that no hyperbolic manifold has."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, product
from typing import NamedTuple, TypeAlias

from flint import fmpz_mat

from ...arithmetic.errors import CheckFailed

Word: TypeAlias = Sequence[int]
"""The letter k is the k-th generator, counted from 1, and -k its inverse."""

AbelianGroup: TypeAlias = tuple[int, ...]
"""The sum of the groups Z/n. Each n divides the next, none is 1, and 0 stands for Z."""


def abelian_group(relations: Sequence[Sequence[int]], generators: int) -> AbelianGroup:
    """Z^generators, modulo the relations."""
    if not relations or not generators:
        return (0,) * generators
    # From Hermite's form the entries stay small on the way to Smith's.
    smith = fmpz_mat(list(map(list, relations))).hnf().snf()
    diagonal = (int(smith[i, i]) if i < len(relations) else 0 for i in range(generators))
    return tuple(n for n in diagonal if n != 1)


class Presentation(NamedTuple):
    generators: int
    relators: Sequence[Word]

    def exponent_sums(self, word: Word) -> list[int]:
        sums = [0] * self.generators
        for letter in word:
            sums[abs(letter) - 1] += 1 if letter > 0 else -1
        return sums

    def abelianisation(self) -> AbelianGroup:
        return abelian_group([*map(self.exponent_sums, self.relators)], self.generators)

    def stabiliser(self, action: Sequence[Sequence[int]]) -> Presentation:
        """The subgroup that fixes 0 in a transitive right action, given by a permutation for each generator.

        It is the group of a covering complex (Reidemeister and Schreier): a generator for each edge,
        and a relator for each lifted relator and for each edge of a spanning tree.
        """
        degree = len(action[0])
        steps = {}  # from a point and a letter, to an edge and the next point
        for k, permutation in enumerate(action):
            for point, image in enumerate(permutation):
                edge = k * degree + point + 1
                steps[point, k + 1], steps[image, -k - 1] = (edge, image), (-edge, point)
        relators, reached = [], [0]
        for point in reached:
            for edge, image in (steps[point, k + 1] for k in range(self.generators)):
                if image not in reached:
                    reached.append(image)
                    relators.append([edge])
        for start, relator in product(range(degree), self.relators):
            point, lift = start, []
            for letter in relator:
                edge, point = steps[point, letter]
                lift.append(edge)
            if point != start or len(reached) != degree:
                raise CheckFailed("the permutations of a cover are no transitive action of the group")
            relators.append(lift)
        return Presentation(degree * self.generators, relators)

    def rules_out_hyperbolic(self) -> bool:
        """True proves that this is not the group of a hyperbolic manifold of finite volume. False proves nothing.

        Such a group is not abelian, has no torsion, and whatever commutes with a power of an element
        other than 1 commutes with the element. So if it has two generators, no powers of them commute.
        """
        return self.generators < 2 or (self.generators == 2 and any(map(_makes_powers_commute, self.relators)))


def _makes_powers_commute(relator: Word) -> bool:
    """Whether it reads a^i, a^i b^m, a^i b^m a^j b^m or a^i b^m a^j b^-m, up to rotation and renaming.

    The third says that (b^m a^j)^2 = a^(j - i): so b^m a^j is trivial, or commutes with a. By the last, b^m keeps
    the fixed points of a, and so commutes with it, since the group is discrete and has no torsion.
    """
    powers = _cyclic_powers(relator)
    if not all(powers):  # The word is not reduced.
        return False
    return len(powers) in (1, 2) or (len(powers) == 4 and any(abs(powers[k]) == abs(powers[k + 2]) for k in (0, 1)))


def _cyclic_powers(word: Word) -> list[int]:
    """The exponent of each run of one generator, once around the word."""
    powers = [sum(1 if letter > 0 else -1 for letter in run) for _, run in groupby(word, key=abs)]
    if len(powers) > 1 and abs(word[0]) == abs(word[-1]):
        return [powers[-1] + powers[0], *powers[1:-1]]
    return powers
