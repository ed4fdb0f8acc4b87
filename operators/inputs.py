"""What an operator takes in: a stream of the wrong kind is refused by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from reactivex import Observable

from ..arithmetic.errors import BadInput
from ..geometry.spectrum.geodesic import Geodesic
from ..streams import Tally, Worker, stage
from ..streams.pulling import Stream
from ..streams.stages import Operator
from .events import Candidates, Geodesics, Growth, Ortholines, Tiles

B = TypeVar("B")

MADE_BY = {
    Tiles: "tile",
    Candidates: "pre_length",
    Geodesics: "filter_and_sort",
    Growth: "margulis_growth",
    Ortholines: "ortholines",
}


def expect(event: object, kind: type, taker: str) -> None:
    if isinstance(event, kind):
        return
    if kind is Geodesics and isinstance(event, Geodesic):
        advice = "put it before any reactivex operator that takes the geodesics one by one"
    else:
        advice = f"they come from {MADE_BY[kind]}"
    given = "tuple" if isinstance(event, tuple) else type(event).__name__
    raise BadInput(f"{taker} takes {kind.__name__} events, not {given}: {advice}")


class GeodesicStream(Stream[Geodesic]):
    """Geodesics one by one. It remembers their events, which have the watermarks and the manifold."""

    def __init__(self, events: Observable[Geodesics]) -> None:
        single = stage(_EachGeodesic)(events)
        super().__init__(lambda observer, scheduler: single.subscribe(observer, scheduler=scheduler))
        self.events = events


class _EachGeodesic(Worker[Geodesics, Geodesic]):
    def consume(self, event: Geodesics) -> Sequence[Geodesic]:
        expect(event, Geodesics, "each_geodesic")
        return event.geodesics


def events_of(source: Observable[Any]) -> Observable[Any]:
    return source.events if isinstance(source, GeodesicStream) else source


def spectrum_stage(new_worker: Callable[[], Worker[Any, B]], tally: Tally | None = None) -> Operator[Any, B]:
    """A stage that takes the events of a spectrum, and so can follow `lenspec.geodesics` too."""
    return lambda source: stage(new_worker, tally)(events_of(source))


def passing_stage(new_worker: Callable[[], Worker[Geodesics, Geodesics]]) -> Operator[Any, Any]:
    """One that passes on what it takes: events if it is given events, and single geodesics if it is given those."""

    def operator(source: Observable[Any]) -> Observable[Any]:
        events = spectrum_stage(new_worker)(source)
        return GeodesicStream(events) if isinstance(source, GeodesicStream) else events

    return operator
