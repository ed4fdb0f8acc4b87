"""Complex lengths of words to 21 places, in wide doubles: the compiled twin of `lengths.complex_length`."""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import UP, norm
from ..doubles.compiling import inlined, inner, kernel
from ..doubles.products import GREATEST_DRIFT
from ..doubles.wide import Wide, exponential, minus, narrowed, plus, size, times
from ..orbit.words import Words
from .fixed_point import COARSE_IN_ONE, FINE, MEASURED, PI

ONE = Wide(1 + 0j, 0j, 0.0)
COARSE_PI, FINE_PI = divmod(PI, FINE)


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

    As in `doubles.products`, each step's error is moved to the left, and adds to the drift.
    """
    a, b, c, d, drift, magnitude = ONE, Wide(0j, 0j, 0.0), Wide(0j, 0j, 0.0), ONE, 0.0, 2.0
    for s in word:
        e, f, g, h = _entry(pairings, s, 0), _entry(pairings, s, 1), _entry(pairings, s, 2), _entry(pairings, s, 3)
        a, b = plus(times(a, e), times(b, g)), plus(times(a, f), times(b, h))
        c, d = plus(times(c, e), times(d, g)), plus(times(c, f), times(d, h))
        error = a.rad + b.rad + c.rad + d.rad
        magnitude = math.sqrt(norm(a.high) + norm(b.high) + norm(c.high) + norm(d.high))
        drift = (drift + error * (magnitude + error) * 1.001) * UP
        a, b, c, d = _centre(a), _centre(b), _centre(c), _centre(d)
    return a, b, c, d, 1.002 * drift * magnitude if drift < GREATEST_DRIFT else math.inf


@inner
def _trace(pairings: Array, word: Array) -> Wide:
    a, _, _, d, error = _product(pairings, word)
    trace = plus(a, d)
    return Wide(trace.high, trace.low, trace.rad + 1.5 * error)


@inner
def sharp_matrix(pairings: Array, word: Array) -> Any:
    """Balls of doubles that are about one rounding wide, where the drift of `doubles.products` would be thousands."""
    a, b, c, d, error = _product(pairings, word)
    return _ball(a, error), _ball(b, error), _ball(c, error), _ball(d, error)


@inner
def _complex_length(trace: Wide, seam: float) -> Wide:
    """Twice the logarithm of an eigenvalue: a guess, and one Newton step whose error is bounded.

    The sign of the trace is free. We choose it so that the guess has a torsion above -pi + seam.
    """
    guess = cmath.acosh(trace.high / 2)
    turns = math.ceil((guess.imag - (math.pi + seam) / 2) / math.pi)
    guess = complex(guess.real, guess.imag - turns * math.pi)
    value = exponential(guess)
    square, cross = times(value, value), times(value, trace)
    residual = plus(plus(square, ONE), cross) if turns % 2 else minus(plus(square, ONE), cross)
    # An eigenvalue is value * (1 + e), where e = -step - curvature * e^2.
    slope: Any = narrowed(plus(minus(square, ONE), residual))
    step: Any = narrowed(residual) / slope
    curvature: Any = narrowed(square) / slope
    stride = abs(step.mid.real) + abs(step.mid.imag) + step.rad
    bend = abs(curvature.mid.real) + abs(curvature.mid.imag) + curvature.rad + 1
    radius = (step.rad + 4 * bend * stride * stride) * UP if stride * bend < 0.2 and guess.real > 0.5 else math.inf
    return minus(Wide(guess + guess, 0j, 0.0), Wide(step.mid + step.mid, 0j, 2 * radius))


@inner
def _fixed_point(high: float, low: float) -> tuple[int, int]:
    whole = math.floor(high)
    units = round(((high - whole) + low) * FINE)
    return whole + units // FINE, units % FINE


@kernel
def measure_words(
    pairings: Array, tolerance: float, words: tuple[Array, Array, Array], rows: Any, failed: Array
) -> None:
    letters, starts, sizes = words
    for i in range(len(starts)):
        length = _complex_length(_trace(pairings, letters[starts[i] : starts[i] + sizes[i]]), 1e-9 + tolerance)
        scaled, row = times(length, Wide(complex(COARSE_IN_ONE), 0j, 0.0)), rows[i]
        # Rounding to whole units adds less than the other unit of the radius.
        failed[i] = not (scaled.rad * FINE < 1 and size(length) < 50)
        if not failed[i]:
            row.coarse[0], row.fine[0] = _fixed_point(scaled.high.real, scaled.low.real)
            row.coarse[1], row.fine[1] = _fixed_point(scaled.high.imag, scaled.low.imag)
            # A torsion is reported beyond pi only if it may be pi.
            beyond = (row.coarse[1] - COARSE_PI) * float(FINE) + (row.fine[1] - FINE_PI)
            failed[i] = beyond > 3 + tolerance * COARSE_IN_ONE * FINE


def measure(pairings: Array, tolerance: float, words: Words) -> tuple[Array, Array]:
    """A row for each word, and whether that row has to be measured again by the generic code."""
    rows, failed = np.zeros(len(words), MEASURED), np.empty(len(words), np.bool_)
    measure_words(pairings, tolerance, words.arrays, rows, failed)
    return rows, failed
