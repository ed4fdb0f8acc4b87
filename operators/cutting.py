"""Ending a length spectrum at a length, or at a count."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.decimals import bound_text
from ..arithmetic.errors import Undecided
from ..arithmetic.interval import round_down
from ..geometry.spectrum.geodesic_array import GeodesicArray, length_at
from ..streams import Worker, stage
from ..streams.events import Beyond
from ..streams.stages import Operator
from .events import Geodesics
from .one_by_one import on_events
from .options import Length, exact_length, whole_number
from .order import in_order


def ended_too_soon(max_len: Fraction) -> Undecided:
    return Undecided(f"the stream ended before its watermark passed {bound_text(max_len, 'upper')}")


def _first(event: Geodesics, array: GeodesicArray, count: int) -> Geodesics:
    """The event with only so many geodesics, after which there is a gap."""
    if count == len(array):
        return event
    return replace(event, geodesics=array[:count], watermark=round_down(length_at(array, count).lower))


class _UpTo(Worker[Geodesics, Geodesics]):
    def __init__(self, max_len: Fraction) -> None:
        self.max_len, self.dropped = max_len, math.inf

    def consume(self, event: Geodesics) -> Iterator[Geodesics]:
        self.done = event.watermark > self.max_len
        if isinstance(array := event.geodesics, GeodesicArray):
            if not self.done:
                yield event
                return
            # Only the runs of lengths that come near the cutoff are built.
            beyond = bisect_right(range(len(array)), self.max_len, key=lambda i: length_at(array, i).lower)
            start, stop = array.gap_before(max(beyond - 1, 0)), array.gap_after(beyond)
            if start:
                yield _first(event, array, start)
            event = replace(_first(event, array, stop), geodesics=tuple(array[start:stop]))
        kept = []
        for geodesic in event.geodesics:
            if geodesic.length.lower > self.max_len:  # It is provably too long.
                self.dropped = min(self.dropped, round_down(geodesic.length.lower))
            else:
                straddles = geodesic.length.upper > self.max_len
                same = straddles == geodesic.straddles_cutoff
                kept.append(geodesic if same else replace(geodesic, straddles_cutoff=straddles))
        watermark = min(event.watermark, self.dropped)
        yield replace(
            event, geodesics=tuple(kept), watermark=Beyond(self.max_len, watermark) if self.done else watermark
        )

    def finish(self) -> Iterable[Geodesics]:
        raise ended_too_soon(self.max_len)


def up_to(max_len: Length) -> Operator[Geodesics, Geodesics]:
    """The geodesics that may be at most `max_len` long. Completes as soon as the watermark passes that.

    >>> [g.length for g in lenspec.geodesics("m004").pipe(operators.up_to(1.5))]
    [1.087070144995739, 1.087070144995739]
    """
    cutoff = exact_length("max_len", max_len)
    return on_events(in_order("up_to"), stage(lambda: _UpTo(cutoff)))


class _Shortest(Worker[Geodesics, Geodesics]):
    def __init__(self, count: int) -> None:
        self.count = self.missing = count

    def consume(self, event: Geodesics) -> Iterator[Geodesics]:
        geodesics = event.geodesics
        if not self.count:
            self.done, event = True, replace(event, geodesics=(), watermark=0.0)
        elif isinstance(geodesics, GeodesicArray) and len(geodesics) >= self.missing:
            self.done, event = True, _first(event, geodesics, geodesics.gap_after(self.missing))
        elif geodesics and len(geodesics) >= self.missing:
            # Until the watermark has passed the run, another manifold has more of it.
            self.done = all(event.watermark > geodesic.length.upper for geodesic in geodesics)
        self.missing -= len(geodesics)
        yield event


def shortest(count: int) -> Operator[Geodesics, Geodesics]:
    """The first `count` geodesics, and all that may tie with the last of them.

    >>> [g.torsion for g in lenspec.geodesics("m004").pipe(operators.shortest(1))]
    [-1.722768449870090, 1.722768449870090]
    """
    wanted = whole_number("count", count, 0)
    return on_events(in_order("shortest"), stage(lambda: _Shortest(wanted)))
