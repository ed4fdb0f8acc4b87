"""The first half of stage 4: from the pre-length spectrum to one element for each geodesic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..arithmetic import Backend, resolve
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.spectrum.repeats import RepeatFilter
from ..geometry.topology.words import Element
from ..streams import Tally, stage
from ..streams.stages import Operator
from .events import Candidates, Representatives
from .help import explains_options
from .worker import ManifoldWorker


class RemovingRepeats(ManifoldWorker[Candidates, Representatives]):
    name, takes = "remove_repeats", Candidates

    def __init__(self, backend: Backend, engine: Engine, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.with_cores = engine, True
        self.complete = self.watermark = 0.0

    def start(self) -> None:
        self.filter = RepeatFilter(self.manifold, self.backend, self.engine, self.tally)

    def work(self, event: Candidates) -> Iterator[Representatives]:
        self.with_cores = self.with_cores and event.with_cores
        if event.core_curves or self.is_first:
            yield self._event((), event.core_curves)
        yield from self.sifted(event)

    def sifted(self, event: Candidates) -> Iterator[Representatives]:
        self.filter.add(event.elements)
        if event.watermark > self.complete:
            self.complete = float(event.watermark)
            for elements, watermark in self.filter.release(self.complete):
                self.watermark = max(self.watermark, watermark)
                yield self._event(elements)

    def _event(self, elements: Sequence[Element], cores: tuple[int, ...] = ()) -> Representatives:
        return Representatives(self.watermark, self.manifold, self.proven, elements, cores, self.with_cores)


@explains_options
def remove_repeats(
    backend: str | Backend = "arb", *, engine: str | Engine = "auto", tally: Tally | None = None
) -> Operator[Candidates, Representatives]:
    """Keeps one primitive candidate for each geodesic, and drops its conjugates, inverses and powers.

    It counts no elements, so that it can share a tally with `sort`.

    >>> stages = operators.tile(max_len=2), operators.pre_length(max_len=2), operators.remove_repeats()
    >>> sum(len(event.elements) for event in operators.base_points("m004").pipe(*stages))
    8
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    kernels = engine_for(arithmetic, engine)
    return stage(lambda: RemovingRepeats(arithmetic, kernels, counts), counts)
