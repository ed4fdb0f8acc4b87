"""The orbit method's choice of one element for each geodesic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..arithmetic import Backend, resolve
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.orbit.selecting import Selector
from ..geometry.orbit.tiling import OrbitTiles
from ..geometry.topology.words import Element
from ..streams import Tally, stage
from ..streams.stages import Operator
from ._tile import horizon
from .events import Candidates, Representatives, Tiles, expect_lifts, lifts_as_candidates
from .help import explains_options
from .options import Length, cutoff, whole_number
from .worker import ManifoldWorker


class Selecting(ManifoldWorker[Tiles, Candidates]):
    name, takes = "select_representatives", Tiles

    def __init__(self, backend: Backend, engine: Engine, max_len: Fraction | None, jobs: int, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.horizon, self.jobs = engine, horizon(max_len), jobs
        self.selector: Selector | None = None
        self.latest: OrbitTiles | None = None
        self.watermark = 0.0

    def work(self, event: Tiles) -> Iterator[Candidates]:
        expect_lifts(event, self.name)
        self.tally.rejections += len(tiles := event.tiles)
        if isinstance(tiles, OrbitTiles) and tiles.follows(self.latest):
            self.selector = self.selector or Selector(tiles.orbit, self.backend, self.engine, self.jobs, self.tally)
            self.selector.put(tiles, self.horizon)
            self.latest = tiles
        elif tiles:
            # Bare tiles, as in a recording, have lost their polyhedron. So they stay candidates, with repeats.
            yield self._event(Candidates, lifts_as_candidates(event).elements)
        complete = min(self.horizon, event.watermark)
        yield from self._selected(everything=complete > self.watermark)
        self.watermark = max(self.watermark, complete)
        yield self._event(Representatives, ())

    def finish(self) -> Iterator[Candidates]:
        return self._selected(everything=True)

    def _selected(self, everything: bool) -> Iterator[Candidates]:
        for selected in self.selector.take(everything) if self.selector else ():
            yield self._event(Representatives, selected)

    def _event(self, kind: type[Candidates], elements: Sequence[Element]) -> Candidates:
        self.tally.elements += len(elements)
        self.tally.rejections -= len(elements)
        return kind(self.watermark, self.manifold, self.proven, elements)


@explains_options
def select_representatives(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    engine: str | Engine = "auto",
    jobs: int = 1,
    tally: Tally | None = None,
) -> Operator[Tiles, Candidates]:
    """Of the elements from `orbit_search`, keeps for each geodesic the primitive one whose axis is nearest.

    It keeps no core curve, and nothing that is clearly longer than `max_len`. Lifts that were unpacked or repeated
    on the way come out as mere `Candidates`, which need `remove_repeats`.

    >>> stages = operators.orbit_search(max_len=2), operators.select_representatives()
    >>> sum(len(event.elements) for event in operators.base_points("m004").pipe(*stages))
    8
    """
    arithmetic, counts, last = resolve(backend), tally or Tally(), cutoff("max_len", max_len)
    kernels, threads = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)
    return stage(lambda: Selecting(arithmetic, kernels, last, threads, counts), counts)
