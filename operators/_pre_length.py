"""Stage 2: the paper's pre-length spectrum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine
from ..geometry.spectrum.candidates import Reached, candidates, excess_above
from ..geometry.structure.at_hand import GeometryAtHand
from ..geometry.tiling.centres import Point
from ..geometry.topology.elements import ElementArray
from ..geometry.topology.words import Element
from ..streams import Tally
from ._tile import horizon
from .events import Candidates, Tiles
from .worker import ManifoldWorker

FEW = 64
"""So few candidates wait for the watermark, before which nothing can be done with them."""


class PreLength(ManifoldWorker[Tiles, Candidates]):
    name, takes = "pre_length", Tiles

    def __init__(self, backend: Backend, engine: Engine, max_len: Fraction | None, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.horizon = engine, horizon(max_len)
        self.watermark = 0.0
        self.held: list[Sequence[Element]] = []
        self.most = excess_above(backend, self.horizon)

    def start(self) -> None:
        self.at_hand = GeometryAtHand(self.manifold, self.backend, self.engine, self.tally)
        self.reached = Reached(self.at_hand)

    def work(self, event: Tiles) -> Iterator[Candidates]:
        if not isinstance(point := event.centre, Point):
            raise BadInput("pre_length takes the tiles about base points, not about a horoball or a line")
        if self.is_first:
            yield self._event()
        self.tally.rejections += len(event.tiles)
        for elements in filter(None, candidates(self.at_hand, point.base, event.tiles, self.most)):
            self.held.append(elements)
            if len(elements) > FEW or len(self.held) > FEW:
                yield self._event()
        # Only with all the tiles' candidates does the watermark move.
        self.reached.cover(point.base, event.watermark)
        if (complete := min(self.horizon, self.reached.length)) > self.watermark:
            self.watermark = complete
            yield self._event()

    def finish(self) -> Iterator[Candidates]:
        if self.held:
            yield self._event()

    def _event(self) -> Candidates:
        """With all that is held."""
        elements, self.held = ElementArray.joined([*map(ElementArray.of, self.held or [()])]), []
        self.tally.elements += len(elements)
        self.tally.rejections -= len(elements)
        return Candidates(self.watermark, self.manifold, self.proven, elements)
