"""The numbers that lenspec reports: exact, picklable, and the same for every backend."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction


def round_down(x: Fraction) -> float:
    """The greatest double that is at most x."""
    nearest = float(x)
    return nearest if nearest <= x else math.nextafter(nearest, -math.inf)


def round_up(x: Fraction) -> float:
    """The least double that is at least x."""
    return 0.0 - round_down(-x)


def _floor(x: Fraction, places: int) -> int:
    """Of x * 10^places, in integers: a long table spends most of its time here."""
    return int(x.numerator * 10**places // x.denominator)


def _ceiling(x: Fraction, places: int) -> int:
    return -int(-x.numerator * 10**places // x.denominator)


def _nearest(x: Fraction, places: int) -> int:
    return (_floor(x, places + 1) + 5) // 10


def _decimal(scaled: int, places: int) -> str:
    # Decimal turns integers of any size into digits, which str refuses to do.
    digits = f"{Decimal(abs(scaled)):f}".zfill(places + 1)
    return "-" * (scaled < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


@dataclass(frozen=True, slots=True, repr=False)
class Interval:
    """A real number between two exact rationals.

    If `certified`, that is proven. Otherwise the ends only mark the backend's tolerance.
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

    def __contains__(self, x: Fraction | Decimal | float | str) -> bool:
        return self.lower <= Fraction(x) <= self.upper

    def overlaps(self, other: Interval) -> bool:
        return self.lower <= other.upper and other.lower <= self.upper

    def _places(self) -> int:
        """`digits` decimals, and more for a small number, so that as many are significant."""
        near = self.lower if self.lower.numerator > 0 else self.upper
        if self.lower.numerator <= 0 <= self.upper.numerator or abs(near.numerator) >= near.denominator:
            return self.digits
        return self.digits + math.floor(math.log10(near.denominator) - math.log10(abs(near.numerator)))

    def decimals(self) -> dict[str, str | None]:
        """`value`, and `lower` and `upper` rounded outward (None unless certified)."""
        places = self._places()
        return {
            "value": _decimal(_nearest(self.value, places), places),
            "lower": _decimal(_floor(self.lower, places + 1), places + 1) if self.certified else None,
            "upper": _decimal(_ceiling(self.upper, places + 1), places + 1) if self.certified else None,
        }

    def __str__(self) -> str:
        """The number correctly rounded, to as many places as the whole interval agrees on."""
        for places in range(self._places(), -1, -1):
            if (scaled := _nearest(self.lower, places)) == _nearest(self.upper, places):
                return _decimal(scaled, places)
        return f"[{_decimal(_floor(self.lower, 3), 3)}, {_decimal(_ceiling(self.upper, 3), 3)}]"

    __repr__ = __str__
