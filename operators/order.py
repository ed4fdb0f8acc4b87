"""The order that the users of a spectrum rely on is checked here, and restored if the batches have lost it."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..arithmetic.decimals import bound_text
from ..arithmetic.errors import BadInput, Undecided
from ..arithmetic.interval import Interval, round_down, round_up
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.geodesic_array import GeodesicArray, length_at
from ..streams import Worker, stage
from ..streams.stages import Operator
from .events import Geodesics, Interleaved, expect, insist_on_one


class _Held(NamedTuple):
    low: float
    high: float
    geodesic: Geodesic
    event: Geodesics


def insist_on_order(length: Interval, watermark: float, taker: str) -> None:
    if length.upper < watermark:
        raise BadInput(
            f"{taker} takes geodesics in order of length, but {length} comes after {bound_text(watermark, 'lower')}: "
            "merge spectra with streams.interleave"
        )


class _InOrder(Worker[Geodesics, Geodesics]):
    def __init__(self, taker: str) -> None:
        self.taker, self.proven = taker, True
        self.latest: Geodesics | None = None
        self.held: deque[_Held] = deque()
        self.complete = self.watermark = -math.inf
        """The best watermark that has come in, and the one that has gone out."""

    def consume(self, event: Geodesics) -> Iterator[Geodesics]:
        expect(event, Geodesics, self.taker)
        # Only `interleave` makes one watermark hold for several manifolds.
        if self.latest and not (isinstance(event, Interleaved) and event.belongs_with(self.latest)):
            insist_on_one(self.latest.manifold, event)
        earlier, self.complete = self.complete, max(self.complete, event.watermark)
        self.latest, self.proven, geodesics = event, self.proven and event.proven, event.geodesics
        if not self.held and geodesics and _is_ready(geodesics, self.complete):
            insist_on_order(length_at(geodesics, 0), earlier, self.taker)
            yield self._event(event, geodesics)
            return
        if geodesics:
            self._hold(event, earlier)
        released = self._released(lambda run: self.complete > max(held.high for held in run))
        yield next(released, None) or self._event(event, ())
        yield from released

    def finish(self) -> Iterator[Geodesics]:
        """A length's interval may hold the last watermark, as at a cutoff."""
        yield from self._released(lambda run: self.complete >= run[0].low)
        if self.held:
            raise Undecided("the stream ended before its watermark reached its last geodesics")

    def _hold(self, event: Geodesics, promised: float) -> None:
        for geodesic in event.geodesics:
            low, high = round_down(geodesic.length.lower), round_up(geodesic.length.upper)
            if low < promised:
                insist_on_order(geodesic.length, promised, self.taker)
            self.held.append(_Held(low, high, geodesic, event))
        self.held = deque(sorted(self.held, key=lambda held: held.low))

    def _first_run(self) -> list[_Held]:
        run, high = list[_Held](), math.inf
        for held in self.held:
            if held.low > high:
                break
            high = max(high, held.high) if run else held.high
            run.append(held)
        return run

    def _released(self, is_due: Callable[[list[_Held]], bool]) -> Iterator[Geodesics]:
        while (run := self._first_run()) and is_due(run):
            for _, part in itertools.groupby(run, lambda held: held.event.manifold):
                taken = [self.held.popleft() for _ in part]
                yield self._event(taken[0].event, tuple(held.geodesic for held in taken))

    def _event(self, event: Geodesics, geodesics: Sequence[Geodesic]) -> Geodesics:
        self.watermark = max(self.watermark, min(self.complete, self.held[0].low if self.held else math.inf))
        return replace(event, watermark=self.watermark, proven=self.proven, geodesics=geodesics)


def _is_ready(geodesics: Sequence[Geodesic], watermark: float) -> bool:
    """An array is in order, and need not be taken apart once the watermark is beyond its last run."""
    if not isinstance(geodesics, GeodesicArray):
        return False
    last_run = range(geodesics.gap_before(len(geodesics) - 1), len(geodesics))
    return all(watermark > length_at(geodesics, i).upper for i in last_run)


def in_order(taker: str) -> Operator[Geodesics, Geodesics]:
    """Whatever the batches were, each event now has one run of overlapping lengths, or an array of whole runs.

    Only a run that several manifolds share takes several events. The watermark passes it with the last of them.
    """
    return stage(lambda: _InOrder(taker))


class _InOrderSoFar(_InOrder):
    def __init__(self, taker: str) -> None:
        super().__init__(taker)
        self.ended: set[object] = set()

    def consume(self, event: Any) -> Iterator[Any]:
        if not isinstance(event, Geodesics):
            yield event
            return
        if type(event) is Geodesics and self.latest and event.manifold is not self.latest.manifold:
            if event.manifold in self.ended:
                insist_on_one(self.latest.manifold, event)
            self.ended.add(self.latest.manifold)
            yield from self.finish()
            self.latest, self.complete, self.watermark = None, -math.inf, -math.inf
        yield from super().consume(event)

    def finish(self) -> Iterator[Geodesics]:
        return self._released(lambda run: True)


def in_order_so_far(taker: str) -> Operator[Any, Any]:
    """For a taker that claims no completeness. It delivers all that it holds when one manifold's events end.

    What is no event of a spectrum passes as it is.
    """
    return stage(lambda: _InOrderSoFar(taker))
