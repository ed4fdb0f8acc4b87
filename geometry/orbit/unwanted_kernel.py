"""The compiled `search.is_unwanted`, but for the rotations. A test that holds proves an element no representative."""

from __future__ import annotations

import math
from typing import Any

from ..doubles.balls import UP, norm
from ..doubles.compiling import inlined
from ..doubles.products import DoubleMatrix
from ..tiling.walls import Position, position
from .faces_kernel import side, side_error
from .search import Range


@inlined
def half_turn(g: DoubleMatrix, drift: float) -> tuple[float, Position, float]:
    """As in `search`, but the vector is the foot itself. Its error also bounds that of the excess and the weight."""
    a, b, c, d = g
    half, error = (a - d) * 0.5, 2 * position(g, drift)[4]
    weight = math.sqrt(norm(half * half + b * c))
    t, x, y, z, _ = position((half, b, c, -half), 0.0)  # A half turn is its own inverse.
    return 0.25 * norm(a + d) + weight - 1, (t + weight, x, y, z, error), weight


@inlined
def orientation(g: DoubleMatrix) -> float:
    """|a|^2 - |d|^2, to within the error of `half_turn`."""
    return norm(g[0]) - norm(g[3])


@inlined
def misses(g: DoubleMatrix, drift: float, wanted: Range) -> bool:
    """By its length, its direction, or the distance of its axis."""
    stretch, foot, weight = half_turn(g, drift)
    error = foot[4]
    return (
        (stretch + error < wanted.least)
        | (stretch - error > wanted.most)
        | (orientation(g) < -error)
        | (foot[0] - error > (weight + error) * (wanted.axis_cosh + 1) * UP)
    )


@inlined
def foot_is_outside(faces: Any, g: DoubleMatrix, drift: float) -> bool:
    foot = half_turn(g, drift)[1]
    beyond, margin = 0, side_error(faces, foot)
    for s in range(faces.count):
        beyond += side(faces, s, foot) < -margin
    return beyond > 0
