"""The normalised lengths of slopes: their lengths on the cusp's torus when it is scaled to area 1."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.backend import Number
from ...arithmetic.errors import InsufficientPrecision
from ..topology.slopes import Basis, Slope, normalised
from .cusps import translations
from .manifold import Geometry

_VAGUE = "the cusp's shape is too vague to list its short slopes"


class _Ratio(NamedTuple):
    """The ratio z of a basis's translations: left <= Re z <= right and low <= |Im z| <= high, in units of 1 / unit."""

    left: int
    right: int
    low: int
    high: int
    unit: int

    def row(self, p: int, square: Fraction) -> range:
        """It holds every q for which the square of the length, |p z + q|^2 / |Im z|, is at most this."""
        left, right, low, high, unit = self
        room = square.numerator * high * unit // square.denominator - (p * low) ** 2
        if room < 0:
            return range(0)
        # A wide enclosure would be correct, and would let in slopes without end.
        if (p * (right - left) + (high - low) * math.ceil(square)) << 20 > unit:
            raise InsufficientPrecision(_VAGUE)
        half_width = math.isqrt(room) + 1
        return range(-((p * right + half_width) // unit), (half_width - p * left) // unit + 1)


class SlopeLengths:
    """At one complete cusp, to be used inside `HyperbolicManifold.attempt`.

    A bound is given by its square. A slope is left out of a list only if it is proven longer than the bound.
    """

    def __init__(self, geometry: Geometry, cusp: int) -> None:
        self.bk, torus = geometry.bk, geometry.manifold.tori[cusp]
        self._meridian, self._longitude = translations(self.bk, torus, geometry.shapes)
        self._known: dict[Basis, _Ratio] = {}

    def _ratio(self, basis: Basis) -> Number:
        first, second = (self._meridian * a + self._longitude * b for a, b in basis)
        return first / second

    def _reduced_basis(self) -> Basis:
        """Its second curve is about the shortest, which makes for few rows. Any basis would be correct."""
        basis = Basis((1, 0), (0, 1))
        while True:
            basis = Basis(basis.curve(1, -round(self.bk.approx(self._ratio(basis)).real)), basis.second)
            if not self.bk.certainly_less(abs(self._ratio(basis)), 0.99):
                return basis
            basis = Basis(basis.second, basis.first)

    def up_to(self, square: Fraction) -> list[Slope]:
        basis = self._reduced_basis()
        z = self._enclosed(basis)
        # Row p lies at the distance p sqrt(height) from the origin.
        rows = math.isqrt(math.floor(square * z.unit / z.low))
        found = [s for p in range(1, rows + 1) for s in basis.row(p, z.row(p, square))]
        if square * z.high >= z.unit:
            found.append(normalised(*basis.second))
        return sorted(found)

    def in_row(self, basis: Basis, p: int, square: Fraction) -> list[Slope]:
        """Those with the coordinates (p, q) for some q."""
        return basis.row(p, self._enclosed(basis).row(p, square))

    def _enclosed(self, basis: Basis) -> _Ratio:
        if basis not in self._known:
            z, unit = self._ratio(basis), 1 << self.bk.bits
            x, y = (self.bk.interval(part * unit, 0) for part in (z.real, abs(z.imag)))
            if y.lower < 1:
                raise InsufficientPrecision(_VAGUE)
            ends = math.floor(x.lower), math.ceil(x.upper), math.floor(y.lower), math.ceil(y.upper)
            self._known[basis] = _Ratio(*ends, unit)
        return self._known[basis]
