"""Complex lengths of words to 21 places, in wide doubles: the compiled twin of `lengths.complex_length`."""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import UP
from ..doubles.compiling import inner, kernel
from ..doubles.wide import Wide, exponential, minus, narrowed, plus, size, times
from ..doubles.wide_products import BLOCK, LANES, ONE, multiply_block, trace_in
from ..orbit.words import Words
from .fixed_point import COARSE_IN_ONE, FINE, MEASURED, PI

COARSE_PI, FINE_PI = divmod(PI, FINE)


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
    room = np.zeros(1, BLOCK)
    for i in range(len(starts)):
        if i % LANES == 0:
            multiply_block(pairings, letters, starts[i : i + LANES], sizes[i : i + LANES], room[0])
        length = _complex_length(trace_in(room[0], i % LANES), 1e-9 + tolerance)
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
