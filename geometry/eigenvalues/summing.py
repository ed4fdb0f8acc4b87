"""From geodesics, however they come, to the sums of their terms. The kernel goes first, and Arb has what it leaves."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import BadInput, LimitReached
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..doubles.wide import widened
from ..orbit.certificate import CertifiedOrbit
from ..orbit.words import Alphabet, Words
from ..spectrum import measuring_kernel
from ..spectrum.fixed_point import RADIUS
from ..spectrum.geodesic_array import GeodesicArray
from ..spectrum.steps import Steps
from ..structure.lengths import ComplexLength, complex_length, core_element
from ..structure.manifold import Geometry, HyperbolicManifold
from ..topology.words import Element
from . import moments_kernel
from .characters import Character, order
from .moments import Bins, cosine, no_sums, term
from .moments_kernel import MOST_TERMS, Terms, sum_terms

SECONDS_PER_TERM = 2e-4
"""Roughly, in the generic code."""
MOST_GENERIC_TERMS, MOST_POWERS = 1024, 10**9


class Root(NamedTuple):
    """A primitive element, and the cusp whose core curve it is, if the tetrahedra spin about that."""

    element: Element
    cusp: int | None = None


class _Batch(NamedTuple):
    root: Callable[[int], Root]
    lengths: Array
    """Complex lengths, as rows of wide doubles. An infinite radius stands for one that has yet to be measured."""
    turns: Array
    """By geodesic and character, in parts of the characters' common order."""


def refuse_cusps(manifold: HyperbolicManifold) -> None:
    if not all(manifold.triangulation.fillings):
        raise BadInput(
            "eigenvalues need a closed manifold: a cusp gives the Laplacian a continuous spectrum, "
            "and the trace formula further terms"
        )


def _unmeasured(count: int) -> Array:
    return np.full((count, 3), complex(math.inf))


def _row(bk: Backend, z: Number) -> Array:
    return np.array(widened(bk, z), complex)


class Summer:
    """Each method yields sums in small portions, since a very short geodesic has very many powers.

    It holds nothing but what it could compute again, so threads may share it.
    """

    def __init__(
        self,
        manifold: HyperbolicManifold,
        backend: Backend,
        engine: Engine,
        bins: Bins,
        characters: Sequence[Character],
        tally: Tally,
    ) -> None:
        self.manifold, self.backend, self.engine, self.bins, self.tally = manifold, backend, engine, bins, tally
        self.characters, self.order = characters, order(characters)
        self._homology = manifold.homology if self.order > 1 else None
        self._pairings, self._letter_turns = cache(self._tabulate), cache(self._turns_of_letters)
        self._cosine = cache(self._wide_cosine)
        with backend.working():
            self._bins_in_one = _row(backend, backend.complex(1) / backend.real(bins.step))[None]
            self._tolerance = 0.0 if backend.rigorous else float(backend.interval(backend.real(1), 0).upper - 1)

    def of_roots(self, roots: Sequence[Root]) -> Iterator[Array]:
        turns = self._turns([root.element for root in roots])
        return self._sums(_Batch(roots.__getitem__, _unmeasured(len(roots)), turns))

    def of_cores(self, cusps: Sequence[int]) -> Iterator[Array]:
        if unknown := [cusp for cusp in cusps if cusp not in self.manifold.filled_cusps]:
            raise BadInput(f"no tetrahedra spin about a core curve in cusp {unknown[0]}, so there is none to inject")
        return self.of_roots([Root(core_element(self.manifold, cusp), cusp) for cusp in cusps])

    def of_words(self, orbit: CertifiedOrbit, words: Words) -> Iterator[Array]:
        lengths = _unmeasured(len(words))
        if self.engine.runs(sum_terms, SECONDS_PER_TERM * len(words)):
            rows, failed = measuring_kernel.measure(self._pairings(orbit), 0.0, words)
            lengths = moments_kernel.widened_rows(rows, RADIUS)
            lengths[failed] = math.inf
        return self._of_words(orbit.alphabet, words, lengths)

    def of_array(self, array: GeodesicArray) -> Iterator[Array]:
        is_usable = array.certified or not self.backend.rigorous
        if is_usable and self.engine.runs(sum_terms, SECONDS_PER_TERM * len(array)):
            lengths = moments_kernel.widened_rows(array.rows, array.radius if array.certified else RADIUS)
            return self._of_words(array.alphabet, array.words, lengths)
        return self._of_words(array.alphabet, array.words, _unmeasured(len(array)))

    def _of_words(self, alphabet: Alphabet | Steps, words: Words, lengths: Array) -> Iterator[Array]:
        turns = np.zeros((len(words), len(self.characters)), np.int64)
        for c, letters in enumerate(self._letter_turns(alphabet).T if self._homology else ()):
            turns[:, c] = words.totals(letters) % self.order
        return self._sums(_Batch(lambda i: Root(alphabet.element(words[i])), lengths, turns))

    def _tabulate(self, orbit: CertifiedOrbit) -> Array:
        return self.manifold.attempt(self.backend, lambda geometry: orbit.pairings(geometry).wide, self.tally)

    def _turns_of_letters(self, alphabet: Alphabet | Steps) -> Array:
        return self._turns(alphabet.letters)

    def _turns(self, elements: Sequence[Element]) -> Array:
        turns = np.zeros((len(elements), len(self.characters)), np.int64)
        if self._homology:
            for i, element in enumerate(elements):
                coordinates = self._homology.class_of(element).coordinates
                turns[i] = [int(sum(map(operator.mul, c, coordinates)) % 1 * self.order) for c in self.characters]
        return turns

    def _wide_cosine(self, turn: int) -> Array:
        with self.backend.working():
            return _row(self.backend, self.backend.complex(1) * cosine(self.backend, Fraction(turn, self.order)))

    def _sums(self, batch: _Batch) -> Iterator[Array]:
        @cache
        def measured(i: int, geometry: Geometry) -> ComplexLength:
            return complex_length(geometry, *batch.root(i))

        def wide(i: int, geometry: Geometry) -> Array:
            bk, length = geometry.bk, measured(i, geometry)
            return _row(bk, bk.complex(1j) * length.torsion(bk) + length.length)

        def generic(i: int, power: int, turns: Array, geometry: Geometry) -> tuple[int, Array]:
            fractions = [Fraction(turn, self.order) for turn in turns.tolist()]
            return term(geometry.bk, self.bins, measured(i, geometry), power, fractions)

        if not len(batch.lengths):
            return
        lengths, nothing = batch.lengths, partial(no_sums, len(self.characters), self.bins)
        for count, i in enumerate(np.flatnonzero(~np.isfinite(lengths[:, 2])).tolist(), 1):
            lengths[i] = self.manifold.attempt(self.backend, partial(wide, i), self.tally)
            if not count % MOST_GENERIC_TERMS:
                yield nothing()
        lengths[:, 2] += self._tolerance * float(self.bins.step)
        ends = np.cumsum(self._powers(lengths))
        total = int(ends[-1])
        compiled = self.engine.runs(sum_terms, SECONDS_PER_TERM * total)
        for start in range(0, total, portion := MOST_TERMS if compiled else MOST_GENERIC_TERMS):
            serials = np.arange(start, min(start + portion, total))
            roots = np.searchsorted(ends, serials, "right")
            powers = ends[roots] - serials
            turns = batch.turns[roots] * (powers % self.order)[:, None] % self.order
            sums, failed = self._compiled(lengths, roots, powers, turns) if compiled else (nothing(), powers > 0)
            for j in np.flatnonzero(failed).tolist():
                self.tally.fallbacks += compiled
                work = partial(generic, int(roots[j]), int(powers[j]), turns[j])
                index, values = self.manifold.attempt(self.backend, work, self.tally)
                if index < self.bins.number:
                    sums[:, :, index] += values
            yield sums

    def _powers(self, lengths: Array) -> Array:
        """For each geodesic, at least the number of its powers that are in some bin."""
        shortest = lengths[:, 0].real * (1 - 2.0**-40) - lengths[:, 2].real
        if not (shortest * MOST_POWERS > float(self.bins.depth)).all():
            raise LimitReached(f"a geodesic is so short that more than {MOST_POWERS:,} of its powers may count")
        powers: Array = (float(self.bins.depth) / shortest).astype(np.int64)
        return powers

    def _compiled(self, lengths: Array, roots: Array, powers: Array, turns: Array) -> tuple[Array, Array]:
        distinct, places = np.unique(turns, return_inverse=True)
        cosines = np.array([self._cosine(turn) for turn in distinct.tolist()])
        terms = Terms(roots, powers, places.reshape(turns.shape), cosines)
        return moments_kernel.summed(lengths, self._bins_in_one, terms, len(self.characters), self.bins)
