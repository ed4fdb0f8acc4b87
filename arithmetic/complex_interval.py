"""The complex numbers that lenspec reports: a rectangle, with an `Interval` for each side."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, SupportsIndex

from . import foreign
from .interval import Interval

if TYPE_CHECKING:
    from flint import acb


class _Parts(NamedTuple):
    real: Interval
    imag: Interval


def _operand(z: Any, digits: int) -> ComplexInterval:
    """Raises TypeError if z is no number."""
    if isinstance(z, ComplexInterval):
        return z
    real, imag = (
        part if isinstance(part, Interval) else Interval(*foreign.ends(part), True, digits) for part in foreign.parts(z)
    )
    return ComplexInterval(real, imag)


def _sum(z: ComplexInterval, w: ComplexInterval) -> ComplexInterval:
    return ComplexInterval(z.real + w.real, z.imag + w.imag)


def _difference(z: ComplexInterval, w: ComplexInterval) -> ComplexInterval:
    return ComplexInterval(z.real - w.real, z.imag - w.imag)


def _product(z: ComplexInterval, w: ComplexInterval) -> ComplexInterval:
    return ComplexInterval(z.real * w.real - z.imag * w.imag, z.real * w.imag + z.imag * w.real)


def _quotient(z: ComplexInterval, w: ComplexInterval) -> ComplexInterval:
    numerator, norm = _product(z, w.conjugate()), w.real**2 + w.imag**2
    return ComplexInterval(numerator.real / norm, numerator.imag / norm)


def _arithmetic(
    operation: Callable[[ComplexInterval, ComplexInterval], ComplexInterval], swapped: bool = False
) -> Callable[[ComplexInterval, Any], Any]:
    def method(self: ComplexInterval, other: Any) -> Any:
        try:
            operand = _operand(other, self.real.digits)
        except TypeError:
            return NotImplemented
        return operation(operand, self) if swapped else operation(self, operand)

    return method


def _square_root(x: Interval) -> Interval:
    """Of an interval with no negative member."""
    unit = 1 << (x.lower.denominator.bit_length() + x.upper.denominator.bit_length() + 4 * x.digits + 64)
    lower, upper = math.isqrt(math.floor(x.lower * unit**2)), math.isqrt(math.floor(x.upper * unit**2))
    return replace(x, lower=Fraction(lower, unit), upper=Fraction(upper + (upper**2 < x.upper * unit**2), unit))


class ComplexInterval(_Parts):
    """A complex number whose parts `real` and `imag` lie in two intervals. It unpacks into them.

    Arithmetic with intervals and numbers, real or complex, rounds outward. `==` compares the fields.

    >>> z = lenspec.length_spectrum("m004", count=1)[0].trace
    >>> f"{z * z.conjugate() + 1j:.3f}", 3 in abs(z) ** 2
    ('3.000 + 1.000i', True)
    """

    __slots__ = ()

    # NumPy's numbers would take this for an array of its two parts.
    __array_ufunc__ = None

    @property
    def certified(self) -> bool:
        return self.real.certified and self.imag.certified

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    __add__ = __radd__ = _arithmetic(_sum)
    __mul__ = __rmul__ = _arithmetic(_product)
    __sub__, __rsub__ = _arithmetic(_difference), _arithmetic(_difference, swapped=True)
    __truediv__, __rtruediv__ = _arithmetic(_quotient), _arithmetic(_quotient, swapped=True)

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("complex intervals have no order: compare their real, imag or abs()")

    __le__ = __gt__ = __ge__ = __lt__

    def __pos__(self) -> ComplexInterval:
        return self

    def __neg__(self) -> ComplexInterval:
        return ComplexInterval(-self.real, -self.imag)

    def conjugate(self) -> ComplexInterval:
        return ComplexInterval(self.real, -self.imag)

    def __abs__(self) -> Interval:
        return _square_root(self.real**2 + self.imag**2)

    def __pow__(self, exponent: SupportsIndex) -> ComplexInterval:
        if not hasattr(exponent, "__index__"):
            raise TypeError("a ComplexInterval has only whole powers: for roots and other functions, use its to_acb()")
        n, power = operator.index(exponent), _operand(self.real**0, self.real.digits)
        # The reciprocal comes first, since the rectangle of a high power may have grown around 0.
        base = _quotient(power, self) if n < 0 else self
        for bit in f"{abs(n):b}":
            power = _product(power, power)
            power = _product(power, base) if bit == "1" else power
        return power

    def __contains__(self, z: Any) -> bool:
        """Whether all of z lies in the rectangle."""
        real, imag = foreign.parts(z)
        return real in self.real and imag in self.imag

    def overlaps(self, other: Any) -> bool:
        real, imag = _operand(other, self.real.digits)
        return self.real.overlaps(real) and self.imag.overlaps(imag)

    def to_acb(self) -> acb:
        """A python-flint ball that holds the rectangle. `Interval.to_arb` says how to keep its digits."""
        from flint import acb

        return acb(self.real.to_arb(), self.imag.to_arb())

    def to_mpmath(self, *, interval: bool = False) -> Any:
        """The midpoint as an `mpmath.mpc`, or with `interval` an `mpmath.iv.mpc` that holds the rectangle."""
        import mpmath

        real, imag = (part.to_mpmath(interval=interval) for part in self)
        return (
            mpmath.iv.make_mpc((real._mpi_, imag._mpi_)) if interval else mpmath.mp.make_mpc((real._mpf_, imag._mpf_))
        )

    def _complex_mpfi_(self, field: Any) -> Any:
        """For Sage's CIF(z) and CBF(z), which would otherwise go through doubles."""
        return field(*(part._real_mpfi_(field) for part in self))

    _acb_ = _complex_mpfi_

    def __format__(self, spec: str) -> str:
        """The format is that of each part."""
        real, imag = format(self.real, spec), format(self.imag, spec).strip()
        return f"{real} {'-' if imag[0] == '-' else '+'} {imag.lstrip('+-')}i"

    def __repr__(self) -> str:
        return format(self)
