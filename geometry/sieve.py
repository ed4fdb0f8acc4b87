"""Filtering the candidates: in order of length, each is either a new geodesic or a repeat of an earlier one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arithmetic.backend import Backend
from ..streams.events import Tally
from .axes import GeodesicSet
from .candidates import ELEMENTS_BETWEEN_PAUSES, excess_bounds
from .lengths import excess, length_of_excess
from .loops import Loops
from .manifold import Geometry, HyperbolicManifold
from .shapes import Array
from .words import Element

NEW, REPEAT, UNDECIDED = range(3)
"""A kernel's verdicts."""

FIRST_SLICE, LARGEST_SLICE = 64, 8192
LARGEST_BACKLOG = 100_000


class _Measured(NamedTuple):
    """Candidates, with bounds for cosh(length) - 1."""

    loops: Loops
    low: Array
    high: Array

    def select(self, which: Array | slice) -> _Measured:
        return _Measured(self.loops.select(which), self.low[which], self.high[which])


class Sieve:
    """A power has at least 4 times the excess of its root, and the bounds are good to a factor of 2.
    So in the order of the lower bounds a primitive element comes before its powers."""

    def __init__(self, manifold: HyperbolicManifold, backend: Backend, compiled: bool, tally: Tally) -> None:
        self.manifold, self.backend, self.compiled, self.tally = manifold, backend, compiled, tally
        self._arrived: list[Loops] = []
        self._backlog = 0
        self._waiting: list[_Measured] = []
        self._settled = 0.0
        """Every geodesic with less excess than this has been found."""
        self._found: list[Element] = []
        self._lengths = np.empty((0, 2))
        """Bounds for the lengths of those found."""
        self._slice = FIRST_SLICE if compiled else 1
        self._set: GeodesicSet | None = None

    def add(self, elements: Sequence[Element]) -> None:
        if elements:
            self._arrived.append(Loops.of(elements))
            self._backlog += len(elements)
            if self._backlog > (LARGEST_BACKLOG if self.compiled else ELEMENTS_BETWEEN_PAUSES):
                self._measure()

    def _measure(self) -> None:
        if self._arrived:
            loops, self._arrived, self._backlog = Loops.joined(self._arrived), [], 0
            low, high = excess_bounds(self.manifold, loops, self.backend, self.compiled, self.tally)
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
            new = self._sift(due.select(slice(start, stop)))
            start, self._slice = stop, min(4 * self._slice, LARGEST_SLICE if self.compiled else 8)
            yield new, min(watermark, self._length(due.low[stop])[0]) if stop < len(due.low) else watermark
        self._settled = settled
        if not start:
            yield [], watermark

    def _due(self, limit: float) -> _Measured:
        """Takes out all that may be below the limit, in an order that does not depend on how they arrived."""
        parts = self._waiting or [_Measured(Loops.of(()), np.empty(0), np.empty(0))]
        loops, lows, highs = zip(*parts, strict=True)
        waiting = _Measured(Loops.joined(loops), np.concatenate(lows), np.concatenate(highs))
        below = waiting.low <= limit
        self._waiting = [waiting.select(~below)]
        due = waiting.select(below)
        return due.select(np.lexsort((due.loops.bases, due.low)))

    def _length(self, x: float) -> tuple[float, float]:
        bk = self.backend
        with bk.working():
            length = length_of_excess(bk, bk.real(float(x)))
            return bk.lower(length), bk.upper(length)

    def _rivals(self, low: float, high: float, lengths: Array) -> list[int]:
        """Those geodesics of which some power may have an excess in this range. No other can be repeated."""
        shortest, longest = self._length(low)[0], self._length(high)[1]
        # The factors pay for the rounding of the quotient and the product.
        least_power = np.maximum(1, np.ceil(shortest / lengths[:, 1] * (1 - 2.0**-50)))
        return np.flatnonzero(least_power * lengths[:, 0] * (1 - 2.0**-50) <= longest).tolist()

    def _sift(self, batch: _Measured) -> list[Element]:
        rivals = (
            [self._found[i] for i in self._rivals(batch.low[0], batch.high.max(), self._lengths)] if self._found else []
        )
        verdicts = self._verdicts(rivals, batch.loops)
        # A kernel's NEW says nothing about the geodesics that it could not follow itself.
        unfollowed = [e for e, verdict in zip(rivals, verdicts.tolist(), strict=False) if verdict != NEW]
        verdicts = verdicts[len(rivals) :]
        new: list[Element] = []
        lengths: list[tuple[float, float]] = []
        for i in np.flatnonzero(verdicts != REPEAT).tolist():
            element, low, high = batch.loops[i], batch.low[i], batch.high[i]
            if verdicts[i] == UNDECIDED or unfollowed:
                known, bounds = self._found + new, np.concatenate([self._lengths, np.reshape(lengths, (-1, 2))])
                suspects = [known[j] for j in self._rivals(low, high, bounds)]
                if verdicts[i] == NEW:
                    suspects = [suspect for suspect in suspects if suspect in unfollowed]
                if verdicts[i] == UNDECIDED or suspects:
                    self.tally.fallbacks += self.compiled
                    if not self.manifold.attempt(self.backend, partial(self._is_new, element, suspects), self.tally):
                        continue
                if verdicts[i] == UNDECIDED:
                    unfollowed.append(element)
            new.append(element)
            lengths.append((self._length(low)[0], self._length(high)[1]))
        self._found += new
        self._lengths = np.concatenate([self._lengths, np.reshape(lengths, (-1, 2))])
        self.tally.rejections += len(verdicts) - len(new)
        return new

    def _verdicts(self, rivals: list[Element], loops: Loops) -> Array:
        if not self.compiled:
            return np.full(len(rivals) + len(loops), UNDECIDED)
        from .kernels.sifting import sift

        return sift(self.manifold.attempt(self.backend, lambda geometry: geometry.tables), Loops.of(rivals), loops)

    def _is_new(self, element: Element, suspects: list[Element], geometry: Geometry) -> bool:
        if self._set is None or self._set.geometry is not geometry:
            self._set, self.backend = GeodesicSet(geometry), geometry.bk
        for suspect in suspects:
            self._set.add(suspect)
        return self._set.is_new(element)
