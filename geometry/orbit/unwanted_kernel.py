"""The compiled twin of `search.is_unwanted`. Each test that holds proves that an element is no representative."""

from __future__ import annotations

import math
from typing import Any

from ..doubles.balls import UP, norm
from ..doubles.compiling import inlined
from ..doubles.products import DoubleMatrix, squared_norm
from ..space.spinors import inverse, product
from ..tiling.walls import Position, position
from .faces_kernel import side, side_error
from .search import Range

ROOT = 0
"""The place of the empty word in the search's trail."""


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
def conjugated(m: Any, size: float, error: float, faces: Any, s: int) -> tuple[DoubleMatrix, float]:
    """s m s^-1 and a bound for the norm of its error, from the norm of m and such a bound for m."""
    g = faces.gluings
    gluing: Any = g[s, 0], g[s, 1], g[s, 2], g[s, 3]
    moved: Any = product(product(gluing, m), inverse(gluing))
    return moved, faces.sizes[s] * (faces.sizes[s] * error + 2 * size * faces.gluing_errors[s]) * UP


@inlined
def has_nearer_rotation(faces: Any, g: DoubleMatrix, drift: float, trail: Any, stem: int, letter: int) -> bool:
    """The squared norm of a matrix is twice the cosh of the distance by which it moves p."""
    size = math.sqrt(squared_norm(g))
    error = 1.002 * drift * size
    least = (size - error) / UP
    while stem != ROOT:
        g, error = conjugated(g, size, error, faces, letter)
        size = math.sqrt(squared_norm(g))
        if (size + error) * UP < least:
            return True
        stem, letter = trail[stem].stem, trail[stem].letter
    return False


@inlined
def foot_is_outside(faces: Any, g: DoubleMatrix, drift: float) -> bool:
    foot = half_turn(g, drift)[1]
    beyond, margin = 0, side_error(faces, foot)
    for s in range(faces.count):
        beyond += side(faces, s, foot) < -margin
    return beyond > 0
