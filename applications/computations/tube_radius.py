"""`lenspec census --compute tube_radius`. For one manifold, `lenspec ortholines` says more."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..formats import Json, provenance_json
from .description import Computation

if TYPE_CHECKING:
    from ...pipelines import Run
    from ..verdicts import TubeRadius


class Description(Computation["TubeRadius"]):
    """The greatest tube radius among the geodesics that may be shortest."""

    name, result, quantity = "tube_radius", "TubeRadius", "tube radius"
    has_command = False

    def reach(self) -> float:
        from ...geometry.tiling.cost import SYSTOLE_REACH

        return SYSTOLE_REACH

    def compute(self, run: Run, *_: Run) -> TubeRadius:
        from ..surveys import Survey
        from ..verdicts import TubeRadius

        survey = Survey(run)
        radius, tie = survey.tube_radius(), len(survey.shortest) > 1
        return TubeRadius(**vars(survey.provenance()), tube_radius=radius, systole=survey.systole, possible_tie=tie)

    @staticmethod
    def json(result: TubeRadius) -> Json:
        return provenance_json(result) | {
            "tube_radius": result.tube_radius.decimals(),
            "systole": result.systole.decimals(),
            "possible_tie": result.possible_tie,
        }
