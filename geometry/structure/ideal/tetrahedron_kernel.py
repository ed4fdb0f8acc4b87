"""The compiled twin of `IdealTetrahedron` and of `IdealStructure.gluing`, for a manifold without filled cusps.

The same formulas run on balls of doubles, which start from discs around the certified shapes.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....arithmetic.arrays import Array
from ...doubles.balls import Ball, Doubles, lower, upper
from ...doubles.compiling import inner, kernel
from ...doubles.discs import ball, four_balls, put
from ...space.spinors import carrying, inverse, level
from ..tetrahedron import FACES
from .neighbourhoods import limit_factors
from .structure import IdealStructure
from .tetrahedron import cosh_distance, cosines_of, depth_of_origin, spans_of, vertices_of

GLUINGS, BEACONS, PLANES, DISCS = 0, 16, 24, 45
"""Where the parts of a tetrahedron's discs start, and how many there are in all."""

GREATEST_BLUR, GREATEST_GLUING_BLUR, LEAST_INRADIUS = 1e-10, 1e-11, 0.01
"""No proof rests on these. Beyond them the backend's sharper numbers let the kernels decide more."""


@inner
def _are_embedded(bk: Any, z: Any, horotriangles: Any) -> bool:
    factors, proven = limit_factors(bk, abs(z - 1), abs(z), z.imag), True
    for v in range(4):
        for w in range(v, 4):
            proven &= bk.certainly_less(horotriangles[v] * horotriangles[w] * factors[v ^ w], 1)
    return proven


@inner
def _lay_out_tetrahedron(bk: Any, z: Any, origin: Array, horotriangles: Any, numbers: Array, radii: Array) -> float:
    """All but its gluings. Returns the sum of the errors of all that the radii rest on."""
    foot: Any = Ball(origin[0], 0.0)
    root: Any = Ball(origin[1], 0.0)
    a, b, one = abs(z - 1), abs(z), bk.complex(1)
    spans, cosines, vertices = spans_of(a, b, one), cosines_of(z, a, b, one), vertices_of(bk, z, a, b, foot, root)
    levels = level(vertices[0]), level(vertices[1]), level(vertices[2]), level(vertices[3])
    inradius, spine_cosh, truncated_cosh, blur = math.inf, 0.0, 0.0, 0.0
    put(numbers, PLANES + 4, z.imag)
    for v in range(4):
        put(numbers, BEACONS + 2 * v, vertices[v][0])
        put(numbers, BEACONS + 2 * v + 1, vertices[v][1])
        put(numbers, PLANES + v, cosines[v])
        # At a complete cusp, all three edges enter the neighbourhood at one level.
        cut, depth = horotriangles[v] * spans[3], depth_of_origin(levels, cosines, z.imag, v)
        inradius, blur = min(inradius, lower(depth)), blur + depth.rad  # type: ignore[arg-type,attr-defined]
        for w in range(4):
            put(numbers, PLANES + 5 + 4 * v + w, cosines[0] if w == v else spans[v ^ w] / (cut * cut))
            if w != v:
                midway = bk.sqrt(spans[v ^ w] * horotriangles[v] / horotriangles[w])
                to_spine: Any = cosh_distance(levels, spans, v, w, midway)
                to_cut: Any = cosh_distance(levels, spans, v, w, cut)
                spine_cosh, truncated_cosh = max(spine_cosh, upper(to_spine)), max(truncated_cosh, upper(to_cut))
                blur += to_spine.rad + to_cut.rad
    radii[0], radii[1], radii[2] = inradius, spine_cosh, truncated_cosh
    return blur


@inner
def _vertex(numbers: Array, v: int) -> tuple[Ball, Ball]:
    return ball(numbers, BEACONS + 2 * v), ball(numbers, BEACONS + 2 * v + 1)


@inner
def _glue(bk: Any, here: Array, there: Array, f: int, permutation: Array) -> float:
    """Face f here to its image there, in both directions. Returns the sum of the entries' errors."""
    u, v, w = FACES[f]
    source = _vertex(there, permutation[u]), _vertex(there, permutation[v]), _vertex(there, permutation[w])
    m: Any = carrying(bk, source, (_vertex(here, u), _vertex(here, v), _vertex(here, w)))  # type: ignore[arg-type]
    back = inverse(m)
    for i in range(4):
        put(here, GLUINGS + 4 * f + i, m[i])
        put(there, GLUINGS + 4 * permutation[f] + i, back[i])
    return float(m[0].rad + m[1].rad + m[2].rad + m[3].rad)


@kernel
def lay_out(given: tuple[Array, ...], sizes: Array, origins: Array, numbers: Array, radii: Array) -> bool:
    """True proves the horoballs embedded and all numbers sharp, and so that no nan got lost in a minimum or maximum."""
    bk: Any = Doubles(0.0)
    neighbours, permutations, cusps, shapes, scales = given
    for t in range(len(shapes)):
        z, (a, b, c, d), at = ball(shapes, t), four_balls(scales[t], 0), cusps[t]
        horotriangles = a * sizes[at[0]], b * sizes[at[1]], c * sizes[at[2]], d * sizes[at[3]]
        blur = _lay_out_tetrahedron(bk, z, origins[t], horotriangles, numbers[t], radii[t])
        if not (_are_embedded(bk, z, horotriangles) and blur < GREATEST_BLUR and radii[t, 0] > LEAST_INRADIUS):
            return False
    for t in range(len(shapes)):
        for f in range(4):
            s, permutation = neighbours[t, f], permutations[t, f]
            first = 4 * t + f < 4 * s + permutation[f]
            if first and not (_glue(bk, numbers[t], numbers[s], f, permutation) < GREATEST_GLUING_BLUR):
                return False
    return True


def laid_out(structure: IdealStructure) -> tuple[Array, Array] | None:
    """The discs and the `Radii` of each tetrahedron, unless doubles are too coarse for them."""
    n, sizes, origins = len(structure.shapes), np.array(structure.sizes), np.array(structure.origins, np.complex128)
    numbers, radii = np.empty((n, DISCS, 2), np.complex128), np.empty((n, 3))
    return (numbers, radii) if lay_out(structure.horotriangles[:], sizes, origins, numbers, radii) else None
