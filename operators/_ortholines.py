"""The ortholines between two cusps or geodesics, from the tiles about them."""

from __future__ import annotations

from collections.abc import Iterator

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..geometry.ortholines.results import Ortholine
from ..geometry.ortholines.search import OrtholineSearch, checked_centre
from ..geometry.tiling.centres import Horoball, Line
from ..streams import Tally, stage
from ..streams.stages import Operator
from .events import Ortholines, Tiles
from .help import explains_options
from .options import MOST_DIGITS, whole_number
from .worker import ManifoldWorker


class _Perpendiculars(ManifoldWorker[Tiles, Ortholines]):
    name, takes = "ortholines", Tiles

    def __init__(self, search: OrtholineSearch) -> None:
        super().__init__(search.backend, search.tally)
        self.search = search

    def work(self, event: Tiles) -> Iterator[Ortholines]:
        search, centre = self.search, event.centre
        if not isinstance(centre, Horoball | Line) or centre not in search.radii:
            raise BadInput("ortholines takes the tiles about its start and its end, and about no other centre")
        for tile in event.tiles:
            search.add(centre, tile)
            if search.needs_a_pause():
                yield self._event()
        search.radii[centre] = max(search.radii[centre], event.watermark)
        yield from map(self._event, search.release())
        yield self._event()

    def _event(self, run: tuple[Ortholine, ...] = ()) -> Ortholines:
        search = self.search
        return Ortholines(
            search.watermark, search.start.manifold, self.proven, search.start, search.end, search.to_itself, run
        )


@explains_options
def ortholines(
    start: Horoball | Line,
    end: Horoball | Line | None = None,
    backend: str | Backend = "arb",
    *,
    digits: int = 15,
    tally: Tally | None = None,
) -> Operator[Tiles, Ortholines]:
    """The ortholines from `start` to `end`, which is `start` by default, each once and shortest first.

    It takes the tiles about both. Its watermark is the sum of their radii, or less while it holds an ortholine.

    >>> cusp = operators.Horoball(lenspec.load("m004"), 0)
    >>> import reactivex
    >>> events = reactivex.of(cusp).pipe(operators.tile(max_len=1), operators.ortholines(cusp, digits=6))
    >>> [line.distance for event in events for line in event.ortholines][:3]
    [0.000000, 0.000000, 1.098612]
    """
    first, second = checked_centre(start), checked_centre(start if end is None else end)
    if first.manifold is not second.manifold:
        raise BadInput("the start and the end are in two manifolds: load the manifold once")
    arithmetic, counts = resolve(backend), tally or Tally()
    wanted = whole_number("digits", digits, 1, MOST_DIGITS)
    return stage(lambda: _Perpendiculars(OrtholineSearch(first, second, arithmetic, wanted, counts)), counts)
