"""What one backend has proven about a polyhedron, and the search that this allows."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from ...arithmetic import Arb
from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ..doubles.engine import COMPILED, Engine
from ..structure.dirichlet import Check, no_limits
from ..structure.manifold import Geometry, HyperbolicManifold
from . import search, search_kernel
from .covering import covering
from .faces_kernel import tabulate
from .polyhedron import Pairings, Polyhedron
from .roots import least_displacement
from .search import Finds, Range
from .words import Alphabet, Words

T = TypeVar("T")

ROOT = Words.of([b""])


class Certificate(Pairings):
    """It exists only if steps 1 and 2 of docs/orbit.md hold."""

    def __init__(self, geometry: Geometry, polyhedron: Polyhedron, engine: Engine, check: Check = no_limits) -> None:
        super().__init__(geometry, polyhedron, check)
        self.cover = covering(self)
        self.gap = least_displacement(self, self.cover, engine)
        """At most the cosh of the distance between two orbit points."""

    @cached_property
    def table(self) -> Array:
        return tabulate(self.bk, self.matrices, self.sites, self.gap)


class CertifiedOrbit:
    """A polyhedron in a manifold, which each backend certifies for itself when it is first used."""

    def __init__(self, manifold: HyperbolicManifold, polyhedron: Polyhedron, check: Check = no_limits) -> None:
        self.manifold, self.polyhedron, self.check = manifold, polyhedron, check
        self.alphabet = Alphabet(manifold.triangulation, polyhedron)
        self.further_faces: dict[bool, tuple[bytes, ...]] = {}
        """As a rigorous backend chose them, and as an unverified one did, whose choice proves nothing."""
        self._certificates: dict[Backend, Certificate] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return CertifiedOrbit, (self.manifold, self.polyhedron)

    def attempt(self, backend: Backend, engine: Engine, work: Callable[[Certificate], T]) -> T:
        """As `HyperbolicManifold.attempt`."""

        def certified(geometry: Geometry) -> T:
            self.check()
            if geometry.bk not in self._certificates:
                self._certificates[geometry.bk] = Certificate(geometry, self.polyhedron, engine, self.check)
            return work(self._certificates[geometry.bk])

        return self.manifold.attempt(backend, certified)

    def pairings(self, geometry: Geometry) -> Pairings:
        """For work that needs no certificate, though it can share one's numbers."""
        return self._certificates.get(geometry.bk) or Pairings(geometry, self.polyhedron, self.check)

    def descend(self, backend: Backend, engine: Engine, wanted: Range, seeds: Words, budget: int) -> Finds:
        """As `search.descend`. The kernel goes first, and the generic code visits the elements that it leaves."""
        compiled = engine.runs(search_kernel.walk_subtrees)
        if not compiled or seeds.sizes.min() == 0:
            return self.attempt(backend, engine, lambda c: search.descend(c, wanted, seeds, 1 if compiled else budget))
        finds, doubtful = search_kernel.descend(self.attempt(backend, engine, lambda c: c.table), wanted, seeds, budget)
        parts = [finds] + [self._visit(referee(backend), wanted, word) for word in doubtful]
        found, postponed, visited = zip(*parts, strict=True)
        return Finds(Words.joined(found), Words.joined(postponed), sum(visited))

    def _visit(self, backend: Backend, wanted: Range, word: bytes) -> Finds:
        return self.attempt(backend, COMPILED, lambda c: search.descend(c, wanted, Words.of([word]), 1))


def referee(backend: Backend) -> Backend:
    """Who settles what a kernel leaves open. An unverified backend with no more bits to offer could not."""
    return backend if backend.rigorous or backend.refined() else Arb()
