"""The removal of repeats: in order of length, each is either a new geodesic or a repeat of an earlier one."""

from __future__ import annotations

from array import array
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..structure.lengths import excess, length_of_excess
from ..structure.manifold import Geometry, HyperbolicManifold
from ..structure.tables import tables_of
from ..topology.elements import ElementArray
from ..topology.words import Element
from .candidates import ELEMENTS_BETWEEN_PAUSES, excess_bounds
from .candidates_kernel import bound_excesses
from .geodesic_set import NEW, REPEAT, UNDECIDED, GeodesicSet
from .geodesic_set_kernel import classify, sift

FIRST_SLICE, LARGEST_SLICE = 64, 8192
LARGEST_BACKLOG = 100_000
VERDICTS_BETWEEN_PAUSES = 8
SECONDS_PER_VERDICT = 8e-4
"""Roughly, in the generic code."""


class _Measured(NamedTuple):
    """Candidates, with bounds for cosh(length) - 1."""

    loops: ElementArray
    low: Array
    high: Array

    def select(self, which: Array | slice) -> _Measured:
        return _Measured(self.loops.select(which), self.low[which], self.high[which])


class RepeatFilter:
    """A power has at least 4 times the excess of its root, and the bounds are good to a factor of less than 3.
    So in the order of the lower bounds a primitive element comes before its powers."""

    def __init__(self, manifold: HyperbolicManifold, backend: Backend, engine: Engine, tally: Tally) -> None:
        self.manifold, self.backend, self.engine, self.tally = manifold, backend, engine, tally
        self._arrived: list[ElementArray] = []
        self._backlog = 0
        self._waiting: list[_Measured] = []
        self._settled = 0.0
        """Every geodesic with less excess than this has been found."""
        self._found: list[Element] = []
        self._lengths = array("d")
        """A lower and an upper bound for the length of each one found."""
        self._slice = FIRST_SLICE
        self._complete = 0.0
        """No geodesic shorter than this is missing from what has been released."""
        self._set: GeodesicSet | None = None

    def add(self, elements: Sequence[Element]) -> None:
        if elements:
            self._arrived.append(ElementArray.of(elements))
            self._backlog += len(elements)
            fast = self.engine.runs(bound_excesses)
            if self._backlog > (LARGEST_BACKLOG if fast else ELEMENTS_BETWEEN_PAUSES):
                self._measure()

    def know(self, elements: Sequence[Element]) -> None:
        """Primitive elements of geodesics that have been delivered without us."""
        low, high = excess_bounds(self.manifold, ElementArray.of(elements), self.backend, self.engine, self.tally)
        self._found += elements
        for bounds in zip(low, high, strict=True):
            self._lengths.extend(self._length_range(*bounds))

    def _measure(self) -> None:
        if self._arrived:
            loops, self._arrived, self._backlog = ElementArray.joined(self._arrived), [], 0
            low, high = excess_bounds(self.manifold, loops, self.backend, self.engine, self.tally)
            # What is shorter than an earlier watermark is a conjugate or a power of something found then.
            useful = (high >= self._settled) & (low < np.inf)
            self._waiting.append(_Measured(loops, low, high).select(useful))
            self.tally.rejections += len(loops) - len(self._waiting[-1].low)

    def release(self, watermark: float) -> Iterator[tuple[list[Element], float]]:
        """Batches of new geodesics, each with a length below which none is missing, up to the watermark."""
        self._measure()
        bk = self.backend
        with bk.working():
            limit = excess(bk, bk.real(watermark))
            settled, limit_above = bk.lower(limit), bk.upper(limit)
        due = self._due(limit_above)
        start = 0
        while start < len(due.low):
            stop = start + self._slice
            new = yield from self._sift(due.select(slice(start, stop)))
            start, self._slice = stop, min(4 * self._slice, LARGEST_SLICE)
            if 1 < len(new) == len(self._found):
                # The shortest goes ahead, since it is often all that is wanted. No later one is below the second.
                yield [new.pop(0)], min(watermark, self._lengths[2])
            pending = self._length_range(due.low[stop], due.high[stop])[0] if stop < len(due.low) else watermark
            self._complete = min(watermark, pending)
            yield new, self._complete
        self._settled = settled
        if not start:
            self._complete = watermark
            yield [], watermark

    def _due(self, limit: float) -> _Measured:
        """Takes out all that may be below the limit, in an order that depends neither on the engine nor on the jobs."""
        parts = self._waiting or [_Measured(ElementArray.of(()), np.empty(0), np.empty(0))]
        loops, lows, highs = zip(*parts, strict=True)
        waiting = _Measured(ElementArray.joined(loops), np.concatenate(lows), np.concatenate(highs))
        below = waiting.low <= limit
        self._waiting = [waiting.select(~below)]
        due = waiting.select(below)
        # Of equal keys the sort keeps the first, and the tiles about one base point always come in the same order.
        return due.select(np.lexsort((due.loops.bases, due.loops.sizes, due.low)))

    def _length_range(self, low: float, high: float) -> tuple[float, float]:
        """Bounds for a length whose excess is in this range."""
        bk = self.backend
        with bk.working():
            shortest, longest = (length_of_excess(bk, bk.real(float(x))) for x in (low, high))
            return bk.lower(shortest), bk.upper(longest)

    def _rivals(self, low: float, high: float) -> list[Element]:
        """Those geodesics of which some power may have an excess in this range. No other can be repeated."""
        if not self._found:
            return []
        (shortest, longest), (lower, upper) = self._length_range(low, high), np.array(self._lengths).reshape(-1, 2).T
        # The factors pay for the rounding of the quotient and the product.
        least_power = np.maximum(1, np.ceil(shortest / upper * (1 - 2.0**-50)))
        return [self._found[i] for i in np.flatnonzero(least_power * lower * (1 - 2.0**-50) <= longest)]

    def _sift(self, batch: _Measured) -> Generator[tuple[list[Element], float], None, list[Element]]:
        """Returns the new geodesics. It pauses with an empty batch where that takes long."""
        rivals = self._rivals(batch.low[0], batch.high.max())
        compiled = self.engine.runs(classify, SECONDS_PER_VERDICT * len(batch.low))
        if compiled:
            verdicts = sift(self.manifold.attempt(self.backend, tables_of), ElementArray.of(rivals), batch.loops)
        else:
            verdicts = np.full(len(rivals) + len(batch.low), UNDECIDED)
        # A kernel's NEW says nothing about the geodesics that it could not follow itself.
        unfollowed = {rival for rival, verdict in zip(rivals, verdicts.tolist(), strict=False) if verdict != NEW}
        verdicts, known, slow = verdicts[len(rivals) :], len(self._found), 0
        for i in np.flatnonzero(verdicts != REPEAT).tolist():
            element, low, high, undecided = batch.loops[i], batch.low[i], batch.high[i], verdicts[i] == UNDECIDED
            suspects = self._rivals(low, high) if undecided or unfollowed else []
            if not undecided:
                suspects = [suspect for suspect in suspects if suspect in unfollowed]
            if undecided or suspects:
                self.tally.fallbacks += compiled
                if (slow := slow + 1) % VERDICTS_BETWEEN_PAUSES == 0:
                    yield [], self._complete
                if not self.manifold.attempt(self.backend, partial(self._is_new, element, suspects), self.tally):
                    continue
            if undecided:
                unfollowed.add(element)
            self._found.append(element)
            self._lengths.extend(self._length_range(low, high))
        self.tally.rejections += len(verdicts) - (len(self._found) - known)
        return self._found[known:]

    def _is_new(self, element: Element, suspects: list[Element], geometry: Geometry) -> bool:
        if self._set is None or self._set.geometry is not geometry:
            self._set, self.backend = GeodesicSet(geometry), geometry.bk
        for suspect in suspects:
            self._set.add(suspect)
        return self._set.is_new(element)
