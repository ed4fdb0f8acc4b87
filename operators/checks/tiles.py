"""The checker of stage 1."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...geometry.checking.coverage import Coverage, Surveyor
from ...geometry.orbit.tiling import Orbit
from ...geometry.tiling.centres import Centre, Horoball, Point
from ...geometry.topology.words import spell
from ...streams import stage
from ...streams.stages import Operator
from ..events import Tiles, lifts_as_candidates
from .candidates import PreLengthChecker
from .checker import Checker

MOST_TILES = 500_000
"""Shared among the base points. The checker needs 1 kB for a tile, so it leaves a centre that has had its share."""


def name_of(centre: Centre) -> str:
    if isinstance(centre, Point):
        return f"base point {centre.base}"
    if isinstance(centre, Horoball):
        return f"cusp {centre.cusp}"
    return f"the axis of {spell(centre.manifold.triangulation, centre.element)}"


class TileChecker(Checker[Tiles]):
    stage, takes = "tile", Tiles

    def start(self) -> None:
        self.elements: PreLengthChecker | None = None
        self.surveyor = Surveyor(self.ruler)
        self.coverages: dict[Centre, Coverage | None] = {}

    def faults(self, event: Tiles) -> Iterator[str | None]:
        if isinstance(event.centre, Orbit):
            yield from self._orbit_faults(event)
            return
        if event.centre not in self.coverages:
            self.coverages[event.centre] = Coverage(self.surveyor, event.centre)
        if (coverage := self.coverages[event.centre]) is None:
            return
        if len(coverage.tiles) + len(event.tiles) > MOST_TILES // len(self.ruler.triangulation):
            self.coverages[event.centre] = None
            yield self._fault(coverage, coverage.radius)
            return
        coverage.tiles += event.tiles
        if event.watermark > coverage.radius:
            yield self._fault(coverage, event.watermark)

    def _orbit_faults(self, event: Tiles) -> Iterator[str | None]:
        """They cover nothing, so we test what they promise: an element for each geodesic."""
        if self.elements is None:
            self.elements = PreLengthChecker()
            self.elements.ruler = self.ruler
            self.elements.start()
        if not self.elements.expected.finished:
            yield from self.elements.faults(lifts_as_candidates(event))

    def _fault(self, coverage: Coverage, radius: float) -> str | None:
        fault = coverage.fault(radius)
        return fault and f"about {name_of(coverage.centre)}, {fault}"

    def finish(self) -> Iterable[Tiles]:
        if hasattr(self, "coverages"):
            self.report(self._fault(c, c.radius) for c in self.coverages.values() if c)
        return ()


def check_tile() -> Operator[Tiles, Tiles]:
    """No tile repeats, and no tile next to a delivered one is missing if a sample point in it is within the radius.

    >>> checked = operators.base_points("m004").pipe(operators.tile(max_len=0.5), operators.check_tile())
    >>> all(event.proven for event in checked)
    True
    """
    return stage(TileChecker)
