"""Words multiplied out in wide doubles. `pairings[letter]` holds the four entries of that letter's matrix."""

from __future__ import annotations

import math
from typing import Any

from ...arithmetic.arrays import Array
from .balls import UP, norm
from .compiling import inlined, inner
from .products import GREATEST_DRIFT
from .wide import Wide, narrowed, plus, times

ONE = Wide(1 + 0j, 0j, 0.0)


@inlined
def _entry(pairings: Array, letter: int, i: int) -> Wide:
    return Wide(pairings[letter, i, 0], pairings[letter, i, 1], pairings[letter, i, 2].real)


@inlined
def _centre(x: Wide) -> Wide:
    return Wide(x.high, x.low, 0.0)


@inlined
def _ball(x: Wide, error: float) -> Any:
    return narrowed(Wide(x.high, x.low, error))


@inner
def _product(pairings: Array, word: Array) -> tuple[Wide, Wide, Wide, Wide, float]:
    """The entries, and a bound for the norm of their error.

    As in `products`, each step's error is moved to the left, and adds to the drift.
    """
    a, b, c, d, drift, magnitude = ONE, Wide(0j, 0j, 0.0), Wide(0j, 0j, 0.0), ONE, 0.0, 2.0
    for k, s in enumerate(word):
        e, f, g, h = _entry(pairings, s, 0), _entry(pairings, s, 1), _entry(pairings, s, 2), _entry(pairings, s, 3)
        if k == 0:
            a, b, c, d = e, f, g, h
        else:
            a, b = plus(times(a, e), times(b, g)), plus(times(a, f), times(b, h))
            c, d = plus(times(c, e), times(d, g)), plus(times(c, f), times(d, h))
        error = a.rad + b.rad + c.rad + d.rad
        magnitude = math.sqrt(norm(a.high) + norm(b.high) + norm(c.high) + norm(d.high))
        drift = (drift + error * (magnitude + error) * 1.001) * UP
        a, b, c, d = _centre(a), _centre(b), _centre(c), _centre(d)
    return a, b, c, d, 1.002 * drift * magnitude if drift < GREATEST_DRIFT else math.inf


@inner
def wide_trace(pairings: Array, word: Array) -> Wide:
    a, _, _, d, error = _product(pairings, word)
    trace = plus(a, d)
    return Wide(trace.high, trace.low, trace.rad + 1.5 * error)


@inner
def sharp_matrix(pairings: Array, word: Array) -> Any:
    """Balls of doubles that are about one rounding wide, where the drift of `products` would be thousands."""
    a, b, c, d, error = _product(pairings, word)
    return _ball(a, error), _ball(b, error), _ball(c, error), _ball(d, error)
