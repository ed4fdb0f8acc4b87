"""`lenspec ortholines`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ...geometry.display import Block
from ..formats import NO_NUMBER, STATUS, Json, at_most, geodesic_json, provenance_json
from ..printing.output import flat
from ..printing.tables import heading
from .description import Computation
from .parameters import Parameter, length

if TYPE_CHECKING:
    from ...geometry.ortholines.results import Cusp, Ortholine, Orthospectrum
    from ...geometry.spectrum.geodesic import Geodesic
    from ...operators.options import Options
    from ...pipelines import Run


def _at_least_one(name: str, value: object) -> int:
    from ...operators.options import whole_number

    return whole_number(name, value, 1)


START = Parameter("X", "A word, cusp:N, core:N or geodesic:N; by default a shortest geodesic.", flag="--from")
END = Parameter("Y", "Another one; by default X.", flag="--to")
MAX_DISTANCE = Parameter("D", "List those up to this distance.", length)
COUNT = Parameter("N", "List the N shortest, and all that may tie; without either flag, 10.", _at_least_one, int)

NUMBERS = ("least_distance", "tube_radius", "maximal_area", "maximal_area_product", "touching_area")
BLANK: Json = {"manifold": None, "distance": NO_NUMBER, "twist": NO_NUMBER}
BLANK |= dict.fromkeys(("word", "straddles_cutoff", "complete_up_to", *STATUS, "stopped"))
"""A record of CSV."""


@dataclass(frozen=True, kw_only=True)
class Description(Computation["Orthospectrum"]):
    """List the common perpendiculars between geodesics or cusps, with the tube radius or the maximal cusp area."""

    name, result, stage = "ortholines", "Orthospectrum", "ortholines"
    header = tuple(flat(BLANK))

    start: str | None = START.field()
    end: str | None = END.field()
    max_distance: Fraction | None = MAX_DISTANCE.field()
    count: int | None = COUNT.field()

    def goal(self) -> float | None:
        return None if self.max_distance is None else float(self.max_distance)

    def run_on(self, manifold: object, options: Options) -> Run:
        from ..orthospectra import run_for

        return run_for(manifold, options, self.start, self.end)

    def compute(self, run: Run, *_: Run) -> Orthospectrum:
        from ..orthospectra import ortholines_of

        return ortholines_of(run, self.start, self.end, self.max_distance, self.count)

    @staticmethod
    def json(result: Orthospectrum) -> Json:
        return provenance_json(result) | {
            "from": _end_json(result.start),
            "to": _end_json(result.end),
            "to_itself": result.to_itself,
            **{key: None if (x := getattr(result, key)) is None else x.decimals() for key in NUMBERS},
            "proven_simple": result.proven_simple,
            "complete_up_to": at_most(result.complete_up_to),
            "ortholines": [*map(_ortholine_json, result)],
        }

    def records(self, json: Json) -> list[Json]:
        shared = BLANK | {key: json[key] for key in BLANK if key in json}
        return [shared | ortholine | {"twist": ortholine["twist"] or NO_NUMBER} for ortholine in json["ortholines"]]

    def table(self, result: Orthospectrum) -> Iterator[Block]:
        yield from heading(result)
        ends = 1 + (result.end != result.start)
        for i, line in enumerate(result._findings()):
            yield line + " (not verified)" * (i >= ends and not result.verified)
        if result:
            yield from ("", result._rows(whole=True), "")
        yield f"{result.statement}."


def _end_json(end: Geodesic | Cusp) -> Json:
    from ...geometry.ortholines.results import Cusp

    if isinstance(end, Cusp):
        return {"cusp": end.index, "area": end.area.decimals(), "word": end.word}
    return {"cusp": None} | geodesic_json(end)


def _ortholine_json(ortholine: Ortholine) -> Json:
    return {
        "distance": ortholine.distance.decimals(),
        "twist": None if ortholine.twist is None else ortholine.twist.decimals(),
        "word": ortholine.word,
        "straddles_cutoff": ortholine.straddles_cutoff,
    }
