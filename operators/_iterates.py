"""All closed geodesics, primitive or not, as a trace formula sums over them."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from reactivex import Observable

from ..arithmetic.errors import BadInput
from ..arithmetic.interval import round_down
from ..geometry.spectrum.iterates import PowerQueue
from ..geometry.spectrum.listing import listed_iterates
from ..streams import Worker, stage
from ..streams.events import Beyond
from ..streams.stages import Operator
from .cutting import ended_too_soon
from .events import Geodesics, Interleaved, Iterates
from .members import AsEvents
from .one_by_one import at_home, events_of
from .options import Length, cutoff
from .order import in_order

LARGEST_BATCH = 256
"""A short core curve has very many iterates below any watermark."""


class _Iterating(Worker[Geodesics, Iterates]):
    def __init__(self, max_len: Fraction | None, oriented: bool) -> None:
        self.max_len, self.queue = max_len, PowerQueue(oriented)
        self.first: Geodesics | None = None

    def consume(self, event: Geodesics) -> Iterator[Iterates]:
        self.first = self.first or event
        if isinstance(event, Interleaved) or event.manifold is not self.first.manifold:
            raise BadInput("iterates takes one manifold's spectrum, and no interleaved ones")
        self.queue.put(at_home(event))

        def is_due(length: Fraction | None) -> bool:
            return length is not None and (self.max_len is None or length <= self.max_len) and event.watermark > length

        more = True
        while more:
            batch = listed_iterates(list(itertools.islice(self.queue.take(is_due), LARGEST_BATCH)))
            least, more = self.queue.least, is_due(self.queue.least)
            watermark = float(event.watermark) if least is None else min(float(event.watermark), round_down(least))
            if not more and self.max_len is not None and event.watermark > self.max_len:
                self.done, watermark = True, Beyond(self.max_len, watermark)
            yield Iterates(watermark, event.manifold, event.proven, batch)

    def finish(self) -> Iterable[Iterates]:
        if self.first and self.max_len is not None:
            raise ended_too_soon(self.max_len)
        return ()


def iterates(max_len: Length | None = None, *, oriented: bool = False) -> Operator[Any, Iterates]:
    """Every positive power of every geodesic, in order of length; if `oriented`, each followed by its inverse.

    With `max_len`, those that may be at most that long, and then the stream completes. It raises `Undecided` if the
    spectrum ends before that. After `filter` or `take`, they are the powers of the geodesics that are left, and no
    event is `proven`. Each event has a watermark, `to_numpy()` and `iterates`, of which each has a `geodesic`,
    `power`, `length`, `torsion`, `trace`, `homology` and `matrix`.

    >>> events = lenspec.geodesics("m003(-3,1)").pipe(operators.iterates(1.2))
    >>> [iterate.power for event in events for iterate in event.iterates]
    [1, 1, 1, 1, 1, 1, 2, 2, 2]
    """
    last = cutoff("max_len", max_len)

    def operator(source: Observable[Any]) -> Observable[Iterates]:
        events = stage(lambda: AsEvents("iterates"))(events_of(source))
        return events.pipe(in_order("iterates"), stage(lambda: _Iterating(last, oriented)))

    return operator
