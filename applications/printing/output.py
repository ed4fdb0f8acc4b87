"""An answer, and its text in each format. Importing this loads no mathematics."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from ...geometry.display import Block, plain_lines
from ..formats import Json
from ..text import cell
from .interrupts import uninterrupted
from .latex import typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Format(StrEnum):
    table = "table"
    json = "json"
    jsonl = "jsonl"
    csv = "csv"
    latex = "latex"


@dataclass(frozen=True)
class Answer:
    json: Json
    table: Sequence[Block]
    records: Callable[[Json], list[Json]] = lambda json: []
    """Makes the rows of CSV from the JSON."""
    header: Sequence[str] = ()
    """Of CSV without a row."""

    def ended(self, stopped: str | None) -> Answer:
        """`stopped` says why the run was cut short."""
        remark = [f"Stopped early: {stopped}."] if stopped else []
        return replace(self, json=self.json | {"stopped": stopped}, table=[*self.table, *remark])


def _csv_text(answer: Answer) -> str:
    rows = [flat(record) for record in answer.records(answer.json)]
    return csv_lines([rows[0].keys() if rows else answer.header, *(row.values() for row in rows)])


TEXT: dict[Format, Callable[[Answer], str]] = {
    Format.table: lambda answer: "".join(f"{line}\n" for line in plain_lines(answer.table)),
    Format.latex: lambda answer: typeset(answer.table),
    Format.json: lambda answer: json.dumps(answer.json, indent=1) + "\n",
    Format.jsonl: lambda answer: json.dumps({"kind": "summary"} | answer.json) + "\n",
    Format.csv: _csv_text,
}


@dataclass(frozen=True)
class Output:
    """Where a command's answer goes."""

    format: Format
    write: Callable[[str], None]
    cause: Callable[[BaseException], str]
    """Puts an error into words."""
    plot: Path | None = None

    def conclude(
        self, answer: Answer, error: BaseException | None = None, text: Callable[[Answer], str] | None = None
    ) -> None:
        with uninterrupted():
            self.write((text or TEXT[self.format])(answer.ended(None if error is None else self.cause(error))))

    def draw(self, figure: Callable[[], Figure]) -> None:
        if self.plot:
            from .. import plots

            plots.save(figure(), self.plot)


def flat(record: Json) -> Json:
    """As a row of CSV."""
    row: Json = {}
    for key, value in record.items():
        if isinstance(value, dict):
            row |= {key: value.get("value"), f"{key}_lower": value["lower"], f"{key}_upper": value["upper"]}
        elif isinstance(value, list):
            row[key] = " ".join(map(str, value))
        elif isinstance(value, bool):
            row[key] = str(value).lower()
        else:
            row[key] = cell(value) if isinstance(value, str) else value
    return row


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
