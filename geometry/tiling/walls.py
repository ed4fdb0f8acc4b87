"""Where a tile sees the base point, and which of its walls hide a ball about that point."""

from __future__ import annotations

from typing import Any, TypeAlias

from ...arithmetic.arrays import U
from ..doubles.balls import UP
from ..doubles.compiling import inlined
from ..space.spinors import origin_seen_from

Position: TypeAlias = tuple[float, float, float, float, float]
"""A point (t, x, y, z) of the hyperboloid, and a bound for the error of each coordinate."""

FACE_BITS, MISSES_BALL = 15, 16
"""Bits 0 to 3 of `hiding_walls` stand for the faces turned outward. With a higher bit, the tile misses the ball."""


@inlined
def position(m: Any, drift: float) -> Position:
    """Of the base point in the tile's frame."""
    seen: Any = origin_seen_from(m)
    t, across, z = seen
    return t, across.real, across.imag, z, 2 * t * (2.01 * drift + 64 * U)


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
    return found | int(too_far) * MISSES_BALL
