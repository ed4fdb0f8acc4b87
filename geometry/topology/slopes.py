"""Slopes on a torus, and the bases in which they are written."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

Slope: TypeAlias = tuple[int, int]
"""Coprime coefficients of the meridian and the longitude, of which the first that is not 0 is positive."""


def normalised(a: int, b: int) -> Slope:
    """A curve and its reverse have the same slope."""
    return (a, b) if (a, b) > (0, 0) else (-a, -b)


class Basis(NamedTuple):
    """Two curves that cross once."""

    first: tuple[int, int]
    second: tuple[int, int]

    @staticmethod
    def ending_in(second: Slope) -> Basis:
        """With the orientation of the meridian and the longitude."""
        c, d = second
        if not c:
            return Basis((d, 0), second)
        a = pow(d, -1, c)
        return Basis((a, (a * d - 1) // c), second)

    def curve(self, p: int, q: int) -> tuple[int, int]:
        """p * first + q * second."""
        (a, b), (c, d) = self
        return p * a + q * c, p * b + q * d

    def slope(self, p: int, q: int) -> Slope:
        return normalised(*self.curve(p, q))

    def row(self, p: int, qs: Iterable[int]) -> list[Slope]:
        """The slopes (p, q), for those q that are prime to p."""
        (a, b), (c, d) = self
        return [normalised(p * a + q * c, p * b + q * d) for q in qs if math.gcd(p, q) == 1]

    def coordinates(self, s: Slope) -> tuple[int, int]:
        """The (p, q) of this slope, with p >= 0."""
        (a, b), (c, d) = self
        return normalised(s[0] * d - s[1] * c, a * s[1] - b * s[0])
