"""Walker's surgery formula: the Casson-Walker invariants of the fillings of one manifold with b_1 = 1.

Slopes are written p mu + q lambda with p > 0, where lambda is the homological longitude. The invariant is

    W(p, q) = c q / p - D(q, p),   with the Dedekind sum D,

up to a sign and a constant that depend on the manifold and on mu. So W compares fillings of one manifold only.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from ...arithmetic.errors import LimitReached

LARGEST_P = 10**7
"""All residues modulo p are tried at once, in machine integers."""


def _dedekind(q: int, p: int) -> int:
    """12 p D(q, p), which is an integer."""
    return int((fmpq.dedekind_sum(q % p, p) * (12 * p)).p)


@dataclass(frozen=True)
class CassonWalker:
    c: Fraction

    @staticmethod
    def of(second_derivative: Fraction, order: int) -> CassonWalker:
        """From that of the Alexander polynomial at 1, and the order of the homological longitude."""
        return CassonWalker((second_derivative + Fraction(order**2 - 1, 12)) / order**2)

    def __call__(self, p: int, q: int) -> Fraction:
        a, b = 12 * self.c.numerator, self.c.denominator
        return Fraction(a * q - b * _dedekind(q, p), 12 * p * b)

    def others_like(self, p: int, q: int) -> Iterator[int]:
        """Every other r that is prime to p and has W(p, r) = W(p, q). They are finitely many if c is not 0."""
        a, b = 12 * self.c.numerator, self.c.denominator
        # In integers: 12 p b W = a q - b * 12 p D. Each residue r fixes D, and so at most one solution.
        value = a * q - b * _dedekind(q, p)
        for residue in _residues(a, b, value, p):
            r, remainder = divmod(value + b * _dedekind(residue, p), a)
            if not remainder and r % p == residue and r != q:
                yield r


def _residues(a: int, b: int, value: int, p: int) -> list[int]:
    """The units r modulo p with a r - b (r + 1/r) = value. For 12 p D(r, p) is r + 1/r modulo p."""
    if p > LARGEST_P:
        raise LimitReached(f"a short slope crosses the homological longitude more than {LARGEST_P:,} times")
    r = np.arange(p, dtype=np.int64)
    roots = np.flatnonzero(((a - b) % p * r - value % p) % p * r % p == b % p)
    return [root for root in roots.tolist() if math.gcd(root, p) == 1]
