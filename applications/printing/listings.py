"""A spectrum in each format: the text of each batch of geodesics, and then an ending."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ...geometry.display import Row
from ...geometry.spectrum.geodesic import Geodesic
from ...geometry.spectrum.geodesic_array import GeodesicArray
from ...geometry.spectrum.results import Provenance
from ...operators.members import Group
from ...operators.spectra import groups
from ..formats import STATUS, Json, at_most, geodesic_json, provenance_json
from . import latex
from .array_rows import marks_text, rows_text
from .output import TEXT, Answer, Format, csv_lines, flat
from .tables import described, heading

GROUPING = "indistinguishable at this precision"


@dataclass(frozen=True)
class Batch:
    """The next geodesics of a spectrum, with which it is complete up to some length."""

    provenance: Provenance
    geodesics: Sequence[Geodesic]
    complete_up_to: Fraction
    words: bytes | None = None
    """Of an array, if they have been `spelled` already."""


class Listing:
    def __init__(self, grouped: bool) -> None:
        self.grouped, self.opened = grouped, False

    def batch(self, batch: Batch) -> str:
        opening, self.opened = "" if self.opened else self.opening(batch), True
        return opening + self.rows(batch)

    def opening(self, batch: Batch) -> str:
        return ""

    def rows(self, batch: Batch) -> str:
        raise NotImplementedError

    def ending(self, answer: Answer) -> str:
        """The answer has all but the geodesics. Its table has the heading only if there were none."""
        raise NotImplementedError


class TableListing(Listing):
    """Plain text, since a table that measures its columns could print nothing before the last row."""

    text = staticmethod(TEXT[Format.table])
    end = "\n"
    straddled = False

    def opening(self, batch: Batch) -> str:
        self.width = max(batch.geodesics[0].length.digits + 3, len("Torsion") + 1)
        lines = [*heading(batch.provenance), *[f"The geodesics of one row are {GROUPING}."] * self.grouped, ""]
        last = ("Count", "Words") if self.grouped else ("Core", "Word")
        return self.text(Answer({}, lines)) + self.header(("Length", "Torsion", *last))

    def header(self, cells: Row) -> str:
        return self.row(cells)

    def row(self, cells: Row) -> str:
        length, torsion, note, words = cells
        signed = torsion if torsion.startswith("-") else " " + torsion
        return f"{length:{self.width}}  {signed:{self.width}}  {note:7}  {words}\n"

    def rows(self, batch: Batch) -> str:
        return "".join(map(self.row, self._cells(batch.geodesics)))

    def _cells(self, geodesics: Sequence[Geodesic]) -> Iterator[Row]:
        if self.grouped:
            for group in groups(geodesics):
                length, words = f"{group.length}{self._flag(group.geodesics)}", map(described, group.geodesics)
                yield length, str(group.torsion), str(group.multiplicity), " ".join(words)
        else:
            for g in geodesics:
                core = "-" if g.core_curve is None else f"cusp {g.core_curve}"
                yield f"{g.length}{self._flag([g])}", str(g.torsion), core, g.word

    def _flag(self, geodesics: Iterable[Geodesic]) -> str:
        straddles = any(geodesic.straddles_cutoff for geodesic in geodesics)
        self.straddled |= straddles
        return "*" * straddles

    def ending(self, answer: Answer) -> str:
        note = ["* The length's interval contains the cutoff, so the geodesic may be a little longer."] * self.straddled
        return self.end * self.opened + self.text(replace(answer, table=[*note, *answer.table]))


class LatexListing(TableListing):
    text = staticmethod(TEXT[Format.latex])
    end = latex.END

    def header(self, cells: Row) -> str:
        return latex.beginning(cells)

    def row(self, cells: Row) -> str:
        return latex.row(cells)


def _at_once(batch: Batch, line: Callable[[Json], str]) -> str | None:
    if not isinstance(array := batch.geodesics, GeodesicArray):
        return None
    return rows_text(array, batch.words or array.spelled(), batch.complete_up_to, line)


def _group_json(group: Group) -> Json:
    return {
        "length": group.length.decimals(),
        "torsion": group.torsion.decimals(),
        "multiplicity": group.multiplicity,
        "grouping": GROUPING,
        "words": [geodesic.word for geodesic in group.geodesics],
        "core_curves": [g.core_curve for g in group.geodesics if g.core_curve is not None],
        "straddles_cutoff": any(geodesic.straddles_cutoff for geodesic in group.geodesics),
    }


class JsonListing(Listing):
    """One object. The geodesics come first, since only the end of the run settles the other keys."""

    def __init__(self, grouped: bool) -> None:
        super().__init__(grouped)
        self.groups: list[Group] = []

    def batch(self, batch: Batch) -> str:
        self.groups += groups(batch.geodesics) if self.grouped else []
        before, self.opened = ",\n" if self.opened else '{"geodesics": [\n', True
        text = _at_once(batch, self._line) or "".join(self._line(geodesic_json(g)) for g in batch.geodesics)
        return before + text.removesuffix(",\n")

    def _line(self, record: Json) -> str:
        return f"  {json.dumps({key: value for key, value in record.items() if key != 'complete_up_to'})},\n"

    def ending(self, answer: Answer) -> str:
        summary = answer.json | ({"groups": [*map(_group_json, self.groups)]} if self.grouped else {})
        before = "\n ]," if self.opened else '{"geodesics": [],'
        return before + json.dumps(summary, indent=1).removeprefix("{") + "\n"


class _Records(Listing):
    """Records that each say what they rest on, since a reader may keep only some."""

    complete_up_to = Fraction(0)

    def line(self, record: Json) -> str:
        raise NotImplementedError

    def rows(self, batch: Batch) -> str:
        before, self.complete_up_to = at_most(self.complete_up_to), batch.complete_up_to
        known = provenance_json(batch.provenance)
        status = {key: known[key] for key in STATUS}

        def whole_line(row: Json) -> str:
            mark = {"complete_up_to": row.pop("complete_up_to")}
            return self.line({"manifold": batch.provenance.manifold} | row | status | mark)

        if not self.grouped and (text := _at_once(batch, lambda row: whole_line(dict(row)))):
            return text
        rows = [*map(_group_json, groups(batch.geodesics))] if self.grouped else [*map(geodesic_json, batch.geodesics)]
        if isinstance(batch.geodesics, GeodesicArray) and not self.grouped:
            marks = marks_text(batch.geodesics, batch.complete_up_to)
        else:
            # The lengths of one batch may overlap, so only its last record moves the mark.
            marks = [before] * (len(rows) - 1) + [at_most(batch.complete_up_to)]
        return "".join(whole_line(row | {"complete_up_to": mark}) for row, mark in zip(rows, marks, strict=True))


class JsonLinesListing(_Records):
    def line(self, record: Json) -> str:
        return json.dumps({"kind": "group" if self.grouped else "geodesic"} | record) + "\n"

    def ending(self, answer: Answer) -> str:
        return TEXT[Format.jsonl](answer)


class CsvListing(_Records):
    def opening(self, batch: Batch | None = None) -> str:
        numbers = [name + end for name in ("length", "torsion") for end in ("", "_lower", "_upper")]
        own = "multiplicity grouping words core_curves" if self.grouped else "word core_curve"
        return csv_lines([["manifold", *numbers, *own.split(), "straddles_cutoff", *STATUS, "complete_up_to"]])

    def line(self, record: Json) -> str:
        return csv_lines([flat(record).values()])

    def ending(self, answer: Answer) -> str:
        return "" if self.opened else self.opening()


LISTINGS: dict[Format, type[Listing]] = {
    Format.table: TableListing,
    Format.latex: LatexListing,
    Format.json: JsonListing,
    Format.jsonl: JsonLinesListing,
    Format.csv: CsvListing,
}
