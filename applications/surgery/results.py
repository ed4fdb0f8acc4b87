"""The verdict on a manifold's cosmetic surgeries."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from ...arithmetic.decimals import bound_text
from ...geometry.display import Row, table
from ...geometry.spectrum.results import Result, Systole
from ...geometry.topology.slopes import Slope
from .assumptions import NOT_RECORDED, UNCHECKED


@dataclass(frozen=True, slots=True)
class Pair:
    """Two slopes whose fillings are proven different as oriented manifolds."""

    slopes: tuple[Slope, Slope]
    separated_by: str
    """homology, casson_walker, hyperbolicity, volume, length_spectrum, covers, homomorphisms, linking_forms
    or isometry."""


@dataclass(frozen=True, slots=True)
class Remainder:
    """One slope whose partners could not be listed, or two that were not told apart. It is no counterexample."""

    slopes: tuple[Slope, ...]
    reason: str

    @property
    def name(self) -> str:
        return " and ".join(f"({a},{b})" for a, b in self.slopes)


@dataclass(frozen=True, repr=False)
class Cosmetic(Result):
    """The result of `cosmetic`. All slopes are in the input's own basis. If it has none, a note says so."""

    cutoff: Fraction
    """Any purely cosmetic pair has a slope whose normalised length is less than this."""
    slopes: tuple[Slope, ...]
    """All that may be so short, but for the homological longitude, which has no partner."""
    homological_longitude: Slope
    casson_walker_coefficient: Fraction | None
    """The c of Walker's surgery formula; None unless the first Betti number is 1."""
    boyer_lines: bool
    """Whether the theorem of Boyer and Lines excludes all pairs at once, so that none is listed."""
    pairs: tuple[Pair, ...]
    undecided: tuple[Remainder, ...]
    assumes: tuple[str, ...] = (NOT_RECORDED,)
    """The outside theorems and programs that this proof used. The default is for pickles of earlier releases."""
    systole: Systole | None = None
    """What the cutoff came from: the systole, or only the bound 0.15. None in pickles of earlier releases."""

    @property
    def no_purely_cosmetic(self) -> bool:
        """True is proven. False means "not shown", and never that there is such a pair."""
        return self.verified and not self.undecided

    @property
    def shortfall(self) -> str | None:
        """In one line, why there is no proof."""
        if not self.undecided:
            return None
        first, *others = self.undecided
        return f"undecided at {first.name}: {first.reason}" + f" (and {len(others):,} more)" * bool(others)

    @property
    def statement(self) -> str:
        """The verdict in words, with what it assumes."""
        return self._summary() + f", assuming {'; '.join(self.assumes)}" * self.no_purely_cosmetic

    def _summary(self) -> str:
        return "no purely cosmetic surgeries" if self.no_purely_cosmetic else "purely cosmetic surgeries not excluded"

    def _lines(self) -> list[str]:
        heading = f"{self.manifold}: {self._summary()} ({'verified' if self.verified else 'undecided'})"
        return [heading, *self.notes, *self._argument(), "Assumes:", *(f"  {x}" for x in self.assumes), UNCHECKED]

    def _argument(self) -> list[str]:
        if self.boyer_lines:
            return [
                "This holds for all slopes, by the theorem of Boyer and Lines.",
                f"Its hypothesis: the first homology is Z, and the Alexander polynomial has "
                f"Delta''(1) = {self.casson_walker_coefficient}, which is not 0.",
            ]
        counts = Counter(pair.separated_by for pair in self.pairs)
        a, b = self.homological_longitude
        return [
            f"Slopes up to normalised length {bound_text(self.cutoff, 'upper')}: {len(self.slopes):,}, "
            f"leaving out the homological longitude ({a},{b})",
            f"Pairs told apart: {', '.join(f'{n:,} by {name}' for name, n in counts.most_common()) or 'none'}",
        ]

    def _rows(self) -> list[Row]:
        rows = table(("Undecided", "Reason"), self.undecided, lambda left: (left.name, left.reason))
        return rows if self.undecided else []
