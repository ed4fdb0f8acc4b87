"""Lines and horoballs in doubles, which show cheaply that two of them are far apart."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.backend import Backend
from ..space.spinors import Matrix
from .balls import norm


class RoundedLine(NamedTuple):
    """One line, or an array of many in each field."""

    entries: Any
    size: Any
    """At least the product of the two spinors' norms."""
    blur: Any
    """At least the sum of their relative errors, with an allowance for rounding."""

    @staticmethod
    def of(bk: Backend, line: Matrix) -> RoundedLine:
        entries, radii = zip(*map(bk.disc, line), strict=True)
        return RoundedLine._of_discs(entries, radii)

    @staticmethod
    def rows(discs: Array) -> Array:
        """The fields of many lines as six rows, from the discs around each line's four entries."""
        with np.errstate(all="ignore"):
            entries, size, blur = RoundedLine._of_discs(discs[:, :, 0].T, discs[:, :, 1].real.T)
        return np.concatenate([entries, [size, blur]])

    @staticmethod
    def of_rows(rows: Array) -> RoundedLine:
        return RoundedLine(rows[:4], rows[4].real, rows[5].real)

    @staticmethod
    def _of_discs(entries: Any, radii: Any) -> RoundedLine:
        size, blur = 1.0, 32 * U
        for top, bottom in ((0, 2), (1, 3)):
            error = radii[top] + radii[bottom]
            total = (
                abs(entries[top].real) + abs(entries[top].imag) + abs(entries[bottom].real) + abs(entries[bottom].imag)
            )
            size, blur = size * (total + error), blur + error / (total + error)
        return RoundedLine(entries, size, blur)

    def separation_terms(self, other: RoundedLine) -> tuple[Any, Any, Any]:
        """Two numbers whose moduli add up to the `separation`, and a bound for the error of that sum.

        Each of them is linear in all four spinors.
        """
        (a, b, c, d), (e, f, g, h) = self.entries, other.entries
        first, second = (a * g - c * e) * (b * h - d * f), (a * h - c * f) * (b * g - d * e)
        return first, second, 2.01 * self.size * other.size * (self.blur + other.blur)

    def separation_bounds(self, other: RoundedLine) -> tuple[Array, Array]:
        """A lower and an upper one, for arrays of lines."""
        with np.errstate(all="ignore"):
            first, second, error = self.separation_terms(other)
            rough = np.sqrt(norm(first)) + np.sqrt(norm(second))
            bounded = rough + error < np.inf
            return np.where(bounded, rough - error, 0), np.where(bounded, rough + error, np.inf)
