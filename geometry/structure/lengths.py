"""Complex lengths: of group elements from their traces, and of core curves from the shapes."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...arithmetic import Backend, Floating, Interval
from ...arithmetic.backend import Number
from ...arithmetic.errors import InsufficientPrecision
from ..space.spinors import eigenvalue
from ..topology.words import Element
from .equations import evaluate
from .manifold import Geometry, HyperbolicManifold

COARSEST = Fraction(1, 10**6)
"""However few digits are asked for, no interval is wider than this, so a cutoff is soon passed."""


class ComplexLength(NamedTuple):
    """length + i (2 pi turn + angle). A huge filling's torsion is an exact turn and a tiny angle."""

    length: Number
    angle: Number
    turn: Fraction = Fraction(0)

    def torsion(self, bk: Backend) -> Number:
        """In (-pi, pi], as far as the precision can tell."""
        pi = bk.pi()
        angle = self.angle + pi * bk.real(2 * self.turn) if self.turn else self.angle
        angle = angle - pi * (2 * round(bk.approx(angle / pi).real / 2))
        return angle if bk.certainly_less(-pi, angle) else angle + pi * 2


def excess(bk: Backend, length: Number) -> Number:
    """cosh(length) - 1, without cancellation."""
    half = bk.sinh(length * 0.5)
    return half * half * 2


def length_of_excess(bk: Backend, x: Number) -> Number:
    """acosh(1 + max(x, 0))."""
    return bk.asinh(bk.sqrt(x * 0.5)) * 2


def core_slope(p: int, q: int) -> tuple[int, int]:
    """The small (r, s) with p s - q r = 1: a peripheral curve that is parallel to the core."""
    if q == 0:
        return 0, p
    s = pow(p, -1, abs(q))
    s -= abs(q) * (2 * s > abs(q))
    return (p * s - 1) // q, s


def filling(manifold: HyperbolicManifold, cusp: int) -> tuple[int, int]:
    slope = manifold.triangulation.fillings[cusp]
    if slope is None:
        raise ValueError(f"cusp {cusp} is complete, and has no core curve")
    return slope


def core_element(manifold: HyperbolicManifold, cusp: int, exponent: int = 1) -> Element:
    """A power of the core curve, shortened by the filling's relation."""
    p, q = filling(manifold, cusp)
    r, s = (exponent * k for k in core_slope(p, q))
    relations = round(Fraction(r * p + s * q, p * p + q * q))
    return manifold.tori[cusp].element(r - relations * p, s - relations * q)


def core_length(geometry: Geometry, cusp: int) -> ComplexLength:
    """r H(m) + s H(l), from which p H(m) + q H(l) = 2 pi i removes one holonomy, and all cancellation."""
    meridian, longitude = geometry.manifold.tori[cusp].holonomies
    p, q = filling(geometry.manifold, cusp)
    r, s = core_slope(p, q)
    form, divisor, turn = (meridian, -q, Fraction(s, q)) if abs(q) >= abs(p) else (longitude, p, Fraction(r, p))
    rest = evaluate(form, geometry.logarithms, geometry.bk.complex(0)) / divisor
    return _positive(geometry.bk, rest.real, rest.imag, turn)


def complex_length(geometry: Geometry, element: Element, core_curve: int | None = None) -> ComplexLength:
    if core_curve is not None:
        return core_length(geometry, core_curve)
    bk = geometry.bk
    value = eigenvalue(bk, geometry.matrix(element))
    # The sign is free, and this one keeps the logarithm off its branch cut.
    half = bk.log(value if bk.approx(value).real >= 0 else -value)
    return _positive(bk, half.real * 2, half.imag * 2, Fraction(0))


def _positive(bk: Backend, length: Number, angle: Number, turn: Fraction) -> ComplexLength:
    if bk.lower(length) > 0:
        return ComplexLength(length, angle, turn)
    if bk.upper(length) < 0:
        return ComplexLength(-length, -angle, -turn)
    raise InsufficientPrecision("a length is not provably positive")


def enclosed(bk: Backend, x: Number, digits: int, blur: float = 1) -> Interval:
    """x as it is. An unverified x is trusted to the backend's tolerance to the power `blur`, but no further,
    so that the noise in a value that should be 0 does not pass for digits."""
    interval = bk.interval(x, digits)
    if bk.rigorous:
        return interval
    tolerance = bk.interval(bk.real(1), digits).upper - 1
    noise = Fraction(1, 2 ** int(blur * (tolerance.denominator.bit_length() - tolerance.numerator.bit_length())))
    return replace(interval, lower=interval.lower - noise, upper=interval.upper + noise)


def reported(bk: Backend, x: Number, digits: int, significant: bool = True) -> Interval:
    """x to so many decimals, and to as many significant digits unless that is waived."""
    interval = bk.interval(x, digits) if significant else enclosed(bk, x, digits)
    allowed = _allowed_width(digits)
    if significant and bk.upper(x) < 1:
        allowed *= interval.lower
    # Doubles give the digits that they have.
    if _is_wider(interval, allowed) and not isinstance(bk, Floating):
        raise InsufficientPrecision(f"{max(digits, 5)} digits are out of reach")
    return interval


def _is_wider(interval: Interval, width: Fraction) -> bool:
    """In integers, since subtracting fractions would cost more than the length itself."""
    (a, b), (c, d) = interval.lower.as_integer_ratio(), interval.upper.as_integer_ratio()
    return (c * b - a * d) * width.denominator > width.numerator * b * d


@cache
def _allowed_width(digits: int) -> Fraction:
    return min(Fraction(1, 10 ** (digits + 1)), COARSEST)
