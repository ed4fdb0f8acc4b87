"""Stage 1: the paper's tiling."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine
from ..geometry.structure.at_hand import GeometryAtHand
from ..geometry.tiling.centres import Centre, Horoball, Line, Point, Tile
from ..geometry.tiling.point_tiling import PointTiling
from ..geometry.tiling.thin_tiling import ThinTiling
from ..streams import Tally, Worker
from .events import Tiles
from .threads import side_by_side

OVERSHOOT = 1e-4
"""How far beyond a cutoff we tile: further than any reported interval is wide."""
LONGEST = 100
"""A cutoff beyond this is as good as none, and its cosh might not fit in a double."""


def horizon(max_len: Fraction | None) -> float:
    """The length beyond which stage 2 delivers nothing, and promises nothing."""
    return math.inf if max_len is None or max_len >= LONGEST else float(max_len) + OVERSHOOT


def rounds(max_len: Fraction | None) -> Iterator[float]:
    """The lengths that successive rounds reach. Each round repeats the last, so the work should grow fast."""
    if max_len is None:
        return itertools.chain([0.6, 1.2, 1.8], itertools.count(2.3, 0.5))
    last = float(max_len) + OVERSHOOT
    early = [length for length in (0.6, 1.2, 1.8) if length < last - 0.5]
    strides = itertools.count(2.3 + (last - 2.3) % 1.5, 1.5)
    return itertools.chain(early, itertools.takewhile(lambda length: length < last - 0.5, strides), [last])


@dataclass
class Tiling(Worker[Centre, Tiles]):
    backend: Backend
    engine: Engine
    max_len: Fraction | None
    jobs: int
    tally: Tally
    min_len: float = 0.0
    centres: dict[Centre, float] = field(default_factory=dict)
    """The radius that is covered about each."""

    def consume(self, event: Centre) -> Sequence[Tiles]:
        if not isinstance(event, Point | Horoball | Line):
            raise BadInput(f"tile takes points, horoballs and lines, not {type(event).__name__}")
        self.centres[event] = -math.inf
        return ()

    def finish(self) -> Iterator[Tiles]:
        # Only the kernels release the GIL, so threads would gain the generic engine nothing.
        threads = self.jobs if self.engine.has_kernels else 1
        manifolds = dict.fromkeys(c.manifold for c in self.centres if isinstance(c, Point))
        at_hand = {manifold: GeometryAtHand(manifold, self.backend, self.engine, self.tally) for manifold in manifolds}
        points = {c: PointTiling(c.base, at_hand[c.manifold]) for c in self.centres if isinstance(c, Point)}
        others = [
            ThinTiling(c, self.backend, self.engine, self.tally) for c in self.centres if isinstance(c, Horoball | Line)
        ]
        first = min(self.min_len, horizon(self.max_len), LONGEST)
        lengths = (length for length in rounds(self.max_len) if length >= first)
        for length, following in itertools.pairwise(itertools.chain(lengths, [0.0])):
            # Each base point's memory is freed as soon as its last round is over.
            searches = (self._round(p, points[p] if following else points.pop(p), length) for p in list(points))
            for event in side_by_side(searches, threads):
                self.tally.elements += len(event.tiles)
                yield event
            for other in others:
                while self.centres[other.centre] < length:
                    tiles, self.centres[other.centre] = other.shell()
                    self.tally.elements += len(tiles)
                    yield self._event(other.centre, tiles)
            if not self.centres:
                return

    def _round(self, point: Point, tiling: PointTiling, length: float) -> Iterator[Tiles]:
        radius = tiling.radius_for(length)
        batches = tiling.grow(radius)
        del tiling
        for tiles, finished in batches:
            if finished:
                # The later stages need most memory when the watermark moves, so the search lets go of its own.
                batches.close()
                self.centres[point] = radius
            yield self._event(point, tiles)

    def _event(self, centre: Centre, tiles: Sequence[Tile]) -> Tiles:
        return Tiles(self.centres[centre], centre.manifold, self.backend.rigorous, centre, tiles)
