"""Stage 1: tiling."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.orbit.cost import windows
from ..geometry.orbit.planning import plan
from ..geometry.orbit.tiling import Orbit, OrbitTiling
from ..geometry.tiling.centres import Centre, Horoball, Line, Point, Tile, points_of
from ..geometry.tiling.cost import reach
from ..geometry.tiling.point_tiling import PointTiling
from ..geometry.tiling.thin_tiling import ThinTiling
from ..geometry.tiling.tiler import BURST, weight
from ..streams import Tally, Worker, stage
from ..streams.stages import Operator
from .events import Tiles
from .options import Length, exact_length, known_method, whole_number

OVERSHOOT = 1e-4
"""How far beyond a cutoff we tile: further than any reported interval is wide."""


def rounds(max_len: Fraction | None) -> Iterator[float]:
    """The lengths that successive rounds reach. Each round repeats the last, so the work should grow fast."""
    if max_len is None:
        return itertools.chain([0.6, 1.2, 1.8], itertools.count(2.3, 0.5))
    last = float(max_len) + OVERSHOOT
    early = [length for length in (0.6, 1.2, 1.8) if length < last - 0.5]
    strides = itertools.count(2.3 + (last - 2.3) % 1.5, 1.5)
    return itertools.chain(early, itertools.takewhile(lambda length: length < last - 0.5, strides), [last])


def _in_bursts(events: Iterable[Tiles]) -> Iterator[Tiles]:
    """Works ahead through events that cost little. Code that runs several times in a row runs much faster."""
    burst, size = [], 0
    for event in events:
        burst.append(event)
        if (size := size + weight(event.tiles)) >= BURST:
            yield from burst
            burst, size = [], 0
    yield from burst


def _side_by_side(streams: Iterable[Iterator[Tiles]], jobs: int) -> Iterator[Tiles]:
    """All the streams' events, with so many streams advancing at once. The kernels release the GIL."""
    if jobs == 1:
        yield from _in_bursts(itertools.chain.from_iterable(streams))
        return
    waiting = iter(streams)
    pool = ThreadPoolExecutor(jobs)
    try:
        running = deque((stream, pool.submit(next, stream, None)) for stream in itertools.islice(waiting, jobs))
        while running:
            stream, future = running.popleft()
            event = future.result()
            # Each stream works one event ahead, while the later stages take this one.
            if following := stream if event is not None else next(waiting, None):
                running.append((following, pool.submit(next, following, None)))
            if event is not None:
                yield event
    finally:
        # Waiting here could be for ever: a stream may need the backend's lock, which our caller may hold.
        pool.shutdown(wait=False, cancel_futures=True)


@dataclass
class _Tiling(Worker[Centre | Orbit, Tiles]):
    backend: Backend
    engine: Engine
    max_len: Fraction | None
    method: str
    jobs: int
    executor: Executor | None
    tally: Tally
    centres: dict[Centre | Orbit, float] = field(default_factory=dict)
    """The watermark about each."""

    def consume(self, event: Centre | Orbit) -> Sequence[Tiles]:
        if not isinstance(event, Point | Horoball | Line | Orbit):
            raise BadInput(f"tile takes points, horoballs and lines, not {type(event).__name__}")
        self.centres[event] = -math.inf
        return ()

    def finish(self) -> Iterator[Tiles]:
        orbit = self._orbit()
        return self._by_tetrahedra() if orbit is None else self._by_orbit(orbit)

    def _orbit(self) -> Orbit | None:
        """One point stands in for all the base points of a manifold, and for nothing less."""
        first = next(iter(self.centres), None)
        if isinstance(first, Orbit) and first.certified and len(self.centres) == 1:
            return first
        if first and self.method != "tetrahedra" and self.centres.keys() == set(points_of(first.manifold)):
            return plan(first.manifold, self.method, self.backend, self.engine, reach(self.max_len, None))
        if (first and self.method == "orbit") or any(isinstance(centre, Orbit) for centre in self.centres):
            raise BadInput("the orbit method takes all the base points of one manifold, and no other centre")
        return None

    def _by_orbit(self, orbit: Orbit) -> Iterator[Tiles]:
        assert orbit.certified
        tiling = OrbitTiling(orbit.certified, self.backend, self.engine, self.jobs, self.executor, self.tally)
        self.centres[orbit] = 0.0
        # Before a long search, it does not pay to stop for the shortest geodesics.
        skipped = 2 if self.max_len is not None and self.max_len > 3 else 0
        for window in windows(itertools.islice(rounds(self.max_len), skipped, None)):
            for tiles in tiling.search(window):
                self.tally.elements += len(tiles)
                yield self._event(orbit, tiles)
            self.centres[orbit] = window.longest
            yield self._event(orbit, ())

    def _by_tetrahedra(self) -> Iterator[Tiles]:
        # Only the kernels release the GIL, so threads would gain the generic engine nothing.
        threads = self.jobs if self.engine.has_kernels else 1
        points = {
            c: PointTiling(c, self.backend, self.engine, self.tally) for c in self.centres if isinstance(c, Point)
        }
        others = [ThinTiling(c, self.backend, self.tally) for c in self.centres if isinstance(c, Horoball | Line)]
        for length, following in itertools.pairwise(itertools.chain(rounds(self.max_len), [0.0])):
            # Each base point's memory is freed as soon as its last round is over.
            tilings = (points[point] if following else points.pop(point) for point in list(points))
            for event in _side_by_side(map(self._round, tilings, itertools.repeat(length)), threads):
                self.tally.elements += len(event.tiles)
                yield event
            for other in others:
                while self.centres[other.centre] < length:
                    tiles, self.centres[other.centre] = other.shell()
                    self.tally.elements += len(tiles)
                    yield self._event(other.centre, tiles)
            if not self.centres:
                return

    def _round(self, tiling: PointTiling, length: float) -> Iterator[Tiles]:
        point, radius = tiling.point, tiling.radius_for(length)
        batches = tiling.grow(radius)
        del tiling
        for tiles, finished in batches:
            if finished:
                # The later stages need most memory when the watermark moves, so the search lets go of its own.
                batches.close()
                self.centres[point] = radius
            yield self._event(point, tiles)

    def _event(self, centre: Centre | Orbit, tiles: Sequence[Tile]) -> Tiles:
        return Tiles(self.centres[centre], centre.manifold, self.backend.rigorous, centre, tiles)


def tile(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    engine: str | Engine = "auto",
    jobs: int = 1,
    tally: Tally | None = None,
    method: str = "tetrahedra",
    executor: Executor | None = None,
) -> Operator[Centre | Orbit, Tiles]:
    """Tiles ever further about each point, horoball or line of a finite source, in the arithmetic of `backend`.

    No tile comes twice, and about a horoball or a line only one of each orbit under its stabiliser.
    With `max_len` the stream completes once it reaches geodesics of that length, and uses less memory.
    The `method` "orbit" replaces all the `base_points` by one `Orbit`, and "auto" does so if that promises to
    be faster. `jobs` threads search at once, or so many workers of an `executor`, which only an orbit uses.
    `engine` is "auto", "compiled" or "generic". Statistics are added to `tally`.

    >>> events = list(streams.iterate(operators.base_points("m004").pipe(operators.tile(max_len=1))))
    >>> events[-1].watermark > 1
    True
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    cutoff = None if max_len is None else exact_length("max_len", max_len)
    kernels, workers = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)
    chosen = known_method(method)
    return stage(lambda: _Tiling(arithmetic, kernels, cutoff, chosen, workers, executor, counts), counts)
