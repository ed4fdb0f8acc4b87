"""The symmetry group. Only its generators are confirmed by words, and their products are recognised among the rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...arithmetic.errors import InsufficientPrecision
from ..space.motions import Motion, differ
from ..space.spinors import Matrix
from .candidates import Candidate
from .deciding import decide, motion_of
from .finite_groups import Table
from .presentations import PresentedGroup
from .results import Isometry


class SymmetryGroup(NamedTuple):
    """Element 0 is the identity, and the generators come next."""

    generators: tuple[Isometry, ...]
    reversing: tuple[bool, ...]
    table: Table


class _Cosets:
    """The candidates, filed by where they take the probe."""

    def __init__(self, group: PresentedGroup, candidates: Sequence[Candidate]) -> None:
        self.group = group
        self.motions = [motion_of(group, group, candidate) for candidate in candidates]
        self._filed: dict[tuple[bool, int], list[tuple[int, Matrix]]] = defaultdict(list)
        self._products: dict[tuple[int, int], int] = {}
        for i, motion in enumerate(self.motions):
            t, _, rest = group.walker.place(motion)
            self._filed[motion.reversing, t].append((i, rest))

    def index(self, symmetry: Motion) -> int:
        """Every symmetry is in the coset of some candidate, so it is in that of the only one that is not excluded."""
        t, _, rest = self.group.walker.place(symmetry)
        left = [i for i, other in self._filed[symmetry.reversing, t] if not differ(self.group.bk, rest, other)]
        if len(left) != 1:
            raise InsufficientPrecision("a symmetry cannot be recognised among the candidates")
        return left[0]

    def product(self, i: int, j: int) -> int:
        """Of two candidates that are known to be symmetries."""
        if (i, j) not in self._products:
            self._products[i, j] = self.index(self.motions[i] @ self.motions[j])
        return self._products[i, j]

    def generated(self, identity: int, generators: Sequence[int]) -> dict[int, tuple[int, int]]:
        """The subgroup's elements but the identity, each as a generator times an earlier one."""
        found, queue = {}, [identity]
        for element in queue:
            for generator in generators:
                if (new := self.product(generator, element)) != identity and new not in found:
                    found[new] = generator, element
                    queue.append(new)
        return found


def symmetry_group(group: PresentedGroup, candidates: Sequence[Candidate]) -> SymmetryGroup:
    """From all the candidates, of both hands. Each is refuted, confirmed, or a product of confirmed ones."""
    cosets = _Cosets(group, candidates)
    identity = cosets.index(Motion(group.geometry.identity, False))
    generators: dict[int, Isometry] = {}
    products: dict[int, tuple[int, int]] = {}
    for i, candidate in enumerate(candidates):
        if i != identity and i not in products and (isometry := decide(group, group, candidate)):
            generators[i] = isometry
            products = cosets.generated(identity, [*generators])

    numbers = {element: number for number, element in enumerate([identity, *products])}
    moves = {
        generator: [numbers[cosets.product(generator, element)] for element in numbers] for generator in generators
    }
    rows = [tuple(range(len(numbers)))]
    for generator, earlier in products.values():
        group.check()
        rows.append(tuple(moves[generator][x] for x in rows[numbers[earlier]]))
    return SymmetryGroup(tuple(generators.values()), tuple(candidates[i].reversing for i in numbers), tuple(rows))
