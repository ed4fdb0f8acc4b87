"""From the tiles about two centres to their ortholines, each once and shortest first.

Let the tilings cover the radii r and r', positive for a line. If two lifts are nearer than r + r', one tile
sees both (docs/margulis.md). So every pair of tiles that are lifts of one tetrahedron waits until the radii
have passed it, and is then either a new ortholine or a repeat.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple, TypeVar

from ...arithmetic import Backend
from ...arithmetic.errors import BadInput
from ...streams.events import Tally
from ..structure.lengths import core_element
from ..structure.manifold import Geometry
from ..tiling.centres import Horoball, Line, Tile
from .pairs import Pair, Pairs
from .results import Ortholine
from .sightings import Sightings

T = TypeVar("T")

STEPS_BETWEEN_PAUSES = 500


class _Waiting(NamedTuple):
    """A pair, with bounds for its separation."""

    lower: float
    upper: float
    arrival: tuple[int, int]
    pair: Pair


def checked_centre(centre: object) -> Horoball | Line:
    if not isinstance(centre, Horoball | Line):
        raise BadInput(f"an ortholine ends on a Horoball or a Line, not on a {type(centre).__name__}")
    if isinstance(centre, Horoball) or centre.core_curve is None:
        return centre
    if centre.element not in (core_element(centre.manifold, centre.core_curve, k) for k in (1, -1)):
        raise BadInput("the Line of a core curve takes the element that the length spectrum gives it")
    return centre


def _in_order(ortholines: list[Ortholine]) -> tuple[Ortholine, ...]:
    """By distance, and where distances overlap, by twist. Any further tie keeps the order of arrival."""
    tiers, top, tier = {}, None, 0
    for ortholine in sorted(ortholines, key=lambda o: o.distance.lower):
        tier += top is not None and ortholine.distance.lower > top
        tiers[ortholine.path] = tier
        top = ortholine.distance.upper if top is None else max(top, ortholine.distance.upper)
    return tuple(sorted(ortholines, key=lambda o: (tiers[o.path], round(o.twist, 6) if o.twist else 0)))


class OrtholineSearch:
    """Its record is exact, so a rise in precision loses and repeats nothing."""

    def __init__(
        self, start: Horoball | Line, end: Horoball | Line, backend: Backend, digits: int, tally: Tally
    ) -> None:
        self.start, self.end, self.backend, self.digits, self.tally = start, end, backend, digits, tally
        self.radii = {start: -math.inf, end: -math.inf}
        self.watermark = -math.inf
        """No ortholine that has yet to be released is shorter."""
        self._settled = 0.0
        """The separation below which all ortholines have been released."""
        self._link = Pair(b"", b"") if start == end else None
        """A pair whose lifts coincide, if the centres are one geodesic or cusp."""
        self._sightings = Sightings(start == end)
        self._waiting: list[_Waiting] = []
        """The pairs that the radii may have passed."""
        self._found: list[Pair] = []
        self._pairs: Pairs | None = None
        self._steps = 0

    @property
    def to_itself(self) -> bool:
        """Whether the centres are one geodesic or cusp. That is settled before the first ortholine is released."""
        return self._link is not None

    def _compute(self, work: Callable[..., T], *arguments: object) -> T:
        def with_pairs(geometry: Geometry) -> T:
            if self._pairs is None or self._pairs.geometry is not geometry:
                self._pairs, self.backend = Pairs(geometry, self.start, self.end), geometry.bk
            return work(self._pairs, *arguments)

        return self.start.manifold.attempt(self.backend, with_pairs, self.tally)

    def needs_a_pause(self) -> bool:
        """Counts a step, and is true once in a while, so that a limit or an interrupt takes effect."""
        self._steps += 1
        return self._steps % STEPS_BETWEEN_PAUSES == 0

    def add(self, centre: Horoball | Line, tile: Tile) -> None:
        # A pair that is nearer than what is settled repeats an ortholine that has been released.
        self._sightings.add(tile, self._compute(Pairs.rounded, centre, tile.path), centre == self.end, self._settled)

    def _reach(self) -> float:
        """Every ortholine that is shorter has been seen."""
        if any(isinstance(centre, Line) and radius <= 0 for centre, radius in self.radii.items()):
            return -math.inf
        return math.nextafter(self.radii[self.start] + self.radii[self.end], -math.inf)

    def release(self) -> Iterator[tuple[Ortholine, ...]]:
        """Those that the radii have passed, in runs whose distances may be equal. An empty run is only a pause."""
        if (reach := self._reach()) == -math.inf:
            return
        seen = self._compute(Pairs.separation_at, reach)
        for arrival, pair in self._sightings.take(seen):
            heapq.heappush(self._waiting, _Waiting(*self._compute(Pairs.separation, pair), arrival, pair))
            if self.needs_a_pause():
                yield ()
        while run := self._next_run(seen):
            new = yield from self._sift(run)
            self._advance(seen)
            self.tally.elements += len(new)
            self.tally.rejections += len(run) - len(new)
            yield _in_order([self._compute(Pairs.ortholine, pair, self.digits) for pair in new])
        self._advance(seen)

    def _advance(self, seen: float) -> None:
        """An ortholine with a separation below `seen` has been released, or has a pair that is waiting."""
        held = self._waiting[0].lower if self._waiting else math.inf
        self._settled = max(self._settled, min(seen, held))
        if self._settled > 0:
            self.watermark = max(self.watermark, self._compute(Pairs.distance_at, self._settled))

    def _next_run(self, seen: float) -> list[_Waiting]:
        """The nearest pairs whose bounds overlap, if all are below `seen`. Those of one ortholine are in one run."""
        run, top = list[_Waiting](), 0.0
        while self._waiting and top < seen and (not run or self._waiting[0].lower <= top):
            run.append(heapq.heappop(self._waiting))
            top = max(top, run[-1].upper)
        if top < seen:
            return run
        for waiting in run:
            heapq.heappush(self._waiting, waiting)
        return []

    def _sift(self, run: list[_Waiting]) -> Generator[tuple[Ortholine, ...], None, list[Pair]]:
        """Returns the first pair that arrived for each new ortholine, which no delay of a watermark can change."""
        pairs, old = [], len(self._found)
        for waiting in sorted(run, key=lambda waiting: waiting.arrival):
            # A line's separation from itself is 1, and a horoball's is 0.
            if waiting.lower <= 1 and self._compute(Pairs.coincide, waiting.pair):
                self._link = self._link or waiting.pair
            else:
                pairs.append(waiting.pair)
        for pair in pairs:
            if not self._compute(Pairs.is_among, pair, self._found, self._link):
                self._found.append(pair)
            if self.needs_a_pause():
                yield ()
        return self._found[old:]
