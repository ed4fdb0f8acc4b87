"""The twin of `measuring` for words in an alphabet, which a kernel measures and which stay in arrays."""

from __future__ import annotations

import math

import numpy as np

from ...arithmetic import Backend
from ...arithmetic.arrays import Array
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.engine import Engine
from ..orbit.certificate import CertifiedOrbit
from ..orbit.words import Words
from ..structure.manifold import Geometry
from . import measuring_kernel
from .fixed_point import COARSE_IN_ONE, FINE, MEASURED, MOST_DIGITS, RADIUS, UNIT_IN_ONE
from .geodesic_array import LENGTH, TORSION, GeodesicArray
from .measuring import Measurer, insist_on_distinct

SHORTEST = 1.5
"""Shorter geodesics are few, and the very short ones need more places than an array has."""
SECONDS_PER_LENGTH = 1.5e-4
"""Roughly, in the generic code."""


def arrays_serve(backend: Backend, digits: int, engine: Engine, count: int) -> bool:
    """Whether arrays can hold lengths to so many digits, and the kernel is worth loading."""
    precise = (backend.bits >= 128 or not backend.rigorous) and digits <= MOST_DIGITS
    return precise and engine.runs(measuring_kernel.measure_words, SECONDS_PER_LENGTH * count)


class MeasuredWords:
    """A store of words with their complex lengths, by their place in it. It knows nothing of watermarks."""

    def __init__(self, orbit: CertifiedOrbit, measurer: Measurer) -> None:
        self.orbit, self.measurer = orbit, measurer
        self._table, self._tolerance = orbit.manifold.attempt(measurer.backend, self._tabulate, measurer.tally)
        self._words, self._rows = [Words.of(())], [np.zeros(0, MEASURED)]
        self._radius = RADIUS

    def _tabulate(self, geometry: Geometry) -> tuple[Array, float]:
        bk, table = geometry.bk, self.orbit.pairings(geometry).wide
        if table[..., 2].real.max() > 2.0**-90 and bk.refined():
            raise InsufficientPrecision("the face pairings are blurred")
        return table, 0.0 if bk.rigorous else float(bk.interval(bk.real(1), 0).upper - 1)

    def put(self, words: Words, above: float) -> Words:
        """Keeps those that are clearly longer than `above`, and no core curves. Returns the others."""
        rows, left = measuring_kernel.measure(self._table, 8 * self._tolerance, words)
        self.measurer.tally.fallbacks += int(left.sum())
        longest = int(rows["coarse"][:, LENGTH].max(initial=0)) / COARSE_IN_ONE
        self._radius = max(self._radius, math.ceil(self._tolerance * longest * UNIT_IN_ONE))
        lows, highs = self._bounds(rows)
        left |= lows <= max(above, SHORTEST)
        for shortest, longest in self.measurer.cores.lengths.values():
            left |= (lows <= longest) & (shortest <= highs)
        self._words.append(words.select(~left) if left.any() else words)
        self._rows.append(rows[~left])
        return words.select(left)

    def _bounds(self, rows: Array) -> tuple[Array, Array]:
        """The factors pay for three roundings."""
        coarse, blur = rows["coarse"][:, LENGTH], self._radius // FINE + 2
        return (coarse - blur) / COARSE_IN_ONE * (1 - 2.0**-51), (coarse + blur) / COARSE_IN_ONE * (1 + 2.0**-51)

    def bounds(self) -> tuple[Array, Array]:
        """For each length."""
        if len(self._rows) > 1:
            self._rows = [np.concatenate(self._rows)]
            self._words = [Words.joined(self._words)]
        return self._bounds(self._rows[0])

    def word(self, place: int) -> bytes:
        return self._words[0][place]

    def keep_only(self, places: Array) -> None:
        self._words, self._rows = [self._words[0].select(places)], [self._rows[0].take(places)]

    def in_order(self, places: Array, gaps: Array) -> GeodesicArray:
        """As `Measurer.in_order`, for several runs. `gaps` marks the first place of each."""
        found = self._rows[0].take(places)
        by_length = np.lexsort((found["fine"][:, LENGTH], found["coarse"][:, LENGTH]))
        words, found = self._words[0].select(places[by_length]), found.take(by_length)
        coarse, fine = found["coarse"][:, LENGTH], found["fine"][:, LENGTH].astype(np.int64)
        apart = np.r_[True, np.minimum(np.diff(coarse), 10**13) * FINE + np.diff(fine) > 2 * self._radius]
        first = np.maximum.accumulate(np.where(apart, np.arange(len(found)), 0))
        slack = (coarse - coarse[first]) * FINE + (fine - fine[first])
        torsions = (found["coarse"][:, TORSION] + 5 * 10**9) // 10**10
        keys = np.vstack([words.alphabetical_keys(), words.sizes.astype(np.uint64)])
        order = np.lexsort((*keys, torsions, first))
        insist_on_distinct(bool(np.diff(keys[:, order]).any(axis=0).all()))
        return GeodesicArray(
            *(self.orbit.alphabet, words.select(order), found.take(order), self._radius, slack[order], gaps),
            certified=self.measurer.backend.rigorous,
            digits=self.measurer.digits,
            home=self.measurer.home,
        )
