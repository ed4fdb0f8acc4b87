"""What the systole and the optimal Margulis number share: each is a minimum, which a search bounds from below."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from ..formats import STATUS, Json, bounds_json, provenance_json
from ..printing.output import Answer
from ..printing.tables import claim, heading
from . import spectrum
from .description import Computation, R

if TYPE_CHECKING:
    from ...geometry.margulis.results import Bounds
    from ...pipelines import Run


class Minimum(Computation[R]):
    replays = True
    title: ClassVar[str]

    def bounded(self, bounds: Bounds, run: Run) -> Answer:
        """Of a run that was cut short."""
        # The lower end rests on the search, and one that is not verified proves no bound.
        provenance = replace(run.provenance(bounds.verified), lengths_certified=bounds.verified)
        ends = bounds_json(bounds)
        below, above = ("at least", "at most") if bounds.verified else ("not found below", "seemingly at most")
        statement = f"{below} {ends['lower']}" + f", {above} {ends['upper']}" * bool(ends["upper"])
        json = provenance_json(provenance) | {self.name: None, "bounds": ends, "lower_bound_only": not ends["upper"]}
        table = [*heading(provenance), claim(self.title, statement, bounds.verified)]
        return Answer(json | {"possible_tie": False, "statement": statement}, table, self.records)

    def records(self, json: Json) -> list[Json]:
        number = {"manifold": json["manifold"], self.name: json[self.name] or json["bounds"]}
        status = {key: json[key] for key in (*STATUS, "stopped", "lower_bound_only", "possible_tie")}
        return [number | self.columns(json) | status]

    def columns(self, json: Json) -> Json:
        """Those of CSV that follow the number."""
        return {}

    @classmethod
    def doubtful(cls, row: Json) -> bool:
        """The geodesics that a spectrum could lose were no shorter than 1.5."""
        return spectrum.Description.doubtful(row) and float(row[cls.name]["value"]) >= 1.5

    @classmethod
    def in_full(cls, row: Json) -> Json:
        """Where the first release did not rule out a tie, one is possible."""
        if "lower_bound_only" in row or cls.name not in row:
            return row
        possible_tie = len(row["collisions"]) > 1 if "collisions" in row else row.get("geodesic") is not None
        return row | {"lower_bound_only": row["stopped"], "possible_tie": possible_tie}
