"""The terms of the moments in wide doubles: the compiled twin of `moments.term`."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array, U
from ..doubles.balls import UP, norm
from ..doubles.compiling import inlined, inner, kernel
from ..doubles.wide import Wide, exponential, minus, plus, size, times
from ..spectrum.fixed_point import COARSE_IN_ONE, FINE
from .moments import BITS, FORMS, ORDER, Bins

LOW_BITS = 48
MOST_TERMS, HEAVIEST = 2**14, 2.0**8
"""With no more terms than this, and none heavier, both halves of a sum fit in 63 bits."""
HIGH_IN_ONE, LOW_IN_HIGH, UNIT = 2.0 ** (BITS - LOW_BITS), 2.0**LOW_BITS, 2.0**-BITS
BLURRED = 2.0**-14
ONE, MINUS_I = Wide(1 + 0j, 0j, 0.0), Wide(-1j, 0j, 0.0)


class Terms(NamedTuple):
    """Term i is a power of the geodesic `roots[i]`. Character c has the real part `cosines[turns[i, c]]` on it."""

    roots: Array
    powers: Array
    turns: Array
    cosines: Array


@inlined
def _entry(table: Array, i: int) -> Wide:
    return Wide(table[i, 0], table[i, 1], table[i, 2].real)


@inlined
def _exact(z: complex) -> Wide:
    return Wide(z, 0j, 0.0)


@inlined
def _real(z: Wide) -> Wide:
    return Wide(complex(z.high.real), complex(z.low.real), z.rad)


@inner
def _times(x: Wide, y: Wide) -> Wide:
    """Not inlined, which would take long to compile."""
    return times(x, y)


@inner
def _squared_modulus(z: Wide) -> Wide:
    return _real(_times(z, Wide(z.high.conjugate(), z.low.conjugate(), z.rad)))


@inner
def _near_one(e: Wide) -> Wide:
    """Holds exp(e) and 1 / (1 - e), which are within 2 |e|^2 of 1 + e while |e| < 1/2."""
    small, near = (size(e) + e.rad) * UP, plus(ONE, e)
    return Wide(near.high, near.low, (near.rad + 2 * small * small) * UP if small < 0.5 else math.inf)


@inner
def _reciprocal(x: Wide) -> Wide:
    guess = _exact(complex(1 / max(x.high.real, 1e-100)))
    return _times(guess, _near_one(minus(ONE, _times(x, guess))))


@inner
def _half_multiplier(length: Wide, power: int) -> Wide:
    """exp(power * length / 2)."""
    rest = _near_one(Wide(length.low * 0.5, 0j, length.rad))
    square, result = _times(exponential(length.high * 0.5), rest), ONE
    while power > 1:
        if power & 1:
            result = _times(result, square)
        square, power = _times(square, square), power >> 1
    return _times(result, square)


@inner
def _weights(length: Wide, power: int) -> Wide:
    """The weight, plus i times it times cos(theta).

    With m = exp(l + i theta), 2 (cosh l - cos theta) is |m - 1|^2 / |m|, and cos(theta) is Re m / |m|.
    """
    half = _half_multiplier(length, power)
    m = _times(half, half)
    both = minus(_squared_modulus(half), _times(_real(m), MINUS_I))
    return _times(_times(_real(plus(length, length)), _reciprocal(_squared_modulus(minus(m, ONE)))), both)


@inlined
def _add(halves: Array, high: float, low: float) -> None:
    """Off by less than one unit."""
    whole = round(high * HIGH_IN_ONE)
    halves[0] += whole
    halves[1] += round(((high * HIGH_IN_ONE - whole) + low * HIGH_IN_ONE) * LOW_IN_HIGH)


@inner
def _add_moments(sums: Array, weights: Wide, x: Wide) -> None:
    error = 0.0
    for j in range(ORDER):
        _add(sums[0, j], weights.high.real, weights.low.real)
        _add(sums[1, j], weights.high.imag, weights.low.imag)
        error, weights = max(error, weights.rad), times(weights, x)
    for forms in range(2):
        _add(sums[forms, ORDER], (error + 2 * UNIT) * UP, 0.0)


@kernel
def sum_terms(lengths: Array, bins_in_one: Array, terms: Terms, sums: Array, failed: Array) -> None:
    for i in range(len(failed)):
        length, power = _entry(lengths, terms.roots[i]), terms.powers[i]
        place = _times(_times(_real(length), _exact(complex(power))), _entry(bins_in_one, 0))
        index = math.floor(place.high.real)
        x = minus(place, _exact(complex(index)))
        margin = (x.rad + 4 * U) * UP
        failed[i] = not (margin < x.high.real < 1 - margin and x.rad < BLURRED)
        if failed[i] or index >= sums.shape[2]:
            continue
        weights = _weights(length, power)
        failed[i] = not (norm(weights.high) < HEAVIEST**2 and weights.rad < BLURRED)
        for c in range(0 if failed[i] else len(sums)):
            _add_moments(sums[c, :, index], _times(weights, _entry(terms.cosines, terms.turns[i, c])), x)


@inlined
def _whole(coarse: Any) -> Wide:
    """A length and a torsion that have up to 62 bits."""
    high = complex(coarse[0], coarse[1])
    return Wide(high, complex(coarse[0] - int(high.real), coarse[1] - int(high.imag)), 0.0)


@kernel
def widen_rows(rows: Any, radius: float, lengths: Array) -> None:
    """From the fixed point of a spectrum, in which each part is within `radius` units of the truth."""
    unit = _reciprocal(_times(_exact(complex(COARSE_IN_ONE)), _exact(complex(FINE))))
    for i in range(len(rows)):
        fine = Wide(complex(rows[i].fine[0], rows[i].fine[1]), 0j, 1.5 * radius)
        length = _times(plus(_times(_whole(rows[i].coarse), _exact(complex(FINE))), fine), unit)
        lengths[i, 0], lengths[i, 1], lengths[i, 2] = length.high, length.low, length.rad


def widened_rows(rows: Array, radius: float) -> Array:
    lengths = np.empty((len(rows), 3), complex)
    widen_rows(rows, float(radius), lengths)
    return lengths


def summed(lengths: Array, bins_in_one: Array, terms: Terms, characters: int, bins: Bins) -> tuple[Array, Array]:
    """The sums, and for each term whether it was left to the generic code."""
    halves = np.zeros((characters, len(FORMS), bins.number, ORDER + 1, 2), np.int64)
    failed = np.empty(len(terms.roots), np.bool_)
    sum_terms(lengths, bins_in_one, terms, halves, failed)
    return (halves[..., 0].astype(object) << LOW_BITS) + halves[..., 1].astype(object), failed
