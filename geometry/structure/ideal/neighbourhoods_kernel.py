"""The compiled twin of `neighbourhoods`, for a manifold without filled cusps, and its free choices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....arithmetic.arrays import Array
from ....arithmetic.backend import Backend
from ...doubles.balls import Ball, Doubles, upper
from ...doubles.compiling import index, inner, kernel
from ...doubles.discs import ball, discs, put
from ...topology.torus import Torus
from ...topology.triangulation import Triangulation
from ..tetrahedron import Choices, Origin
from .neighbourhoods import Shape, limit_factors, unbiased_sizes
from .origins import central_point

GREATEST_RELATIVE_BLUR = 1e-10
"""No proof rests on this. Beyond it the backend makes the choices."""


class Horotriangles(NamedTuple):
    """A triangulation in arrays, with discs around its shapes, and around the horotriangles of size 1."""

    neighbours: Array
    permutations: Array
    cusps: Array
    shapes: Array
    scales: Array
    """[t, v] is that of the horotriangle at vertex v of t, as a multiple of the `Shape`."""


@inner
def _side(z: Any, i: int) -> Any:
    """As `Shape.lengths`."""
    return abs(z - 1) if i == 0 else abs(z) if i == 1 else Ball(1 + 0j, 0.0)


@kernel
def scale_horotriangles(neighbours: Array, permutations: Array, shapes: Array, roots: Array, scales: Array) -> None:
    """Outward from each torus's root, which has the scale 1. On a complete cusp, every path gives the same scale."""
    reached, queue = np.zeros((len(shapes), 4), np.bool_), [(index(t), index(v)) for t, v in roots]
    for t, v in queue:
        reached[t, v] = True
        put(scales[t], v, Ball(1 + 0j, 0.0))
    for i in range(4 * len(shapes)):
        t, v = queue[i]
        for side in range(3):
            f = v ^ (side + 1)
            s, w, g = neighbours[t, f], permutations[t, f, v], permutations[t, f, f]
            if not reached[s, w]:
                reached[s, w] = True
                queue.append((s, w))
                length = ball(scales[t], v) * _side(ball(shapes, t), side)
                put(scales[s], w, length / _side(ball(shapes, s), (w ^ g) - 1))


def horotriangles_of(
    bk: Backend, triangulation: Triangulation, tori: Sequence[Torus], shapes: Sequence[Shape]
) -> Horotriangles:
    rows = triangulation.neighbours, triangulation.gluings, triangulation.cusps, [torus.root for torus in tori]
    neighbours, permutations, cusps, roots = (np.array(row, np.int64) for row in rows)
    z, scales = discs(bk, [shape.z for shape in shapes]), np.empty((len(shapes), 4, 2), np.complex128)
    scale_horotriangles(neighbours, permutations, z, roots, scales)
    return Horotriangles(neighbours, permutations, cusps, z, scales)


@kernel
def bound_sizes(cusps: Array, shapes: Array, scales: Array, limits: Array, areas: Array) -> bool:
    """The twin of `limits` and `areas`. Returns whether they are sharp."""
    bk: Any = Doubles(0.0)
    for t in range(len(shapes)):
        z = ball(shapes, t)
        factors = limit_factors(bk, abs(z - 1), abs(z), z.imag)
        for v in range(4):
            i, scale = cusps[t, v], ball(scales[t], v)
            areas[i] += scale.mid.real**2 * z.mid.imag
            for w in range(v, 4):
                j, limit = cusps[t, w], scale * ball(scales[t], w) * factors[v ^ w]
                if not limit.rad < GREATEST_RELATIVE_BLUR * limit.mid.real < math.inf:
                    return False
                limits[i, j] = max(limits[i, j], upper(limit))
    return True


@kernel
def place_origins(shapes: Array, cuts: Any, feet: Array, roots: Array) -> None:
    for t in range(len(shapes)):
        feet[t], roots[t] = central_point(shapes[t], cuts[t])


def central_points(shapes: Array, cuts: Array) -> tuple[Origin, ...]:
    """The `central_point` of each tetrahedron."""
    feet, roots = np.empty(len(shapes), np.complex128), np.empty(len(shapes))
    place_origins(shapes, cuts, feet, roots)
    return tuple(map(Origin, feet.tolist(), roots.tolist()))


def chosen_in_doubles(horotriangles: Horotriangles, count: int) -> Choices | None:
    """For so many cusps, unless doubles are too coarse. Whoever uses the sizes proves them admissible."""
    _, _, cusps, shapes, scales = horotriangles
    limits, areas = np.zeros((count, count)), np.zeros(count)
    if not bound_sizes(cusps, shapes, scales, limits, areas):
        return None
    pairs = {(i, j): limit for i, row in enumerate(limits.tolist()) for j, limit in enumerate(row) if limit}
    sizes = unbiased_sizes(areas.tolist(), pairs)
    # At a complete cusp, a vertex's three edges have one cut.
    cuts = (scales[:, :, :1].real * np.array(sizes)[cusps, None]).repeat(3, axis=2)
    return Choices(sizes, central_points(shapes[:, 0].copy(), cuts))
