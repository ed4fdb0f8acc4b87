"""Sharing the base points out among threads."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def side_by_side(streams: Iterable[Iterator[T]], jobs: int) -> Iterator[T]:
    """All the streams' events, with so many streams advancing at once. The kernels release the GIL."""
    if jobs == 1:
        yield from itertools.chain.from_iterable(streams)
        return
    waiting = iter(streams)
    pool = ThreadPoolExecutor(jobs)
    try:
        running = deque((stream, pool.submit(next, stream, None)) for stream in itertools.islice(waiting, jobs))
        while running:
            stream, future = running.popleft()
            event = future.result()
            # Each stream works one event ahead, while the later stages take this one.
            if following := stream if event is not None else next(waiting, None):
                running.append((following, pool.submit(next, following, None)))
            if event is not None:
                yield event
    finally:
        # Waiting here could be for ever: a stream may need the backend's lock, which our caller may hold.
        pool.shutdown(wait=False, cancel_futures=True)
