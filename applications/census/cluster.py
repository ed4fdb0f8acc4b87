"""The same job on Dask, in batches.

A Dask worker hands its batch to a local worker process, so a manifold that hangs or crashes meets the
same fate as on a laptop, and Dask never notices. Dask's part is to survive the loss of whole machines.
"""

from __future__ import annotations

import pickle
import time
from collections import Counter, defaultdict, deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from ...arithmetic.errors import BadInput, Undecided
from ...pipelines.memory import memory_share
from .job import Entry, Job, Row
from .pool import Pool

SECONDS_PER_BATCH = 1.0
LARGEST_BATCH = 500
BATCHES_PER_THREAD = 2
SECONDS_BETWEEN_HEAD_COUNTS = 2.0
SECONDS_TO_CONNECT = 10
SECONDS_AFTER_A_FAULT = 1.0
MOST_FAULTS = 3
"""In a row, before a Dask worker is passed over."""

_idle: defaultdict[bytes, list[Pool]] = defaultdict(list)
"""On a Dask worker: the warm processes of each pickled job, between batches."""


class Delivery(NamedTuple):
    """What a Dask worker makes of a batch."""

    worker: str
    rows: list[Row]
    fault: str | None = None
    """Of the machine, such as a lack of processes or file handles. No manifold is to blame for it."""


def _compute(job: bytes, batch: list[Entry]) -> Delivery:
    worker = import_module("distributed").get_worker()
    # Dask's limit is for all the threads of a worker, and does not see the processes that they start.
    memory = memory_share(worker.state.nthreads, worker.memory_manager.memory_limit)
    try:
        return Delivery(worker.address, _rows(job, batch, memory))
    except (OSError, MemoryError, Undecided) as error:
        time.sleep(SECONDS_AFTER_A_FAULT)  # It may pass, and meanwhile this thread takes no other batch.
        return Delivery(worker.address, [], str(error) or "out of memory")


def _rows(job: bytes, batch: list[Entry], memory: float) -> list[Row]:
    try:
        pool = _idle[job].pop()
    except IndexError:
        pool = Pool(pickle.loads(job).with_memory(memory), 1)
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
    with connect(address) as client:
        try:
            yield from _Dispatcher(client, job, entries).rows()
        except (OSError, CancelledError) as error:
            raise Undecided(f"the Dask scheduler at {address} was lost") from error
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.run(_release, pickle.dumps(job), on_error="ignore")


def connect(address: str) -> Any:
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
        self.threads: dict[str, int] = {}
        """Of each Dask worker, by its address."""
        self.faults: Counter[str] = Counter()

    def rows(self) -> Generator[Row, None, None]:
        next_count = 0.0
        while self.todo or self.suspects or self.accused or self.flying:
            if self.client.status != "running":
                raise ConnectionError
            if time.monotonic() >= next_count:
                self.threads = self.client.nthreads()
                next_count = time.monotonic() + SECONDS_BETWEEN_HEAD_COUNTS
            self._fill(BATCHES_PER_THREAD * max(1, sum(self.threads.values())))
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
        # Only a preference, since all the sound workers may leave.
        sound = self._sound_workers()
        where = {"workers": sound, "allow_other_workers": True} if 0 < len(sound) < len(self.threads) else {}
        future = self.client.submit(_compute, self.pickled, batch, pure=False, **where)
        self.flying[future] = batch
        future.add_done_callback(self.landed.put)

    def _collect(self, future: Any) -> list[Row]:
        from distributed import KilledWorker

        batch = self.flying.pop(future)
        try:
            delivery: Delivery = future.result()
        except KilledWorker:
            if batch == [self.on_trial]:
                return [self.job.failure(batch[0], "each Dask worker that tried it died")]
            (self.suspects if len(batch) > 1 else self.accused).extend(batch)
            return []
        if delivery.fault is not None:
            self._put_back(batch, delivery)
            return []
        rows, self.faults[delivery.worker] = delivery.rows, 0
        seconds = sum(row["seconds"] or 0 for row in rows)
        fitting = int(SECONDS_PER_BATCH * len(rows) / max(seconds, 1e-3))
        self.batch_size = max(1, min(fitting, 4 * len(rows), LARGEST_BATCH))
        return rows

    def _put_back(self, batch: list[Entry], delivery: Delivery) -> None:
        self.todo.extendleft(reversed(batch))
        self.faults[delivery.worker] += 1
        self.threads = self.client.nthreads()
        if self.threads and not self._sound_workers():
            raise Undecided(f"no Dask worker can compute. The one at {delivery.worker} says: {delivery.fault}")

    def _sound_workers(self) -> list[str]:
        return [worker for worker in self.threads if self.faults[worker] < MOST_FAULTS]
