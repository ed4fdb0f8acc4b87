"""Streams of single geodesics, and the way back from them to events."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from reactivex import Observable

from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.geodesic_array import GeodesicArray
from ..geometry.structure.home import Home
from ..streams import Worker, stage
from ..streams.stages import Operator
from ..streams.watermarks import Unpacked
from .events import Geodesics, expect
from .order import in_order_so_far


class GeodesicStream(Unpacked[Any]):
    """The geodesics of a spectrum's events one by one, or what further steps make of them."""

    def __init__(self, events: Observable[Geodesics], steps: tuple[Operator[Any, Any], ...] | None = None) -> None:
        super().__init__(events, steps or (_UNPACK,))

    @property
    def is_bare(self) -> bool:
        return self.steps == (_UNPACK,)

    def then(self, *steps: Operator[Any, Any]) -> GeodesicStream:
        return GeodesicStream(self.events, (*self.steps, *steps))

    def of_interleaved(self, events: Observable[Any]) -> Observable[Any]:
        return GeodesicStream(events, (in_order_so_far("interleave"), *self.steps))


def at_home(event: Geodesics) -> Sequence[Geodesic]:
    """Its geodesics, which are told their manifold if they do not know it, as those of an old pickle do not."""
    geodesics = event.geodesics
    if isinstance(geodesics, GeodesicArray):
        return geodesics if geodesics.home else replace(geodesics, home=Home(event.manifold))
    if all(geodesic.home for geodesic in geodesics):
        return geodesics
    home = Home(event.manifold)
    return tuple(replace(geodesic, home=home) for geodesic in geodesics)


class _EachGeodesic(Worker[Geodesics, Geodesic]):
    def consume(self, event: Geodesics) -> Sequence[Geodesic]:
        expect(event, Geodesics, "each_geodesic")
        return at_home(event)


_UNPACK = stage(_EachGeodesic)


def events_of(source: Observable[Any]) -> Observable[Any]:
    return source.events if isinstance(source, GeodesicStream) else source


def on_events(*operators: Operator[Geodesics, Geodesics]) -> Callable[[Observable[Any]], Observable[Any]]:
    """Works on a spectrum's events, and delivers what it is given: events, or their geodesics one by one."""

    def operator(source: Observable[Any]) -> Observable[Any]:
        events = events_of(source)
        for step in operators:
            events = step(events)
        return GeodesicStream(events, source.steps) if isinstance(source, GeodesicStream) else events

    return operator


def each_geodesic() -> Operator[Geodesics, Geodesic]:
    """The geodesics of a spectrum's events one by one, without watermarks.

    >>> stages = operators.tile(), operators.pre_length(), operators.filter_and_sort()
    >>> next(iter(operators.base_points("m004").pipe(*stages, operators.each_geodesic()))).length
    1.087070144995739
    """
    return lambda source: GeodesicStream(events_of(source))
