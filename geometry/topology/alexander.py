"""The second derivative of the Alexander polynomial at 1, by Fox's calculus."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat, fmpz_mat

from .presentations import Presentation, Word


def alexander_second_derivative(group: Presentation, degrees: Sequence[int]) -> Fraction:
    """For b_1 = 1, one relator fewer than generators, and the map onto Z that gives the generators these degrees.

    The polynomial is shifted to be symmetric, and scaled to have the value 1 at 1. The result is then the second
    derivative of its logarithm by h, where x = exp(h), and that is blind to shifts and scales.
    """
    if len(group.relators) != group.generators - 1:
        raise ValueError("the presentation must have one relator fewer than generators")
    degree, omitted = min((abs(degree), j) for j, degree in enumerate(degrees) if degree)
    rows = (_fox_derivatives(relator, degrees) for relator in group.relators)
    a, first, second = (
        fmpq_mat(fmpz_mat([row[:omitted] + row[omitted + 1 :] for row in matrix])) for matrix in zip(*rows, strict=True)
    )
    # By Jacobi's formula, (log det A)'' is the trace of A^-1 A'' - (A^-1 A')^2.
    change = (inverse := a.inv()) * first
    matrix = inverse * second - change * change
    trace = sum(matrix[i, i] for i in range(matrix.nrows()))
    # det A is the polynomial times 1 + x + ... + x^(degree - 1).
    return Fraction(int(trace.numerator), int(trace.denominator)) - Fraction(degree**2 - 1, 12)


def _fox_derivatives(relator: Word, degrees: Sequence[int]) -> tuple[list[int], list[int], list[int]]:
    """By each generator, as functions of h: their values and their first two derivatives at 0."""
    values, first, second = ([0] * len(degrees) for _ in range(3))
    prefix = 0
    for letter in relator:
        j = abs(letter) - 1
        sign, exponent = (1, prefix) if letter > 0 else (-1, prefix - degrees[j])
        values[j] += sign
        first[j] += sign * exponent
        second[j] += sign * exponent**2
        prefix += sign * degrees[j]
    return values, first, second
