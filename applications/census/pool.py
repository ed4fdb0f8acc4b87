"""Local worker processes, any of which may hang or die at the cost of one row.

The pools of the standard library lose all their work with one process, cannot end one that hangs, and
cannot be started from a Dask worker or from a script without a `__main__` guard.
"""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import dropwhile
from queue import Empty, SimpleQueue
from typing import IO, cast

from ...arithmetic.errors import Undecided
from .job import Entry, Job, Row

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
QUICK_ROW = 0.1
"""After a row that took fewer seconds, a worker gets `BACKLOG` entries, so that it never waits for us."""
BACKLOG = 4
ATTEMPTS_TO_START = 3
READY = b"ready\n"
"""After this line, each line from a worker is about its next entry, and the last of them is the row."""
TETRAHEDRA = b"tetrahedra "
"""How the line begins that gives the size of the manifold under way."""
OVERDUE = b"Timeout"
"""How `faulthandler` begins the last words of a worker that hangs."""


class Process:
    """Our end of a worker, which answers its entries in order. Plain pipes work on every system."""

    def __init__(self, job: Job, heard: SimpleQueue[tuple[Process, bytes]]) -> None:
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for the parent alone. The second way to say so is that of Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.requests = cast(IO[bytes], self.child.stdin)
        self.unanswered: deque[Entry] = deque()
        self.capacity = 0  # until it is ready
        self.tetrahedra: int | None = None  # of the entry under way
        threading.Thread(target=self._relay, args=(heard,), daemon=True).start()
        self._send(job)

    def _relay(self, heard: SimpleQueue[tuple[Process, bytes]]) -> None:
        """Passes on READY and each whole line after it, and an empty one at the end."""
        with suppress(OSError), cast(IO[bytes], self.child.stdout) as answers:
            for line in dropwhile(READY.__ne__, answers):
                if line.endswith(b"\n"):
                    heard.put((self, line))
        heard.put((self, b""))

    def _send(self, request: Job | Entry) -> bool:
        try:
            self.requests.write(pickle.dumps(request))
            self.requests.flush()
        except OSError:
            return False  # A worker that has died shows in its answers.
        return True

    def take_from(self, todo: deque[Entry]) -> None:
        while todo and len(self.unanswered) < self.capacity and self._send(todo[0]):
            self.unanswered.append(todo.popleft())

    def end(self) -> int:
        self.child.kill()
        with suppress(OSError):
            self.requests.close()
        return self.child.wait()


class Pool:
    """Up to `size` workers, which stay for the next call of `rows` until the pool is closed."""

    def __init__(self, job: Job, size: int) -> None:
        self.job, self.size = job, size
        self.workers: list[Process] = []
        self.heard: SimpleQueue[tuple[Process, bytes]] = SimpleQueue()
        self.false_starts = 0

    def rows(self, entries: Iterable[Entry]) -> Iterator[Row]:
        """One row for each entry, in the order in which they are finished."""
        todo = deque(entries)
        while todo or any(worker.unanswered for worker in self.workers):
            for worker in self.workers:
                worker.take_from(todo)
            self._hire(len(todo))
            try:
                worker, line = self.heard.get(timeout=1)  # On Windows, Ctrl-C is noticed only between waits.
            except Empty:
                continue
            if worker in self.workers and (row := self._hear(worker, line, todo)):
                yield row

    def _hire(self, waiting: int) -> None:
        starting = sum(not worker.capacity for worker in self.workers)
        try:
            for _ in range(min(self.size - len(self.workers), waiting - starting)):
                self.workers.append(Process(self.job, self.heard))
        except OSError as error:
            if not self.workers:
                raise Undecided(f"no worker process could be started: {error.strerror or error}") from error
            self.size = len(self.workers)  # The system allows no more.

    def _hear(self, worker: Process, line: bytes, todo: deque[Entry]) -> Row | None:
        if line == READY:
            worker.capacity, self.false_starts = 1, 0
            return None
        if line.startswith(TETRAHEDRA):
            worker.tetrahedra = int(line.removeprefix(TETRAHEDRA))
            return None
        if not line or line.startswith(OVERDUE):
            return self._bury(worker, todo, overdue=bool(line))
        row: Row = json.loads(line)
        worker.unanswered.popleft()
        worker.tetrahedra = None
        worker.capacity = BACKLOG if row["seconds"] < QUICK_ROW else 1
        return row

    def _bury(self, worker: Process, todo: deque[Entry], *, overdue: bool) -> Row | None:
        """Blames the entry that the worker was busy with, and puts the others back."""
        # A process closes its pipes a moment before it has an exit code.
        with suppress(subprocess.TimeoutExpired):
            worker.child.wait(5)
        code = worker.end()
        self.workers.remove(worker)
        if overdue:
            cause = f"the time limit of {self.job.timeout:g} s was reached, and the worker had to be ended"
        else:
            cause = f"the worker died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})"
        self.false_starts += not worker.capacity
        if self.false_starts >= ATTEMPTS_TO_START:
            raise Undecided(f"no worker process could be started: {cause}")
        if not worker.unanswered:
            return None
        culprit = worker.unanswered.popleft()
        todo.extendleft(reversed(worker.unanswered))
        return self.job.failure(culprit, cause, worker.tetrahedra)

    def close(self) -> None:
        while self.workers:
            self.workers.pop().end()
