"""`lenspec symmetry`."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from ...geometry.display import Block
from ..formats import STATUS, Json, isometry_json, provenance_json
from ..printing.tables import heading
from ..reports.outcomes import Findings, Outcome, Status
from ..reports.tally import tally_report
from .description import Computation

if TYPE_CHECKING:
    from ...geometry.isometries.results import Symmetry
    from ...pipelines import Run

SUMMARY = ("order", "orientation_preserving", "amphichiral", "group")
LARGEST_TABLE = 24
"""A larger one would not fit into a terminal."""


class Description(Computation["Symmetry"]):
    """The group of all isometries of a manifold, with its generators and its multiplication table."""

    name, result, quantity = "symmetry", "Symmetry", "symmetry group"

    def reach(self) -> float:
        from ...geometry.tiling.cost import SYSTOLE_REACH

        return SYSTOLE_REACH

    def compute(self, run: Run, *_: Run) -> Symmetry:
        from ..isometries import symmetry_of

        return symmetry_of(run)

    @staticmethod
    def json(result: Symmetry) -> Json:
        return _summary(result) | {
            "generators": [*map(isometry_json, result.generators)],
            "table": [*map(list, result.table)],
            "reverses": list(result.reverses),
        }

    def records(self, json: Json) -> list[Json]:
        return [{key: json[key] for key in ("manifold", *SUMMARY, *STATUS, "stopped")}]

    def table(self, result: Symmetry) -> Iterator[Block]:
        yield from heading(result, words=bool(result.generators))
        yield f"It {'has' if result.verified else 'seems to have'} the {result.statement}."
        if result.order == 1:
            return
        yield f"Isometries that preserve the orientation: {result.orientation_preserving}"
        yield from ("", result._rows(), "")
        if result.order > LARGEST_TABLE:
            yield "The multiplication table is in --format json."
            return
        yield "The isometry of a column, followed by that of a row (0 is the identity):"
        numbers = [str(number) for number in range(result.order)]
        yield [("", *numbers), *((i, *map(str, row)) for i, row in zip(numbers, result.table, strict=True))]

    def row_of(self, run: Run) -> Json:
        """Without the words and the table, and with two invariants that cost little more."""
        from ..isometries import symmetry_of
        from ..surveys import Survey

        result = symmetry_of(survey := Survey(run))
        row = _summary(result) | {"volume": survey.volume.decimals(), "systole": survey.systole.decimals()}
        del row["triangulation"]
        return row | {"statement": result.statement, "stopped": False}

    @classmethod
    def outcome(cls, row: Json) -> Outcome:
        order, preserving, amphichiral, group = (row[key] for key in SUMMARY)
        if not (type(order) is type(preserving) is int and order == preserving * (1 + amphichiral) > 0):
            raise ValueError(order, preserving, amphichiral)
        columns = dict(zip(SUMMARY, (str(order), str(preserving), str(amphichiral).lower(), group or ""), strict=True))
        name, tetrahedra, value = row["manifold"], row["tetrahedra"], Decimal(order)
        if row["verified"] is not True:
            return Outcome(name, tetrahedra, Status.unverified, value, columns=columns)
        verdict = f"the symmetry group {group} of order {order}" if group else f"a symmetry group of order {order}"
        verdict = "the trivial symmetry group" if order == 1 else verdict
        verdict += " and to be amphichiral" if amphichiral else " and to be chiral"
        return Outcome(name, tetrahedra, Status.verified, value, value, value, verdict=verdict, columns=columns)

    @classmethod
    def report(cls, findings: Findings) -> Iterator[str]:
        return tally_report(findings)


def _summary(result: Symmetry) -> Json:
    return provenance_json(result) | {key: getattr(result, key) for key in SUMMARY}
