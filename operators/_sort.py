"""The second half of stage 4: from one element for each geodesic to the length spectrum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.ordering import Sorter
from ..geometry.structure.lengths import core_element
from ..streams import Tally, stage
from ..streams.stages import Operator
from .events import Geodesics, Representatives
from .help import explains_options
from .options import MOST_DIGITS, whole_number
from .worker import ManifoldWorker


class _Sorting(ManifoldWorker[Representatives, Geodesics]):
    name, takes = "sort", Representatives

    def __init__(self, backend: Backend, engine: Engine, digits: int, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.digits = engine, digits
        self.cores: set[int] = set()
        self.complete = 0.0

    def start(self) -> None:
        self.sorter = Sorter(self.manifold, self.backend, self.digits, self.engine, self.tally)

    def work(self, event: Representatives) -> Iterator[Geodesics]:
        self.proven = self.proven and (event.with_cores or not self.manifold.filled_cusps)
        if self.is_first:
            yield self._event(())
        for cusp in sorted(set(event.core_curves) - self.cores):
            if cusp not in self.manifold.filled_cusps:
                raise BadInput(f"no tetrahedra spin about a core curve in cusp {cusp}, so there is none to inject")
            self.cores.add(cusp)
            self.sorter.put(core_element(self.manifold, cusp), cusp)
        for _ in self.sorter.put_all(event.elements):
            yield self._event(())
        if event.watermark > self.complete:
            self.complete = float(event.watermark)
            yield from map(self._event, self.sorter.release(self.complete))

    def _event(self, geodesics: Sequence[Geodesic]) -> Geodesics:
        self.tally.elements += len(geodesics)
        return Geodesics(self.sorter.watermark, self.manifold, self.proven, geodesics)


@explains_options
def sort(
    backend: str | Backend = "arb", *, digits: int = 15, engine: str | Engine = "auto", tally: Tally | None = None
) -> Operator[Representatives, Geodesics]:
    """Measures each representative, and holds its geodesic until the watermark has passed it.

    >>> stages = operators.orbit_search(max_len=1.5), operators.select_representatives(), operators.sort(digits=5)
    >>> [g.length for g in operators.base_points("m004").pipe(*stages, operators.each_geodesic())]
    [1.08707, 1.08707]
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    kernels, wanted = engine_for(arithmetic, engine), whole_number("digits", digits, 1, MOST_DIGITS)
    return stage(lambda: _Sorting(arithmetic, kernels, wanted, counts), counts)
