"""Lines and horoballs in doubles, which show cheaply that two of them are far apart."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...arithmetic.arrays import U
from ...arithmetic.backend import Backend
from ..space.spinors import Matrix
from .marks import inner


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
        return RoundedLine(entries, *size_and_blur(entries, radii))

    def separation_terms(self, other: RoundedLine) -> tuple[Any, Any, Any]:
        return separation_terms(self, other)


@inner
def size_and_blur(entries: Any, radii: Any) -> tuple[float, float]:
    """Of the line whose entries are in these discs."""
    size, blur = 1.0, 32 * U
    for top, bottom in ((0, 2), (1, 3)):
        error = radii[top] + radii[bottom]
        total = abs(entries[top].real) + abs(entries[top].imag) + abs(entries[bottom].real) + abs(entries[bottom].imag)
        size, blur = size * (total + error), blur + error / (total + error)
    return size, blur


@inner
def separation_terms(one: tuple[Any, Any, Any], other: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
    """Of two `RoundedLine`s: two numbers whose moduli add up to the `separation`, and a bound for that sum's error.

    Each of them is linear in all four spinors.
    """
    ((a, b, c, d), size, blur), ((e, f, g, h), other_size, other_blur) = one, other
    first, second = (a * g - c * e) * (b * h - d * f), (a * h - c * f) * (b * g - d * e)
    return first, second, 2.01 * size * other_size * (blur + other_blur)
