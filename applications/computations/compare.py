"""`lenspec compare`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

from ..formats import Json, at_most, geodesic_json, isometry_json, provenance_json
from ..printing.tables import heading
from .description import MANIFOLD, Computation
from .parameters import Parameter, length

if TYPE_CHECKING:
    from ...pipelines import Run
    from ..verdicts import Comparison, Witness

MAX_LEN = Parameter("L", "Seek no isometry, and only compare the volumes and the spectra up to this length.", length)
MIRROR = Parameter(None, "Compare A with the mirror image of B too.", typed=bool)
ISOMETRIC = ("isometric", "same_oriented", "mirror_images", "keeps_meridians")


@dataclass(frozen=True, kw_only=True)
class Description(Computation["Comparison"]):
    """Decide whether two manifolds are isometric, and with which orientations."""

    name, result = "compare", "Comparison"
    manifolds: ClassVar[Mapping[str, str]] = {"A": MANIFOLD, "B": "Another one."}

    max_len: Fraction | None = MAX_LEN.field()
    mirror: bool = MIRROR.field(True)

    def reach(self) -> float:
        from ..comparison import reach_for

        return reach_for(self.max_len)

    def goal(self) -> float | None:
        return None if self.max_len is None else float(self.max_len)

    def compute(self, first: Run, *others: Run) -> Comparison:
        from ..comparison import compare_runs, decide_runs

        if self.max_len is None:
            return decide_runs(first, others[0], self.mirror)
        return compare_runs(first, others[0], self.max_len, self.mirror)

    @staticmethod
    def json(result: Comparison) -> Json:
        return {
            "manifolds": [*map(provenance_json, result.manifolds)],
            "verified": result.verified,
            "distinct": result.distinct,
            "distinct_from_mirror": result.distinct_from_mirror,
            "not_isometric": result.not_isometric,
            **{key: getattr(result, key) for key in ISOMETRIC},
            "isometry": result.isometry and isometry_json(result.isometry),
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
        return [
            record | {"orientations_given": all(json["orientations_given"])} | {key: json[key] for key in ISOMETRIC}
        ]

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
