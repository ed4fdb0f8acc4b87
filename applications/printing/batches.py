"""Printing a spectrum's batches, each of them whole and in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from ...geometry.spectrum.geodesic_array import GeodesicArray
from .interrupts import uninterrupted
from .listings import Batch, Listing

AHEAD = 2


class Batches:
    """With several jobs, another thread makes the text of an array, while this one sorts, spells and writes."""

    def __init__(self, listing: Listing, write: Callable[[str], None], jobs: int) -> None:
        self.listing, self.write = listing, write
        # One thread, since a listing has to see its batches in order.
        self._thread = ThreadPoolExecutor(1) if jobs > 1 else None
        self._texts: deque[Future[str]] = deque()
        self.count, self.lost = 0, False

    def show(self, batch: Batch) -> None:
        with uninterrupted():
            self.count += len(batch.geodesics)
            if self._thread and isinstance(array := batch.geodesics, GeodesicArray):
                self._texts.append(self._thread.submit(self.listing.batch, replace(batch, words=array.spelled())))
                self._write_all_but(AHEAD)
            else:
                self._write_all_but(0)
                self.write(self.listing.batch(batch))

    def close(self) -> None:
        self.catch_up()
        if self._thread:
            self._thread.shutdown(wait=False, cancel_futures=True)

    def catch_up(self) -> None:
        if self._texts:
            with uninterrupted():
                self._write_all_but(0)

    def _write_all_but(self, count: int) -> None:
        try:
            while len(self._texts) > count:
                self.write(self._texts.popleft().result())
        except BaseException:
            # Whatever followed a lost batch would call a list complete that is not.
            self._texts.clear()
            self.lost = True
            raise
