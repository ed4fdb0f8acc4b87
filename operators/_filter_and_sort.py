"""Stage 4: from the pre-length spectrum to the length spectrum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.orbit.selecting import Representatives
from ..geometry.orbit.tiling import OrbitTiles
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.ordering import Sorter
from ..geometry.spectrum.ordering_arrays import ArraySorter, arrays_pay, longest_core
from ..geometry.spectrum.repeats import RepeatFilter
from ..geometry.structure.lengths import core_element
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.topology.words import Element
from ..streams import Tally, stage
from ..streams.stages import Operator
from .events import Candidates, Geodesics
from .options import MOST_DIGITS, whole_number
from .worker import ManifoldWorker


class _FilterAndSort(ManifoldWorker[Candidates, Geodesics]):
    takes = Candidates

    def __init__(self, backend: Backend, engine: Engine, digits: int, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.digits = engine, digits
        self.cores: set[int] = set()
        self.consumed = self.watermark = self.sorted_up_to = 0.0
        self.arrays: ArraySorter | None = None
        self.searches: set[object] = set()
        self.serials: set[int] = set()

    def start(self, manifold: HyperbolicManifold) -> None:
        self.filter = RepeatFilter(manifold, self.backend, self.engine, self.tally)
        self.sorter = Sorter(manifold, self.backend, self.digits, self.tally)

    def work(self, event: Candidates) -> Iterator[Geodesics]:
        manifold = event.manifold
        self.proven = self.proven and (event.with_cores or not manifold.filled_cusps)
        for cusp in sorted(set(event.core_curves) - self.cores):
            if cusp not in manifold.filled_cusps:
                raise BadInput(f"no tetrahedra spin about a core curve in cusp {cusp}, so there is none to inject")
            self.cores.add(cusp)
            self.sorter.put(core_element(manifold, cusp), cusp)
        if event.elements:
            self._add(event.elements)
        if event.watermark <= self.consumed:
            return
        self.consumed = event.watermark
        for elements, complete in self.filter.release(event.watermark):
            for element in elements:
                self.sorter.put(element)
            for geodesics, watermark in self.sorter.release(complete):
                yield self._event(event, watermark, geodesics)
            if self.arrays:
                for array, watermark in self.arrays.release(self.sorter.floor(complete)):
                    yield self._event(event, watermark, array)
                complete = min(complete, self.arrays.floor)
            yield self._event(event, self.sorter.floor(complete))

    def _event(self, event: Candidates, watermark: float, geodesics: Sequence[Geodesic] = ()) -> Geodesics:
        self.tally.elements += len(geodesics)
        self.watermark = max(self.watermark, watermark)
        return Geodesics(self.watermark, event.manifold, self.proven, geodesics)

    def _add(self, elements: Sequence[Element]) -> None:
        batch = elements.batch if isinstance(elements, Representatives) else None
        self.searches.add(batch.search if batch else None)
        if len(self.searches) > 1:
            raise BadInput("the candidates of one orbit search cannot be mixed with others: make all of them tuples")
        if batch is None:
            self.filter.add(elements)
        elif batch.serial not in self.serials:
            # These are proven to hold no repeat, no power and no core curve.
            self.serials.add(batch.serial)
            if sorter := self._arrays_for(batch):
                sorter.put(batch.words)
            else:
                for word in batch.words:
                    self.sorter.put(batch.orbit.alphabet.shortened(word))

    def _arrays_for(self, batch: OrbitTiles) -> ArraySorter | None:
        """Arrays take over at the start of a window, beyond all that the sorter holds or has yet to be given."""
        if self.arrays is None and batch.window.shortest >= self.sorted_up_to:
            beyond = longest_core(batch.orbit.manifold, self.backend) < batch.window.shortest
            if beyond and arrays_pay(self.backend, self.digits, batch.window, self.engine):
                self.arrays = ArraySorter(batch.orbit, self.backend, self.digits, self.tally)
            else:
                self.sorted_up_to = batch.window.longest
        return self.arrays if batch.window.shortest >= self.sorted_up_to else None


def filter_and_sort(
    backend: str | Backend = "arb", *, digits: int = 15, engine: str | Engine = "auto", tally: Tally | None = None
) -> Operator[Candidates, Geodesics]:
    """Delivers each primitive, unoriented closed geodesic once, shortest first, to so many `digits`.

    `backend` is the arithmetic, `engine` is "auto", "compiled" or "generic", and statistics are added to `tally`.

    >>> stages = operators.tile(max_len=1.5), operators.pre_length(), operators.filter_and_sort(digits=5)
    >>> [g.length for g in operators.base_points("m004").pipe(*stages, operators.each_geodesic())]
    [1.08707, 1.08707]
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    kernels, wanted = engine_for(arithmetic, engine), whole_number("digits", digits, 1, MOST_DIGITS)
    return stage(lambda: _FilterAndSort(arithmetic, kernels, wanted, counts), counts)
