"""`lenspec eigenvalues`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ...geometry.display import Block
from ..formats import STATUS, Json, at_least, at_most, provenance_json
from ..printing.tables import heading
from ..reports.outcomes import Findings, Outcome, Status
from ..reports.tally import tally_report
from .description import Computation
from .parameters import Parameter, how_many, length

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...geometry.eigenvalues.results import Eigenvalues, Twisted
    from ...operators.options import Options
    from ...pipelines import Run
    from ...pipelines.eigenvalues import Inquiry


def _character(name: str, value: Any) -> str:
    """In one spelling, since a census compares its settings."""
    from ...geometry.eigenvalues.characters import turns_of, turns_text

    return "all" if isinstance(value, str) and value == "all" else turns_text(turns_of(value))


FORMS = Parameter("KIND", "The Laplacian on functions, or on coexact 1-forms.")
MAX_LEN = Parameter("L", "Use the geodesics up to this length, or with --count or --threshold no more.", length)
COUNT = Parameter("N", "Go on until the first N eigenvalues are in windows with known counts.", how_many, int)
THRESHOLD = Parameter("X", "Go on until the first eigenvalue is proved above or below this.", length)
CHARACTER = Parameter("TURNS", "Twist by a character of the homology, such as 1/5,0, or by all.", _character)


@dataclass(frozen=True, kw_only=True)
class Description(Computation["Eigenvalues"]):
    """Windows for the first eigenvalues of the Laplacian on a closed manifold, by the trace formula."""

    name, result, quantity, stage = "eigenvalues", "Eigenvalues", "first eigenvalue", "moments"
    on_a_cluster = True

    forms: str = FORMS.field("functions")
    max_len: Fraction | None = MAX_LEN.field()
    count: int | None = COUNT.field()
    threshold: Fraction | None = THRESHOLD.field()
    character: str | None = CHARACTER.field()

    def _inquiry(self) -> Inquiry:
        from ...pipelines.eigenvalues import Inquiry

        return Inquiry.checked(self.forms, self.max_len, self.count, self.threshold, self.character)

    def reach(self) -> float | None:
        return self._inquiry().reach

    def goal(self) -> float | None:
        return None if self.max_len is None else float(self.max_len)

    def compute(self, run: Run, *_: Run) -> Eigenvalues:
        return self._inquiry().answer(run)

    def shortfall(self, result: Eigenvalues) -> str | None:
        return result.shortfall

    def plot(self, result: Eigenvalues, *_: Run) -> Figure:
        from ..plots import plot_eigenvalues

        return plot_eigenvalues(result)

    @staticmethod
    def json(result: Eigenvalues) -> Json:
        # The one character of a homology sphere is all of them.
        has_all = result.character is None or not result.orders
        return provenance_json(result) | {
            "forms": result.forms,
            "max_len": at_most(result.max_len),
            "homology": {"orders": list(result.orders), "basis": list(result.basis)},
            **_spectrum_json(result),
            "is_l_space": result.is_l_space,
            "characters": [*map(_spectrum_json, result.characters)] if has_all else None,
        }

    def records(self, json: Json) -> list[Json]:
        """A row for each window, or for a spectrum that has none."""
        blank = dict.fromkeys(("lower", "upper", "at_least", "at_most"))
        return [
            {"manifold": json["manifold"], "forms": json["forms"], "character": spectrum["character"]}
            | window
            | {key: spectrum[key] for key in ("complete_up_to", "first_above", "first_below")}
            | {key: json[key] for key in ("max_len", *STATUS, "stopped")}
            for spectrum in json["characters"] or [json]
            for window in spectrum["windows"] or [blank]
        ]

    def table(self, result: Eigenvalues) -> Iterator[Block]:
        yield from heading(result, words=result.is_twisted)
        yield f"The Laplacian on {result.subject}, from the geodesics up to length {at_most(result.max_len)}."
        if result.windows:
            yield from ("", result._rows(), "")
        yield from result.sentences
        if result.character is None:
            yield from ("", result.by_character())

    def check_for_census(self, options: Options) -> None:
        self._inquiry()

    def row(self, result: Eigenvalues) -> Json:
        return self.to_json(result)

    @classmethod
    def outcome(cls, row: Json) -> Outcome:
        status, asked = Status.verified if row["verified"] is True else Status.unverified, row["census"]
        twist = f" for the character {asked['character']}" if "character" in asked else ""
        side = "above" if row["first_above"] else "below" if row["first_below"] else None
        known = f"{side} {row[f'first_{side}']}" if side else "bounded as in its row"
        columns = {"forms": row["forms"], "max_len": row["max_len"], "first_eigenvalue": row["statement"]}
        verdict = f"a first {'positive' if row['forms'] == 'functions' else 'coexact'} eigenvalue{twist} {known}"
        return Outcome(row["manifold"], row["tetrahedra"], status, verdict=verdict, columns=columns)

    @classmethod
    def report(cls, findings: Findings) -> Iterator[str]:
        return tally_report(findings)


def _spectrum_json(spectrum: Eigenvalues | Twisted) -> Json:
    return {
        "character": None if spectrum.character is None else [*map(str, spectrum.character)],
        "windows": [
            {"lower": at_most(w.lower), "upper": at_least(w.upper), "at_least": w.at_least, "at_most": w.at_most}
            for w in spectrum.windows
        ],
        "complete_up_to": at_most(spectrum.complete_up_to),
        "first_above": spectrum.first_above and at_most(spectrum.first_above),
        "first_below": spectrum.first_below and at_least(spectrum.first_below),
    }
