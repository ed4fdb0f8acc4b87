"""A worker process. It reads a pickled job and then entries from stdin, and answers in lines on stdout."""

from __future__ import annotations

import faulthandler
import gc
import itertools
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import BinaryIO, cast

from ...geometry.doubles import clock
from .job import Entry, Job
from .pool import READY, TETRAHEDRA
from .rows import encoded

GRACE = 1.0
"""Seconds for a computation to notice its time limit by itself, which saves starting a new process."""
LONGEST_WAIT = 1e6


class _Watchdog:
    """It needs no interpreter, so it also ends a process that hangs inside C code."""

    def __init__(self, timeout: float, answers: BinaryIO) -> None:
        self.timeout, self.answers = timeout, answers

    def start(self) -> None:
        if self.timeout < LONGEST_WAIT:
            faulthandler.dump_traceback_later(1.1 * self.timeout + GRACE, file=self.answers, exit=True)

    def stop(self) -> None:
        faulthandler.cancel_dump_traceback_later()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.stop()
        try:
            yield
        finally:
            self.start()


def serve(requests: BinaryIO, answers: BinaryIO) -> None:
    job: Job = pickle.load(requests)
    inbox: SimpleQueue[Entry] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    job.warm_up()

    def announce(tetrahedra: int | None) -> None:
        if tetrahedra is not None:
            answers.write(TETRAHEDRA + b"%d\n" % tetrahedra)
            answers.flush()

    watchdog = _Watchdog(job.timeout, answers)
    clock.stand_still_for_the_compiler(watchdog.paused)
    answers.write(b"\n" + READY)
    for number in itertools.count(1):
        answers.flush()
        # Or the collector would search SnapPy and Numba for garbage again and again. Any row may load more of them.
        if number.bit_count() == 1:
            gc.collect()
            gc.freeze()
        entry = inbox.get()
        watchdog.start()
        row = job.row(entry, announce)
        watchdog.stop()
        answers.write(encoded(row))


def _listen(requests: BinaryIO, inbox: SimpleQueue[Entry]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    # The parent is gone, and nobody wants the row under way.
    os._exit(0)


def _private(descriptor: int, mode: str) -> BinaryIO:
    """Takes over stdin or stdout, so that no library reads or prints there."""
    ours, nowhere = os.dup(descriptor), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
    return cast(BinaryIO, open(ours, mode))


if __name__ == "__main__":
    # Slurm signals every process of a job. The parent ends us, and no manifold takes the blame.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        serve(_private(0, "rb"), _private(1, "wb"))
    except (EOFError, BrokenPipeError):
        os._exit(0)
    except Exception:
        traceback.print_exc()
        os._exit(1)  # An orderly exit would wait for the pipe that `_listen` is reading.
