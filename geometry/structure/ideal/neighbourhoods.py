"""Generalised cusp neighbourhoods: horoballs at the complete cusps, tubes about the core curves.

With the cusp at infinity, its triangles lie in C. At a filled cusp the core curve rises from 0. The
neighbourhood of *size* s consists of the points above height 1/s, or above the cone of height |w|/s, which is
the tube of radius asinh(s).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple, TypeAlias

from ....arithmetic.backend import Backend, Number
from ....arithmetic.errors import InsufficientPrecision
from ...doubles.marks import inner
from ...space.spinors import Four
from ...topology.torus import Crossing, Torus, Triangle
from ...topology.triangulation import Triangulation
from ..tetrahedron import coarse

MARGIN = 0.99
"""How much of the largest possible size we use, so that the inequalities are strict."""

Limits: TypeAlias = dict[tuple[int, int], float]
"""If size_i * size_j * limits[i, j] < 1 for all, the neighbourhoods are embedded, disjoint and in standard form."""


class Shape:
    """The triangle with corners 0, 1, z, to which all four triangles of a tetrahedron are similar."""

    def __init__(self, z: Number) -> None:
        self.z = z

    @cached_property
    def corners(self) -> tuple[Number, Number, Number]:
        return self.z * 0, self.z * 0 + 1, self.z

    @cached_property
    def sides(self) -> tuple[Number, Number, Number]:
        return self.z - 1, -self.z, self.z * 0 + 1

    @cached_property
    def lengths(self) -> tuple[Number, Number, Number]:
        return abs(self.z - 1), abs(self.z), self.z.real * 0 + 1


def triangle_scales(bk: Backend, torus: Torus, shapes: Sequence[Shape]) -> dict[Triangle, Number]:
    """The multiples of their `Shape` with which the cusp's triangles fit together along the tree."""
    scales = {torus.root: bk.complex(1)}
    for source, exit_, target, entry in torus.tree:
        scales[target] = -(scales[source] * shapes[source[0]].sides[exit_]) / shapes[target[0]].sides[entry]
    return scales


class Layout:
    """The cusp's triangles in C: corner i of a triangle is at offsets + scales * shape.corners[i]."""

    def __init__(self, bk: Backend, torus: Torus, shapes: Sequence[Shape]) -> None:
        self.shapes = shapes
        self.scales = triangle_scales(bk, torus, shapes)
        self.offsets = {torus.root: bk.complex(0)}
        for crossing in torus.tree:
            start = self.corner(crossing.source, crossing.exit + 1)
            shape, scale = shapes[crossing.target[0]], self.scales[crossing.target]
            self.offsets[crossing.target] = start - scale * shape.corners[(crossing.entry + 2) % 3]

    def corner(self, triangle: Triangle, i: int) -> Number:
        return self.offsets[triangle] + self.scales[triangle] * self.shapes[triangle[0]].corners[i % 3]

    def _side(self, triangle: Triangle, i: int) -> Number:
        """The vector of side i, which starts at corner i + 1."""
        return self.scales[triangle] * self.shapes[triangle[0]].sides[i]

    def ratio(self, seam: Crossing) -> Number:
        """Of the similarity that moves the seam's target up against its source."""
        return -self._side(seam.source, seam.exit) / self._side(seam.target, seam.entry)

    def similarity(self, seam: Crossing) -> tuple[Number, Number]:
        """The (a, b) for which that is a w + b."""
        ratio = self.ratio(seam)
        return ratio, self.corner(seam.source, seam.exit + 1) - ratio * self.corner(seam.target, seam.entry + 2)


class Corner(NamedTuple):
    """A triangle of the neighbourhood of size 1, as a multiple of the tetrahedron's `Shape`."""

    enclosing: Number
    """The horotriangle of a horoball that holds all of the neighbourhood within this tetrahedron."""
    at_edges: tuple[Number, ...]
    """The horotriangles through the points where each of the three edges enters the neighbourhood."""
    core_end: Number | None
    """The other end of the core curve, in the plane of the `Shape`."""

    def rough_edges(self, bk: Backend, size: float) -> list[float]:
        """`at_edges` in doubles, for the neighbourhood of this size."""
        if self.core_end is None:
            return [bk.approx(self.enclosing).real * size] * 3
        return [bk.approx(scale * size).real for scale in self.at_edges]


def _distance_from_zero(bk: Backend, points: Sequence[Number]) -> Number:
    """At most the distance from 0 to the triangle: its least extent in a direction that we are free to choose."""
    nearest = []
    for p, q in combinations(map(bk.approx, points), 2):
        along = min(1.0, max(0.0, (p / (p - q)).real))
        nearest.append(p + along * (q - p))
    direction = bk.complex(min(nearest, key=abs).conjugate())
    a, b, c = ((point * direction).real for point in points)
    return bk.min(a, bk.min(b, c)) / abs(direction)


def corners(bk: Backend, torus: Torus, filled: bool, shapes: Sequence[Shape]) -> dict[Triangle, Corner]:
    if not filled:
        scales = {torus.root: bk.real(1)}
        for source, exit_, target, entry in torus.tree:
            scales[target] = scales[source] * shapes[source[0]].lengths[exit_] / shapes[target[0]].lengths[entry]
        return {triangle: Corner(scale, (scale,) * 3, None) for triangle, scale in scales.items()}

    layout = Layout(bk, torus, shapes)
    ratio, shift = layout.similarity(max(torus.seams, key=lambda seam: abs(bk.approx(layout.ratio(seam)) - 1)))
    if not bk.certainly_less(0, abs(ratio - 1)):
        raise InsufficientPrecision("a filling is so large that its cusp cannot be told from a complete one")
    fixed_point, found = shift / (1 - ratio), {}
    for triangle in torus.triangles:
        core_end = (fixed_point - layout.offsets[triangle]) / layout.scales[triangle]
        points = [corner - core_end for corner in shapes[triangle[0]].corners]
        if not bk.certainly_less(0, distance := _distance_from_zero(bk, points)):
            raise InsufficientPrecision("a tetrahedron is not provably clear of a core curve")
        found[triangle] = Corner(1 / distance, tuple(1 / abs(point) for point in points), core_end)
    return found


@inner
def limit_factors(bk: Backend, a: Number, b: Number, height: Number) -> Four:
    """For the shape z with a = |z - 1|, b = |z| and this height. Take two of its horotriangles, at v and w.

    If their scales times factor v^w stay below 1, they miss each other. If v = w, it misses the opposite face.
    """
    # The top of that face is at most as high as the circumradius, or half of the side opposite an obtuse angle.
    if bk.certainly_less(b * b + 1, a * a):
        crest = a * 0.5
    elif bk.certainly_less(a * a + 1, b * b):
        crest = b * 0.5
    elif bk.certainly_less(a * a + b * b, 1):
        crest = a * 0 + 0.5
    else:
        crest = a * b / (height * 2)
    # Along an edge, exp(-distance) is the product of two horocycles' lengths in a common face.
    return crest * crest, b, a, a * b


def limits(bk: Backend, triangulation: Triangulation, shapes: Sequence[Shape], found: dict[Triangle, Corner]) -> Limits:
    greatest: Limits = {}
    for t, shape in enumerate(shapes):
        cusps, scales = triangulation.cusps[t], [found[t, v].enclosing for v in range(4)]
        factors = limit_factors(bk, *shape.lengths[:2], shape.z.imag)
        for v, w in combinations_with_replacement(range(4), 2):
            pair = cusps[v], cusps[w]
            greatest[pair] = max(greatest.get(pair, 0.0), bk.upper(scales[v] * scales[w] * factors[v ^ w]))
    if not all(0 < limit < math.inf for limit in greatest.values()):
        raise InsufficientPrecision("the cusp neighbourhoods have no provable size")
    return greatest


def insist_on_embedded(bk: Backend, sizes: Sequence[float], limits: Limits) -> None:
    if not all(bk.certainly_less(bk.real(limit) * sizes[i] * sizes[j], 1) for (i, j), limit in limits.items()):
        raise InsufficientPrecision("the cusp neighbourhoods are not provably disjoint")


def areas(
    bk: Backend, triangulation: Triangulation, shapes: Sequence[Shape], found: dict[Triangle, Corner]
) -> list[float]:
    """Roughly, and up to a common factor, of each cusp's horotriangles."""
    sums = [0.0] * len(triangulation.fillings)
    for (t, v), corner in found.items():
        sums[triangulation.cusps[t][v]] += bk.approx(corner.enclosing).real ** 2 * bk.approx(shapes[t].z).imag
    return sums


def unbiased_sizes(areas: Sequence[float], limits: Limits) -> tuple[float, ...]:
    """Grows all areas at one rate, and freezes a pair when size_i * size_j * limit reaches 1."""
    rates = [area**-0.5 for area in areas]
    frozen: dict[int, float] = {}

    def time_of_contact(i: int, j: int) -> float:
        growing = (i not in frozen) + (j not in frozen)
        return math.pow(frozen.get(i, rates[i]) * frozen.get(j, rates[j]) * limits[i, j], -1 / growing)

    while len(frozen) < len(areas):
        time, i, j = min((time_of_contact(i, j), i, j) for i, j in limits if i not in frozen or j not in frozen)
        frozen = {i: rates[i] * time, j: rates[j] * time} | frozen
    return tuple(coarse(MARGIN * frozen[i]) for i in range(len(areas)))
