"""A census run: what is left to do, who does it, and where the rows go."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reactivex import Observable

from ...arithmetic import Backend
from ...arithmetic.errors import BadInput
from ...operators.options import Length, Options
from ...pipelines.memory import memory_share
from ...streams import generate
from ..computations import IN_A_CENSUS
from .cluster import rows_on_dask
from .job import DEFAULT_TIMEOUT, Entry, Job, Row, identity
from .journal import Journal
from .marks import Mark, digest
from .pool import Pool
from .rows import in_full, warning
from .sources import Source, entries_of


@dataclass(frozen=True)
class Plan:
    job: Job
    """`job.options.jobs` is the number of local processes."""
    entries: list[Entry]
    out: Path | None = None
    scheduler: str | None = None
    retry_failed: bool = False
    retry_doubtful: bool = False

    def __post_init__(self) -> None:
        check_workers(self.job, self.scheduler)

    @contextmanager
    def start(self) -> Iterator[Census]:
        if self.out is None:
            yield Census(self, None)
        else:
            with closing(Journal(self.out, self.job.settings)) as journal:
                yield Census(self, journal)

    def rows(self) -> Iterator[Row]:
        with self.start() as run:
            if run.warning:
                warnings.warn(run.warning, stacklevel=1)
            yield from run.kept_rows()
            yield from run.new_rows()


class Census:
    """A plan under way, less what its file holds already."""

    def __init__(self, plan: Plan, journal: Journal | None) -> None:
        self.plan, self.journal = plan, journal
        self.earlier = journal.earlier if journal else {}
        self.todo: list[Entry] = []
        self.kept: dict[str, bool] = {}
        """For each row that stands, whether it is a failure."""
        # An answer serves every spelling of its name, but a failure may be due to the spelling.
        answers = {identity(name, old.sha256): name for name, old in self.earlier.items() if not old.failed}
        for entry in plan.entries:
            name = answers.get(identity(entry.name, entry.sha256), entry.name) if answers else entry.name
            record = self.earlier.get(name)
            if record is None or record.sha256 != entry.sha256 or (record.failed and plan.retry_failed):
                self.todo.append(entry)
            elif record.doubtful and plan.retry_doubtful:
                self.todo.append(entry._replace(name=name))
            else:
                self.kept[name] = record.failed
        self.strangers = len(self.earlier) - len(self.kept) - sum(entry.name in self.earlier for entry in self.todo)
        """How many rows of the file the source has no use for."""
        redone = {entry.name for entry in self.todo}
        doubtful = [name for name, old in self.earlier.items() if old.doubtful and name not in redone]
        self.warning = warning(doubtful) if doubtful else None

    def kept_rows(self) -> Iterator[Row]:
        rows = self.journal.rows() if self.journal else ()
        return (in_full(row) for row in rows if row["manifold"] in self.kept)

    def new_rows(self) -> Generator[Row, None, None]:
        """Each is in the file before it is delivered."""
        entries = self.plan.entries
        mark = Mark(digest(entries), len(entries), sum(entry.name not in self.earlier for entry in self.todo))
        with closing(self._computed()) as rows:
            for row in rows:
                old = self.earlier.get(row["manifold"])
                if old is None:
                    mark = mark._replace(left=mark.left - 1)
                # A row that replaces another keeps its mark, which may be the one that says a run was finished.
                row["source"] = ((old and old.mark) or mark)._asdict()
                if self.journal:
                    self.journal.append(row)
                yield row
        if self.journal:
            self._finish_covered_runs(self.journal)

    def _finish_covered_runs(self, journal: Journal) -> None:
        """A run that was cut off is finished now if our source begins with its source."""
        for mark in journal.progress.unfinished():
            if mark.id == digest(self.plan.entries[: mark.size]):
                *_, row = (row for row in journal.rows() if Mark.of(row) == mark)
                journal.append(row | {"source": mark._replace(left=0)._asdict()})

    def _computed(self) -> Generator[Row, None, None]:
        with workers(self.plan.job, self.plan.scheduler, len(self.todo)) as compute:
            yield from compute(self.todo)


def check_workers(job: Job, scheduler: str | None) -> None:
    if scheduler is not None and job.options.jobs != 1:
        raise BadInput("give either jobs or a scheduler: a cluster runs one job for each of its threads")


@contextmanager
def workers(
    job: Job, scheduler: str | None, most: int
) -> Iterator[Callable[[list[Entry]], Generator[Row, None, None]]]:
    """Gives a function from entries to their rows. Up to `most` processes start on demand, and serve all its calls."""
    options, processes = job.options, max(1, min(job.options.jobs, most))
    # Without a time limit, one manifold that hangs would cost the whole run.
    job = replace(job, options=replace(options, jobs=1, timeout=options.timeout or DEFAULT_TIMEOUT))
    with closing(Pool(job.with_memory(memory_share(processes)), processes)) as pool:

        def compute(entries: list[Entry]) -> Generator[Row, None, None]:
            if entries:
                yield from pool.rows(entries) if scheduler is None else rows_on_dask(job, entries, scheduler)

        yield compute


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
    retry_doubtful: bool = False,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Any,
) -> Observable[Row]:
    """One row for each manifold of `source`, as `lenspec census` writes them. Nothing runs until it is iterated.

    `source`: names and paths; or a file that lists them, a folder of triangulations, or a SnapPy census
        such as "OrientableCuspedCensus[:1000]".
    `tetrahedra`, `cusps`: keep only the manifolds of a SnapPy census that have so many.
    `compute`: "systole", "spectrum", "margulis", "volume", "cosmetic", or another that `lenspec census --help` lists.
        Its flags are keywords here.
    `max_len`: the length at which a systole or a spectrum stops.
    `count`: how many geodesics a spectrum lists. It needs this or `max_len`.
    `stopper`: the value at which a Margulis number stops.
    `out`: a file that gets each row. The rows that it holds already are not computed again, and come first.
    `retry_failed`: computes again those of them that failed.
    `retry_doubtful`: and those that an earlier release may have got wrong, which otherwise give a warning.
    `scheduler`: the address of a Dask scheduler, whose workers then do the work.

    `backend`, `digits` and the other `options` are those of `lenspec.systole`, and apply to each row, but:
        `jobs` counts processes, which share the memory unless `max_memory` gives a limit for each;
        `timeout` is 600 seconds by default.

    A row is a dictionary: the JSON of the result, or else `manifold` and `error`, with `not_hyperbolic` if that
    is proven. New rows come in the order in which they are finished. Leaving the loop, or disposing of the
    subscription, ends the workers.

    >>> from lenspec.streams import iterate
    >>> for row in iterate(census(["m004", "m003(-3,1)"], max_len=1, digits=5)):
    ...     print(row["manifold"], row["systole"]["lower"], row["lower_bound_only"])
    m004 1.000000 True
    m003(-3,1) 0.584603 False
    """
    settings = {name for kind in IN_A_CENSUS.values() for name in kind.settings()}
    own = {name: options.pop(name) for name in settings & set(options)}
    checked = Options(backend, digits, **options)
    job = Job.checked(compute, checked, max_len=max_len, count=count, stopper=stopper, **own)
    entries, path = entries_of(source, tetrahedra, cusps), None if out is None else Path(out)
    return generate(Plan(job, entries, path, scheduler, retry_failed, retry_doubtful).rows)
