"""The normalised lengths of slopes: their lengths on the cusp's torus when it is scaled to area 1."""

from __future__ import annotations

import math
from fractions import Fraction

from ...arithmetic.backend import Number
from ...arithmetic.errors import InsufficientPrecision
from ..topology.slopes import Basis, Slope, normalised
from .cusps import translations
from .manifold import Geometry


class SlopeLengths:
    """At one complete cusp, to be used inside `HyperbolicManifold.attempt`.

    A bound is given by its square. A slope is left out of a list only if it is proven longer than the bound.
    """

    def __init__(self, geometry: Geometry, cusp: int) -> None:
        self.bk, torus = geometry.bk, geometry.manifold.tori[cusp]
        self._meridian, self._longitude = translations(self.bk, torus, geometry.shapes)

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
        # Row p lies at the distance p sqrt(height) from the origin.
        height = abs(self._ratio(basis).imag)
        rows = math.floor(self.bk.upper(self.bk.sqrt(self.bk.real(square) / self._sharp(height))))
        found = [s for p in range(1, rows + 1) for s in self.in_row(basis, p, square)]
        if not self.bk.certainly_less(self.bk.real(square), 1 / height):
            found.append(normalised(*basis.second))
        return sorted(found)

    def in_row(self, basis: Basis, p: int, square: Fraction) -> list[Slope]:
        """Those with the coordinates (p, q) for some q. The square of such a length is |p z + q|^2 / |Im z|."""
        bk, z = self.bk, self._ratio(basis)
        room = bk.real(square) * abs(z.imag) - z.imag * z.imag * (p * p)
        if bk.certainly_less(room, 0):
            return []
        centre, half_width = -z.real * p, bk.sqrt(room)
        least, most = (bk.interval(self._sharp(end), 0) for end in (centre - half_width, centre + half_width))
        row = range(math.ceil(least.lower), math.floor(most.upper) + 1)
        return [basis.slope(p, q) for q in row if math.gcd(p, q) == 1]

    def _sharp(self, x: Number) -> Number:
        """A wide ball would be correct, and would let in slopes without end."""
        if not self.bk.certainly_less(abs(x - self.bk.midpoint(x)), 1e-6):
            raise InsufficientPrecision("the cusp's shape is too vague to list its short slopes")
        return x
