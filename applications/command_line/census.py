"""The commands `census` and `report`. Their work is imported on use, so that `--help` starts at once."""

from __future__ import annotations

import inspect
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

from ..computations import IN_A_CENSUS
from ..computations.parameters import INPUT, LIMITS, OUTPUT, SEARCH, Parameter
from ..text import either, manifolds
from .exits import UNDECIDED
from .flags import flag, flag_for, keyword, with_options

if TYPE_CHECKING:
    from ...operators.options import Options
    from ..census.running import Census

FAILURES_SHOWN = 10
SOURCES = "A SnapPy census such as 'OrientableCuspedCensus[:1000]', a file of names, a folder, or - for stdin."

Tetrahedra = Annotated[int | None, flag(INPUT, "N", "Only those with N tetrahedra.")]
Cusps = Annotated[int | None, flag(INPUT, "N", "Only those with N cusps.")]
Scheduler = Annotated[str | None, flag(LIMITS, "ADDRESS", "Run on this Dask cluster.")]
RetryFailed = Annotated[bool, flag(SEARCH, None, "Try the failed rows again.", "--retry-failed")]


def _census(
    source: Annotated[str, Argument(metavar="SOURCE", help=SOURCES)],
    out: Annotated[Path, flag(OUTPUT, "FILE.jsonl", "Gets one row for each manifold.")],
    options: Options,
    compute: Annotated[str, flag(SEARCH, "WHAT", f"{either(IN_A_CENSUS)}.")] = "systole",
    tetrahedra: Tetrahedra = None,
    cusps: Cusps = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    retry_doubtful: Annotated[
        bool, flag(SEARCH, None, "Redo the rows that an earlier release may have got wrong.", "--retry-doubtful")
    ] = False,
    **parameters: Any,
) -> None:
    """Compute for many manifolds. The same command resumes a run that was cut off.

    --jobs counts processes, which share the memory. The limits are for each row, and --timeout is 600 s by default.
    """
    from ..census.job import Job
    from ..census.running import Plan
    from ..census.sources import entries_of

    job = Job.checked(compute, options, **parameters)
    entries = entries_of(source, tetrahedra, cusps, note=lambda remark: print(remark, file=sys.stderr))
    with Plan(job, entries, out, scheduler, retry_failed, retry_doubtful).start() as run:
        failed = _follow(run)
    if failed:
        raise Exit(UNDECIDED)


def _parameters() -> Iterator[inspect.Parameter]:
    """Those of all the computations. Where several have one name, its help says what it means to each."""
    users: defaultdict[str, dict[str, Parameter]] = defaultdict(dict)
    for kind in IN_A_CENSUS.values():
        for name, parameter in kind.settings().items():
            users[name][kind.name] = parameter
    for name, parameters in users.items():
        meanings = {p.help: [kind for kind, q in parameters.items() if q.help == p.help] for p in parameters.values()}
        text = " ".join(f"For {either(kinds)}: {meaning}" for meaning, kinds in meanings.items())
        yield keyword(name, flag_for(replace(next(iter(parameters.values())), help=text)))


census = with_options(_census, _parameters())


def _follow(run: Census) -> int:
    """Runs the census with a progress bar and a summary, and returns the number of failures."""
    from rich.console import Console

    from ..census.job import has_failed, not_hyperbolic
    from .census_display import progress_bar, say

    stderr, started = Console(stderr=True), time.monotonic()
    total, kept = len(run.plan.entries), len(run.kept)
    computed, failed = 0, sum(run.kept.values())
    refuted = sum(run.earlier[name].not_hyperbolic for name in run.kept)
    if run.warning:
        say(stderr, run.warning)
    if run.strangers:
        say(stderr, f"{run.plan.out} also has rows for {manifolds(run.strangers)} beyond this source, which stay.")
    try:
        with progress_bar(stderr) as bar, closing(run.new_rows()) as rows:
            task = bar.add_task("", total=total, completed=kept, failed=failed)
            for row in rows:
                computed += 1
                failed += has_failed(row)
                refuted += not_hyperbolic(row)
                if has_failed(row) and failed <= FAILURES_SHOWN:
                    say(stderr, f"{row['manifold']}: {row['error']}")
                bar.update(task, advance=1, failed=failed)
    finally:
        stdout, seconds, left = Console(), time.monotonic() - started, total - kept - computed
        done = f"{kept + computed - failed - refuted:,} done" + f", {refuted:,} not hyperbolic" * bool(refuted)
        say(
            stdout,
            f"{manifolds(total)}: {done}, {failed:,} failed, {left:,} left. "
            f"This run computed {computed:,} in {seconds:,.1f} s ({computed / seconds:,.1f} a second).",
        )
        if left:
            say(stdout, "The same command resumes the run.")
        if failed:
            say(stdout, "`lenspec report` lists the failures, and --retry-failed tries them again.")
    return failed


def report(
    files: Annotated[list[Path], Argument(metavar="FILE.jsonl...", help="Files that `census` wrote.")],
    csv: Annotated[Path | None, flag(OUTPUT, "FILE.csv", "Write a line for each manifold.")] = None,
    histogram: Annotated[Path | None, flag(OUTPUT, "FILE.png", "Draw the values.")] = None,
) -> None:
    """Summarise census runs: counts, failures, and the minima by number of tetrahedra or crossings."""
    from rich.console import Console

    from ...arithmetic.errors import BadInput
    from ..census.export import write_csv, write_histogram
    from ..census.findings import Reading
    from .census_display import say

    reading, console = Reading(files), Console()
    console = console if console.is_terminal else Console(width=200)
    for part in reading.report():
        say(console, part) if isinstance(part, str) else console.print(part)
    for path, write in [(csv, write_csv), (histogram, write_histogram)]:
        if path is not None:
            try:
                if path.exists() and any(map(path.samefile, files)):
                    raise BadInput(f"{path} holds the rows, and will not be overwritten")
                write(reading.findings(), path)
            except OSError as error:
                raise BadInput(f"cannot write to {path}: {error.strerror}") from error
