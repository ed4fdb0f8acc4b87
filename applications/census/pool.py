"""Local worker processes, any of which may hang or die at the cost of one row.

The pools of the standard library lose all their work with one process, cannot end one that hangs, and
cannot be started from a Dask worker or from a script without a `__main__` guard.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Pipe, wait

from ...arithmetic.errors import Undecided
from .job import Entry, Job, Row

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
QUICK_ROW = 0.1
"""After a row that took fewer seconds, a worker gets `BACKLOG` entries, so that it never waits for us."""
BACKLOG = 4
ATTEMPTS_TO_START = 3


class Process:
    """Our end of a worker, which answers its entries in order."""

    def __init__(self, job: Job) -> None:
        their_requests, self.requests = Pipe(duplex=False)
        self.answers, their_answers = Pipe(duplex=False)
        with their_requests, their_answers:
            ends = (their_requests.fileno(), their_answers.fileno())
            self.child = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.worker", *map(str, ends)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=ends,
                env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                start_new_session=True,  # Ctrl-C is for the parent alone.
            )
        self.unanswered: deque[Entry] = deque()
        self.capacity = 0  # until it is ready
        with suppress(BrokenPipeError):
            self.requests.send(job)

    def take_from(self, todo: deque[Entry]) -> None:
        # A worker that has died shows in its answers.
        with suppress(BrokenPipeError):
            while todo and len(self.unanswered) < self.capacity:
                self.requests.send(todo[0])
                self.unanswered.append(todo.popleft())

    def end(self) -> int:
        self.child.kill()
        self.requests.close()
        self.answers.close()
        return self.child.wait()


class Pool:
    """Up to `size` workers, which stay for the next call of `rows` until the pool is closed."""

    def __init__(self, job: Job, size: int) -> None:
        self.job, self.size = job, size
        self.workers: list[Process] = []
        self.compiled = False
        self.false_starts = 0

    def rows(self, entries: Iterable[Entry]) -> Iterator[Row]:
        """One row for each entry, in the order in which they are finished."""
        todo = deque(entries)
        while todo or any(worker.unanswered for worker in self.workers):
            for worker in self.workers:
                worker.take_from(todo)
            # The first worker compiles the kernels, and the others find them in Numba's cache.
            size = self.size if self.compiled else 1
            starting = sum(not worker.capacity for worker in self.workers)
            for _ in range(min(size - len(self.workers), len(todo) - starting)):
                self.workers.append(Process(self.job))
            ready = wait([worker.answers for worker in self.workers])
            for worker in [worker for worker in self.workers if worker.answers in ready]:
                if row := self._hear(worker, todo):
                    yield row

    def _hear(self, worker: Process, todo: deque[Entry]) -> Row | None:
        try:
            row: Row | None = worker.answers.recv()
        except (EOFError, OSError):
            return self._bury(worker, todo)
        if row is None:
            worker.capacity, self.compiled, self.false_starts = 1, True, 0
        else:
            worker.unanswered.popleft()
            worker.capacity = BACKLOG if row["seconds"] < QUICK_ROW else 1
        return row

    def _bury(self, worker: Process, todo: deque[Entry]) -> Row | None:
        """Blames the entry that the worker was busy with, and puts the others back."""
        self.workers.remove(worker)
        # A process closes its pipes a moment before it has an exit code.
        with suppress(subprocess.TimeoutExpired):
            worker.child.wait(5)
        cause = self._cause(worker.end())
        self.false_starts += not worker.capacity
        if self.false_starts >= ATTEMPTS_TO_START:
            raise Undecided(f"no worker process could be started: {cause}")
        if not worker.unanswered:
            return None
        culprit = worker.unanswered.popleft()
        todo.extendleft(reversed(worker.unanswered))
        return self.job.failure(culprit, cause)

    def _cause(self, code: int) -> str:
        if code == -signal.SIGALRM:
            return f"the time limit of {self.job.timeout:g} s was reached, and the worker had to be ended"
        return f"the worker died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})"

    def close(self) -> None:
        while self.workers:
            self.workers.pop().end()
