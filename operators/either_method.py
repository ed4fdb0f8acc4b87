"""The three stages that serve both methods. Each is made of plain operators' workers, and chooses among them once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

import reactivex

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.orbit.planning import planned_if_it_pays
from ..geometry.orbit.selecting import Selected
from ..geometry.orbit.tiling import Orbit, OrbitTiles
from ..geometry.tiling.centres import Centre
from ..geometry.tiling.cost import reach
from ..geometry.topology.words import Element
from ..streams import Tally, Worker, stage
from ..streams.stages import Operator, chosen_once
from ._orbit_search import OrbitSearch, are_all_base_points
from ._pre_length import PreLength
from ._remove_repeats import RemovingRepeats
from ._select_representatives import Selecting
from ._sort import sort
from ._tile import Tiling
from .events import Candidates, Geodesics, Representatives, Tiles, are_lifts
from .help import explains_options
from .options import Length, cutoff, exact_length, known_method, whole_number

MOST_REMEMBERED = 50_000


class _OrbitIfItPays(Worker[Centre | Orbit, Centre | Orbit]):
    def __init__(self, backend: Backend, engine: Engine, length: float) -> None:
        self.backend, self.engine, self.length = backend, engine, length
        self.centres: list[Centre | Orbit] = []

    def consume(self, event: Centre | Orbit) -> Sequence[Centre | Orbit]:
        self.centres.append(event)
        return ()

    def finish(self) -> Sequence[Centre | Orbit]:
        centres = self.centres
        if all(isinstance(centre, Centre) for centre in centres) and are_all_base_points(centres):
            orbit = planned_if_it_pays(centres[0].manifold, self.backend, self.engine, self.length)
            return [orbit] if orbit else centres
        return centres


def tile(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    engine: str | Engine = "auto",
    jobs: int = 1,
    tally: Tally | None = None,
    method: str = "tetrahedra",
    executor: Executor | None = None,
    min_len: Length = 0,
) -> Operator[Centre | Orbit, Tiles]:
    """Tiles ever further about each point, horoball or line of a finite source, in the arithmetic of `backend`.

    No tile comes twice, and about a horoball or a line only one of each orbit under its stabiliser.
    With `max_len` the stream completes once it reaches geodesics of that length, and uses less memory.
    If a length `min_len` will be needed anyway, the paper's tiling makes no stop below that.
    With the `method` "orbit" this is `orbit_search`, and with "auto" it is if that promises to be faster.
    `jobs` threads search at once, or so many workers of an `executor`, which only the orbit method uses.
    `engine` is "auto", "compiled" or "generic". Statistics are added to `tally`.

    >>> events = list(streams.iterate(operators.base_points("m004").pipe(operators.tile(max_len=1))))
    >>> events[-1].watermark > 1
    True
    """
    arithmetic, counts, last = resolve(backend), tally or Tally(), cutoff("max_len", max_len)
    kernels, workers = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)
    needed = float(exact_length("min_len", min_len)) if min_len else 0.0

    def worker_for(first: Centre | Orbit) -> Worker[Any, Any]:
        if method == "orbit" or isinstance(first, Orbit):
            return OrbitSearch(arithmetic, kernels, last, workers, executor, counts)
        return Tiling(arithmetic, kernels, last, workers, counts, needed)

    if known_method(method) == "pairs":
        raise BadInput("pairing takes the usual tiles: put pair_tiles after tile, which needs only half of max_len")
    if method != "auto":
        return chosen_once(worker_for, counts)
    planning = stage(lambda: _OrbitIfItPays(arithmetic, kernels, reach(last, None)), counts)
    return reactivex.compose(planning, chosen_once(worker_for, counts))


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
    After the orbit method's search this is `select_representatives`, with `jobs` threads.
    `backend` is the arithmetic, `engine` is "auto", "compiled" or "generic", and statistics are added to `tally`.

    >>> stages = operators.tile(max_len=1), operators.pre_length()
    >>> list(streams.iterate(operators.base_points("m004").pipe(*stages)))[-1].watermark > 1
    True
    """
    arithmetic, counts, last = resolve(backend), tally or Tally(), cutoff("max_len", max_len)
    kernels, threads = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)

    def worker_for(first: Tiles) -> Worker[Any, Candidates]:
        if are_lifts(first):
            return Selecting(arithmetic, kernels, last, threads, counts)
        return PreLength(arithmetic, kernels, last, counts)

    return chosen_once(worker_for, counts)


class _RemovingRepeatsIfAny(RemovingRepeats):
    """Batches that are `Selected` have none, and pass as they are. From the first other one on, all are sifted."""

    name = "filter_and_sort"

    def start(self) -> None:
        super().start()
        self.latest: OrbitTiles | None = None
        self.passed: list[Sequence[Element]] = []
        self.count, self.sifting = 0, False

    def sifted(self, event: Candidates) -> Iterator[Representatives]:
        elements = event.elements
        if self.sifting:
            yield from super().sifted(event)
        elif not elements or (isinstance(elements, Selected) and elements.batch.follows(self.latest)):
            if elements and isinstance(elements, Selected):
                self.latest, self.count = elements.batch, self.count + len(elements)
                if self.count <= MOST_REMEMBERED:
                    self.passed.append(elements)
            self.watermark = max(self.watermark, event.watermark)
            yield self._event(elements)
        elif self.count <= MOST_REMEMBERED:
            self.sifting = True
            for batch in self.passed:
                self.filter.know(list(batch))
            yield from super().sifted(event)
        else:
            raise BadInput("so many candidates of one orbit search cannot be mixed with others: use remove_repeats")


@explains_options
def filter_and_sort(
    backend: str | Backend = "arb", *, digits: int = 15, engine: str | Engine = "auto", tally: Tally | None = None
) -> Operator[Candidates, Geodesics]:
    """Delivers each primitive, unoriented closed geodesic once, shortest first.

    This is `remove_repeats` and then `sort`. What `select_representatives` has kept goes straight to `sort`.

    >>> stages = operators.tile(max_len=1.5), operators.pre_length(), operators.filter_and_sort(digits=5)
    >>> [g.length for g in operators.base_points("m004").pipe(*stages, operators.each_geodesic())]
    [1.08707, 1.08707]
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    kernels = engine_for(arithmetic, engine)
    return reactivex.compose(
        stage(lambda: _RemovingRepeatsIfAny(arithmetic, kernels, counts), counts),
        sort(arithmetic, digits=digits, engine=kernels, tally=counts),
    )
