"""The numbers that lenspec reports: exact, picklable, and the same for every backend."""

from __future__ import annotations

import math
from collections.abc import Callable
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


def _decimal(x: Fraction, places: int, rounding: Callable[[Fraction], int]) -> str:
    # Decimal turns integers of any size into digits, which str refuses to do.
    sign, digits, _ = Decimal(rounding(x * 10**places)).as_tuple()
    return f"{Decimal((sign, digits, -places)):f}"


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
        return float(self.value)

    def __contains__(self, x: Fraction | Decimal | float | str) -> bool:
        return self.lower <= Fraction(x) <= self.upper

    def overlaps(self, other: Interval) -> bool:
        return self.lower <= other.upper and other.lower <= self.upper

    def _places(self) -> int:
        """`digits` decimals, and more for a small number, so that as many are significant."""
        if self.lower <= 0 <= self.upper:
            return self.digits
        size = abs(self.value)
        return self.digits + max(0, math.floor(math.log10(size.denominator) - math.log10(size.numerator)))

    def decimals(self) -> dict[str, str | None]:
        """`value`, and `lower` and `upper` rounded outward (None unless certified)."""
        places = self._places()
        return {
            "value": _decimal(self.value, places, round),
            "lower": _decimal(self.lower, places + 1, math.floor) if self.certified else None,
            "upper": _decimal(self.upper, places + 1, math.ceil) if self.certified else None,
        }

    def __str__(self) -> str:
        """The number correctly rounded, to as many places as the whole interval agrees on."""
        for places in range(self._places(), -1, -1):
            if (text := _decimal(self.lower, places, round)) == _decimal(self.upper, places, round):
                return text
        return f"[{_decimal(self.lower, 3, math.floor)}, {_decimal(self.upper, 3, math.ceil)}]"

    __repr__ = __str__
