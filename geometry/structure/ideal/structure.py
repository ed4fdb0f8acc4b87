"""The structure of a geometric ideal triangulation, which is spun about the core curves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ....arithmetic.backend import Backend
from ...doubles.engine import Engine
from ...space.spinors import Beacons, Matrix, carrying
from ...topology.torus import Torus, Triangle
from ...topology.triangulation import Triangulation
from ..equations import Equation
from ..shapes import certified_shapes
from ..tetrahedron import FACES, Choices
from .neighbourhoods import Corner, Limits, Shape, areas, corners, insist_on_embedded, limits, unbiased_sizes
from .neighbourhoods_kernel import (
    Horotriangles,
    bound_sizes,
    central_points,
    chosen_in_doubles,
    horotriangles_of,
    place_origins,
)
from .origins import central_point
from .tetrahedron import IdealTetrahedron, vertices_of

SECONDS_TO_CHOOSE = 8e-5
"""For each tetrahedron, in the generic code."""


class IdealStructure:
    """The engine may let a kernel make the free choices. That proves nothing, so either engine can go on."""

    def __init__(
        self,
        bk: Backend,
        triangulation: Triangulation,
        tori: Sequence[Torus],
        equations: Sequence[Equation],
        chosen: Choices | None,
        engine: Engine,
    ) -> None:
        self.bk, self.triangulation, self.tori = bk, triangulation, tori
        self.shapes = [Shape(z) for z in certified_shapes(bk, equations, triangulation.approximate_shapes)]
        self.suits_doubles = bk.rigorous and not any(triangulation.fillings)
        self._vertices: dict[int, Beacons] = {}
        if not chosen and self.suits_doubles and engine.runs(bound_sizes, SECONDS_TO_CHOOSE * len(self.shapes)):
            chosen = chosen_in_doubles(self.horotriangles, len(tori))
        self.sizes, self.origins = chosen or self._chosen(engine)

    def _chosen(self, engine: Engine) -> Choices:
        bk = self.bk
        sizes = unbiased_sizes(areas(bk, self.triangulation, self.shapes, self._corners), self._limits)
        shapes = [bk.approx(shape.z) for shape in self.shapes]
        cuts = [
            [self._corners[t, v].rough_edges(bk, sizes[cusp]) for v, cusp in enumerate(cusps)]
            for t, cusps in enumerate(self.triangulation.cusps)
        ]
        if engine.runs(place_origins):
            return Choices(sizes, central_points(np.array(shapes), np.array(cuts)))
        return Choices(sizes, tuple(map(central_point, shapes, cuts)))

    @cached_property
    def _corners(self) -> dict[Triangle, Corner]:
        found: dict[Triangle, Corner] = {}
        for torus, filling in zip(self.tori, self.triangulation.fillings, strict=True):
            found |= corners(self.bk, torus, filling is not None, self.shapes)
        return found

    @cached_property
    def _limits(self) -> Limits:
        return limits(self.bk, self.triangulation, self.shapes, self._corners)

    @cached_property
    def horotriangles(self) -> Horotriangles:
        """For the kernels, if the structure `suits_doubles`."""
        return horotriangles_of(self.bk, self.triangulation, self.tori, self.shapes)

    def vertices(self, t: int) -> Beacons:
        if t not in self._vertices:
            bk, shape, (foot, root) = self.bk, self.shapes[t], self.origins[t]
            a, b, _ = shape.lengths
            self._vertices[t] = vertices_of(bk, shape.z, a, b, bk.complex(foot), bk.real(root))
        return self._vertices[t]

    @cached_property
    def tetrahedra(self) -> list[IdealTetrahedron]:
        insist_on_embedded(self.bk, self.sizes, self._limits)
        return [*map(self._tetrahedron, range(len(self.shapes)))]

    def _tetrahedron(self, t: int) -> IdealTetrahedron:
        own, sizes = [self._corners[t, v] for v in range(4)], [self.sizes[i] for i in self.triangulation.cusps[t]]
        return IdealTetrahedron(self.bk, self.shapes[t], own, sizes, self.origins[t], self.vertices(t))

    def gluing(self, t: int, f: int) -> Matrix:
        """Takes the frame of the neighbour across face f to the frame of t."""
        here, there = self.vertices(t), self.vertices(self.triangulation.neighbours[t][f])
        permutation = self.triangulation.gluings[t][f]
        return carrying(self.bk, [there[permutation[v]] for v in FACES[f]], [here[v] for v in FACES[f]])
