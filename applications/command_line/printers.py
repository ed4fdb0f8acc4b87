"""The formats that programs read: JSON, JSON Lines and CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from ...geometry.spectrum.geodesic_array import GeodesicArray
from ...geometry.spectrum.results import Provenance, Spectrum
from ...operators.spectra import Group, groups
from ..formats import Json, at_most, bounds_json, geodesic_json, provenance_json, to_json
from ..surgery.results import Cosmetic
from ..text import cell
from ..verdicts import Comparison
from .answers import GROUPING, Answer, Batch, Unfinished
from .array_rows import marks_text, rows_text

STATUS = ("verified", "lengths_certified", "completeness_proven", "rewritten")


def _summary(answer: Answer, stopped: str | None) -> Json:
    """All but a spectrum's geodesics."""
    if isinstance(answer, Unfinished):
        summary = provenance_json(answer) | {answer.quantity: None, "bounds": bounds_json(answer.bounds)}
        summary |= {"lower_bound_only": answer.lower_bound_only, "possible_tie": False}
    elif isinstance(answer, Spectrum):
        summary = to_json(replace(answer, geodesics=()))
        del summary["geodesics"]
    else:
        summary = to_json(answer)
    return summary | {"stopped": stopped}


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


class JsonPrinter:
    """One object. The geodesics come first, since only the end of the run settles the other keys."""

    def __init__(self, grouped: bool) -> None:
        self.groups: list[Group] | None = [] if grouped else None
        self.opened = False

    def batch(self, batch: Batch) -> str:
        if self.groups is not None:
            self.groups += groups(batch.geodesics)
        before, self.opened = ",\n" if self.opened else '{"geodesics": [\n', True
        text = _at_once(batch, self._line) or "".join(self._line(geodesic_json(g)) for g in batch.geodesics)
        return before + text.removesuffix(",\n")

    def _line(self, record: Json) -> str:
        return f"  {json.dumps({key: value for key, value in record.items() if key != 'complete_up_to'})},\n"

    def answer(self, answer: Answer, stopped: str | None) -> str:
        summary = _summary(answer, stopped)
        if not isinstance(answer, Spectrum):
            return json.dumps(summary, indent=1) + "\n"
        if self.groups is not None:
            summary["groups"] = [_group_json(group) for group in self.groups]
        before = "\n ]," if self.opened else '{"geodesics": [],'
        return before + json.dumps(summary, indent=1).removeprefix("{") + "\n"


class _Records:
    """A spectrum as records that each say what they rest on, since a reader may keep only some."""

    def __init__(self, grouped: bool) -> None:
        self.grouped = grouped
        self.complete_up_to = Fraction(0)

    def text(self, batch: Batch, line: Callable[[Json], str]) -> str:
        before, self.complete_up_to = at_most(self.complete_up_to), batch.complete_up_to

        def whole_line(row: Json) -> str:
            mark = {"complete_up_to": row.pop("complete_up_to")}
            return line({"manifold": batch.provenance.manifold} | row | status | mark)

        status = _status(batch.provenance)
        if not self.grouped and (text := _at_once(batch, lambda row: whole_line(dict(row)))):
            return text
        if self.grouped:
            rows = [_group_json(group) for group in groups(batch.geodesics)]
        else:
            rows = [geodesic_json(geodesic) for geodesic in batch.geodesics]
        if isinstance(batch.geodesics, GeodesicArray) and not self.grouped:
            marks = marks_text(batch.geodesics, batch.complete_up_to)
        else:
            # The lengths of one batch may overlap, so only its last record moves the mark.
            marks = [before] * (len(rows) - 1) + [at_most(batch.complete_up_to)]
        return "".join(whole_line(row | {"complete_up_to": mark}) for row, mark in zip(rows, marks, strict=True))


def _status(provenance: Provenance) -> Json:
    known = provenance_json(provenance)
    return {key: known[key] for key in STATUS}


class JsonLinesPrinter:
    """A line for each geodesic or group, and a last one with the summary."""

    def __init__(self, grouped: bool) -> None:
        self.records = _Records(grouped)

    def batch(self, batch: Batch) -> str:
        kind = {"kind": "group" if self.records.grouped else "geodesic"}
        return self.records.text(batch, lambda record: json.dumps(kind | record) + "\n")

    def answer(self, answer: Answer, stopped: str | None) -> str:
        return json.dumps({"kind": "summary"} | _summary(answer, stopped)) + "\n"


class CsvPrinter:
    """A header, and a row for each geodesic or group, or one for any other answer."""

    def __init__(self, grouped: bool) -> None:
        self.records = _Records(grouped)
        self.headed = False

    def batch(self, batch: Batch) -> str:
        header, self.headed = "" if self.headed else _csv([self._spectrum_columns()]), True
        return header + self.records.text(batch, lambda record: _csv([_flat(record).values()]))

    def answer(self, answer: Answer, stopped: str | None) -> str:
        if isinstance(answer, Spectrum):
            return "" if self.headed else _csv([self._spectrum_columns()])
        summary = _summary(answer, stopped)
        if isinstance(answer, Cosmetic):
            return self._lines([_flat(_cosmetic_record(summary))])
        return self._lines([_flat((_comparison_record if isinstance(answer, Comparison) else _number_record)(summary))])

    def _lines(self, rows: list[Json]) -> str:
        header, self.headed = [] if self.headed else [rows[0].keys()], True
        return _csv([*header, *(row.values() for row in rows)])

    def _spectrum_columns(self) -> list[str]:
        numbers = [name + end for name in ("length", "torsion") for end in ("", "_lower", "_upper")]
        own = "multiplicity grouping words core_curves" if self.records.grouped else "word core_curve"
        return ["manifold", *numbers, *own.split(), "straddles_cutoff", *STATUS, "complete_up_to"]


def _number_record(summary: Json) -> Json:
    quantity = "systole" if "systole" in summary else "margulis"
    record = {"manifold": summary["manifold"], quantity: summary[quantity] or summary["bounds"]}
    if quantity == "systole":
        geodesic = summary.get("geodesic") or {}
        record |= {"word": geodesic.get("word"), "core_curve": geodesic.get("core_curve")}
    return record | {key: summary[key] for key in (*STATUS, "stopped", "lower_bound_only", "possible_tie")}


def _comparison_record(summary: Json) -> Json:
    first, second = summary["manifolds"]
    answers = ("distinct", "distinct_from_mirror", "verified", "compared_up_to", "stopped", "not_isometric")
    record = {"first": first["manifold"], "second": second["manifold"]} | {key: summary[key] for key in answers}
    return record | {"orientations_given": all(summary["orientations_given"])}


def _cosmetic_record(summary: Json) -> Json:
    record = {key: summary[key] for key in ("manifold", "no_purely_cosmetic", "verified", "cutoff", "boyer_lines")}
    return record | {f"{key}_count": len(summary[key]) for key in ("slopes", "pairs", "undecided")}


def _flat(record: Json) -> Json:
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


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
