"""All that the trace formulas need of the geodesics: their moments, bin by bin, as whole numbers of a tiny unit.

Whole numbers add exactly, so a sum does not depend on its order, nor on who computed which part.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import BadInput, InsufficientPrecision
from ..structure.lengths import ComplexLength

FORMS = ("functions", "coexact")
BITS = 88
UNITS_IN_ONE = 1 << BITS
ORDER = 8
"""A bin has the moments of x^0, ..., x^7. After them comes a bound for the error of each."""


def known_forms(forms: str) -> str:
    if forms not in FORMS:
        raise BadInput(f"unknown forms {forms!r}: choose functions or coexact")
    return forms


class Bins(NamedTuple):
    """Bin b has the lengths (b + x) `step`, for 0 <= x < 1."""

    step: Fraction
    number: int

    @property
    def depth(self) -> Fraction:
        return self.step * self.number


def no_sums(characters: int, bins: Bins) -> Array:
    """Python's integers, by character, kind of forms, bin and power of x."""
    return np.zeros((characters, len(FORMS), bins.number, ORDER + 1), object)


def in_units(bk: Backend, x: Number) -> tuple[int, int]:
    """A centre and a radius."""
    interval = bk.interval(x, 0)
    lower, upper = ((end.numerator << BITS) // end.denominator for end in (interval.lower, interval.upper))
    return (lower + upper) // 2, (upper - lower) // 2 + 2


def cosine(bk: Backend, turns: Fraction) -> Number:
    return bk.sin(bk.pi() * bk.real(Fraction(1, 2) - 2 * (turns % 1)))


def _bin_of(bk: Backend, place: Number) -> int:
    """The floor of a length in steps. A double would not do, since it may be rounded onto the edge of the next bin."""
    ends = bk.interval(place, 0)
    # The exponential of a length is algebraic, so no length is rational, and more bits will decide.
    if bk.rigorous and math.floor(ends.lower) != math.floor(ends.upper):
        raise InsufficientPrecision("a length is at the edge of a bin")
    return (ends.lower + ends.upper) // 2


def term(bk: Backend, bins: Bins, root: ComplexLength, power: int, turns: Sequence[Fraction]) -> tuple[int, Array]:
    """The bin of a geodesic's power, and what it adds there with its inverse. Each character turns it by `turns`."""
    length = root.length * power
    place = length / bk.real(bins.step)
    index = _bin_of(bk, place)
    x, blur = in_units(bk, place - index)
    x = min(max(x, 0), UNITS_IN_ONE)
    sinh = bk.sinh(length * 0.5)
    sine = bk.sin(root.angle * power * 0.5 + bk.pi() * bk.real(root.turn * power % 1))
    # By half angles, which do not cancel: cosh l - cos theta = 2 (sinh^2 + sine^2), and cos theta = 1 - 2 sine^2.
    weight, cos_theta = root.length / ((sinh * sinh + sine * sine) * 2), 1 - sine * sine * 2
    rows = []
    for turn in turns:
        twisted = weight * cosine(bk, turn) if turn else weight
        for w, error in in_units(bk, twisted), in_units(bk, twisted * cos_theta):
            # Between 0 and 1, x^j changes at most j times as fast as x. Each moment is rounded once.
            error += (abs(w) * ORDER * blur >> BITS) + 2
            rows.append([*(w * x**j >> BITS * j for j in range(ORDER)), error])
    return index, np.array(rows, object).reshape(len(turns), len(FORMS), ORDER + 1)


def polynomial_sum(
    sums: Array, step: Fraction, coefficients: Sequence[Fraction], which: range
) -> tuple[Fraction, Fraction]:
    """Bounds for the weighted sum, over some bins, of a polynomial in the length."""
    centre = radius = Fraction(0)
    for b in which:
        for j in range(len(coefficients)):
            factor = sum(c * step**i * math.comb(i, j) * b ** (i - j) for i, c in enumerate(coefficients) if i >= j)
            centre, radius = centre + factor * sums[b, j], radius + abs(factor) * sums[b, ORDER]
    return (centre - radius) / UNITS_IN_ONE, (centre + radius) / UNITS_IN_ONE
