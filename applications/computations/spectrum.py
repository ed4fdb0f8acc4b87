"""`lenspec spectrum`."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from ..formats import Json, at_most, geodesic_json, provenance_json
from ..printing.output import Output
from ..reports.outcomes import Outcome, least_of
from .description import Computation
from .parameters import MAX_LEN, OUTPUT, Parameter, how_many

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...operators.options import Options
    from ...pipelines import Run
    from ...pipelines.spectrum import Spectrum

COUNT = Parameter("N", "List the N shortest, and all that may tie.", how_many, int)
GROUPED = Parameter(None, "Group indistinguishable complex lengths.", typed=bool, heading=OUTPUT, flag="--grouped")


@dataclass(frozen=True, kw_only=True)
class Description(Computation["Spectrum"]):
    """List the closed geodesics, shortest first; without --max-len and --count, until stopped."""

    name, result, quantity = "spectrum", "Spectrum", "systole"
    replays = on_a_cluster = True

    max_len: Fraction | None = MAX_LEN.field()
    count: int | None = COUNT.field()
    grouped: bool = GROUPED.field(False)

    def reach(self) -> float:
        from ...geometry.tiling import cost

        return cost.reach(self.max_len, self.count)

    def goal(self) -> float | None:
        return None if self.max_len is None else float(self.max_len)

    def compute(self, run: Run, *_: Run) -> Spectrum:
        return run.spectrum(run.geodesics(self.max_len, self.count))

    def deliver(self, output: Output, *runs: Run) -> Spectrum:
        from ..printing.streaming import Streaming

        streaming = Streaming(output, self.grouped, self.to_json, lambda result: self.plot(result, *runs))
        return streaming.spectrum(runs[0], self.max_len, self.count)

    def plot(self, result: Spectrum, *_: Run) -> Figure:
        from ..plots import plot_spectrum

        return plot_spectrum(result)

    @staticmethod
    def json(result: Spectrum) -> Json:
        listed = {"complete_up_to": at_most(result.complete_up_to), "geodesics": [*map(geodesic_json, result)]}
        return provenance_json(result) | listed

    def check_for_census(self, options: Options) -> None:
        from ...arithmetic.errors import BadInput

        if self.max_len is None and self.count is None:
            raise BadInput("the length spectrum is infinite: give max_len or count")

    def row(self, result: Spectrum) -> Json:
        return self.to_json(result) | {"stopped": not result}

    @classmethod
    def doubtful(cls, row: Json) -> bool:
        """That release could end the list too soon, if a length lay very near the cutoff or the edge of a window."""
        return row.get("lenspec") == "0.2.0" and row.get("method") == "orbit"

    @classmethod
    def outcome(cls, row: Json) -> Outcome:
        # A geodesic that is not listed is longer than `complete_up_to`.
        return least_of(row, [geodesic["length"] for geodesic in row["geodesics"]], [row["complete_up_to"]])
