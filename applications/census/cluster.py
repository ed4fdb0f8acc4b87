"""The same job on Dask, in batches.

A Dask worker hands its batch to a local worker process, so a manifold that hangs or crashes meets the
same fate as on a laptop, and Dask never notices. Dask's part is to survive the loss of whole machines.
"""

from __future__ import annotations

import pickle
import time
from collections import defaultdict, deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any

from ...arithmetic.errors import BadInput, Undecided
from .job import Entry, Job, Row
from .pool import Pool

SECONDS_PER_BATCH = 1.0
LARGEST_BATCH = 500
BATCHES_PER_THREAD = 2
SECONDS_BETWEEN_HEAD_COUNTS = 2.0
SECONDS_TO_CONNECT = 10

_idle: defaultdict[bytes, list[Pool]] = defaultdict(list)
"""On a Dask worker: the warm processes of each pickled job, between batches."""


def _compute(job: bytes, batch: list[Entry]) -> list[Row]:
    try:
        pool = _idle[job].pop()
    except IndexError:
        pool = Pool(pickle.loads(job), 1)
    try:
        rows = list(pool.rows(batch))
    except BaseException:
        pool.close()
        raise
    if job in _idle:
        _idle[job].append(pool)
    else:
        pool.close()  # The run has ended meanwhile.
    return rows


def _release(job: bytes) -> None:
    for pool in _idle.pop(job, []):
        pool.close()


def rows_on_dask(job: Job, entries: Iterable[Entry], address: str) -> Generator[Row, None, None]:
    """One row for each entry. While the cluster has no workers, this waits for some."""
    with _connect(address) as client:
        try:
            yield from _Dispatcher(client, job, entries).rows()
        except (OSError, CancelledError) as error:
            raise Undecided(f"the Dask scheduler at {address} was lost") from error
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.run(_release, pickle.dumps(job), on_error="ignore")


def _connect(address: str) -> Any:
    try:
        import_module(".dask", __package__)
    except ImportError:
        raise BadInput("a scheduler needs Dask: in lenspec's folder, pip install '.[cluster]'") from None
    try:
        return import_module("distributed").Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadInput(f"no Dask scheduler answers at {address}: {error}") from error


class _Dispatcher:
    def __init__(self, client: Any, job: Job, entries: Iterable[Entry]) -> None:
        self.client, self.job, self.pickled = client, job, pickle.dumps(job)
        self.todo = deque(entries)
        self.suspects: deque[Entry] = deque()
        """From batches that Dask gave up because their workers died. Each goes again as its own batch."""
        self.accused: deque[Entry] = deque()
        """Given up once more. Dask blames all that a dead worker held, so these go last, and alone."""
        self.on_trial: Entry | None = None
        self.flying: dict[Any, list[Entry]] = {}
        self.landed: SimpleQueue[Any] = SimpleQueue()
        self.batch_size = 1

    def rows(self) -> Generator[Row, None, None]:
        threads, next_count = 1, 0.0
        while self.todo or self.suspects or self.accused or self.flying:
            if self.client.status != "running":
                raise ConnectionError
            if time.monotonic() >= next_count:
                threads = max(1, sum(self.client.nthreads().values()))
                next_count = time.monotonic() + SECONDS_BETWEEN_HEAD_COUNTS
            self._fill(BATCHES_PER_THREAD * threads)
            try:
                future = self.landed.get(timeout=SECONDS_BETWEEN_HEAD_COUNTS)
            except Empty:
                continue
            yield from self._collect(future)

    def _fill(self, most: int) -> None:
        while (self.todo or self.suspects) and len(self.flying) < most:
            if self.suspects:
                self._submit([self.suspects.popleft()])
            else:
                # Batches shrink towards the end, so that all the workers finish together.
                size = min(self.batch_size, 1 + len(self.todo) // (most + 1))
                self._submit([self.todo.popleft() for _ in range(size)])
        if self.accused and not self.flying:
            self.on_trial = self.accused.popleft()
            self._submit([self.on_trial])

    def _submit(self, batch: list[Entry]) -> None:
        future = self.client.submit(_compute, self.pickled, batch, pure=False)
        self.flying[future] = batch
        future.add_done_callback(self.landed.put)

    def _collect(self, future: Any) -> list[Row]:
        from distributed import KilledWorker

        batch = self.flying.pop(future)
        try:
            rows: list[Row] = future.result()
        except KilledWorker:
            if batch == [self.on_trial]:
                return [self.job.failure(batch[0], "each Dask worker that tried it died")]
            (self.suspects if len(batch) > 1 else self.accused).extend(batch)
            return []
        seconds = sum(row["seconds"] or 0 for row in rows)
        fitting = int(SECONDS_PER_BATCH * len(rows) / max(seconds, 1e-3))
        self.batch_size = max(1, min(fitting, 4 * len(rows), LARGEST_BATCH))
        return rows
