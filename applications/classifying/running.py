"""A classification under way: who answers its questions, and where the answers are kept."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ...arithmetic import Backend
from ...arithmetic.errors import BadInput
from ...operators.options import Options
from ..census.job import Entry, Row, has_failed
from ..census.journal import Journal
from ..census.running import check_workers, workers
from ..census.sources import Source, entries_of
from ..classes import Classification
from .questions import Answer, Answering, Question
from .sorting import Sorting


def classification_of(
    entries: Sequence[Entry],
    options: Options,
    *,
    oriented: bool = False,
    out: Path | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    watch: Callable[[str, int, int], None] = lambda kind, answered, asked: None,
) -> Classification:
    """`watch` hears how far each round of questions has got."""
    job = Answering("classify", options)
    check_workers(job, scheduler)
    with ExitStack() as stack:
        journal = stack.enter_context(closing(Journal(out, job.settings))) if out else None
        kept = {row["manifold"]: row for row in journal.rows()} if journal else {}
        compute = stack.enter_context(workers(job, scheduler, len(entries)))

        def read(question: Question, row: Row) -> Answer:
            try:
                return Answer.of(question, row)
            except (ValueError, ArithmeticError):
                raise BadInput(f"{out}: the row of {row['manifold']} is damaged: delete it, and resume") from None

        def ask(questions: Sequence[Question]) -> dict[Question, Answer]:
            answers: dict[Question, Answer] = {}
            todo: dict[str, Entry] = {}
            for question in questions:
                row = kept.get((entry := question.entry()).name, {})
                if row.get("sha256") == entry.sha256 and not (retry_failed and has_failed(row)):
                    answers[question] = read(question, row)
                else:
                    todo[entry.name] = entry
            with closing(compute(list(todo.values()))) as rows:
                for row in rows:
                    if journal:
                        journal.append(row)
                    question = todo[row["manifold"]].question
                    answers[question] = read(question, row)
                    watch(question.kind, len(answers), len(questions))
            return {question: answers[question] for question in questions}

        return Sorting(entries, ask, oriented).classification()


def classify(
    source: Source,
    *,
    oriented: bool = False,
    out: str | os.PathLike[str] | None = None,
    tetrahedra: int | None = None,
    cusps: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Any,
) -> Classification:
    """Sorts a list of manifolds into isometry classes, and proves the classes distinct.

    `source`: names and paths; or a file that lists them, a folder of triangulations, or a SnapPy census
        such as "OrientableClosedCensus[:1000]".
    `oriented`: counts only the isometries that preserve the orientation.
    `out`: a file that keeps what has been found, so that a run can be resumed or its list extended.
    `retry_failed`: tries again what that file records as failed.
    `tetrahedra`, `cusps`: keep only the manifolds of a SnapPy census that have so many.
    `scheduler`: the address of a Dask scheduler, whose workers then do the work.

    `backend`, `digits` and the other `options` are those of `lenspec.systole`, but:
        `jobs` counts processes, which share the memory unless `max_memory` gives a limit for each;
        `timeout` is for each manifold or pair, and 600 seconds by default.

    >>> lenspec.classify(["m004", "m003", "4_1"]).classes
    (('m004', '4_1'), ('m003',))
    """
    checked, path = Options(backend, digits, **options), None if out is None else Path(out)
    entries = entries_of(source, tetrahedra, cusps)
    return classification_of(
        entries, checked, oriented=oriented, out=path, scheduler=scheduler, retry_failed=retry_failed
    )
