"""Bounds for cosh and sinh from their power series, since the library's functions come with none."""

from __future__ import annotations

import math
from functools import lru_cache

from ...arithmetic.arrays import U
from .balls import DOWN, TINY, UP

GREATEST_RADIUS = 200.0
"""Up to here a sum has fewer than 2,000 roundings, which `UP` and `DOWN` pay for."""


@lru_cache(256)  # Each stage asks about the same radius.
def _series(x: float) -> tuple[float, float]:
    """Beyond the index 2x each term is less than half of the one before, so the rest is less than the last one."""
    cosh, sinh, term, n = 1.0, x, x, 1
    while n < 2 * x or term > U * sinh:
        term *= x / (n + 1)
        cosh += term
        term *= x / (n + 2)
        sinh += term
        n += 2
    return cosh, sinh


def cosh_below(radius: float) -> float:
    """At most the cosh of a radius, which is not negative."""
    return _series(min(radius, GREATEST_RADIUS))[0] * DOWN


def cosh_and_sinh_above(radius: float) -> tuple[float, float]:
    """At least those of a radius, which is not negative."""
    if not radius <= GREATEST_RADIUS:
        return float("inf"), float("inf")
    cosh, sinh = _series(radius)
    return cosh * UP, sinh * UP + TINY


def raised_to_reach(radius: float, cosh: float) -> float:
    """This positive radius if its cosh is proven to be at least the given one, and otherwise a greater one that is."""
    while cosh_below(radius) < cosh:
        if radius > GREATEST_RADIUS:
            return math.inf
        radius *= 1.01
    return radius
