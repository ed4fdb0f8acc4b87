"""`lenspec systole`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..formats import Json, geodesic_json, provenance_json
from ..printing.output import Answer
from ..printing.tables import claim, described, heading
from . import spectrum
from .minimum import Minimum
from .parameters import MAX_LEN

if TYPE_CHECKING:
    from ...geometry.spectrum.results import Systole
    from ...pipelines import Run


@dataclass(frozen=True, kw_only=True)
class Description(Minimum["Systole"]):
    """The length of the shortest closed geodesic, or --max-len if that is less."""

    name = quantity = "systole"
    result = title = "Systole"

    max_len: Fraction | None = MAX_LEN.field()

    def reach(self) -> float:
        from ...geometry.tiling import cost

        return cost.reach(self.max_len, 1)

    def compute(self, run: Run, *_: Run) -> Systole:
        return run.systole(self.max_len)

    def so_far(self, partial: Any, run: Run, *_: Run) -> Answer | None:
        from ...arithmetic.interval import round_down
        from ...geometry.margulis.results import Bounds

        if not spectrum.Description.gives(partial):
            return None
        lower = min([partial.complete_up_to, *(geodesic.length.lower for geodesic in partial)])
        # A limit can come before the first event, which would have said that the bound 0 is proven.
        unstarted = lower == 0 and all(run.options.backend_of(stage).rigorous for stage in run.tallies)
        return self.bounded(Bounds(round_down(lower), math.inf, partial.verified or unstarted), run)

    @staticmethod
    def json(result: Systole) -> Json:
        return provenance_json(result) | {
            "systole": result.systole.decimals(),
            "lower_bound_only": result.lower_bound_only,
            "possible_tie": result.possible_tie,
            "geodesic": result.geodesic and geodesic_json(result.geodesic),
        }

    def columns(self, json: Json) -> Json:
        return {key: (json.get("geodesic") or {}).get(key) for key in ("word", "core_curve")}

    def table(self, result: Systole) -> Iterator[str]:
        yield from heading(result)
        yield claim(self.title, result.statement, result.verified)
        if (geodesic := result.geodesic) is None:
            return
        yield f"Torsion: {geodesic.torsion}"
        yield f"Word:    {described(geodesic)}"
        if geodesic.straddles_cutoff:
            yield "The interval of this geodesic's length contains the cutoff, so it may be a little longer."
        if result.possible_tie:
            yield "Another geodesic may be as short, or shorter: their lengths cannot be told apart at this precision."
        if geodesic.length.certified and not result.verified:
            upper = geodesic.length.bound("upper")
            yield f"The systole is proven to be at most {upper}, but a shorter geodesic may have been missed."
