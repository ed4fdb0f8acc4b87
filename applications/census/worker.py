"""A worker process. It receives a job, answers None when it is ready, and then a row for each entry."""

from __future__ import annotations

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue

from .job import Entry, Job

GRACE = 1.0
"""Seconds for a computation to notice its time limit by itself, which saves starting a new process."""
LONGEST_ALARM = 1e8


def serve(requests: Connection, answers: Connection) -> None:
    job: Job = requests.recv()
    inbox: SimpleQueue[Entry] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    job.warm_up()
    answers.send(None)
    while True:
        entry = inbox.get()
        # By default an alarm makes the kernel end the process, even one that hangs inside C code.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, min(1.1 * job.timeout + GRACE, LONGEST_ALARM))
        row = job.row(entry)
        signal.setitimer(signal.ITIMER_REAL, 0)
        answers.send(row)


def _listen(requests: Connection, inbox: SimpleQueue[Entry]) -> None:
    with suppress(EOFError, OSError):
        while True:
            inbox.put(requests.recv())
    # The parent is gone, and nobody wants the row under way.
    os._exit(0)


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):
        serve(Connection(int(sys.argv[1]), writable=False), Connection(int(sys.argv[2]), readable=False))
