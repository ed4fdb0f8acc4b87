"""From Observables to iterators."""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Generator
from typing import TypeVar

from reactivex import Observable
from reactivex.scheduler import TimeoutScheduler

from .gate import Gate

T = TypeVar("T")


def iterate(source: Observable[T]) -> Generator[T, None, None]:
    """The source's items, each computed in the caller's thread when it is asked for.

    Closing or dropping the iterator disposes the subscription.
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
    subscription = source.subscribe(on_next, on_end, on_end, scheduler=gate)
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
