"""The orbit method's search."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.orbit.cost import searches, windows
from ..geometry.orbit.planning import planned
from ..geometry.orbit.search import Window
from ..geometry.orbit.tiling import Orbit, OrbitTiling
from ..geometry.tiling.centres import Centre, Tile, points_of
from ..geometry.tiling.cost import reach
from ..streams import Tally, Worker, stage
from ..streams.stages import Operator
from ._tile import rounds
from .events import Lifts
from .help import explains_options
from .options import Length, cutoff, whole_number


def searches_up_to(max_len: Fraction | None) -> Iterator[Window]:
    """Before a long search, it does not pay to stop for the shortest geodesics."""
    skipped = 2 if max_len is not None and max_len > 3 else 0
    return searches(itertools.islice(rounds(max_len), skipped, None))


def are_all_base_points(centres: Sequence[Centre | Orbit]) -> bool:
    """The orbit of one point can stand in for these, and for nothing less."""
    return bool(centres) and set(centres) == set(points_of(centres[0].manifold))


def orbit_of(centres: Sequence[Centre | Orbit], backend: Backend, engine: Engine, length: float) -> Orbit:
    first = centres[0]
    if isinstance(first, Orbit) and first.certified and set(centres) == {first}:
        return first
    if not are_all_base_points(centres):
        raise BadInput("the orbit method takes all the base points of one manifold, and no other centre")
    return planned(first.manifold, backend, engine, length)


@dataclass
class OrbitSearch(Worker[Centre | Orbit, Lifts]):
    backend: Backend
    engine: Engine
    max_len: Fraction | None
    jobs: int
    executor: Executor | None
    tally: Tally
    centres: list[Centre | Orbit] = field(default_factory=list)

    def consume(self, event: Centre | Orbit) -> Sequence[Lifts]:
        if not isinstance(event, Centre | Orbit):
            raise BadInput(f"orbit_search takes base points, not {type(event).__name__}")
        self.centres.append(event)
        return ()

    def finish(self) -> Iterator[Lifts]:
        if not self.centres:
            return
        orbit = orbit_of(self.centres, self.backend, self.engine, reach(self.max_len, None))
        assert orbit.certified
        search = OrbitTiling(orbit.certified, self.backend, self.engine, self.jobs, self.executor, self.tally)

        def event(watermark: float, tiles: Sequence[Tile]) -> Lifts:
            self.tally.elements += len(tiles)
            return Lifts(watermark, orbit.manifold, self.backend.rigorous, orbit, tiles)

        for parts in map(windows, searches_up_to(self.max_len)):
            for window, batches in zip(parts, search.sweep(parts), strict=True):
                for tiles in batches:
                    yield event(window.shortest, tiles)
                yield event(window.longest, ())


@explains_options
def orbit_search(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    engine: str | Engine = "auto",
    jobs: int = 1,
    executor: Executor | None = None,
    tally: Tally | None = None,
) -> Operator[Centre | Orbit, Lifts]:
    """Walks through the fundamental group, and delivers the elements whose axes may pass near one point.

    It takes all the `base_points` of a manifold, and chooses that point itself. Each geodesic that is shorter than
    the watermark, and no core curve, has had a primitive element. With `max_len` the stream ends just beyond that.

    >>> list(operators.base_points("m004").pipe(operators.orbit_search(max_len=2)))[-1].watermark > 2
    True
    """
    arithmetic, counts, last = resolve(backend), tally or Tally(), cutoff("max_len", max_len)
    kernels, workers = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)
    return stage(lambda: OrbitSearch(arithmetic, kernels, last, workers, executor, counts), counts)
