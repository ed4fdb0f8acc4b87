"""The two trace formulas, applied to B-splines (docs/eigenvalues.md, steps 1 and 2).

An eigenvalue is s for coexact forms, and 1 + s for functions. Write s = t^2, and d for the width of a bin.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend, Number
from .moments import ORDER, UNITS_IN_ONE, in_units

HALF = ORDER // 2
DENOMINATOR = math.factorial(ORDER - 1)
POWERS = range(3)
FEWEST_BINS = HALF + 2


@dataclass(frozen=True, eq=False, repr=False)
class Traces:
    """The sums over the spectrum of s^p sinc^8(d t / 2) cos(k d t): within `radii[p, k]` units of `centres[p, k]`."""

    forms: str
    step: Fraction
    centres: Array
    radii: Array

    @property
    def size(self) -> int:
        """The product of two of the first so many cosines is a sum of those that have a trace."""
        return (len(self.centres[0]) + 1) // 2

    @property
    def shift(self) -> int:
        """An eigenvalue less its s."""
        return int(self.forms == "functions")


class Topology(NamedTuple):
    volume: Number
    betti: int


@cache
def spline(derivative: int) -> Array:
    """Row i has the coefficients of x^j in 7! B^(derivative)(i - 4 + x). B is the centred B-spline of order 8."""
    degree = ORDER - 1 - derivative

    def coefficient(i: int, j: int) -> int:
        knots = sum((-1) ** r * math.comb(ORDER, r) * (i - r) ** (degree - j) for r in range(i + 1))
        return int(math.perm(ORDER - 1, derivative) * math.comb(degree, j) * knots)

    return np.array([[coefficient(i, j) for j in range(degree + 1)] for i in range(ORDER)], object)


def _factor(step: Fraction, p: int) -> Fraction:
    """The test function is g(u) = this times (P(u / d - k) + P(u / d + k)) / 2, where P is `spline(2 p)`."""
    return Fraction(-1) ** p / step ** (2 * p + 1) / DENOMINATOR


def _at_zero(step: Fraction, p: int, k: int) -> Fraction:
    """g(0). That of the next p is -g''(0)."""
    return _factor(step, p) * int(spline(2 * p)[HALF + k, 0])


def _by_translate(by_piece: Array) -> Array:
    """Piece i of P(u / d - k) lies over bin k + i - 4. Each k goes with -k, whose spline is 0 there unless k < 4."""
    padded = np.vstack([np.zeros((ORDER, ORDER), object), by_piece])
    sums: Array = np.sum([padded[i : i + len(by_piece) + 1, i] for i in range(ORDER)], axis=0)
    sums[HALF : ORDER + 1] += sums[HALF::-1].copy()[: len(sums) - HALF]
    return sums[HALF:]


def _geodesic_side(sums: Array, step: Fraction, p: int, weight: int) -> tuple[Array, Array]:
    pieces, factor = spline(2 * p), _factor(step, p) * weight / 2
    centres = _by_translate(sums[:, : pieces.shape[1]] @ pieces.T)
    radii = _by_translate(np.outer(sums[:, ORDER], abs(pieces).sum(1)))
    return centres * factor.numerator // factor.denominator, radii * abs(factor.numerator) // factor.denominator + 2


def _constant_function(bk: Backend, step: Fraction, count: int) -> Array:
    """Its term for p = 0 and each k. It has s = -1."""
    d = bk.real(step)
    sinc = bk.sinh(d * 0.5) / (d * 0.5)
    eighth = bk.exp(bk.log(sinc) * ORDER)
    return np.array([in_units(bk, eighth * (bk.exp(d * k) + bk.exp(-d * k)) * 0.5) for k in range(count)], object).T


def traces_of(bk: Backend, forms: str, step: Fraction, sums: Array, topology: Topology, trivial: bool) -> Traces:
    """From the complete bins of one character. For the trivial one, the eigenvalue 0 is left out."""
    coexact = forms == "coexact"
    sides = [_geodesic_side(sums, step, p, 2 if coexact else 1) for p in POWERS]
    centres, radii = map(np.array, zip(*sides, strict=True))
    density = topology.volume / bk.pi()
    for p in POWERS:
        for k in range(min(HALF, centres.shape[1])):
            identity = _at_zero(step, p, k) + _at_zero(step, p + 1, k) if coexact else _at_zero(step, p + 1, k) / 2
            centre, radius = in_units(bk, density * bk.real(identity))
            centres[p, k] += centre
            radii[p, k] += radius
    if trivial and coexact:
        centres[0] += (1 - topology.betti) * UNITS_IN_ONE
    elif trivial:
        constant, errors = _constant_function(bk, step, centres.shape[1])
        centres -= np.array([(-1) ** p * constant for p in POWERS])
        radii += errors
    return Traces(forms, step, centres, radii)
