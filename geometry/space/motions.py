"""Isometries of hyperbolic space that may reverse the orientation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...arithmetic.backend import Backend
from .spinors import Matrix, Spinor, carrying, inverse, product, square


def conjugated(m: Matrix, by: Matrix) -> Matrix:
    """by * m * by^-1."""
    return product(product(by, m), inverse(by))


def differ(bk: Backend, m: Matrix, n: Matrix) -> bool:
    """True proves that m is neither n nor -n."""
    a, b, c, d = product(inverse(m), n)
    return bk.certainly_less(0, square(a - d) + square(b) + square(c))


class Motion(NamedTuple):
    """z -> matrix(z), or if it is `reversing`, z -> matrix(conjugate of z). That mirror fixes the origin."""

    matrix: Matrix
    reversing: bool

    @staticmethod
    def taking(bk: Backend, source: Sequence[Spinor], target: Sequence[Spinor], reversing: bool) -> Motion:
        """The only one of its hand that takes three ideal points to three others."""
        mirrored = [(x.conjugate(), y.conjugate()) for x, y in source] if reversing else source
        return Motion(carrying(bk, mirrored, target), reversing)

    def _past_the_mirror(self, m: Matrix) -> Matrix:
        a, b, c, d = m
        return (a.conjugate(), b.conjugate(), c.conjugate(), d.conjugate()) if self.reversing else m

    def __matmul__(self, other: Motion) -> Motion:
        return Motion(product(self.matrix, self._past_the_mirror(other.matrix)), self.reversing != other.reversing)

    def inverse(self) -> Motion:
        return Motion(self._past_the_mirror(inverse(self.matrix)), self.reversing)

    def image(self, m: Matrix) -> Matrix:
        """T m T^-1, where T is this motion."""
        return conjugated(self._past_the_mirror(m), self.matrix)
