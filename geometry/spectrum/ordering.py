"""Sorting the geodesics: each is measured, and held until the watermark has passed it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...arithmetic import Backend
from ...arithmetic.arrays import Array
from ...arithmetic.decimals import bound_text
from ...arithmetic.errors import BadInput
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..structure.manifold import HyperbolicManifold
from ..topology.words import Element
from .geodesic import Geodesic
from .measuring import Measured, Measurer
from .measuring_arrays import MeasuredWords

BATCH = 16384
ELEMENTS_BETWEEN_PAUSES = 256


class Sorter:
    """What it holds is stored singly or in arrays, but stands in one queue, and that alone gives the watermark."""

    def __init__(
        self, manifold: HyperbolicManifold, backend: Backend, digits: int, engine: Engine, tally: Tally
    ) -> None:
        self.measurer = Measurer(manifold, backend, digits, tally)
        self.watermark = 0.0
        self._singles: list[Measured] = []
        self._arrays = MeasuredWords(self.measurer, engine)
        self._longest_released = 0.0

    def put(self, element: Element, core_curve: int | None = None, letters: bytes | None = None) -> None:
        found = self.measurer.measured(element, core_curve, self._longest_released)
        if found.high < self.watermark:
            promise = bound_text(self.watermark, "lower")
            raise BadInput(f"a geodesic of length {found.length} comes after the watermark {promise}")
        self._singles.append(found._replace(letters=letters) if letters else found)

    def put_all(self, elements: Sequence[Element]) -> Iterator[None]:
        """It pauses where that takes long."""
        for count, (element, letters) in enumerate(self._arrays.put(elements, self.watermark), 1):
            self.put(element, None, letters)
            if count % ELEMENTS_BETWEEN_PAUSES == 0:
                yield

    def release(self, complete: float) -> Iterator[Sequence[Geodesic]]:
        """In order, once every geodesic shorter than `complete` has been put. `watermark` holds after each batch.

        A batch is a run of overlapping lengths, or an array of many runs. There is always one, which may be empty.
        """
        if not (self._singles or self._arrays.in_use):
            self.watermark = max(self.watermark, complete)
            yield ()
            return
        queue, lows, highs = self._queue()
        # After each of these numbers of geodesics there is room for a watermark.
        cuts = np.concatenate(([True], highs < np.minimum(lows[1:], complete))).nonzero()[0]
        singles, start = np.concatenate((queue < 0, [True])).nonzero()[0], 0
        while True:
            stop = _end_of_batch(cuts, start, int(singles[singles.searchsorted(start)]))
            self.watermark = max(self.watermark, min(complete, float(lows[stop])))
            if stop == start:
                yield ()
                return
            batch = self._in_order(queue[start:stop], cuts[cuts.searchsorted(start) : cuts.searchsorted(stop)] - start)
            start, self._longest_released = stop, float(highs[stop - 1])
            if stop == cuts[-1]:
                self._keep_only(queue[stop:])
                yield batch
                return
            yield batch

    def _queue(self) -> tuple[Array, Array, Array]:
        """All that is held, by the lower ends: a place in the arrays, or if negative in the list of singles.

        With it come those lower ends followed by infinity, and the greatest upper end so far.
        """
        lows, highs = np.array([found[:2] for found in self._singles]).reshape(-1, 2).T
        if self._arrays.in_use:
            lows, highs = map(np.concatenate, zip((lows, highs), self._arrays.bounds(), strict=True))
        order = lows.argsort()
        lows, highs = np.concatenate((lows[order], [math.inf])), np.maximum.accumulate(highs[order])
        order -= len(self._singles)
        return order, lows, highs

    def _in_order(self, places: Array, firsts: Array) -> Sequence[Geodesic]:
        if places.min() >= 0:
            gaps = np.zeros(len(places), bool)
            gaps[firsts] = True
            return self._arrays.in_order(places, gaps)
        return self.measurer.in_order([self._single(place) for place in places.tolist()])

    def _single(self, place: int) -> Measured:
        """An entry of the arrays that ties with a single geodesic is measured again, so that they can be compared."""
        if place < 0:
            return self._singles[place]
        element, letters = self._arrays.single(place)
        return self.measurer.measured(element)._replace(letters=letters)

    def _keep_only(self, places: Array) -> None:
        self._singles = [self._singles[place] for place in places[places < 0].tolist()]
        if self._arrays.in_use:
            self._arrays.keep_only(places[places >= 0])


def _end_of_batch(cuts: Array, start: int, next_single: int) -> int:
    """Many runs if they are all in the arrays, and otherwise one. `start` if none is complete."""
    following = int(cuts.searchsorted(start)) + 1
    full, before_single = int(cuts.searchsorted(start + BATCH)), int(cuts.searchsorted(next_single, "right")) - 1
    return int(cuts[min(max(following, min(full, before_single)), len(cuts) - 1)])
