"""Stage 2: the pre-length spectrum."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.orbit.selecting import Selector
from ..geometry.orbit.tiling import Orbit, OrbitTiles
from ..geometry.spectrum.candidates import Reached, candidates
from ..geometry.structure.lengths import excess
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling.centres import Point
from ..geometry.tiling.tiler import BURST, weight
from ..geometry.topology.words import Element
from ..streams import Tally, stage
from ..streams.stages import Operator
from ._tile import OVERSHOOT
from .events import Candidates, Tiles, lifts_as_candidates
from .options import Length, exact_length, whole_number
from .worker import ManifoldWorker

LONGEST = 100
"""A cutoff beyond this is as good as none, and its cosh might not fit in a double."""


class _PreLength(ManifoldWorker[Tiles, Candidates]):
    takes = Tiles

    def __init__(self, backend: Backend, engine: Engine, max_len: Fraction | None, jobs: int, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.jobs = engine, jobs
        self.selector: Selector | None = None
        self.waiting: list[Tiles] = []
        self.weight = 0
        self.watermark = 0.0
        self.horizon = self.most = math.inf
        """Nothing longer than the horizon, whose excess is at most `most`, is delivered or promised."""
        if max_len is not None and max_len < LONGEST:
            self.horizon = float(max_len) + OVERSHOOT
            with backend.working():
                self.most = backend.upper(excess(backend, backend.real(self.horizon)))

    def start(self, manifold: HyperbolicManifold) -> None:
        self.reached = Reached(manifold, self.backend, self.engine, self.tally)

    def work(self, event: Tiles) -> Iterator[Candidates]:
        point = event.centre
        if isinstance(point, Orbit):
            yield from self.finish()
            yield from self._of_orbit(event)
            return
        if not isinstance(point, Point):
            raise BadInput("pre_length takes the tiles about base points, not about a horoball or a line")
        self.tally.rejections += len(event.tiles)
        self.reached.cover(point.base, event.watermark)
        self.waiting.append(event)
        self.weight += weight(event.tiles)
        if self.weight >= BURST or min(self.horizon, self.reached.length) > self.watermark:
            yield from self.finish()

    def finish(self) -> Iterator[Candidates]:
        """Only when the candidates of all the waiting tiles are out does the watermark move."""
        waiting, self.waiting, self.weight = self.waiting, [], 0
        if not waiting:
            return
        manifold, tiles = waiting[0].manifold, [(event.centre.base, event.tiles) for event in waiting]
        batches = candidates(manifold, tiles, self.most, self.backend, self.engine, self.tally)
        elements = next(batches)
        for following in batches:
            yield self._event(waiting[0], elements)
            elements = following
        self.watermark = max(self.watermark, min(self.horizon, self.reached.length))
        yield self._event(waiting[0], elements)

    def _of_orbit(self, event: Tiles) -> Iterator[Candidates]:
        self.tally.rejections += len(tiles := event.tiles)
        if isinstance(tiles, OrbitTiles):
            self.selector = self.selector or Selector(tiles.orbit, self.backend, self.engine, self.jobs, self.tally)
            self.selector.put(tiles, self.horizon)
        elif tiles:
            # Bare tiles, as in a recording, have lost their polyhedron. The next stages remove their repeats.
            yield self._event(event, lifts_as_candidates(event).elements)
        watermark = min(self.horizon, event.watermark)
        for representatives in self.selector.take(everything=watermark > self.watermark) if self.selector else ():
            yield self._event(event, representatives)
        self.watermark = max(self.watermark, watermark)
        yield self._event(event, ())

    def _event(self, event: Tiles, elements: Sequence[Element]) -> Candidates:
        self.tally.elements += len(elements)
        self.tally.rejections -= len(elements)
        return Candidates(self.watermark, event.manifold, self.proven, elements)


def pre_length(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    engine: str | Engine = "auto",
    tally: Tally | None = None,
    jobs: int = 1,
) -> Operator[Tiles, Candidates]:
    """Turns each lift of a base point's own tetrahedron into a group element, and the radius into a length.

    Elements whose axes provably miss that tetrahedron's piece of the spine are dropped, parabolics among them.
    With `max_len`, so are those that are clearly longer, and the watermark stops just beyond it.
    Of an `Orbit`'s tiles just one is kept for each geodesic, by `jobs` threads.
    `backend` is the arithmetic, `engine` is "auto", "compiled" or "generic", and statistics are added to `tally`.

    >>> stages = operators.tile(max_len=1), operators.pre_length()
    >>> list(streams.iterate(operators.base_points("m004").pipe(*stages)))[-1].watermark > 1
    True
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    cutoff = None if max_len is None else exact_length("max_len", max_len)
    kernels, threads = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)
    return stage(lambda: _PreLength(arithmetic, kernels, cutoff, threads, counts), counts)
