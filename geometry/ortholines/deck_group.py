"""The deck group in the frame of tetrahedron 0: from words to matrices, and from matrices back to words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import TypeAlias

from ...arithmetic.errors import InsufficientPrecision
from ..space.motions import Motion, conjugated, differ
from ..space.spinors import Matrix, Spinor, balanced_product, inverse, level, product
from ..structure.group import Holonomy
from ..structure.manifold import Geometry
from ..structure.word_problem import are_equal, commute, is_trivial
from ..tiling.walk import Walker
from ..topology.triangulation import Word, reduced
from ..topology.words import Element, Path, letters, reverse
from .stabilisers import Translations

Letters: TypeAlias = Mapping[int, Matrix]
"""A matrix for each generator and for each inverse."""

Spelling: TypeAlias = Sequence[tuple[Sequence[int], int]]
"""A product of powers of words."""


def with_inverses(matrices: Sequence[Matrix]) -> Letters:
    return {sign * k: m if sign > 0 else inverse(m) for k, m in enumerate(matrices, 1) for sign in (1, -1)}


class DeckGroup:
    """`check` is called often, and may raise."""

    def __init__(self, geometry: Geometry, check: Callable[[], None]) -> None:
        self.geometry, self.bk, self.triangulation, self.check = geometry, geometry.bk, geometry.triangulation, check
        self.walker, self._holonomy = Walker(geometry, check), Holonomy(geometry)
        self._back = inverse(self._holonomy.frames[0])
        count = self.triangulation.num_generators
        self.generators = [conjugated(self._holonomy.generators[k + 1], self._back) for k in range(count)]
        self.letters = with_inverses(self.generators)
        self._peripheral = cache(partial(Translations, geometry))

    @cached_property
    def frames(self) -> dict[int, Matrix]:
        """Each takes the frame of a tetrahedron's chosen lift to ours."""
        return {t: product(self._back, frame) for t, frame in self._holonomy.frames.items()}

    def of_element(self, element: Element) -> Matrix:
        return conjugated(self.geometry.matrix(element), self.frames[element.base])

    def of_text(self, word: str) -> Matrix:
        return conjugated(self._holonomy.of_word(word), self._back)

    def of_word(self, word: Sequence[int], images: Letters | None = None) -> Matrix:
        """With `images`, each letter stands for its image."""
        matrices = images or self.letters
        return balanced_product([matrices[letter] for letter in word] or [self.geometry.identity])

    def of_spelling(self, spelling: Spelling, images: Letters | None = None) -> Matrix:
        factors = []
        for word, exponent in spelling:
            m = self.of_word(word, images)
            while exponent:
                factors += [m] * (exponent & 1)
                if exponent := exponent >> 1:
                    m = product(m, m)
        return balanced_product(factors or [self.geometry.identity])

    def word_along(self, path: Path) -> Word:
        """Takes the chosen lift of the tetrahedron at the path's end to the tile there."""
        return reduced(letters(self.triangulation, Element.of(0, path))[0][0])

    def loop_to(self, m: Matrix) -> Path | None:
        """The only member of the group that a matrix may be. None proves that it is not in the group.

        A member takes the probe into its own image of tetrahedron 0, and the interiors of tiles are disjoint.
        """
        t, path, rest = self.walker.place(Motion(m, False))
        return None if t != 0 or differ(self.bk, rest, self.geometry.identity) else path

    def loop_of(self, member: Matrix) -> Path:
        if (path := self.loop_to(member)) is None or not self.are_equal(member, self.geometry.along(0, path)):
            raise InsufficientPrecision("a group element cannot be followed through the tetrahedra")
        return path

    def is_trivial(self, member: Matrix) -> bool:
        return is_trivial(self.geometry, 0, member)

    def are_equal(self, member: Matrix, other: Matrix) -> bool:
        return are_equal(self.geometry, 0, member, other)

    def commute(self, member: Matrix, other: Matrix) -> bool:
        return commute(self.geometry, 0, member, other)

    def cusps_towards(self, spinor: Spinor) -> Iterator[tuple[int, Matrix]]:
        """Guesses at the cusp or the core curve that ends at an ideal point, each with the frame of its root there."""
        for t, path in self.walker.tiles_towards(spinor):
            for v, cusp in enumerate(self.triangulation.ideal.cusps[t]):
                torus = self.geometry.manifold.tori[cusp]
                to_the_root = reverse(self.triangulation, torus.root[0], torus.paths[t, v])
                yield cusp, self.geometry.along(0, path + to_the_root)

    def slopes_of(self, members: Sequence[Matrix]) -> tuple[int, list[list[int]]]:
        """The cusp about which these parabolics go, and their slopes. They must commute, and the first is not 1."""
        a, b, c, d = members[0]
        fixed = max((a - d, c * 2), (b * 2, d - a), key=lambda spinor: self.bk.approx(level(spinor)).real)
        for cusp, root in self.cusps_towards(fixed):
            if self.triangulation.fillings[cusp] is None:
                peripheral = self._peripheral(cusp)
                moved = [peripheral.standard(conjugated(member, inverse(root))) for member in members]
                if all(member in peripheral for member in moved):
                    return cusp, [*map(peripheral.exponents, moved)]
        raise InsufficientPrecision("an element is neither provably parabolic nor provably loxodromic")
