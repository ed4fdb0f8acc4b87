"""Ortholines, and what follows from the shortest, as frozen values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import overload

from ...arithmetic.decimals import DIGITS_OF_A_DOUBLE, bound_text
from ...arithmetic.interval import Interval
from ..display import Row, table
from ..spectrum.geodesic import Geodesic
from ..spectrum.results import Result
from ..topology.words import Path


@dataclass(frozen=True, slots=True)
class Ortholine:
    """The common perpendicular from the lift of the start that its word keeps, to a lift of the end."""

    distance: Interval
    """Negative if a cusp's neighbourhood overlaps the other lift."""
    twist: Interval | None
    """In (-pi, pi], and None at a cusp. If the distance may be 0 it has no sign, and this is its absolute value."""
    word: str
    """Takes the lift of the end that the end's own word keeps to the other lift."""
    path: Path = field(repr=False)
    """The same exactly: the faces from the start's tetrahedron to the end's."""
    straddles_cutoff: bool = False
    """The distance's interval contains the cutoff, so the ortholine may be a little longer than that."""


@dataclass(frozen=True, slots=True)
class Cusp:
    """Distances are measured from the neighbourhood of this `area`, whose shortest translation is 1."""

    index: int
    area: Interval
    word: str
    """A meridian, which keeps the lift from which words start."""


@dataclass(frozen=True, repr=False)
class Orthospectrum(Result, Sequence[Ortholine]):
    """Every ortholine from `start` to `end` of distance at most `complete_up_to`, shortest first.

    Distances whose intervals overlap are in order of twist.
    """

    start: Geodesic | Cusp
    end: Geodesic | Cusp
    to_itself: bool
    """Whether they are one geodesic or cusp. Then each ortholine is listed in one of its two directions."""
    ortholines: tuple[Ortholine, ...]
    complete_up_to: Fraction
    least_distance: Interval
    """That of the shortest ortholine, even if it is beyond the cutoff."""
    maximal_area: Interval | None
    """From a cusp to itself: the area of its largest embedded open neighbourhood."""
    maximal_area_product: Interval | None
    """Between two cusps: the product of the areas at which their neighbourhoods first touch."""
    touching_area: Interval | None
    """Between a cusp and a geodesic: the area at which the neighbourhood reaches it, embedded or not."""

    @property
    def tube_radius(self) -> Interval | None:
        """From a geodesic to itself: the radius of its largest embedded open tube."""
        return self.least_distance / 2 if self.to_itself and isinstance(self.start, Geodesic) else None

    @property
    def proven_simple(self) -> bool:
        """The geodesic does not cross itself. False proves nothing, since no interval can show a radius to be 0."""
        return self.verified and self.tube_radius is not None and self.tube_radius.lower > 0

    def __len__(self) -> int:
        return len(self.ortholines)

    @overload
    def __getitem__(self, index: int) -> Ortholine: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Ortholine]: ...
    def __getitem__(self, index: int | slice) -> Ortholine | Sequence[Ortholine]:
        return self.ortholines[index]

    @property
    def statement(self) -> str:
        """What the list is: "3 ortholines, complete up to distance 1.2", or only "not proven complete"."""
        reach, doubt = bound_text(self.complete_up_to, "lower", DIGITS_OF_A_DOUBLE), "not proven " * (not self.verified)
        return f"{len(self)} ortholine{'s' * (len(self) != 1)}, {doubt}complete up to distance {reach}"

    def _summary(self) -> str:
        return self.statement

    def _lines(self) -> list[str]:
        return [*super()._lines(), *self._findings()]

    def _findings(self) -> list[str]:
        itself = " to itself" if self.end == self.start else ""
        lines = [f"From {_described(self.start)}{itself}"]
        if not itself:
            lines.append(f"To {_described(self.end)}{', which is the same geodesic' * self.to_itself}")
        if self.tube_radius is not None:
            lines.append(f"Tube radius {self.tube_radius}{', so the geodesic is simple' * self.proven_simple}")
        if self.maximal_area is not None:
            lines.append(f"Maximal area {self.maximal_area}")
        if self.maximal_area_product is not None:
            lines.append(f"The two neighbourhoods first touch when their areas' product is {self.maximal_area_product}")
        if self.touching_area is not None:
            lines.append(f"The cusp's neighbourhood, embedded or not, meets the geodesic at area {self.touching_area}")
        return lines

    def _rows(self, whole: bool = False) -> list[Row]:
        header = "Distance", "Twist", "Word"
        return [header, *map(_row, self)] if whole and self else table(header, self.ortholines, _row) if self else []


def _described(end: Geodesic | Cusp) -> str:
    if isinstance(end, Cusp):
        return f"cusp {end.index} (area {end.area})"
    core = "" if end.core_curve is None else f"core curve of cusp {end.core_curve}, "
    return f"the geodesic {end.word} ({core}length {end.length}, torsion {end.torsion})"


def _row(ortholine: Ortholine) -> Row:
    distance = f"{ortholine.distance}{' (may exceed the cutoff)' * ortholine.straddles_cutoff}"
    twist = "-" if ortholine.twist is None else f"{'+-' * (ortholine.distance.lower <= 0)}{ortholine.twist}"
    return distance, twist, ortholine.word or "1"
