"""A census run: what is left to do, who does it, and where the rows go."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from reactivex import Observable

from ...arithmetic import Backend
from ...arithmetic.errors import BadInput
from ...operators.options import Keywords, Length, Options
from ...streams import generate
from .cluster import rows_on_dask
from .job import DEFAULT_TIMEOUT, Entry, Job, Row
from .journal import Journal
from .pool import Pool
from .sources import Source, entries_of


@dataclass(frozen=True)
class Plan:
    job: Job
    """`job.options.jobs` is the number of local processes."""
    entries: list[Entry]
    out: Path | None = None
    scheduler: str | None = None
    retry_failed: bool = False

    def __post_init__(self) -> None:
        if self.scheduler is not None and self.job.options.jobs != 1:
            raise BadInput("give either jobs or a scheduler: a cluster runs one job for each of its threads")

    @contextmanager
    def start(self) -> Iterator[Census]:
        if self.out is None:
            yield Census(self, None)
        else:
            with closing(Journal(self.out, self.job.settings)) as journal:
                yield Census(self, journal)

    def rows(self) -> Iterator[Row]:
        with self.start() as run:
            yield from run.kept_rows()
            yield from run.new_rows()


class Census:
    """A plan under way, less what its file holds already."""

    def __init__(self, plan: Plan, journal: Journal | None) -> None:
        self.plan, self.journal = plan, journal
        earlier = journal.earlier if journal else {}
        self.todo: list[Entry] = []
        self.kept: dict[str, bool] = {}
        """For each manifold whose row stands, whether that is a failure."""
        for entry in plan.entries:
            record = earlier.get(entry.name)
            if record is None or record.sha256 != entry.sha256 or (record.failed and plan.retry_failed):
                self.todo.append(entry)
            else:
                self.kept[entry.name] = record.failed
        self.strangers = len(earlier) - sum(entry.name in earlier for entry in plan.entries)
        """How many rows of the file are about manifolds that the source does not have."""

    def kept_rows(self) -> Iterator[Row]:
        return (row for row in (self.journal.rows() if self.journal else ()) if row["manifold"] in self.kept)

    def new_rows(self) -> Generator[Row, None, None]:
        """Each is in the file before it is delivered."""
        with closing(self._computed()) as rows:
            for row in rows:
                if self.journal:
                    self.journal.append(row)
                yield row

    def _computed(self) -> Generator[Row, None, None]:
        options = self.plan.job.options
        # Without a time limit, one manifold that hangs would cost the whole run.
        job = replace(self.plan.job, options=replace(options, jobs=1, timeout=options.timeout or DEFAULT_TIMEOUT))
        if self.plan.scheduler is None:
            with closing(Pool(job, options.jobs)) as pool:
                yield from pool.rows(self.todo)
        elif self.todo:
            yield from rows_on_dask(job, self.todo, self.plan.scheduler)


def census(
    source: Source,
    compute: str = "systole",
    *,
    out: str | os.PathLike[str] | None = None,
    max_len: Length | None = None,
    count: int | None = None,
    stopper: Length | None = None,
    tetrahedra: int | None = None,
    cusps: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Unpack[Keywords],
) -> Observable[Row]:
    """A cold stream with one row for each manifold of `source`, as `lenspec census` writes them.

    `source` is what the command takes, or a finite iterable of names and paths. `jobs` counts processes,
    and `timeout` is for each row. The rows that `out` holds already come first, and the others in the
    order in which they are finished. Disposing of the subscription ends the workers.
    """
    job = Job.checked(compute, Options(backend, digits, **options), max_len, count, stopper)
    entries = entries_of(source, tetrahedra, cusps)
    return generate(Plan(job, entries, None if out is None else Path(out), scheduler, retry_failed).rows)
