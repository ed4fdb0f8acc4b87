"""Stage 2: the pre-length spectrum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.candidates import candidates, length_reached
from ..geometry.centres import Point
from ..geometry.words import Element
from ..streams import Tally, stage
from ..streams.stages import Operator
from .events import Candidates, Tiles
from .options import uses_kernels
from .worker import ManifoldWorker


class _PreLength(ManifoldWorker[Tiles, Candidates]):
    takes = Tiles

    def __init__(self, backend: Backend, compiled: bool, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.compiled = compiled
        self.radii: dict[int, float] = {}
        self.lengths: dict[int, float] = {}
        self.watermark = 0.0

    def work(self, event: Tiles) -> Iterator[Candidates]:
        point, manifold = event.centre, event.manifold
        if not isinstance(point, Point):
            raise BadInput("pre_length takes the tiles about base points, not about a horoball or a line")
        batches = candidates(point, event.tiles, self.backend, self.compiled, self.tally)
        self.tally.rejections += len(event.tiles)
        elements = next(batches)
        for following in batches:
            yield self._event(event, elements)
            elements = following
        if event.watermark > self.radii.get(point.base, 0.0):
            self.radii[point.base] = event.watermark
            self.lengths[point.base] = manifold.attempt(
                self.backend, lambda geometry: length_reached(geometry, point.base, event.watermark), self.tally
            )
            # A geodesic may meet any piece of the spine, so every base point has to have got that far.
            if len(self.lengths) == len(manifold.triangulation):
                self.watermark = min(self.lengths.values())
        yield self._event(event, elements)

    def _event(self, event: Tiles, elements: Sequence[Element]) -> Candidates:
        self.tally.elements += len(elements)
        self.tally.rejections -= len(elements)
        return Candidates(self.watermark, event.manifold, self.proven, elements)


def pre_length(
    backend: str | Backend = "arb", *, engine: str = "auto", tally: Tally | None = None
) -> Operator[Tiles, Candidates]:
    """Turns each lift of a base point's own tetrahedron into a group element, and the radius into a length.

    Elements whose axes provably miss that tetrahedron's piece of the spine are dropped, parabolics among them.
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    compiled = uses_kernels(arithmetic, engine)
    return stage(lambda: _PreLength(arithmetic, compiled, counts), counts)
