"""Reading census files for a report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...arithmetic.errors import BadInput
from ..computations import IN_A_CENSUS
from ..reports.outcomes import Findings, Outcome, Status
from ..text import manifolds
from .job import Row, identity, not_hyperbolic
from .marks import Progress
from .rows import doubtful, in_full, lines_of, warning


class Reading:
    """One outcome for each manifold: the last within a file, and the most informative among files."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.compute = self.quantity = ""
        self.versions: set[str | None] = set()
        """Of the lenspec that wrote each row. The first release did not say."""
        self.progress = Progress()
        self.torn: list[Path] = []
        """The files whose last line is cut short."""
        self.best: dict[tuple[str, str | None], Outcome] = {}
        for path in paths:
            for digest, new in self._read(path).values():
                key = identity(new.manifold, digest)
                old = self.best.setdefault(key, new)
                if _contradict(old, new):
                    raise BadInput(f"{path} contradicts an earlier row about {new.manifold}")
                self.best[key] = max(old, new, key=_worth)
        if not self.best:
            raise BadInput("there are no rows to report on")

    def _read(self, path: Path) -> dict[str, tuple[str | None, Outcome]]:
        latest = {}
        for number, _, row in lines_of(path):
            if row is None:
                self.torn.append(path)
                continue
            if row["census"].get("compute") == "classify":
                raise BadInput(f"{path} belongs to `lenspec classify`: repeat that command to see its classes")
            try:
                quantity = str(IN_A_CENSUS[row["census"]["compute"]].quantity)
                latest[row["manifold"]] = (_text(row.get("sha256")), _outcome(row))
            except (KeyError, TypeError, ValueError, ArithmeticError) as error:
                raise BadInput(f"{path}, line {number} is damaged: delete it, and resume the run") from error
            if self.quantity not in ("", quantity):
                raise BadInput(f"{path}, line {number}: the {quantity} cannot be compared with the {self.quantity}")
            self.compute, self.quantity = row["census"]["compute"], quantity
            self.versions.add(_text(row.get("lenspec")))
            self.progress.note(row)
        return latest

    def findings(self) -> Findings:
        outcomes, gaps = list(self.best.values()), list(self._gaps())
        return Findings(self.quantity, outcomes, gaps, [*self._remarks(outcomes), *gaps])

    def report(self) -> Iterable[Any]:
        return IN_A_CENSUS[self.compute].report(self.findings())

    def _gaps(self) -> Iterator[str]:
        yield from (f"The last line of {path} is cut short, so its run is not finished." for path in self.torn)
        for mark in self.progress.furthest.values():
            if mark.left:
                yield f"A run is not finished: it had {mark.left:,} of its {manifolds(mark.size)} left."
            elif mark.size > len(self.best):
                yield f"Rows are missing: a run had {manifolds(mark.size)}."

    def _remarks(self, outcomes: Sequence[Outcome]) -> Iterator[str]:
        if named := sorted(filter(None, self.versions)):
            yield f"Computed by lenspec {' and '.join(named)}."
        if None in self.versions:
            rows = "Some rows are" if named else "The rows are"
            yield f"{rows} from the first release, which recorded neither its version nor whether a run was finished."
        if names := [outcome.manifold for outcome in outcomes if outcome.doubtful]:
            yield warning(names)


def _contradict(a: Outcome, b: Outcome) -> bool:
    statuses = {a.status, b.status}
    if Status.not_hyperbolic in statuses:
        return bool(statuses & {Status.verified, Status.lower_bound})
    return (a.upper < b.lower or b.upper < a.lower) and not (a.doubtful or b.doubtful)


def _worth(outcome: Outcome) -> tuple[object, ...]:
    return outcome.status >= Status.lower_bound and not outcome.doubtful, outcome.status, outcome.lower


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _outcome(row: Row) -> Outcome:
    if (tetrahedra := row["tetrahedra"]) is not None and type(tetrahedra) is not int:
        raise TypeError(tetrahedra)
    if "error" in row:
        status = Status.not_hyperbolic if not_hyperbolic(row) else Status.failed
        return Outcome(row["manifold"], tetrahedra, status, error=str(row["error"]))
    outcome = IN_A_CENSUS[row["census"]["compute"]].outcome(in_full(row))
    return (
        replace(outcome, doubtful=True, columns={**outcome.columns, "doubtful": "true"}) if doubtful(row) else outcome
    )
