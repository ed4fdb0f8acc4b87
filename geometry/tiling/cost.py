"""Estimates of the work, which choose between triangulations and refuse hopeless cutoffs. No proof uses them."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

from ...arithmetic import Backend, Floating
from ...arithmetic.errors import InsufficientPrecision, LenspecError
from .. import retriangulating
from ..doubles.engine import Engine
from ..structure.manifold import Geometry, HyperbolicManifold
from ..structure.tables import radii_of
from ..topology.triangulation import Triangulation

FLOATING = Floating()

SYSTOLE_REACH = 0.6
MARGULIS_REACH = 1.2
ENDLESS_REACH = 5.0
REACH_BEFORE_AN_ORBIT = 4.0

HOPELESS = 14
"""A length that would take too long with any description."""

FLAT = 4
"""The cosh of a truncated radius, which tetrahedra exceed around a short geodesic."""

BYTES_PER_TILE = 50
SECONDS_PER_TILE = 3e-7
SECONDS_PER_GENERIC_TILE = 2e-4
SECONDS_PER_TETRAHEDRON = 6e-4
WORTH_A_SEARCH = 0.010
"""Seconds of tiling, below which a search for another description would not pay."""


def reach(max_len: Fraction | None, count: int | None) -> float:
    """About how long the longest geodesic asked for is. Some exp(2L) / 4L of them are shorter than L."""
    if count is None:
        return ENDLESS_REACH if max_len is None else float(max_len)
    return min(math.inf if max_len is None else float(max_len), SYSTOLE_REACH + 0.6 * math.log(max(count, 1)))


def margulis_reach(stopper: Fraction | None) -> float:
    return MARGULIS_REACH if stopper is None or stopper > MARGULIS_REACH else float(stopper)


def _volume(z: complex) -> float:
    """The tetrahedron's volume, from a series for the Lobachevsky function that is good to a few per cent."""
    volume = 0.0
    for w in z, 1 / (1 - z), 1 - 1 / z:
        if a := math.remainder(cmath.phase(w), math.pi):
            volume += a * (1 - math.log(abs(2 * a)) + a * a / 18 + a**4 / 900)
    return volume


@lru_cache(4)
def _total_volume(shapes: tuple[complex, ...]) -> float:
    return sum(map(_volume, shapes))


def rough_volume(manifold: HyperbolicManifold) -> float:
    return _total_volume(manifold.triangulation.ideal.approximate_shapes)


def _tile_counts(geometry: Geometry, length: float, engine: Engine, crowded: bool) -> list[float]:
    """For each base point: the tetrahedra per volume, times the volume of its ball with a collar."""
    radii = radii_of(geometry, engine)
    density = len(radii) / rough_volume(geometry.manifold)
    # The tiles that meet a ball fill so many times its volume, by a fit to census manifolds.
    collar = 2.5 + 3 * sum(math.log(t.truncated_cosh) for t in radii) / len(radii)
    growth = math.cosh(min(length, 150)) ** 2
    # Around a short geodesic, flat tetrahedra crowd even a small ball.
    crowd = 4 * sum(t.truncated_cosh**2 for t in radii if crowded and t.truncated_cosh > FLAT)
    return [density * 2 * math.pi * collar * growth * t.spine_cosh**2 + crowd for t in radii]


def tile_counts(
    manifold: HyperbolicManifold, backend: Backend, length: float, engine: Engine, crowded: bool = True
) -> list[float]:
    """About so many tiles each base point needs, for the geodesics up to this length."""
    return manifold.attempt(backend, lambda geometry: _tile_counts(geometry, length, engine, crowded), None, engine)


def tiling_seconds(counts: Sequence[float], engine: Engine) -> float:
    per_tile = SECONDS_PER_TILE if engine.has_kernels else SECONDS_PER_GENERIC_TILE
    return per_tile * sum(counts) + SECONDS_PER_TETRAHEDRON * len(counts)


def is_worth_a_search(manifold: HyperbolicManifold, seconds: float) -> bool:
    """Whether a description with this price leaves enough to gain."""
    return seconds - SECONDS_PER_TETRAHEDRON * len(manifold.triangulation) >= WORTH_A_SEARCH


def fastest(
    manifold: HyperbolicManifold,
    backend: Backend,
    price: Callable[[HyperbolicManifold, Backend], float],
    check_time: Callable[[], None],
    seconds_left: float = math.inf,
) -> HyperbolicManifold:
    """The manifold itself, unless another description of it has a clearly lower price, in seconds."""
    try:
        given = price(manifold, backend)
    except InsufficientPrecision:
        return manifold  # The stages will say why.
    if not is_worth_a_search(manifold, given):
        return manifold

    def seconds(triangulation: Triangulation) -> float:
        if triangulation is manifold.triangulation:
            return given
        try:
            return price(HyperbolicManifold(triangulation), FLOATING)
        except LenspecError:
            return math.inf

    best = retriangulating.faster_description(
        manifold.triangulation.ideal, seconds, check_time=check_time, seconds_left=seconds_left
    )
    return manifold if best is manifold.triangulation else HyperbolicManifold(best)
