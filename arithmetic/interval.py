"""The numbers that lenspec reports: exact, picklable, and the same for every backend."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, overload

from . import foreign
from .decimals import FLOAT_FORMAT, Side, bound_text, formatted, leading_zeros, nearest, outward, written

if TYPE_CHECKING:
    from flint import arb


def round_down(x: Fraction) -> float:
    """The greatest double that is at most x."""
    return _rounded_down(*x.as_integer_ratio())


def round_up(x: Fraction) -> float:
    """The least double that is at least x."""
    above, below = x.as_integer_ratio()
    return 0.0 - _rounded_down(-above, below)


def _rounded_down(above: int, below: int) -> float:
    """In integers, since comparing a fraction with a double is slow."""
    p, q = (nearest := above / below).as_integer_ratio()
    return nearest if p * below <= above * q else math.nextafter(nearest, -math.inf)


def _shortened(x: Fraction, bits: int, rounding: Callable[[Fraction], int]) -> Fraction:
    """To about so many significant bits, since the exact sum of many quotients would be enormous."""
    if x.denominator.bit_length() <= bits:
        return x
    unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - bits)
    return rounding(x / unit) * unit


def _arithmetic(
    operation: Callable[[Fraction, Fraction], Fraction], swapped: bool = False
) -> Callable[[Interval, SupportsFloat], Interval]:
    def method(self: Interval, other: SupportsFloat) -> Interval:
        try:
            operand = other if isinstance(other, Interval) else Interval(*foreign.ends(other), True, self.digits)
        except TypeError:
            return NotImplemented  # type: ignore[no-any-return]
        x, y = (operand, self) if swapped else (self, operand)
        if operation is operator.truediv and y.lower <= 0 <= y.upper:
            raise ZeroDivisionError("division by an interval that holds 0")
        # Each operation is monotone in each operand, so its extremes are at the corners.
        corners = [operation(a, b) for a in (x.lower, x.upper) for b in (y.lower, y.upper)]
        bits = 4 * max(x.digits, y.digits) + 256
        lower, upper = _shortened(min(corners), bits, math.floor), _shortened(max(corners), bits, math.ceil)
        return Interval(lower, upper, x.certified and y.certified, min(x.digits, y.digits))

    return method


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Interval, SupportsFloat], bool]:
    def method(self: Interval, other: SupportsFloat) -> bool:
        try:
            lower, upper = foreign.ends(other)
        except TypeError:
            return NotImplemented  # type: ignore[no-any-return]
        except ValueError:
            # All finite numbers compare alike with an infinity, and with nan.
            return not math.isfinite(other) and holds(0.0, float(other))
        return holds(self.upper, lower) and holds(self.lower, upper)

    return method


@dataclass(frozen=True, slots=True, repr=False)
class Interval:
    """A real number between two exact rationals.

    If `certified`, that is proven. Otherwise the ends only mark the backend's tolerance.

    Arithmetic with other intervals and numbers rounds outward. `<`, `<=`, `>` and `>=` are true only if they
    hold for all members, so `x < y` and `x >= y` can both be false. `==` compares the fields.

    >>> x = lenspec.systole("m004").systole
    >>> x / 2, f"{x:.4f}", 1 < x < 1.1
    (0.543535072497870, '1.0871', True)
    """

    lower: Fraction
    upper: Fraction
    certified: bool
    digits: int = 15
    """How many digits to print."""

    @property
    def value(self) -> Fraction:
        return (self.lower + self.upper) / 2

    def __float__(self) -> float:
        (a, b), (c, d) = self.lower.as_integer_ratio(), self.upper.as_integer_ratio()
        return (a * d + c * b) / (2 * b * d)

    @overload
    def __round__(self) -> int: ...
    @overload
    def __round__(self, places: SupportsIndex) -> float: ...
    def __round__(self, places: SupportsIndex | None = None) -> float:
        """The midpoint, rounded. As with `float`, what comes out is no longer a bound."""
        return round(self.value) if places is None else float(round(self.value, operator.index(places)))

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, swapped=True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, swapped=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __pos__(self) -> Interval:
        return self

    def __neg__(self) -> Interval:
        return replace(self, lower=-self.upper, upper=-self.lower)

    def __abs__(self) -> Interval:
        return replace(self, lower=max(self.lower, -self.upper, Fraction(0)), upper=max(-self.lower, self.upper))

    def __pow__(self, exponent: SupportsIndex) -> Interval:
        if not hasattr(exponent, "__index__"):
            raise TypeError("an Interval has only whole powers: for roots and other functions, use its to_arb()")
        if (n := operator.index(exponent)) < 0:
            return 1 / self**-n
        if n == 0:
            return replace(self, lower=Fraction(1), upper=Fraction(1))
        half = abs(self) ** (n // 2)
        return half * half * self if n % 2 else half * half

    def __contains__(self, x: SupportsFloat | str) -> bool:
        """Whether all of x lies between the ends."""
        number = foreign.parsed(x) if isinstance(x, str) else x
        try:
            lower, upper = foreign.ends(number)
        except ValueError:
            return False  # It is not finite.
        return self.lower <= lower and upper <= self.upper

    def overlaps(self, other: Interval) -> bool:
        return self.lower <= other.upper and other.lower <= self.upper

    def _binary_ends(self) -> tuple[int, int, int]:
        """Integers a, b and e such that the interval lies between a 2^e and b 2^e."""
        # The unit is far below the width, and divides an exact double.
        bits = max(self.lower.denominator.bit_length(), self.upper.denominator.bit_length()) + 4 * self.digits + 64
        return math.floor(self.lower * 2**bits), math.ceil(self.upper * 2**bits), -bits

    def to_arb(self) -> arb:
        """A python-flint ball that holds both ends, whatever FLINT's precision is set to.

        FLINT rounds each result to its own precision, which is 15 digits at first. To keep more, set
        `flint.ctx.dps` before computing with the ball or printing it.
        """
        from flint import arb

        lower, upper, exponent = self._binary_ends()
        return arb((lower + upper, exponent - 1), (upper - lower, exponent - 1))

    # With mpmath's hook for mpf(x), its comparisons too would take the midpoint for the interval. So there is none.

    def to_mpmath(self, *, interval: bool = False) -> Any:
        """The midpoint as an `mpmath.mpf`, or with `interval` an `mpmath.iv.mpf` that holds both ends.

        Either has all the digits. To keep them in a computation, set `mpmath.mp.dps` or `mpmath.iv.dps` first.
        """
        import mpmath

        lower, upper, exponent = self._binary_ends()
        exactly = mpmath.libmp.from_man_exp
        if interval:
            return mpmath.iv.make_mpf((exactly(lower, exponent), exactly(upper, exponent)))
        return mpmath.mp.make_mpf(exactly(lower + upper, exponent - 1))

    # Sage looks for these in RIF(x), RBF(x), RR(x), CIF(x) and CBF(x), and would otherwise go through a double.

    def _real_mpfi_(self, field: Any) -> Any:
        return foreign.to_sage(field, self.lower, self.upper)

    def _arb_(self, field: Any) -> Any:
        return field(self._real_mpfi_(field))

    def _mpfr_(self, field: Any) -> Any:
        return field(foreign.to_sage(field, self.value, self.value).center())

    _complex_mpfi_ = _acb_ = _arb_

    def _places(self) -> int:
        """`digits` decimals, and more for a small number, so that as many are significant."""
        if self.lower.numerator <= 0 <= self.upper.numerator:
            return self.digits
        return self.digits + leading_zeros(self.lower if self.lower.numerator > 0 else self.upper)

    def decimals(self) -> dict[str, str | None]:
        """`value`, and `lower` and `upper` rounded outward (None unless certified)."""
        places = self._places()
        return {
            "value": written(nearest(self.value, places), places),
            "lower": outward(self.lower, "lower", places + 1) if self.certified else None,
            "upper": outward(self.upper, "upper", places + 1) if self.certified else None,
        }

    def bound(self, side: Side) -> str:
        """The "lower" or the "upper" end, to `digits` decimals, rounded so that it remains a bound."""
        return bound_text(getattr(self, side), side, self.digits)

    def __str__(self) -> str:
        """The number correctly rounded, to as many places as the whole interval agrees on."""
        for places in range(self._places(), -1, -1):
            if (scaled := nearest(self.lower, places)) == nearest(self.upper, places):
                return written(scaled, places)
        return f"[{outward(self.lower, 'lower', 3)}, {outward(self.upper, 'upper', 3)}]"

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        """As for a float, but never with more digits than are known. Without a precision or a type, as `str`."""
        text, parts = str(self), FLOAT_FORMAT.fullmatch(spec)
        if parts and not parts["precision"] and not parts["kind"]:
            return format(Decimal(text), f"{spec}f") if spec and text[0] != "[" else text
        return formatted(self.value, (self.upper - self.lower) / 2, spec) or text
