"""Where a tile is, and whether a ball about the base point can reach it, with the errors that its drift causes."""

from __future__ import annotations

import math
from typing import Any

from ..shapes import Array
from .balls import UP, U, norm
from .compiling import inlined
from .products import Plain, squared_norm
from .tables import BEVELS


@inlined
def relative_error(drift: float) -> float:
    """Of a squared norm |M s|^2, in units of |M|^2 |s|^2, with all the rounding of its use."""
    return 2.01 * drift + 64 * U


@inlined
def levels(tetrahedron: Any, m: Plain) -> tuple[float, float, float, float]:
    """Of the tile's four vertices, at the base point."""
    s = tetrahedron.vertices
    return (
        norm(m[0] * s[0, 0] + m[1] * s[1, 0]) + norm(m[2] * s[0, 0] + m[3] * s[1, 0]),
        norm(m[0] * s[2, 0] + m[1] * s[3, 0]) + norm(m[2] * s[2, 0] + m[3] * s[3, 0]),
        norm(m[0] * s[4, 0] + m[1] * s[5, 0]) + norm(m[2] * s[4, 0] + m[3] * s[5, 0]),
        norm(m[0] * s[6, 0] + m[1] * s[7, 0]) + norm(m[2] * s[6, 0] + m[3] * s[7, 0]),
    )


@inlined
def wall_error(tetrahedron: Any, m: Plain, drift: float) -> float:
    return float(squared_norm(m) * (relative_error(drift) * tetrahedron.wall_weight + tetrahedron.wall_slack))


@inlined
def wall_value(walls: Array, k: int, y: tuple[float, float, float, float]) -> float:
    return float(walls[k, 0] * y[0] + walls[k, 1] * y[1] + (walls[k, 2] * y[2] + walls[k, 3] * y[3]))


@inlined
def wall_values(tetrahedron: Any, m: Plain, drift: float) -> tuple[float, float]:
    """The least of the eight walls' values at the base point, and a bound for the error of each."""
    y, least = levels(tetrahedron, m), math.inf
    for k in range(8):
        value = wall_value(tetrahedron.walls, k, y)
        least = value if value < least else least
    return least, wall_error(tetrahedron, m, drift)


@inlined
def bevel_values(tetrahedron: Any, m: Plain, drift: float) -> tuple[float, float]:
    """The same for the bevels."""
    (y0, y1, y2, y3), bevels, least = levels(tetrahedron, m), tetrahedron.bevels, math.inf
    for k in range(BEVELS):
        value = bevels[0, k] * y0 + bevels[1, k] * y1 + (bevels[2, k] * y2 + bevels[3, k] * y3)
        least = value if value < least else least
    return least, squared_norm(m) * (relative_error(drift) * tetrahedron.bevel_weight + tetrahedron.bevel_slack)


@inlined
def out_of_reach(tetrahedron: Any, m: Plain, drift: float, cosh: float, sinh: float) -> bool:
    half_norm = 0.5 * squared_norm(m)
    # Keeping a tile is always safe, and no wall would part the ball from an origin within it.
    if half_norm < cosh:
        return False
    # Its origin is further away than the two radii together.
    reach = (tetrahedron.truncated_cosh * cosh + tetrahedron.truncated_sinh * sinh) * UP
    if half_norm * (1 - relative_error(drift)) > reach:
        return True
    # The whole ball is behind one of its walls.
    least, error = wall_values(tetrahedron, m, drift)
    if -least > (sinh + error) * UP:
        return True
    least, error = bevel_values(tetrahedron, m, drift)
    return -least > (sinh + error) * UP


@inlined
def position(m: Plain, drift: float) -> tuple[float, float, float, float]:
    """The space coordinates of the tile's origin, and a bound for the error of each."""
    across = m[0] * m[2].conjugate() + m[1] * m[3].conjugate()
    up = 0.5 * (norm(m[0]) + norm(m[1]) - norm(m[2]) - norm(m[3]))
    return across.real, across.imag, up, squared_norm(m) * relative_error(drift)
