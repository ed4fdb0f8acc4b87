"""Where a tile sees the base point, and which of its walls hide a ball about that point."""

from __future__ import annotations

from typing import Any, TypeAlias

from .balls import UP, U, norm
from .compiling import inlined
from .products import Plain

Position: TypeAlias = tuple[float, float, float, float, float]
"""A point (t, x, y, z) of the hyperboloid, and a bound for the error of each coordinate."""

OUT_OF_REACH = 16
"""Bits 0 to 3 of `hiding_walls` stand for the faces turned outward. Any higher bit puts the tile out of reach."""


@inlined
def position(m: Plain, drift: float) -> Position:
    """Of the base point in the tile's frame: M* M = [[t + z, x + iy], [x - iy, t - z]]."""
    a, b, c, d = m
    left, right, across = norm(a) + norm(c), norm(b) + norm(d), a.conjugate() * b + c.conjugate() * d
    error = (left + right) * (2.01 * drift + 64 * U)
    return 0.5 * (left + right), across.real, across.imag, 0.5 * (left - right), error


@inlined
def wall_bound(tetrahedron: Any, k: int, point: Position) -> float:
    """At least the sinh of the point's signed distance to wall k."""
    (t, x, y, z, error), w = point, tetrahedron.walls
    return float((w[0, k] * t + w[1, k] * x) + (w[2, k] * y + w[3, k] * z) + w[4, k] * error)


@inlined
def hiding_walls(tetrahedron: Any, point: Position, cosh: float, sinh: float) -> int:
    """A bit for each wall that has the whole ball on its negative side."""
    found = 0
    for k in range(tetrahedron.wall_count):
        found |= (wall_bound(tetrahedron, k, point) < -sinh) << k
    # The tile's origin is further away than the two radii together.
    too_far = point[0] - point[4] > (tetrahedron.truncated_cosh * cosh + tetrahedron.truncated_sinh * sinh) * UP
    return found | int(too_far) * OUT_OF_REACH
