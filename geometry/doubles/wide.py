"""Discs whose centre is the sum of two complex doubles, and so has about 30 digits.

Sums (Knuth) and products of doubles are split exactly into a result and its rounding error. Overflow gives
a nan centre, which decides nothing. docs/orbit.md derives the bounds.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.arrays import U
from ...arithmetic.backend import Backend, Number
from .balls import TINY, UP, Ball
from .marks import fused_multiply_add, inlined, inner

ROUNDING = 2.0**-100
"""More than the relative error of one operation."""

HALVINGS = 8
TAYLOR = tuple(
    (float(term), float(term - Fraction(float(term))))
    for term in (Fraction(1, math.factorial(k)) for k in range(8, -1, -1))
)
"""1/8!, ..., 1/1!, 1/0!, each as two doubles."""
TAIL, TAIL_ROUNDING = tuple(1 / math.factorial(k) for k in range(15, 8, -1)), 2.0**-68
"""1/15!, ..., 1/9!. These terms are so small that plain doubles serve, with at most this error."""
LARGEST_EXPONENT = 12.0
"""Halved eight times it is below 0.047, and the series has a remainder below ROUNDING."""


class Wide(NamedTuple):
    high: complex
    low: complex
    """Part by part, at most U times `high`."""
    rad: float


@inlined
def _exact_sum(x: complex, y: complex) -> tuple[complex, complex]:
    total = x + y
    share = total - x
    return total, (x - (total - share)) + (y - share)


@inlined
def _exact_product(x: float, y: float) -> tuple[float, float]:
    result = x * y
    return result, fused_multiply_add(x, y, -result)


@inlined
def size(x: Wide) -> float:
    """At least the centre's modulus, up to a few roundings."""
    return abs(x.high.real) + abs(x.high.imag)


@inlined
def plus(x: Wide, y: Wide) -> Wide:
    high, low = _exact_sum(x.high, y.high)
    high, low = _exact_sum(high, low + (x.low + y.low))
    return Wide(high, low, (x.rad + y.rad + ROUNDING * (size(x) + size(y))) * UP + TINY)


@inlined
def minus(x: Wide, y: Wide) -> Wide:
    return plus(x, Wide(-y.high, -y.low, y.rad))


@inlined
def times(x: Wide, y: Wide) -> Wide:
    a, b, c, d = x.high.real, x.high.imag, y.high.real, y.high.imag
    ac, bd, ad, bc = _exact_product(a, c), _exact_product(b, d), _exact_product(a, d), _exact_product(b, c)
    high, low = _exact_sum(complex(ac[0], ad[0]), complex(-bd[0], bc[0]))
    high, low = _exact_sum(high, low + complex(ac[1] - bd[1], ad[1] + bc[1]) + (x.high * y.low + x.low * y.high))
    return Wide(high, low, (size(x) * (y.rad + ROUNDING * size(y)) + x.rad * (size(y) + y.rad)) * UP + TINY)


@inner
def exponential(z: complex) -> Wide:
    """A short Taylor series for a small part of z, squared again and again."""
    part = Wide(complex(z.real / 2**HALVINGS, z.imag / 2**HALVINGS), 0j, TINY)
    tail = 0j
    for term in TAIL:
        tail = tail * part.high + term
    result = Wide(tail, 0j, TAIL_ROUNDING)
    for high, low in TAYLOR:
        result = plus(times(result, part), Wide(complex(high), complex(low), ROUNDING))
    remainder = ROUNDING if abs(z.real) + abs(z.imag) <= LARGEST_EXPONENT else math.inf
    result = Wide(result.high, result.low, (result.rad + remainder) * UP)
    for _ in range(HALVINGS):
        result = times(result, result)
    return result


@inner
def narrowed(x: Wide) -> Ball:
    return Ball(x.high, (x.rad + U * size(x)) * UP)


def widened(bk: Backend, z: Number) -> Wide:
    """A backend's number. An unverified one counts as exact."""
    high = bk.approx(z)
    low, radius = bk.disc(z - bk.complex(high))
    return Wide(*_exact_sum(high, low), radius if bk.rigorous else 0.0)
