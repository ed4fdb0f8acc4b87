"""`lenspec volume`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..formats import Json, provenance_json
from ..printing.tables import claim, heading
from .description import Computation

if TYPE_CHECKING:
    from ...pipelines import Run
    from ..verdicts import Volume


class Description(Computation["Volume"]):
    """The hyperbolic volume."""

    name = quantity = "volume"
    result = "Volume"
    has_words = False

    def compute(self, run: Run, *_: Run) -> Volume:
        from ...streams import Tally
        from ..volumes import volume_of

        return volume_of(run, run.tallies.setdefault("volume", Tally()))

    @staticmethod
    def json(result: Volume) -> Json:
        return provenance_json(result) | {"volume": result.volume.decimals()}

    def table(self, result: Volume) -> Iterator[str]:
        yield from heading(result, words=False)
        yield claim("Volume", result.statement, result.verified)
