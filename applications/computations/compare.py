"""`lenspec compare`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

from ..formats import Json, at_most, geodesic_json, provenance_json
from ..printing.tables import heading
from .description import MANIFOLD, Computation
from .parameters import REQUIRED, Parameter, length

if TYPE_CHECKING:
    from ...pipelines import Run
    from ..verdicts import Comparison, Witness

MAX_LEN = Parameter("L", "Give up beyond this length.", length)
MIRROR = Parameter(None, "Go on until A is told from the mirror image of B too.", typed=bool)


@dataclass(frozen=True, kw_only=True)
class Description(Computation["Comparison"]):
    """Prove that two manifolds are not isometric, by their volumes and length spectra."""

    name, result = "compare", "Comparison"
    manifolds: ClassVar[Mapping[str, str]] = {"A": MANIFOLD, "B": "Another one."}

    max_len: Fraction = MAX_LEN.field(REQUIRED)
    mirror: bool = MIRROR.field(True)

    def reach(self) -> float:
        from ...geometry.tiling import cost
        from ..comparison import TYPICAL_COUNT

        return cost.reach(self.max_len, TYPICAL_COUNT)

    def goal(self) -> float:
        return float(self.max_len)

    def compute(self, first: Run, *others: Run) -> Comparison:
        from ..comparison import compare_runs

        return compare_runs(first, others[0], self.max_len, self.mirror)

    @staticmethod
    def json(result: Comparison) -> Json:
        return {
            "manifolds": [*map(provenance_json, result.manifolds)],
            "verified": result.verified,
            "distinct": result.distinct,
            "distinct_from_mirror": result.distinct_from_mirror,
            "not_isometric": result.not_isometric,
            "orientations_given": list(result.orientations_given),
            "volumes": result.volumes and [volume.decimals() for volume in result.volumes],
            "volumes_differ": result.volumes_differ,
            "compared_up_to": at_most(result.compared_up_to),
            "witness": result.witness and _witness_json(result.witness),
            "mirror_witness": result.mirror_witness and _witness_json(result.mirror_witness),
            "version": result.manifolds[0].version,
        }

    def records(self, json: Json) -> list[Json]:
        first, second = json["manifolds"]
        answers = ("distinct", "distinct_from_mirror", "verified", "compared_up_to", "stopped", "not_isometric")
        record = {"first": first["manifold"], "second": second["manifold"]} | {key: json[key] for key in answers}
        return [record | {"orientations_given": all(json["orientations_given"])}]

    def table(self, result: Comparison) -> Iterator[str]:
        yield from result.lines()
        yield ""
        for provenance in result.manifolds:
            yield from heading(provenance)


def _witness_json(witness: Witness) -> Json:
    return {
        "length": witness.length.decimals(),
        "torsion": witness.torsion.decimals(),
        "multiplicities": [len(side) for side in witness.geodesics],
        "geodesics": [[*map(geodesic_json, side)] for side in witness.geodesics],
    }
