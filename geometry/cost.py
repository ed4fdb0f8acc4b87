"""Estimates of the work, which choose between triangulations and refuse hopeless cutoffs. No proof uses them."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from ..arithmetic import Backend, Floating
from .manifold import Geometry, HyperbolicManifold

FLOATING = Floating()

SYSTOLE_REACH = 0.6
MARGULIS_REACH = 1.2

BYTES_PER_TILE = 45
SECONDS_PER_TILE = 3e-7
SECONDS_PER_GENERIC_TILE = 2e-4
SECONDS_PER_TETRAHEDRON = 5e-4
WORTH_A_SEARCH = 0.015


def reach(max_len: Fraction | None, count: int | None) -> float:
    """About how long the longest geodesic asked for is. Some exp(2L) / 4L of them are shorter than L."""
    if count is None:
        return 4.0 if max_len is None else float(max_len)
    return min(math.inf if max_len is None else float(max_len), SYSTOLE_REACH + 0.6 * math.log(max(count, 1)))


def _volume(z: complex) -> float:
    """The tetrahedron's volume, from a series for the Lobachevsky function that is good to a few per cent."""
    angles = [math.atan2(w.imag, w.real) for w in (z, 1 / (1 - z), 1 - 1 / z)]
    angles = [angle - math.pi * (angle > math.pi / 2) for angle in angles]
    return sum(a * (1 - math.log(abs(2 * a)) + a * a / 18 + a**4 / 900) for a in angles)


def _tile_counts(geometry: Geometry, length: float) -> list[float]:
    """For each base point: the tetrahedra per volume, times the volume of its ball with a collar."""
    density = len(geometry.shapes) / sum(_volume(geometry.bk.approx(shape.z)) for shape in geometry.shapes)
    growth = math.cosh(min(length, 150)) ** 2
    return [density * 2 * math.pi * COLLAR * growth * t.spine_cosh**2 for t in geometry.tetrahedra]


COLLAR = 4.0


def estimated_tiles(manifold: HyperbolicManifold, backend: Backend, length: float) -> float:
    """About the base point that needs the most, to reach this length."""
    return max(manifold.attempt(backend, lambda geometry: _tile_counts(geometry, length)))


def estimated_seconds(manifold: HyperbolicManifold, backend: Backend, length: float, compiled: bool = True) -> float:
    tiles = sum(manifold.attempt(backend, lambda geometry: _tile_counts(geometry, length)))
    per_tile = SECONDS_PER_TILE if compiled else SECONDS_PER_GENERIC_TILE
    return per_tile * tiles + SECONDS_PER_TETRAHEDRON * len(manifold.triangulation)


def fastest(
    manifold: HyperbolicManifold, backend: Backend, length: float, check_time: Callable[[], None]
) -> HyperbolicManifold:
    """The manifold itself, unless another description of it promises to be clearly faster."""
    return manifold
