"""Other libraries' numbers, as exact rationals that enclose them. Nothing here loads Sage unless it is in use."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from typing import Any, TypeAlias

Ends: TypeAlias = tuple[Fraction, Fraction]

SYMBOLIC_BITS = 256
"""The precision at which an expression such as Sage's log(8) is evaluated."""

WILDEST_EXPONENT = 10**6
"""A greater one would take all the memory there is to write out."""


def ends(x: Any) -> Ends:
    """Rationals on both sides of x, which are equal if x is rational or a binary floating-point number.

    Raises TypeError if x is no real number, and ValueError if it is not finite.
    """
    try:
        if isinstance(getattr(x, "lower", None), Fraction):
            return x.lower, x.upper
        if type(x).__module__.startswith("sage."):
            return _of_sage(x)
        if hasattr(x, "mid") and hasattr(x, "rad") and hasattr(x, "man_exp"):
            return of_ball(x)
        if hasattr(x, "_mpi_"):
            return _of_mpmath(x._mpi_[0]), _of_mpmath(x._mpi_[1])
        if (point := _point(x)) is not None:
            return point, point
        if hasattr(x, "__len__") or not hasattr(x, "__float__") or complex(x).imag:
            raise TypeError(f"this {type(x).__name__} is not a real number")
        # All we know of this kind of number is a double next to it.
        near = complex(x).real
        return Fraction(math.nextafter(near, -math.inf)), Fraction(math.nextafter(near, math.inf))
    except ArithmeticError:
        raise ValueError(f"{x!r} is not a finite number") from None


def parts(z: Any) -> tuple[Any, Any]:
    """The real and the imaginary part, which are methods in Sage and SnapPy."""
    if not hasattr(z, "imag"):
        return z, 0
    return (z.real(), z.imag()) if callable(z.imag) else (z.real, z.imag)


def parsed(text: str) -> Fraction:
    """A decimal such as "1.087" or a fraction such as "3/2"."""
    try:
        return Fraction(text) if "/" in text else ends(Decimal(text))[0]
    except ArithmeticError:
        raise ValueError(f"{text!r} is not a finite number") from None


def _point(x: Any) -> Fraction | None:
    if isinstance(x, Decimal) and abs(x.adjusted()) > WILDEST_EXPONENT:
        raise OverflowError
    if isinstance(x, numbers.Integral):
        return Fraction(int(x))
    if hasattr(x, "as_integer_ratio"):
        return Fraction(*map(int, x.as_integer_ratio()))
    return _of_mpmath(x._mpf_) if hasattr(x, "_mpf_") else None


def _of_mpmath(raw: tuple[int, int, int, int]) -> Fraction:
    negative, mantissa, exponent, _ = raw
    # The infinities and nan have an exponent and no mantissa.
    if (exponent and not mantissa) or exponent > WILDEST_EXPONENT:
        raise OverflowError
    return _dyadic(int(-mantissa if negative else mantissa), int(exponent))


def _dyadic(mantissa: int, exponent: int) -> Fraction:
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def of_ball(ball: Any) -> Ends:
    """The exact ends of a finite `flint.arb`."""
    (centre, e), (radius, f) = map(int, ball.mid().man_exp()), map(int, ball.rad().man_exp())
    unit = min(e, f)
    centre, radius = centre << (e - unit), radius << (f - unit)
    return _dyadic(centre - radius, unit), _dyadic(centre + radius, unit)


def _of_sage(x: Any) -> Ends:
    # Sage keeps the digits that were typed, so its 1.087 is 1087/1000.
    point = parsed(x.literal) if getattr(x, "base", None) == 10 else _point(x)
    if point is not None:
        return point, point
    field = import_module("sage.rings.real_mpfi").RealIntervalField
    bits = x.parent().precision() if hasattr(x, "endpoints") else 0
    lower, upper = field(max(bits, SYMBOLIC_BITS))(x).endpoints()
    return ends(lower)[0], ends(upper)[1]


def to_sage(field: Any, lower: Fraction, upper: Fraction) -> Any:
    """A Sage interval at the field's precision that holds both ends."""
    intervals = import_module("sage.rings.real_mpfi").RealIntervalField(field.precision())
    rational = import_module("sage.rings.rational").Rational
    return intervals(*(rational(end.as_integer_ratio()) for end in (lower, upper)))
