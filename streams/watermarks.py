"""Operators that read nothing but watermarks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import reduce
from typing import Any, TypeVar

from reactivex import Observable

from ..arithmetic.errors import BadInput
from .events import Event
from .pulling import Stream, iterate
from .stages import Operator, generate

T = TypeVar("T")


class Unpacked(Stream[T]):
    """What these steps make of a stream of events. It keeps the events, for the operators that need watermarks."""

    def __init__(self, events: Observable[Any], steps: tuple[Operator[Any, Any], ...]) -> None:
        items = reduce(lambda source, step: step(source), steps, events)
        super().__init__(lambda observer, scheduler: items.subscribe(observer, scheduler=scheduler))
        self.events, self.steps = events, steps

    def of_interleaved(self, events: Observable[Any]) -> Observable[T]:
        """The same items, of events that come from several streams."""
        raise NotImplementedError


def interleave(*sources: Observable[T]) -> Observable[T]:
    """Merges endless streams fairly, by always asking the one whose watermark is lowest.

    Each event's watermark is lowered to one that holds for all the sources. A source that has
    completed keeps its last watermark, since it promised nothing beyond that.
    Streams of `lenspec.geodesics` give one stream of all their geodesics, in order of length.

    Here the `sources` are two streams of bare events:

    >>> slow, fast = (streams.generate(lambda w=w: map(streams.Event, w)) for w in ([1, 2, 3], [2, 9]))
    >>> [event.watermark for event in streams.interleave(slow, fast)]
    [-inf, 1, 2, 2, 3]
    """
    if unpacked := [source for source in sources if isinstance(source, Unpacked)]:
        if [source.steps for source in unpacked] != [unpacked[0].steps] * len(sources):
            raise BadInput("interleave takes streams of one kind: put the operators that add to a geodesic after it")
        return unpacked[0].of_interleaved(interleave(*(source.events for source in unpacked)))

    def events() -> Iterator[Any]:
        with ExitStack() as stack:
            streams: list[Iterator[Any]] = [stack.enter_context(closing(iterate(source))) for source in sources]
            latest: list[Any] = [None] * len(streams)
            watermarks, running = [-math.inf] * len(streams), list(range(len(streams)))
            while running:
                i = min(running, key=watermarks.__getitem__)
                if (event := next(streams[i], None)) is None:
                    running.remove(i)
                    continue
                if not hasattr(event, "watermark"):
                    raise BadInput(f"interleave takes events with a watermark, not {type(event).__name__}")
                latest[i], watermarks[i] = event, max(watermarks[i], event.watermark)
                among = type(event)._among if isinstance(event, Event) else Event._among
                yield among(event, latest, min(watermarks))

    return generate(events)
