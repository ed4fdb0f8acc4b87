"""What the backends that compute with points share: a tolerance in place of a radius."""

from __future__ import annotations

import builtins
import math
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import Any

from .backend import Backend, finite
from .errors import InsufficientPrecision
from .interval import Interval


class Unverified(Backend):
    """A subclass supplies the numbers and functions, a `tolerance`, and `exact`."""

    rigorous = False

    @property
    def tolerance(self) -> Any:
        """Two numbers that differ by less than this, relative to their size, count as indistinguishable."""
        raise NotImplementedError

    def exact(self, x: Any) -> Fraction:
        raise NotImplementedError

    def working(self) -> AbstractContextManager[object]:
        return nullcontext()

    def widened(self, x: Any, radius: Any) -> Any:
        return x

    def hull(self, x: Any, y: Any) -> Any:
        return (x + y) / 2

    def min(self, x: Any, y: Any) -> Any:
        return x if x <= y else y

    def max(self, x: Any, y: Any) -> Any:
        return y if x <= y else x

    def certainly_less(self, x: Any, y: Any) -> bool:
        # An infinite side would make an infinite tolerance.
        return bool(x < y and y - x > self.tolerance * (1 + min(abs(x), abs(y))))

    def lower(self, x: Any) -> float:
        return math.nextafter(float(x - self.tolerance * abs(x)), -math.inf)

    def upper(self, x: Any) -> float:
        return math.nextafter(float(x + self.tolerance * abs(x)), math.inf)

    def approx(self, z: Any) -> builtins.complex:
        return finite(complex(z))

    def disc(self, z: Any) -> tuple[builtins.complex, float]:
        return complex(z), abs(complex(z)) * 2.0**-51

    def midpoint(self, z: Any) -> Any:
        return z

    def interval(self, x: Any, digits: int) -> Interval:
        if not math.isfinite(x):
            raise InsufficientPrecision("a result is unbounded")
        value, radius = self.exact(x), self.exact(self.tolerance * abs(x))
        return Interval(value - radius, value + radius, False, digits)
