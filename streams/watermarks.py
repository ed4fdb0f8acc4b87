"""Operators that read nothing but watermarks."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TypeVar

from reactivex import Observable

from .events import Event
from .pulling import iterate
from .stages import generate

E = TypeVar("E", bound=Event)


def interleave(*sources: Observable[E]) -> Observable[E]:
    """Merges endless streams fairly, by always asking the one whose watermark is lowest.

    Each event's watermark is lowered to one that holds for all the sources. A source that has
    completed keeps its last watermark, since it promised nothing beyond that.
    """

    def events() -> Iterator[E]:
        with ExitStack() as stack:
            streams = [stack.enter_context(closing(iterate(source))) for source in sources]
            queue = [(-math.inf, i) for i in range(len(streams))]
            ceiling = math.inf
            while queue:
                watermark, i = heapq.heappop(queue)
                if (event := next(streams[i], None)) is None:
                    ceiling = min(ceiling, watermark)
                    continue
                heapq.heappush(queue, (event.watermark, i))
                yield replace(event, watermark=min(ceiling, queue[0][0]))

    return generate(events)
