"""The removal of repeats: in order of length, each is either a new geodesic or a repeat of an earlier one."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple, cast

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ...streams.events import Tally
from ..doubles.balls import DOWN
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
LARGEST_SORT, SAMPLE = 2**19, 64
"""About so many candidates are sorted between two pauses, as one in so many of them shows."""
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

    def compact(self) -> _Measured:
        """It keeps no other paths alive, unless they are few."""
        return self if len(self.loops.faces) < LARGEST_SLICE else self._replace(loops=self.loops.compact())


_NOTHING = _Measured(ElementArray.of(()), np.empty(0), np.empty(0))


def _joined(parts: Sequence[_Measured]) -> _Measured:
    if len(parts) < 2:
        return parts[0] if parts else _NOTHING
    loops, lows, highs = zip(*parts, strict=True)
    return _Measured(ElementArray.joined(loops), np.concatenate(lows), np.concatenate(highs))


def _below_square(low: Any) -> Any:
    """At most the excess 2x(x + 2) of the square of an element whose excess x is at least this."""
    return 2 * low * (low + 2) * DOWN


def _alone(batch: _Measured) -> Array:
    """In a batch that is in order: those that are shorter than all later ones, while their squares are longer."""
    low, high = batch.low, batch.high
    alone: Array = _below_square(low) > high.max()
    alone[:-1] &= low[1:] > high[:-1]
    return alone


@lru_cache(4096)
def _length_range(bk: Backend, low: float, high: float) -> tuple[float, float]:
    """Bounds for a length whose excess is in this range."""
    with bk.working():
        shortest, longest = (length_of_excess(bk, bk.real(float(x))) for x in (low, high))
        return bk.lower(shortest), bk.upper(longest)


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
        self._found: list[tuple[_Measured, float, float]] = []
        """Batches of geodesics, each with its least and its greatest bound."""
        self._slice = FIRST_SLICE
        self._complete = 0.0
        """No geodesic shorter than this is missing from what has been released."""
        self._set: GeodesicSet | None = None
        self._length_range = partial(_length_range, cast(Any, backend))

    def add(self, elements: Sequence[Element]) -> None:
        if elements:
            self._arrived.append(ElementArray.of(elements))
            self._backlog += len(elements)
            fast = self.engine.runs(bound_excesses)
            if self._backlog > (LARGEST_BACKLOG if fast else ELEMENTS_BETWEEN_PAUSES):
                self._measure()

    def know(self, elements: Sequence[Element]) -> None:
        """Primitive elements of geodesics that have been delivered without us."""
        loops = ElementArray.of(elements)
        self._remember(_Measured(loops, *excess_bounds(self.manifold, loops, self.backend, self.engine, self.tally)))

    def _remember(self, found: _Measured) -> None:
        if found.loops:
            self._found.append((found, found.low.min(), found.high.max()))

    def _measure(self) -> None:
        if self._arrived:
            loops, self._arrived, self._backlog = ElementArray.joined(self._arrived), [], 0
            low, high = excess_bounds(self.manifold, loops, self.backend, self.engine, self.tally)
            # What is shorter than an earlier watermark is a conjugate or a power of something found then.
            useful = (high >= self._settled) & (low < np.inf)
            self._waiting.append(_Measured(loops, low, high).select(useful))
            self.tally.rejections += len(loops) - len(self._waiting[-1].low)

    def release(self, watermark: float) -> Iterator[tuple[Sequence[Element], float]]:
        """Batches of new geodesics, each with a length below which none is missing, up to the watermark."""
        self._measure()
        bk = self.backend
        with bk.working():
            limit = excess(bk, bk.real(watermark))
            settled, limit_above = bk.lower(limit), bk.upper(limit)
        for batch, following in self._slices(limit_above):
            new = yield from self._sift(batch)
            loops, is_first = new.loops, not self._found
            self._remember(new)
            if is_first and len(loops) > 1:
                # The shortest goes ahead, since it is often all that is wanted. No later one is below the second.
                yield loops[:1], min(watermark, self._length_range(new.low[1], new.high[1])[0])
                loops = loops[1:]
            pending = watermark if following is None else self._length_range(following, following)[0]
            self._complete = min(watermark, pending)
            yield loops, self._complete
        self._settled = settled
        if self._complete < watermark:
            self._complete = watermark
            yield (), watermark

    def _slices(self, limit: float) -> Iterator[tuple[_Measured, float | None]]:
        """Takes out all that may be below the limit. Each slice but the last has a bound for the excess of the rest."""
        sample = sorted(low for part in self._waiting for low in part.low[::SAMPLE].tolist() if low < limit)
        stride = LARGEST_SORT // SAMPLE
        # Each piece takes all that is left up to its stop, so the pieces follow one another as in a single sort.
        for stop in *sample[stride::stride], None:
            due, start = self._due(limit if stop is None else stop), 0
            while start < len(due.low):
                end, self._slice = start + self._slice, min(4 * self._slice, LARGEST_SLICE)
                yield due.select(slice(start, end)), due.low[end] if end < len(due.low) else stop
                start = end

    def _due(self, limit: float) -> _Measured:
        """Takes out those up to the limit, in an order that depends neither on the engine nor on the jobs."""
        parts = [(part, part.low <= limit) for part in self._waiting]
        self._waiting = [part.select(~below) for part, below in parts if not below.all()]
        due = _joined([part if below.all() else part.select(below).compact() for part, below in parts])
        # Of equal keys the sort keeps the first, and the candidates of one base point always come in the same order.
        return due.select(np.lexsort((due.loops.bases, due.loops.sizes, due.low)))

    def _with_a_power_in(self, known: _Measured, low: float, high: float) -> Array:
        """Which of them may have a power with an excess in this range. No other can be repeated there."""
        possible = (known.low <= high) & (low <= known.high)
        # Few are short enough for a square, and for them we compare lengths.
        short = np.flatnonzero(~possible & (_below_square(known.low) <= high))
        if len(short):
            lower, upper = np.array([*map(self._length_range, known.low[short], known.high[short])]).T
            shortest, longest = self._length_range(low, high)
            possible[short] = np.maximum(1, np.ceil(shortest / upper * DOWN)) * lower * DOWN <= longest
        return np.asarray(possible)

    def _rivals(self, low: float, high: float) -> list[_Measured]:
        near = (part for part, least, most in self._found if low <= most or _below_square(least) <= high)
        return [part.select(self._with_a_power_in(part, low, high)).compact() for part in near]

    def _sift(self, batch: _Measured) -> Generator[tuple[Sequence[Element], float], None, _Measured]:
        """Returns the new geodesics. It pauses with an empty batch where that takes long."""
        rivals = _joined(self._rivals(batch.low[0], batch.high.max()))
        compiled, first = self.engine.runs(classify, SECONDS_PER_VERDICT * len(batch.low)), len(rivals.low)
        if compiled:
            verdicts = sift(self.manifold.attempt(self.backend, tables_of), rivals.loops, batch.loops, _alone(batch))
        else:
            verdicts = np.full(first + len(batch.low), UNDECIDED)
        kept = verdicts != REPEAT
        kept[:first] = True
        # A kernel's NEW says nothing about the geodesics that it could not follow itself.
        (unfollowed,), slow = (kept & (verdicts != NEW)).nonzero(), 0
        if len(unfollowed):
            both = _joined([rivals, batch.compact()])
            for i in (first + np.flatnonzero(kept[first:])).tolist():
                earlier = np.arange(i) if verdicts[i] == UNDECIDED else unfollowed[unfollowed < i]
                earlier = earlier[kept[earlier]]
                suspects = earlier[self._with_a_power_in(both.select(earlier), both.low[i], both.high[i])]
                if verdicts[i] == UNDECIDED or len(suspects):
                    self.tally.fallbacks += compiled
                    if (slow := slow + 1) % VERDICTS_BETWEEN_PAUSES == 0:
                        yield (), self._complete
                    is_new = partial(self._is_new, both.loops[i], both.loops.select(suspects))
                    kept[i] = self.manifold.attempt(self.backend, is_new, self.tally)
        new = batch.select(kept[first:]).compact()
        self.tally.rejections += len(batch.low) - len(new.low)
        return new

    def _is_new(self, element: Element, suspects: Sequence[Element], geometry: Geometry) -> bool:
        if self._set is None or self._set.geometry is not geometry:
            self._set, self.backend = GeodesicSet(geometry), geometry.bk
        for suspect in suspects:
            self._set.add(suspect)
        return self._set.is_new(element)
