"""`lenspec margulis`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ...geometry.display import Block, Row
from ..formats import Json, collision_json, part_json, provenance_json
from ..printing.output import Answer
from ..printing.tables import claim, described, heading
from .minimum import Minimum
from .parameters import Parameter, length

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...geometry.margulis.results import Margulis
    from ...pipelines import Run


@dataclass(frozen=True, kw_only=True)
class Description(Minimum["Margulis"]):
    """The optimal Margulis number, or --stopper if that is less, with the thin part."""

    name, result, stage = "margulis", "Margulis", "margulis_growth"
    # Any smaller number is a Margulis number too, so a lower bound is false without the adjective.
    title, quantity = "Optimal Margulis number", "optimal Margulis number"

    stopper: Fraction | None = Parameter("E", "Grow the thin part no further than this.", length).field()

    def reach(self) -> float:
        from ...geometry.tiling import cost

        return cost.margulis_reach(self.stopper)

    def compute(self, run: Run, *_: Run) -> Margulis:
        return run.margulis(self.stopper)

    def so_far(self, partial: Any, run: Run, *_: Run) -> Answer | None:
        from ...geometry.margulis.results import Bounds

        return self.bounded(partial, run) if isinstance(partial, Bounds) else None

    def plot(self, result: Margulis, run: Run, *_: Run) -> Figure:
        from ..plots import plot_margulis

        return plot_margulis(result, run.manifold)

    @staticmethod
    def json(result: Margulis) -> Json:
        return provenance_json(result) | {
            "margulis": result.margulis.decimals(),
            "lower_bound_only": result.lower_bound_only,
            "possible_tie": result.possible_tie,
            "thin_part": [*map(part_json, result.thin_part)],
            "collisions": [*map(collision_json, result.collisions)],
        }

    def table(self, result: Margulis) -> Iterator[Block]:
        yield from heading(result)
        yield claim(self.title, result.statement, result.verified)
        if result.thin_part:
            verb = "May touch" if result.possible_tie or result.lower_bound_only else "Touches"
            yield ""
            yield [("Part", "Kind", "Size", "Core length", verb), *_thin_part(result)]
        if result.possible_tie and not result.lower_bound_only:
            yield "One of these pairs touches first; which cannot be told at this precision."


def _thin_part(result: Margulis) -> Iterator[Row]:
    for i, part in enumerate(result.thin_part):
        others = sorted({sum(c.parts) - i for c in result.collisions if i in c.parts})
        touches = ", ".join("itself" if j == i else str(j) for j in others) or "-"
        if (core := part.geodesic) is None:
            yield str(i), f"cusp {part.cusp}", f"area {part.area}", "-", touches
        else:
            yield str(i), f"tube about {described(core)}", f"radius {part.radius}", str(core.length), touches
