"""The free choices of the orbit method: a point p, and the set S of elements that bound a polyhedron P about it.

P is the set of points that are no further from p than from any sp. Whatever S is, P holds the Dirichlet domain.
In this folder all matrices are in the frame whose origin is p.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.wide import widened
from ..space.minkowski import image, preimage
from ..space.spinors import Four, Matrix, balanced_product, inverse, product
from ..structure.dirichlet import Check, no_limits
from ..structure.manifold import Geometry
from ..structure.tetrahedron import Neighbourhood
from ..topology.words import Path, end

LEAN = 1 + 2.0**-9
"""Distances to p tie exactly, as for s and its inverse. So the search measures them from a point q, which lies
log(LEAN) away from p along the frame's vertical axis."""


@dataclass(frozen=True)
class Polyhedron:
    """Exact data, which mean the same to every backend."""

    base: int
    """The tetrahedron that holds q. All paths start there."""
    frame: tuple[complex, complex, complex]
    """The first three entries of the matrix of determinant 1 that takes our frame to that tetrahedron's."""
    loops: tuple[Path, ...]
    """The letter 2k stands for loop k, and the letter 2k + 1 for its inverse. These elements are S."""
    cusp_corners: tuple[tuple[Path, int], ...]
    """Horoballs and tubes that P may reach into, each as the path to a tile and the vertex at which it lies."""


class Pairings:
    """The elements of S in the numbers of one backend. Each product in them first checks the run's limits."""

    def __init__(self, geometry: Geometry, polyhedron: Polyhedron, check: Check = no_limits) -> None:
        self.geometry, self.polyhedron, self.bk, self.check = geometry, polyhedron, geometry.bk, check
        a, b, c = map(self.bk.complex, polyhedron.frame)
        self.frame: Matrix = a, b, c, (b * c + 1) / a
        self.matrices = [n for m in map(self.of_loop, polyhedron.loops) for n in (m, inverse(m))]
        self.sites = [image(m) for m in self.matrices]
        """The points sp."""

    @cached_property
    def wide(self) -> Array:
        """The matrices in wide doubles."""
        return np.array([[widened(self.bk, z) for z in m] for m in self.matrices], np.complex128)

    def of_loop(self, loop: Path) -> Matrix:
        self.check()
        return product(product(inverse(self.frame), self.geometry.along(self.polyhedron.base, loop)), self.frame)

    def of_word(self, word: Iterable[int]) -> Matrix:
        self.check()
        return balanced_product([self.matrices[letter] for letter in word] or [self.geometry.identity])

    def neighbourhoods(self) -> list[Neighbourhood]:
        geometry, base, found = self.geometry, self.polyhedron.base, []
        for path, vertex in self.polyhedron.cusp_corners:
            self.check()
            ends, bound = geometry.tetrahedra[end(geometry.triangulation, base, path)].neighbourhoods[vertex]
            found.append(Neighbourhood(product(product(inverse(self.frame), geometry.along(base, path)), ends), bound))
        return found


def q_seen_from(g: Matrix) -> Four:
    """The point g^-1 q, times LEAN. Its inner product with sp is LEAN cosh d(q, gsp)."""
    return preimage((g[0], g[1], g[2] * LEAN, g[3] * LEAN))
