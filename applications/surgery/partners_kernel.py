"""A sieve for `by_casson_walker`: most slopes share their invariant with no other. The twin is `others_like`."""

from __future__ import annotations

import math
from typing import Any

from ...geometry.doubles.compiling import inner, kernel

SMALL = 2**20
"""With |a|, b and p below this, no product here reaches 2^63."""


@inner
def dedekind(q: int, p: int) -> int:
    """12 p D(q, p) for coprime 0 < q < p, from the continued fraction of q / p (Barkan, Hickerson and Knuth)."""
    x, y, sign, alternating_sum, denominator, previous = p, q, 1, 0, 1, 0
    while y:
        quotient = x // y
        x, y, denominator, previous = y, x % y, quotient * denominator + previous, denominator
        alternating_sum, sign = alternating_sum + sign * quotient, -sign
    return p * alternating_sum + q + (previous - 3 * p if sign < 0 else -previous)


@inner
def _has_partner(a: int, b: int, p: int, q: int) -> bool:
    """For 0 <= q < p. Adding p to q only adds p to its partners."""
    if p <= 2:
        return False
    value = a * q - b * dedekind(q, p)
    # The congruence of `_residues`, (a - b) r^2 - value r - b = 0, is tabulated by its differences.
    remainder, step, growth = -b % p, (a - b - value) % p, 2 * (a - b) % p
    for r in range(1, p):
        remainder += step if remainder + step < p else step - p
        step += growth if step + growth < p else growth - p
        if not remainder and r != q and math.gcd(r, p) == 1 and (value - a * r + b * dedekind(r, p)) % (a * p) == 0:
            return True
    return False


@kernel
def mark_those_with_partners(a: int, b: int, ps: Any, residues: Any, marks: Any) -> None:
    """For 12 c = a / b, and the slopes with these p, whose q have these residues."""
    for i in range(len(marks)):
        marks[i] = _has_partner(a, b, ps[i], residues[i])
