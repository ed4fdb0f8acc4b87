"""`lenspec cosmetic`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar

from ..formats import Json, at_least, provenance_json
from ..reports.outcomes import Findings, Outcome, Status
from ..reports.tally import tally_report
from ..surgery.assumptions import NOT_RECORDED, UNCHECKED
from .description import Computation

if TYPE_CHECKING:
    from ...geometry.spectrum.results import Systole
    from ...operators.options import Options
    from ...pipelines import Run
    from ..surgery.results import Cosmetic


class Description(Computation["Cosmetic"]):
    """Prove that no two Dehn fillings of a one-cusped manifold are the same oriented manifold."""

    name, result, quantity = "cosmetic", "Cosmetic", "verdict on cosmetic surgeries"
    manifolds: ClassVar[Mapping[str, str]] = {"MANIFOLD": "A name such as m004, a file, or - for stdin."}
    has_words = False

    def compute(self, run: Run, *_: Run) -> Cosmetic:
        from ..surgery.procedure import decide

        return decide(run)

    def shortfall(self, result: Cosmetic) -> str | None:
        return result.shortfall

    @staticmethod
    def json(result: Cosmetic) -> Json:
        c = result.casson_walker_coefficient
        return provenance_json(result) | {
            "no_purely_cosmetic": result.no_purely_cosmetic,
            "cutoff": at_least(result.cutoff),
            "homological_longitude": list(result.homological_longitude),
            "casson_walker_coefficient": None if c is None else str(c),
            "boyer_lines": result.boyer_lines,
            "slopes": [*map(list, result.slopes)],
            "pairs": [{"slopes": [*map(list, x.slopes)], "separated_by": x.separated_by} for x in result.pairs],
            "undecided": [{"slopes": [*map(list, x.slopes)], "reason": x.reason} for x in result.undecided],
            "assumes": list(result.assumes),
            "systole": None if result.systole is None else _systole_json(result.systole),
        }

    def records(self, json: Json) -> list[Json]:
        record = {key: json[key] for key in ("manifold", "no_purely_cosmetic", "verified", "cutoff", "boyer_lines")}
        counts = {f"{key}_count": len(json[key]) for key in ("slopes", "pairs", "undecided")}
        return [record | counts | {"assumes": "; ".join(json["assumes"])}]

    def check_for_census(self, options: Options) -> None:
        from ..surgery.rigour import rigorous_backend

        rigorous_backend(options)

    def row(self, result: Cosmetic) -> Json:
        return self.to_json(result)

    @classmethod
    def in_full(cls, row: Json) -> Json:
        return row if "assumes" in row or "pairs" not in row else row | {"assumes": [NOT_RECORDED]}

    @classmethod
    def outcome(cls, row: Json) -> Outcome:
        # Any other row has an error.
        if row["no_purely_cosmetic"] is not True or row["verified"] is not True or row["undecided"]:
            raise ValueError(row["manifold"])
        verdict, columns = "no purely cosmetic surgeries", {"assumes": "; ".join(row["assumes"])}
        return Outcome(row["manifold"], row["tetrahedra"], Status.verified, verdict=verdict, columns=columns)

    @classmethod
    def report(cls, findings: Findings) -> Iterator[str]:
        counts = Counter(x for o in findings.outcomes if o.verdict for x in o.columns["assumes"].split("; "))
        assumed = ["So many of these proofs assume:", *(f"{n:>10,}  {x}" for x, n in counts.most_common()), UNCHECKED]
        return tally_report(findings, assumed if counts else (), ", which shows no counterexample")


def _systole_json(result: Systole) -> Json:
    """A search that stopped at its cap gives no upper bound."""
    ends, bound = result.systole.decimals(), result.lower_bound_only
    return {"lower": ends["lower"], "upper": None if bound else ends["upper"], "lower_bound_only": bound}
