"""Good probes, found by linear algebra in doubles. These are free choices, on which no proof depends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from flint import fmpz_mat

from ...arithmetic.arrays import Array, U
from .moments import UNITS_IN_ONE
from .traces import Traces

WELL_CONDITIONED = 1e9
BASIS_BITS = 70


def _gram(traces: Array, size: int) -> Array:
    """Twice the traces of the products of two cosines."""
    j, k = np.indices((size, size))
    gram: Array = traces[j + k] + traces[abs(j - k)]
    return gram


def _whitening(gram: Array) -> tuple[Array, Array]:
    """A basis in which the form is near the identity, as far as doubles can tell, and the form's eigenvalues."""
    values, vectors = np.linalg.eigh(gram)
    return vectors / np.sqrt(np.maximum(abs(values), 16 * U * abs(values).max())), values


class Chooser:
    """Works in a basis of probes that is orthonormal for the sum of f^2 over the spectrum, with its error."""

    def __init__(self, traces: Traces) -> None:
        self.traces, self.step = traces, float(traces.step)
        self._errors = [float(radii.max() / UNITS_IN_ONE) * traces.size for radii in traces.radii]
        self._rough = [_gram((row / (2 * UNITS_IN_ONE)).astype(float), traces.size) for row in traces.centres]
        self._first, values = _whitening(self._rough[0] + self._errors[0] * np.eye(traces.size))
        # A probe that lives in a gap of the spectrum has a tiny trace, which doubles lose in the cancellation.
        self._is_sharp = values[0] * WELL_CONDITIONED > values[-1]
        self._in_first = cache(self._transformed)
        self._second, _ = _whitening(self._in_first(0) + self._errors[0] * self._first.T @ self._first)
        self.basis = self._first @ self._second

    def _transformed(self, p: int) -> Array:
        if self._is_sharp:
            rough: Array = self._first.T @ self._rough[p] @ self._first
            return rough
        basis = fmpz_mat([[int(x) for x in row] for row in np.ldexp(self._first, BASIS_BITS).tolist()])
        exact = basis.transpose() * fmpz_mat(_gram(self.traces.centres[p], self.traces.size).tolist()) * basis
        entries = np.array([float(int(x)) for x in exact.entries()]).reshape(self._first.shape)
        return np.ldexp(entries / (2.0 * UNITS_IN_ONE), -2 * BASIS_BITS)

    def form(self, factor: Sequence[Fraction | int]) -> Array:
        """About the lower end of `Probe.trace`, as a matrix in our basis."""
        centre = sum(float(c) * self._in_first(p) for p, c in enumerate(factor) if c)
        error = sum(abs(float(c)) * self._errors[p] for p, c in enumerate(factor))
        form: Array = self._second.T @ centre @ self._second - error * self.basis.T @ self.basis
        return form

    def most_positive(self, factor: Sequence[Fraction | int]) -> Array | None:
        """The choice with the greatest such trace, if that is positive."""
        values, vectors = np.linalg.eigh(self.form(factor))
        return self.basis @ vectors[:, -1] if values[-1] > 0 else None

    def most_telling(self, factor: Sequence[Fraction | int], ys: Array) -> tuple[Array, int]:
        """The choice whose trace needs the most eigenvalues among the ys to account for it, and about how many."""
        form, values = self.form(factor), self.values(ys)
        weights = np.polyval([float(c) for c in reversed(factor)], self.s(ys))
        choices = np.c_[np.linalg.solve(form, values), np.linalg.eigh(form)[1][:, -1]]
        traces = (choices * (form @ choices)).sum(0)
        greatest_terms = ((choices.T @ values) ** 2 * weights).max(1)
        needed = traces / np.maximum(greatest_terms, 1e-300)
        best = choices[:, needed.argmax()]
        return self.basis @ (best / np.linalg.norm(best)), math.ceil(np.clip(needed.max(), 0, 1e6))

    def s(self, ys: Array) -> Array:
        s: Array = ((2 * np.arcsin(np.sqrt(ys + 0j)) / self.step) ** 2).real
        return s

    def y(self, eigenvalues: Array) -> Array:
        ys: Array = (np.sin(np.sqrt(eigenvalues - self.traces.shift + 0j) * self.step / 2) ** 2).real
        return ys

    def cosines(self, ys: Array) -> Array:
        """A column for each y. A choice times this is its probe's values."""
        angles = np.arcsin(np.sqrt(ys + 0j))
        multiples, sinc = 2 * np.arange(self.traces.size), np.sinc(angles / np.pi).real
        waves = np.cos(np.outer(multiples, angles.real))
        waves[:, ys < 0] = np.cosh(np.outer(multiples, angles.imag[ys < 0]))
        cosines: Array = waves * sinc**4
        return cosines

    def values(self, ys: Array) -> Array:
        """Of our basis. A column is also the probe that is greatest at its y, for its trace."""
        values: Array = self.basis.T @ self.cosines(ys)
        return values

    def multiplicity(self, ys: Array) -> Array:
        """About the most eigenvalues that there can be at each y."""
        most: Array = 1 / (self.values(ys) ** 2).sum(0)
        return most
