"""Stage 3: the core curves, which miss the spine, join the pre-length spectrum."""

from __future__ import annotations

from collections.abc import Iterator

from ..arithmetic import Backend, resolve
from ..geometry.structure.lengths import core_length
from ..geometry.structure.manifold import Geometry
from ..streams import Tally, stage
from ..streams.stages import Operator
from .events import Candidates
from .help import explains_options
from .worker import ManifoldWorker


class _Injection(ManifoldWorker[Candidates, Candidates]):
    name, takes = "inject_core_curves", Candidates

    def start(self) -> None:
        manifold = self.manifold

        def lower_bounds(geometry: Geometry) -> dict[int, float]:
            return {cusp: geometry.bk.lower(core_length(geometry, cusp).length) for cusp in manifold.filled_cusps}

        self.waiting = manifold.attempt(self.backend, lower_bounds, self.tally)

    def work(self, event: Candidates) -> Iterator[Candidates]:
        for cusp in event.core_curves:
            self.waiting.pop(cusp, None)
        # A core curve can wait for as long as it is provably longer than the watermark.
        due = tuple(cusp for cusp, length in self.waiting.items() if length <= event.watermark)
        for cusp in due:
            del self.waiting[cusp]
        self.tally.elements += len(due)
        yield type(event)(event.watermark, self.manifold, self.proven, event.elements, event.core_curves + due, True)


@explains_options
def inject_core_curves(
    backend: str | Backend = "arb", *, tally: Tally | None = None
) -> Operator[Candidates, Candidates]:
    """Measures each core curve from the shapes, and adds it to the stream before the watermark passes it.

    >>> stages = operators.tile(max_len=1), operators.pre_length(), operators.inject_core_curves()
    >>> [cusp for event in operators.base_points("m004(5,1)").pipe(*stages) for cusp in event.core_curves]
    [0]
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    return stage(lambda: _Injection(arithmetic, counts), counts)
