"""The answers: frozen values that pickle, and print well in a terminal and a notebook."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ... import __version__
from ...arithmetic.interval import Interval
from ..display import Displayed
from ..former_names import moved
from .geodesic import Geodesic


@dataclass(frozen=True)
class Provenance:
    """What a result is about, and what it rests on."""

    manifold: str
    triangulation: str = field(repr=False)
    """`snappy.Manifold(triangulation)` understands the words."""
    rewritten: bool
    """Whether that is another triangulation than the one given."""
    notes: tuple[str, ...]
    backend: str
    """The backend of all the stages, or "mixed"."""
    stages: dict[str, str]
    """The backend of each stage."""
    bits: int
    """The highest precision that was needed."""
    lengths_certified: bool
    """Every interval holds the true value of what it describes. For a minimum, that takes completeness too."""
    completeness_proven: bool
    """Nothing is missing, and nothing is listed twice."""
    method: str = field(default="tetrahedra", kw_only=True)
    """How the group was searched: "tetrahedra", "orbit" or "pairs"."""
    structure: str = field(default="ideal", kw_only=True)
    """Which tetrahedra proved the manifold hyperbolic: "ideal" ones, or "finite" ones."""
    version: str | None = field(default_factory=lambda: __version__, kw_only=True)
    """Of the lenspec that computed it."""


Provenance.version = None  # For the pickles of releases before 0.3.0, which did not record it.


@dataclass(frozen=True, repr=False)
class Result(Displayed, Provenance):
    @property
    def verified(self) -> bool:
        return self.lengths_certified and self.completeness_proven

    def _summary(self) -> str:
        raise NotImplementedError

    def _lines(self) -> list[str]:
        status = "verified" if self.verified else "not verified"
        words = "; words refer to .triangulation, not to the input" if self.rewritten else ""
        finite = "; by a finite triangulation" if self.structure == "finite" else ""
        return [f"{self.manifold}: {self._summary()} ({status}{finite}{words})", *self.notes]

    def _bound(self, relation: str, number: Interval) -> str:
        """A search that is not verified proves no lower bound."""
        return f"{relation if self.verified else 'not found below'} {number.bound('lower')}"


def counted(geodesics: int) -> str:
    return f"{geodesics} geodesic{'s' * (geodesics != 1)}"


@dataclass(frozen=True, repr=False)
class Systole(Result):
    """The length of the shortest geodesic, or `max_len` if that is less."""

    systole: Interval
    geodesic: Geodesic | None
    """A shortest geodesic, unless `possible_tie`; None if there is none up to `max_len`."""
    possible_tie: bool = True
    """Whether another geodesic may be as short as that one, or shorter: their lengths' intervals overlap."""

    @property
    def lower_bound_only(self) -> bool:
        """No geodesic is proven to be within `max_len`, so the systole may be greater than `systole`."""
        return self.geodesic is None or self.geodesic.straddles_cutoff

    @property
    def statement(self) -> str:
        """What the systole is: "1.087", or only "greater than 0.5" or "at least 1.08"."""
        if not self.lower_bound_only:
            return str(self.systole)
        return self._bound("at least" if self.geodesic else "greater than", self.systole)

    def __float__(self) -> float:
        return float(self.systole)

    def _summary(self) -> str:
        return f"systole {self.statement}"


if not TYPE_CHECKING:
    __getattr__ = moved(__name__, Spectrum="pipelines.spectrum")
