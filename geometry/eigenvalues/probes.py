"""Test functions, and exact bounds for them and their traces (docs/eigenvalues.md, step 3).

A *probe* is f = sinc^4(d t / 2) (x_0 + x_1 cos(d t) + x_2 cos(2 d t) + ...), with whole numbers x_j. A place in the
spectrum is given by y = sin^2(d t / 2), which grows with s. Then f is a polynomial in y over the *stretch* 1 / sinc^4.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend, Number
from .moments import UNITS_IN_ONE
from .traces import Traces

SCALE = 1 << 80
"""A probe's x_j, and its values on the way to a bound, are whole multiples of 1 / SCALE."""
MOST_HALVINGS = 6


class Span(NamedTuple):
    """A closed interval of y, below 1."""

    start: float
    end: float

    @property
    def width(self) -> float:
        return self.end - self.start

    def halves(self) -> tuple[Span, Span]:
        middle = (self.start + self.end) / 2
        return Span(self.start, middle), Span(middle, self.end)


def throughout(claim: Callable[[Span], bool], span: Span, halvings: int = MOST_HALVINGS) -> bool:
    """True if the claim holds on each piece of some subdivision."""
    return claim(span) or (halvings > 0 and all(throughout(claim, half, halvings - 1) for half in span.halves()))


class Axis:
    """Between y and s. It is used inside `bk.working()`."""

    def __init__(self, bk: Backend, step: Fraction) -> None:
        self.bk, self.step = bk, step

    def _squared_angle(self, y: float) -> Number:
        """(d t / 2)^2."""
        bk, root = self.bk, self.bk.sqrt(self.bk.real(abs(y)))
        if y <= 0:
            return -bk.asinh(root) * bk.asinh(root)
        angle = bk.log(bk.complex(1j) * root + bk.sqrt(1 - bk.real(y))).imag
        return angle * angle

    def s(self, y: float) -> tuple[Fraction, Fraction]:
        s = self._squared_angle(y) * self.bk.real(4 / self.step**2)
        return Fraction(self.bk.lower(s)), Fraction(self.bk.upper(s))

    def y(self, s: Fraction) -> Span:
        """For an s that is less than (pi / d)^2."""
        if not s:
            return Span(0.0, 0.0)
        bk = self.bk
        angle = bk.sqrt(bk.real(abs(s))) * bk.real(self.step / 2)
        y = bk.sin(angle) * bk.sin(angle) if s > 0 else -bk.sinh(angle) * bk.sinh(angle)
        return Span(bk.lower(y), bk.upper(y))

    def stretch(self, y: float) -> tuple[float, float]:
        """It is the fourth power of the mean of (1 - y u^2)^(-1/2) over 0 < u < 1, so it grows and is convex."""
        if not y:
            return 1.0, 1.0
        ratio = self._squared_angle(y) / y
        return self.bk.lower(ratio * ratio), self.bk.upper(ratio * ratio)


@cache
def _chebyshev(size: int) -> Any:
    """Row j is cos(j d t) as a polynomial in y."""
    cosine, rows = fmpz_poly([1, -2]), [fmpz_poly([1]), fmpz_poly([1, -2])]
    while len(rows) < size:
        rows.append(2 * cosine * rows[-1] - rows[-2])
    return fmpz_mat([[row[i] for i in range(size)] for row in rows])


@cache
def _binomials(n: int) -> list[int]:
    return [math.comb(n, i) for i in range(n + 1)]


class Probe:
    def __init__(self, traces: Traces, axis: Axis, choice: Array) -> None:
        """Any real numbers will do for a choice: once they are rounded, they count as exact."""
        self.traces, self.axis, self.x = traces, axis, [int(x) for x in (choice * float(SCALE)).tolist()]

    @cached_property
    def _square(self) -> Array:
        """Four times the square of the sum of cosines, as another such sum."""
        square = fmpz_poly([*self.x[:0:-1], 2 * self.x[0], *self.x[1:]]) ** 2
        middle, count = 2 * len(self.x) - 2, self.traces.centres.shape[1]
        return np.array([int(square[middle + k]) * (2 if k else 1) for k in range(count)], object)

    def trace(self, factor: Sequence[Fraction | int] = (1,)) -> tuple[Fraction, Fraction]:
        """Bounds for the sum over the spectrum of f^2 times a polynomial in s, whose coefficients are `factor`."""
        unit, used = Fraction(1, 4 * SCALE * SCALE * UNITS_IN_ONE), slice(len(factor))
        centre = sum(c * x for c, x in zip(factor, self.traces.centres[used] @ self._square, strict=True))
        radius = sum(abs(c) * x for c, x in zip(factor, self.traces.radii[used] @ abs(self._square), strict=True))
        return (centre - radius) * unit, (centre + radius) * unit

    @cached_property
    def _polynomial(self) -> Any:
        return fmpq_poly((fmpz_mat([self.x]) * _chebyshev(len(self.x))).entries())

    def _bernstein(self, span: Span) -> list[int]:
        """The polynomial's coefficients in Bernstein's basis for the span, each rounded down by less than 1."""
        start, end, n = fmpq(*span.start.as_integer_ratio()), fmpq(*span.end.as_integer_ratio()), len(self.x) - 1
        moved = self._polynomial(fmpq_poly([end, start - end]))
        numerator, denominator = moved.numer(), moved.denom()
        scaled = fmpz_poly([numerator[n - i] for i in range(n + 1)])(fmpz_poly([1, 1]))
        return [int(scaled[i] // denominator) // binomial for i, binomial in enumerate(_binomials(n))]

    def least(self, span: Span) -> Fraction:
        """At most f^2, throughout the span. The stretch is below its chord, whose coefficients are evenly spaced."""
        values = self._bernstein(span)
        values = values if values[0] > 0 else [-value - 1 for value in values]
        first, last = (math.ceil(self.axis.stretch(y)[1] * SCALE) for y in span)
        n = len(values) - 1
        least = min(value * n * SCALE // (first * (n - i) + last * i) for i, value in enumerate(values))
        return Fraction(max(least, 0), SCALE) ** 2

    def greatest(self, span: Span) -> Fraction:
        """At least f^2, throughout the span."""
        greatest = Fraction(max(map(abs, self._bernstein(span))) + 1, SCALE)
        return (greatest / Fraction(self.axis.stretch(span.start)[0])) ** 2

    def exceeds(self, level: Fraction, span: Span) -> bool:
        """True proves that f^2 > level throughout the span."""
        return throughout(lambda piece: self.least(piece) > level, span)
