"""Stage 2: the paper's pre-length spectrum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine
from ..geometry.spectrum.candidates import Reached, candidates, excess_above
from ..geometry.tiling.centres import Point
from ..geometry.topology.words import Element
from ..streams import Tally
from ._tile import horizon
from .events import Candidates, Tiles
from .worker import ManifoldWorker


class PreLength(ManifoldWorker[Tiles, Candidates]):
    name, takes = "pre_length", Tiles

    def __init__(self, backend: Backend, engine: Engine, max_len: Fraction | None, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.horizon = engine, horizon(max_len)
        self.watermark = 0.0
        self.most = excess_above(backend, self.horizon)

    def start(self) -> None:
        self.reached = Reached(self.manifold, self.backend, self.engine, self.tally)

    def work(self, event: Tiles) -> Iterator[Candidates]:
        if not isinstance(point := event.centre, Point):
            raise BadInput("pre_length takes the tiles about base points, not about a horoball or a line")
        if self.is_first:
            yield self._event(())
        self.tally.rejections += len(event.tiles)
        for elements in candidates(
            self.manifold, point.base, event.tiles, self.most, self.backend, self.engine, self.tally
        ):
            if elements:
                yield self._event(elements)
        # Only now that all the tiles' candidates are out does the watermark move.
        self.reached.cover(point.base, event.watermark)
        if (complete := min(self.horizon, self.reached.length)) > self.watermark:
            self.watermark = complete
            yield self._event(())

    def _event(self, elements: Sequence[Element]) -> Candidates:
        self.tally.elements += len(elements)
        self.tally.rejections -= len(elements)
        return Candidates(self.watermark, self.manifold, self.proven, elements)
