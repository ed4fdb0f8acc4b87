"""The order that the users of a spectrum rely on is checked here, and restored if the batches have lost it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..arithmetic.decimals import bound_text
from ..arithmetic.errors import BadInput, Undecided
from ..arithmetic.interval import Interval, round_down, round_up
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.geodesic_array import GeodesicArray, length_at
from ..streams import Worker, stage
from ..streams.events import height, passes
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
    def __init__(self, taker: str, others_pass: bool) -> None:
        self.taker, self.others_pass, self.proven = taker, others_pass, True
        self.latest: Geodesics | None = None
        self.held: list[_Held] = []
        self.complete = self.watermark = -math.inf
        """The best watermark that has come in, and the one that has gone out."""

    def consume(self, event: Geodesics) -> Iterator[Geodesics]:
        if self.others_pass and not isinstance(event, Geodesics):
            yield event
            return
        expect(event, Geodesics, self.taker)
        # Only `interleave` makes one watermark hold for several manifolds.
        if self.latest and not (isinstance(event, Interleaved) and event.belongs_with(self.latest)):
            insist_on_one(self.latest.manifold, event)
        earlier, self.complete = self.complete, max(self.complete, event.watermark, key=height)
        self.latest, self.proven, geodesics = event, self.proven and event.proven, event.geodesics
        if not self.held and geodesics and _is_ready(geodesics, self.complete):
            insist_on_order(length_at(geodesics, 0), earlier, self.taker)
            yield self._event(event, geodesics, self.complete)
            return
        for geodesic in geodesics:
            low, high = round_down(geodesic.length.lower), round_up(geodesic.length.upper)
            if low < earlier:
                insist_on_order(geodesic.length, earlier, self.taker)
            self.held.append(_Held(low, high, geodesic, event))
        self.held.sort(key=lambda held: held.low)
        if not (yield from self._release(ended=False)):
            yield self._event(event, (), min(self.complete, self.held[0].low) if self.held else self.complete)

    def finish(self) -> Iterator[Geodesics]:
        yield from self._release(ended=True)
        if self.held:
            raise Undecided("the stream ended before its watermark reached its last geodesics")

    def _release(self, ended: bool) -> Generator[Geodesics, None, bool]:
        """Each run that the watermark has passed, or at the end has reached. Returns whether there was one."""
        held, start = self.held, 0
        while start < len(held):
            stop, high = start + 1, held[start].high
            while stop < len(held) and held[stop].low <= high:
                stop, high = stop + 1, max(high, held[stop].high)
            if not (passes(self.complete, high) or (ended and held[start].low <= self.complete)):
                break
            parts = [list(part) for _, part in itertools.groupby(held[start:stop], lambda h: h.event.manifold)]
            for part in parts:
                start += len(part)
                watermark = min(self.complete, held[start].low) if start < len(held) else self.complete
                yield self._event(part[0].event, tuple(h.geodesic for h in part), watermark)
        self.held = held[start:]
        return start > 0

    def _event(self, event: Geodesics, geodesics: Sequence[Geodesic], watermark: float) -> Geodesics:
        self.watermark = max(self.watermark, watermark, key=height)
        return replace(event, watermark=self.watermark, proven=self.proven, geodesics=geodesics)


def _is_ready(geodesics: Sequence[Geodesic], watermark: float) -> bool:
    """An array is in order, and need not be taken apart once the watermark is beyond its last run."""
    if not isinstance(geodesics, GeodesicArray):
        return False
    last_run = range(geodesics.gap_before(len(geodesics) - 1), len(geodesics))
    return all(passes(watermark, length_at(geodesics, i).upper) for i in last_run)


def in_order(taker: str, others_pass: bool = False) -> Operator[Geodesics, Geodesics]:
    """Whatever the batches were, each event now has one run of overlapping lengths, or an array of whole runs.

    Only a run that several manifolds share takes several events. The watermark passes it with the last of them.
    What is no event of a spectrum is refused in the name of the `taker`, unless `others_pass`.
    """
    return stage(lambda: _InOrder(taker, others_pass))
