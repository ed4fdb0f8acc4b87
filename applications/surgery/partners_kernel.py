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
def _inverse(x: int, modulus: int) -> int:
    """Of a unit, by Euclid's algorithm."""
    x, y, s, t = x % modulus, modulus, 1, 0
    while y:
        x, y, s, t = y, x % y, t, s - x // y * t
    return s % modulus


@inner
def _has_partner_among(a: int, b: int, p: int, q: int, residue: int, modulus: int) -> bool:
    """Whether some r that has this residue modulo a divisor of p has W(p, r) = W(p, q), other than q."""
    for r in range(residue % modulus, p, modulus):
        if r == q or (r - q) * (((a - b) * q * r + b) % p) % p or math.gcd(r, p) > 1:
            continue
        # Adding p to r keeps D, and adds a p to 12 p b W.
        if (a * (r - q) - b * (dedekind(r, p) - dedekind(q, p))) % (a * p) == 0:
            return True
    return False


@inner
def _has_partner(a: int, b: int, p: int, q: int) -> bool:
    """For 0 <= q < p. Adding p to q only adds p to its partners.

    The congruence of `_residues` says that p divides (r - q) ((a - b) q r + b). So one of these two factors is
    a multiple of a divisor of p that is at least sqrt(p), which leaves few r.
    """
    for cofactor in range(1, int(math.sqrt(p)) + 1):
        if p % cofactor == 0:
            divisor = p // cofactor
            if _has_partner_among(a, b, p, q, q, divisor):
                return True
            common = math.gcd(a - b, divisor)
            if b % common == 0:
                modulus = divisor // common
                root = -b // common * _inverse((a - b) // common * q, modulus)
                if _has_partner_among(a, b, p, q, root, modulus):
                    return True
    return False


@kernel
def mark_those_with_partners(a: int, b: int, ps: Any, residues: Any, marks: Any) -> None:
    """For 12 c = a / b, and the slopes with these p, whose q have these residues."""
    for i in range(len(marks)):
        marks[i] = _has_partner(a, b, ps[i], residues[i])
