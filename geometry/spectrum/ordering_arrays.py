"""The twin of `ordering` for the orbit method's representatives, which are measured and sorted in arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from ...arithmetic import Backend
from ...arithmetic.arrays import Array
from ...arithmetic.errors import InsufficientPrecision
from ...arithmetic.interval import round_down
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..orbit.certificate import CertifiedOrbit
from ..orbit.cost import geodesics_up_to
from ..orbit.search import Window
from ..orbit.words import Words
from ..structure.lengths import complex_length, core_element
from ..structure.manifold import Geometry, HyperbolicManifold
from . import measuring_kernel
from .core_curves import CoreMarker
from .fixed_point import COARSE_IN_ONE, FINE, MOST_DIGITS, RADIUS, UNIT_IN_ONE
from .geodesic_array import LENGTH, TORSION, GeodesicArray

SHORTEST = 1.5
"""Shorter geodesics are few, and the very short ones need more places than an array has."""
BATCH = 16384
ROOM_FOR_A_WATERMARK = 500
"""In coarse units: more than two doubles apart, for lengths below 16."""
SECONDS_PER_LENGTH = 1.5e-4
"""Roughly, in the generic code."""


def arrays_pay(backend: Backend, digits: int, window: Window, engine: Engine) -> bool:
    """Whether the arrays can hold these lengths to so many digits, and the kernel is worth loading."""
    precise = backend.bits >= 128 or not backend.rigorous
    seconds = SECONDS_PER_LENGTH * geodesics_up_to(window.longest)
    possible = precise and digits <= MOST_DIGITS and window.shortest >= SHORTEST
    return possible and engine.runs(measuring_kernel.measure_words, seconds)


def longest_core(manifold: HyperbolicManifold, backend: Backend) -> float:
    """More than the length of each core curve, since none may tie with an entry of an array."""

    def lengths(geometry: Geometry) -> list[float]:
        cores = (complex_length(geometry, core_element(manifold, cusp), cusp) for cusp in manifold.filled_cusps)
        return [geometry.bk.upper(core.length) + 1e-3 for core in cores]

    marked = [longest + 1e-3 for _, longest in CoreMarker(manifold, backend, Tally()).lengths.values()]
    return max(manifold.attempt(backend, lengths) + marked, default=0.0)


class ArraySorter:
    def __init__(self, orbit: CertifiedOrbit, backend: Backend, digits: int, tally: Tally) -> None:
        self.orbit, self.backend, self.digits, self.tally = orbit, backend, digits, tally
        self._table, self._tolerance = orbit.manifold.attempt(backend, self._tabulate, tally)
        self._words: list[Words] = []
        self._rows: list[Array] = []
        self.floor = math.inf
        """After a release, a length that nothing that is still held is below."""

    def _tabulate(self, geometry: Geometry) -> tuple[Array, float]:
        bk, table = geometry.bk, self.orbit.pairings(geometry).wide
        if table[..., 2].real.max() > 2.0**-90 and bk.refined():
            raise InsufficientPrecision("the face pairings are blurred")
        return table, 0.0 if bk.rigorous else float(bk.interval(bk.real(1), 0).upper - 1)

    def put(self, words: Words) -> None:
        rows, failed = measuring_kernel.measure(self._table, 8 * self._tolerance, words)
        for i in np.flatnonzero(failed).tolist():
            self.tally.fallbacks += 1
            rows[i] = self.orbit.manifold.attempt(self.backend, partial(self._measured, words[i]), self.tally)
        self._words.append(words)
        self._rows.append(rows)

    def _measured(self, word: bytes, geometry: Geometry) -> tuple[tuple[int, ...], ...]:
        bk, measured = geometry.bk, complex_length(geometry, self.orbit.alphabet.element(word))
        intervals = [bk.interval(x, self.digits) for x in (measured.length, measured.torsion(bk))]
        if bk.rigorous and any((x.upper - x.lower) * UNIT_IN_ONE > RADIUS for x in intervals):
            raise InsufficientPrecision(f"{self.digits} digits are out of reach")
        return tuple(zip(*(divmod(round(x.value * UNIT_IN_ONE), FINE) for x in intervals), strict=True))

    def release(self, watermark: float) -> Iterator[tuple[GeodesicArray, float]]:
        """Batches of what is below the watermark, each with a length that no later geodesic is below."""
        if not self._rows:
            return
        rows, self._rows = np.concatenate(self._rows), []
        words, self._words = Words.joined(self._words), []
        radius = max(RADIUS, math.ceil(self._tolerance * watermark * UNIT_IN_ONE))
        order = np.argsort(rows["coarse"][:, LENGTH])
        # With the watermark among the lengths, we can cut wherever two neighbours are far enough apart.
        lengths, reach = rows["coarse"][:, LENGTH][order], 2 * (radius // FINE + 1) + ROOM_FOR_A_WATERMARK
        below = int(np.searchsorted(lengths, limit := math.floor(Fraction(watermark) * COARSE_IN_ONE)))
        gaps = np.r_[True, np.diff(np.r_[lengths[:below], limit]) > reach]
        cuts, start = np.flatnonzero(gaps), 0

        def floor(index: int) -> float:
            return (
                round_down(Fraction(int(lengths[index]) * FINE - radius, UNIT_IN_ONE))
                if index < len(rows)
                else math.inf
            )

        while start < cuts[-1]:
            stop = int(cuts[min(int(np.searchsorted(cuts, start + BATCH)), len(cuts) - 1)])
            batch = self._in_order(words, rows, order[start:stop], gaps[start:stop].copy(), radius)
            yield batch, min(watermark, floor(stop))
            start = stop
        self.floor = floor(start)
        if len(rest := np.sort(order[start:])):
            self._words, self._rows = [words.select(rest)], [rows.take(rest)]

    def _in_order(self, words: Words, rows: Array, which: Array, gaps: Array, radius: int) -> GeodesicArray:
        """By lower endpoint. Lengths that overlap get the same one, so that torsion orders them, not noise."""
        found = rows.take(which)
        by_length = np.lexsort((found["fine"][:, LENGTH], found["coarse"][:, LENGTH]))
        which, found = which[by_length], found.take(by_length)
        coarse, fine = found["coarse"][:, LENGTH], found["fine"][:, LENGTH].astype(np.int64)
        apart = np.r_[True, np.minimum(np.diff(coarse), 10**13) * FINE + np.diff(fine) > 2 * radius]
        first = np.maximum.accumulate(np.where(apart, np.arange(len(which)), 0))
        slack = (coarse - coarse[first]) * FINE + (fine - fine[first])
        torsions = (found["coarse"][:, TORSION] + 5 * 10**9) // 10**10
        order = np.lexsort((which, words.sizes[which], torsions, first))
        return GeodesicArray(
            *(self.orbit.alphabet, words.select(which[order]), found.take(order), radius, slack[order], gaps),
            certified=self.backend.rigorous,
            digits=self.digits,
        )
