"""Dehn filling coefficients, read exactly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from ...arithmetic.errors import BadInput, shown

Filling: TypeAlias = tuple[int, int] | None

LARGEST = 2**53 - 1
"""SnapPy keeps coefficients in doubles."""


def filling(p: str | float, q: str | float) -> Filling:
    """Coprime integers, or None for (0,0)."""
    if p == q == 0:
        return None
    pair = shown(f"({p},{q})")
    try:
        a, b = Fraction(p), Fraction(q)
    except (ValueError, OverflowError):
        raise BadInput(f"the filling {pair} is not a pair of numbers") from None
    if a.denominator != 1 or b.denominator != 1:
        raise BadInput(f"the filling {pair} is not a pair of integers")
    if max(abs(a), abs(b)) > LARGEST:
        raise BadInput(f"the filling {pair} is too large: SnapPy holds coefficients only below 2^53")
    if math.gcd(int(a), int(b)) > 1:
        raise BadInput(f"the filling {pair} is not coprime, so it gives an orbifold")
    return (int(a), int(b)) if a or b else None


def written_out(fillings: Sequence[Filling]) -> str:
    return "".join("({},{})".format(*pair or (0, 0)) for pair in fillings)


def suffix(fillings: Sequence[Filling]) -> str:
    """The fillings as they follow a name: nothing if all cusps are complete."""
    return written_out(fillings) if any(fillings) else ""
