"""`lenspec identify`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..formats import Json, provenance_json
from .description import Computation

if TYPE_CHECKING:
    from ...pipelines import Run
    from ..identification import Identification


class Description(Computation["Identification"]):
    """Find a manifold in SnapPy's censuses and knot tables, and prove each match."""

    name, result = "identify", "Identification"
    has_words = False
    header = ("manifold", "name", "census", "orientation", "isometric", "reason", "stopped")

    def reach(self) -> float:
        from ...geometry.tiling.cost import SYSTOLE_REACH

        return SYSTOLE_REACH

    def compute(self, run: Run, *_: Run) -> Identification:
        from ..identification import identification_of

        return identification_of(run)

    def shortfall(self, result: Identification) -> str | None:
        count = len(result.undecided)
        return f"{count} candidate{' was' if count == 1 else 's were'} not decided" if count else None

    @staticmethod
    def json(result: Identification) -> Json:
        return provenance_json(result) | {
            "verified": result.verified,
            "matches": [dict(vars(match)) for match in result.matches],
            "undecided": [dict(vars(candidate)) for candidate in result.undecided],
        }

    def records(self, json: Json) -> list[Json]:
        blank = dict.fromkeys(self.header) | {key: json[key] for key in ("manifold", "stopped")}
        matches = [blank | match | {"isometric": json["verified"]} for match in json["matches"]]
        return matches + [blank | candidate | {"isometric": False} for candidate in json["undecided"]]
