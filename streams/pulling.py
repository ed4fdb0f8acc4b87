"""From Observables to iterators."""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Generator
from typing import Any, TypeVar

from reactivex import Observable, Observer, abc
from reactivex.scheduler import TimeoutScheduler

from ..arithmetic.errors import BadInput
from .gate import Gate

T = TypeVar("T")


class Stream(Observable[T]):
    """An Observable that `for` and `list` can read. They would index a plain one for ever."""

    def __init__(self, start: abc.Subscription[T]) -> None:
        super().__init__(start)
        self._start = start

    def __iter__(self) -> Generator[T, None, None]:
        return iterate(self)

    def __getitem__(self, key: slice | int) -> Observable[T]:
        return iterable(super().__getitem__(key))

    def __add__(self, other: Observable[T]) -> Observable[T]:
        return iterable(super().__add__(other))

    __iadd__ = __add__

    def pipe(self, *operators: Callable[[Any], Any]) -> Any:
        piped = super().pipe(*operators)
        # Any subclass has methods of its own, which a wrapper would hide.
        return iterable(piped) if type(piped) is Observable else piped


def iterable(source: Observable[T]) -> Stream[T]:
    return Stream(lambda observer, scheduler: source.subscribe(observer, scheduler=scheduler))


def observable(source: Observable[T]) -> Observable[T]:
    """The source, if it is one."""
    if not callable(getattr(source, "subscribe", None)):
        raise BadInput(f"expected a stream (a reactivex Observable), not a {type(source).__name__}")
    return source


def iterate(source: Observable[T]) -> Generator[T, None, None]:
    """The source's items, each computed in the caller's thread when it is asked for.

    `source` is any Observable. Closing or dropping the iterator disposes the subscription.

    >>> endless = streams.iterate(lenspec.geodesics("m004"))
    >>> next(endless).length
    1.087070144995739
    """
    items: deque[T] = deque()
    ending: list[Exception | None] = []
    # Only a source that is fed by a timer or another thread ever makes us wait.
    news = threading.Lock()

    def wake() -> None:
        if news.locked():
            with contextlib.suppress(RuntimeError):
                news.release()

    def on_next(item: T) -> None:
        items.append(item)
        wake()

    def on_end(error: Exception | None = None) -> None:
        ending.append(error)
        wake()

    gate = Gate(TimeoutScheduler.singleton(), wake)
    # Our own streams need none of the guards of `subscribe`, which would take a thirtieth of a small job.
    observer: Observer[T] = Observer(on_next, on_end, on_end)
    if isinstance(source, Stream):
        subscription = source._start(observer, gate)
    else:
        subscription = observable(source).subscribe(observer, scheduler=gate)
    try:
        while True:
            ended = bool(ending)
            if items:
                yield items.popleft()
            elif ended:
                break
            elif gate.waiting:
                gate.step()
            else:
                news.acquire(timeout=0.1)
    finally:
        subscription.dispose()
    if ending[0] is not None:
        raise ending[0]
