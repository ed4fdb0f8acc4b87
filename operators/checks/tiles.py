"""The checker of stage 1."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...arithmetic.errors import BadInput
from ...geometry.checking.coverage import Coverage, Surveyor
from ...geometry.orbit.tiling import Orbit
from ...geometry.tiling.centres import Centre, Horoball, Point
from ...geometry.topology.words import spell
from ...streams import stage
from ...streams.stages import Operator, chosen_once
from ..events import Tiles, are_lifts, expect_lifts, lifts_as_candidates
from .candidates import Represented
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
        self.surveyor = Surveyor(self.ruler)
        self.coverages: dict[Centre, Coverage | None] = {}

    def faults(self, event: Tiles) -> Iterator[str | None]:
        if isinstance(event.centre, Orbit):
            raise BadInput("one stream carries the tiles of two methods")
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

    def _fault(self, coverage: Coverage, radius: float) -> str | None:
        fault = coverage.fault(radius)
        return fault and f"about {name_of(coverage.centre)}, {fault}"

    def finish(self) -> Iterable[Tiles]:
        if hasattr(self, "coverages"):
            self.report(self._fault(c, c.radius) for c in self.coverages.values() if c)
        return ()


class _SearchChecker(Checker[Tiles]):
    """Its tiles cover nothing, so we test what they promise: an element for each geodesic."""

    takes = Tiles

    def __init__(self, stage: str) -> None:
        self.stage = stage

    def start(self) -> None:
        self.promise = Represented(self.ruler)

    def faults(self, event: Tiles) -> Iterator[str | None]:
        expect_lifts(event, f"check_{self.stage}")
        if not self.promise.expected.finished:
            yield from self.promise.faults(lifts_as_candidates(event))


def check_orbit_search() -> Operator[Tiles, Tiles]:
    """The geodesics of some hundred words, found by brute force, have had an element before the watermark passes.

    >>> checked = operators.base_points("m004").pipe(operators.orbit_search(max_len=1), operators.check_orbit_search())
    >>> all(event.proven for event in checked)
    True
    """
    return stage(lambda: _SearchChecker("orbit_search"))


def check_tile() -> Operator[Tiles, Tiles]:
    """No tile repeats, and no tile next to a delivered one is missing if a sample point in it is within the radius.

    After the orbit method's search this is `check_orbit_search`.

    >>> checked = operators.base_points("m004").pipe(operators.tile(max_len=0.5), operators.check_tile())
    >>> all(event.proven for event in checked)
    True
    """
    return chosen_once(lambda first: _SearchChecker("tile") if are_lifts(first) else TileChecker())
