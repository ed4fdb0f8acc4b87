"""Another stage 2: the pairs of tiles, which reach twice as far as the tiles themselves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.balls import DOWN, UP
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.doubles.hyperbolic import cosh_and_sinh_above
from ..geometry.pairs.formulas import Search
from ..geometry.pairs.rounds import Round, compact
from ..geometry.spectrum.candidates import Reached, excess_above
from ..geometry.structure.at_hand import GeometryAtHand
from ..geometry.tiling.centres import Point, Tile
from ..geometry.topology.words import Element
from ..streams import Tally, stage
from ..streams.stages import Operator
from ._tile import horizon
from .events import Candidates, Tiles
from .help import explains_options
from .options import Length, cutoff, whole_number
from .threads import side_by_side
from .worker import ManifoldWorker

ROUNDS_PER_THREAD = 8
"""So many base points wait for each thread, so that one long round leaves no thread idle for long."""


class _PairingTiles(ManifoldWorker[Tiles, Candidates]):
    name, takes = "pair_tiles", Tiles

    def __init__(self, backend: Backend, engine: Engine, max_len: Fraction | None, jobs: int, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.engine, self.horizon, self.threads = engine, horizon(max_len), jobs if engine.has_kernels else 1
        self.most = excess_above(backend, self.horizon)
        self.tiles: dict[int, list[Sequence[Tile]]] = defaultdict(list)
        self.radii: dict[int, float] = defaultdict(float)
        self.paired: dict[int, float] = defaultdict(float)
        """For each base point, the cosh(length) - 1 up to which its elements are out."""
        self.due: set[int] = set()
        """The base points whose radius has grown since then."""
        self.watermark = 0.0

    def start(self) -> None:
        self.at_hand = GeometryAtHand(self.manifold, self.backend, self.engine, self.tally)
        self.reached = Reached(self.at_hand)

    def work(self, event: Tiles) -> Iterator[Candidates]:
        if not isinstance(point := event.centre, Point):
            raise BadInput("pair_tiles takes the tiles about base points, and those about no other centre")
        if self.is_first:
            yield self._event(())
        self.reached.cover(base := point.base, event.watermark)
        if self.paired[base] < self.most:
            self.tiles[base].append(compact(event.tiles))
            if event.watermark > self.radii[base]:
                self.radii[base] = event.watermark
                self.due.add(base)
        if self._complete() > self.watermark or len(self.due) > ROUNDS_PER_THREAD * (self.threads - 1):
            yield from self._pair_the_due()

    def finish(self) -> Iterator[Candidates]:
        if self.due:
            yield from self._pair_the_due()

    def _complete(self) -> float:
        return min(self.horizon, 2 * self.reached.length)

    def _pair_the_due(self) -> Iterator[Candidates]:
        """Only when the pairs of all the base points that are due are out does the watermark move."""
        due, self.due = sorted(self.due), set()
        yield from map(self._event, side_by_side(map(self._round, due), self.threads))
        if self._complete() > self.watermark:
            self.watermark = self._complete()
            yield self._event(())

    def _round(self, base: int) -> Iterator[Sequence[Element]]:
        """Old tiles are paired with old ones too, for the lengths that they could not vouch for before."""
        radius, least = self.radii[base], self.paired[base]
        if not (half := self.reached.excess(base, radius)) > 0:
            return
        whole = 2 * half * (half + 2)  # cosh(l) - 1, from cosh(l / 2) - 1.
        spine_cosh = self.at_hand.radii()[base].spine_cosh
        search = Search(base, spine_cosh, *cosh_and_sinh_above(radius), least, min(self.most, whole * UP))
        self.paired[base] = whole * DOWN
        tiles = self.tiles[base] if self.paired[base] < self.most else self.tiles.pop(base)
        yield from Round(self.at_hand, search, tiles).candidates()

    def _event(self, elements: Sequence[Element]) -> Candidates:
        self.tally.elements += len(elements)
        return Candidates(self.watermark, self.manifold, self.proven, elements)


@explains_options
def pair_tiles(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    engine: str | Engine = "auto",
    jobs: int = 1,
    tally: Tally | None = None,
) -> Operator[Tiles, Candidates]:
    """Turns each pair of lifts of a tetrahedron, a horoball or a tube into the elements that take one to the other.

    It makes the same promise as `pre_length`, for twice the length, so `tile` needs only half of `max_len`.
    With `max_len`, clearly longer elements are dropped, and the watermark stops just beyond it.

    >>> stages = operators.tile(max_len=1), operators.pair_tiles(max_len=2), operators.remove_repeats()
    >>> sum(len(event.elements) for event in operators.base_points("m004").pipe(*stages))
    8
    """
    arithmetic, counts, last = resolve(backend), tally or Tally(), cutoff("max_len", max_len)
    kernels, threads = engine_for(arithmetic, engine), whole_number("jobs", jobs, 1)
    return stage(lambda: _PairingTiles(arithmetic, kernels, last, threads, counts), counts)
