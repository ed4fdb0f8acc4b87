"""The twin of `measuring` for words in an alphabet, which a kernel measures and which stay in arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from ...arithmetic.arrays import Array, joined_records
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.engine import Engine
from ..orbit.selecting import Selected
from ..orbit.words import Alphabet, Words
from ..structure.manifold import Geometry
from ..topology.elements import ElementArray
from ..topology.words import Element
from . import measuring_kernel
from .fixed_point import COARSE_IN_ONE, FINE, MEASURED, MOST_DIGITS, RADIUS, SHORTEST, UNIT_IN_ONE
from .geodesic_array import LENGTH, TORSION, GeodesicArray
from .measuring import Measurer, insist_on_distinct
from .spelling_kernel import SPACE, spelled
from .steps import MOST_TETRAHEDRA, Steps, wide_gluings

SECONDS_PER_LENGTH = 1.5e-4
"""Roughly, in the generic code."""
FEWEST_LOOPS, LOOPS_PER_TETRAHEDRON = 12, 2
"""Fewer are measured one by one sooner than the gluings are tabulated."""

NO_WORDS = Words.of(())

Single: TypeAlias = tuple[Element, bytes | None]
"""An element, with its word if that is in the orbit method's alphabet."""


def _single(alphabet: Alphabet | Steps, word: bytes) -> Single:
    return alphabet.shortened(word), None if isinstance(alphabet, Steps) else word


def _texts(steps: Steps, words: Words) -> Words:
    """As they are printed."""
    text = np.frombuffer(spelled(steps, words) + b" ", np.uint8)
    return Words.end_to_end(text[text != SPACE], np.diff(np.flatnonzero(text == SPACE), prepend=-1) - 1)


class MeasuredWords:
    """A store of words with their complex lengths, by their place in it. It knows nothing of watermarks.

    The first batch that is worth it decides on the alphabet.
    """

    def __init__(self, measurer: Measurer, engine: Engine) -> None:
        self.measurer, self.engine, self._steps = measurer, engine, Steps(measurer.manifold.triangulation)
        self._alphabet: Alphabet | Steps = self._steps
        self._table: Array | None = None
        self._words, self._rows = [NO_WORDS], [np.zeros(0, MEASURED)]
        self._radius, self._tolerance, self._loops_seen = RADIUS, 0.0, 0

    @property
    def in_use(self) -> bool:
        return self._table is not None

    def put(self, elements: Sequence[Element], above: float) -> Iterator[Single]:
        """Keeps what it can of those that are clearly longer than `above`. Returns the others."""
        if isinstance(elements, Selected):
            orbit, words = elements.batch.orbit, elements.batch.words
            long = elements.batch.window.longest > SHORTEST
            if long and self._takes(orbit.alphabet, lambda geometry: orbit.pairings(geometry).wide, len(words)):
                words = self._keep(words, above)
            return (_single(orbit.alphabet, word) for word in words)
        if isinstance(elements, ElementArray):
            self._loops_seen, size = self._loops_seen + len(elements), len(self._steps.triangulation)
            many = self._loops_seen > LOOPS_PER_TETRAHEDRON * size + FEWEST_LOOPS and size <= MOST_TETRAHEDRA
            if many and elements.sizes.all() and self._takes(self._steps, wide_gluings, len(elements)):
                return (_single(self._steps, word) for word in self._keep(self._steps.words(elements), above))
        return ((element, None) for element in elements)

    def _takes(self, alphabet: Alphabet | Steps, matrices: Callable[[Geometry], Array], count: int) -> bool:
        """Whether arrays can hold lengths to so many digits, and the kernel is worth loading."""
        measurer, backend = self.measurer, self.measurer.backend
        precise = (backend.bits >= 128 or not backend.rigorous) and measurer.digits <= MOST_DIGITS
        if not (count and precise and self.engine.runs(measuring_kernel.measure_words, SECONDS_PER_LENGTH * count)):
            return False
        if self._table is None:
            self._table = measurer.manifold.attempt(backend, partial(self._tabulate, matrices), measurer.tally)
            self._alphabet = alphabet
        return self._alphabet is alphabet

    def _tabulate(self, matrices: Callable[[Geometry], Array], geometry: Geometry) -> Array:
        bk, table = geometry.bk, matrices(geometry)
        if table[..., 2].real.max() > 2.0**-90 and bk.refined():
            raise InsufficientPrecision("the face pairings are blurred")
        self._tolerance = 0.0 if bk.rigorous else float(bk.interval(bk.real(1), 0).upper - 1)
        return table

    def _keep(self, words: Words, above: float) -> Words:
        """It keeps no core curves either."""
        assert self._table is not None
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
            self._rows = [joined_records(self._rows)]
            self._words = [Words.joined(self._words)]
        return self._bounds(self._rows[0])

    def single(self, place: int) -> Single:
        return _single(self._alphabet, self._words[0][place])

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
        names = _texts(self._steps, words) if self._alphabet is self._steps else words
        keys = np.vstack([names.alphabetical_keys(), names.sizes.astype(np.uint64)])
        order = np.lexsort((*keys, torsions, first))
        insist_on_distinct(bool(np.diff(keys[:, order]).any(axis=0).all()))
        return GeodesicArray(
            *(self._alphabet, words.select(order), found.take(order), self._radius, slack[order], gaps),
            certified=self.measurer.backend.rigorous,
            digits=self.measurer.digits,
            home=self.measurer.home,
        )
