"""Printing a spectrum's batches, each of them whole and in order."""

from __future__ import annotations

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from ...geometry.spectrum.geodesic_array import GeodesicArray
from .answers import Batch, Printer
from .interrupts import uninterrupted
from .progress import Bar
from .terminal import write

AHEAD = 2


class Batches:
    """With several jobs, another thread makes the text of an array, while this one sorts, spells and writes."""

    def __init__(self, printer: Printer, bar: Bar, jobs: int) -> None:
        self.printer, self.bar = printer, bar
        # One thread, since a printer has to see its batches in order.
        self._thread = ThreadPoolExecutor(1) if jobs > 1 else None
        self._texts: deque[Future[str]] = deque()
        self.lost = False

    def show(self, batch: Batch) -> None:
        with uninterrupted():
            if self._thread and isinstance(array := batch.geodesics, GeodesicArray):
                self._texts.append(self._thread.submit(self.printer.batch, replace(batch, words=array.spelled())))
                self._write_all_but(AHEAD)
            else:
                self._write_all_but(0)
                write(self.printer.batch(batch), self.bar)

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
                write(self._texts.popleft().result(), self.bar)
        except BaseException:
            # Whatever followed a lost batch would call a list complete that is not.
            self._texts.clear()
            self.lost = True
            raise
