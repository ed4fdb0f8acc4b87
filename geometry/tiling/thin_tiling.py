"""Tiling about a horoball or a line, modulo its stabiliser, nearest face first.

Push every point that is in a thin tube about a core curve straight out of it, which moves it by less than
THIN. A point nearer to the centre than the watermark is then in a tile that has been delivered: the way to it
from the centre, pushed out likewise, crosses only faces within the watermark plus THIN. So the tiling passes
core curves, where the tetrahedra themselves pile up without end.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence

from ...arithmetic.backend import Backend
from ...arithmetic.errors import BadInput, InsufficientPrecision
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..space import predicates
from ..space.spinors import Matrix
from ..structure.lengths import length_of_excess
from ..structure.manifold import Geometry
from ..topology.words import Path
from .axes import Passages, View, locate
from .centres import Horoball, Line, Tile
from .thin_tiling_kernel import LARGEST_SHELL, CompiledFrontier, expand_shell, rung
from .views import Views

SHELL = 1.25
"""By how much the separation grows from one shell to the next."""
FIRST_SHELL = 0.85 * SHELL
"""A little more than 1, which is a line's separation from a tile that it crosses."""
SECONDS_TO_START = 2e-3
"""In the generic code."""


class _Frontier:
    """The tiles beyond the faces of those delivered, each with a lower bound for its separation."""

    def __init__(self, geometry: Geometry, centre: Horoball | Line, delivered: list[Tile]) -> None:
        self.geometry, self.centre, self.views = geometry, centre, Views(geometry, centre)
        self.visited = Passages(geometry.bk)
        self.heap: list[tuple[float, int, Path, bool]] = []
        self.order = itertools.count()
        seeds: list[View] | None = [self.views.start]
        if isinstance(centre, Line) and centre.core_curve is None:
            seeds = locate(geometry, self.views.start, self.views.value)
        if seeds is None:
            raise BadInput("this line is a core curve, and has to say of which cusp")
        for seed in seeds:
            heapq.heappush(self.heap, (0.0, next(self.order), seed.path, True))
        self.entered: dict[Path, int] = {}
        for tile in delivered:
            self._enter(self.views[tile.path])

    def _is_same(self, view: View, other: Matrix) -> bool:
        """Whether the stabiliser takes one tile to the other."""
        bk, centre = self.geometry.bk, self.centre
        if isinstance(centre, Horoball):
            same = predicates.same_horoball(bk, view.line, other)
        elif centre.core_curve is not None:
            same = predicates.same_core(bk, view.line, other, self.geometry.sizes[centre.core_curve])
        else:
            inradius = self.geometry.tetrahedra[view.tetrahedron].inradius
            same = predicates.same_tile(bk, other, view.line, self.views.value, inradius)
        if not same and not predicates.distinct(bk, view.line, other):
            raise InsufficientPrecision("two lifts cannot be told apart")
        return same

    def _to_lids(self, view: View) -> float:
        """What is above a lid is inside a thin tube, so the tile is as far away as its furthest lid."""
        bk, tetrahedron = self.geometry.bk, self.geometry.tetrahedra[view.tetrahedron]
        if not tetrahedron.spikes:
            return 0.0
        levels = tetrahedron.end_levels(view.line)
        depth = max(bk.lower(predicates.beyond_wall(bk, spike.lid, *levels)) for spike in tetrahedron.spikes)
        return rung(bk.lower(bk.sqrt(bk.real(depth) + isinstance(self.centre, Line))))

    def _enter(self, view: View) -> bool:
        """Queues the tile's neighbours and says so, unless the tile has been here before."""
        if any(self._is_same(view, seen.line) for seen, _ in self.visited.near(view)):
            return False
        back = self._way_back(view.path)
        for f, bound in enumerate(self.geometry.tetrahedra[view.tetrahedron].separations(view.line)):
            if f != back:
                heapq.heappush(self.heap, (rung(bound), next(self.order), view.path + bytes([f]), False))
        self.visited.add(view, self.views.value)
        self.entered[view.path] = view.tetrahedron
        return True

    def _way_back(self, path: Path) -> int | None:
        """The face through which the path came, if the tile behind it has been entered."""
        if not path or (t := self.entered.get(path[:-1])) is None:
            return None
        return self.geometry.triangulation.gluings[t][path[-1]][path[-1]]

    def shell(self, outermost: float, tally: Tally) -> tuple[tuple[Tile, ...], float]:
        """The next tiles, and the least bound that waits."""
        tiles: list[Tile] = []
        while self.heap[0][0] <= outermost and len(tiles) < LARGEST_SHELL:
            bound, order, path, screened = heapq.heappop(self.heap)
            view = self.views[path]
            if not screened and (further := self._to_lids(view)) > bound:
                heapq.heappush(self.heap, (further, order, path, True))
            elif self._enter(view):
                tiles.append(Tile(view.tetrahedron, path))
            else:
                tally.rejections += 1
        return tuple(tiles), self.heap[0][0]


class ThinTiling:
    """The kernel goes first. Where it gives up, or the bits run out, a new frontier starts from the tiles so far."""

    def __init__(self, centre: Horoball | Line, backend: Backend, engine: Engine, tally: Tally) -> None:
        self.centre, self.backend, self.tally = centre, backend, tally
        suited = backend.rigorous and centre.manifold.structure == "ideal"
        self._compiles = suited and engine.runs(expand_shell, SECONDS_TO_START)
        self._compiled: CompiledFrontier | None = None
        self._generic: _Frontier | None = None
        self._delivered: list[Tile] = []
        self._least = 0.0

    def shell(self) -> tuple[Sequence[Tile], float]:
        """The next tiles, and the radius that is covered with them."""
        return self.centre.manifold.attempt(self.backend, self._advance, self.tally)

    def _advance(self, geometry: Geometry) -> tuple[Sequence[Tile], float]:
        tiles, least = self._search(geometry, max(self._least * SHELL, FIRST_SHELL))
        # A new frontier may start from lower bounds, but what was covered stays covered.
        least = max(self._least, least)
        radius = self._radius(geometry.bk, least)
        self._delivered += tiles
        self._least = least
        return tiles, radius

    def _search(self, geometry: Geometry, outermost: float) -> tuple[Sequence[Tile], float]:
        if self._compiles:
            self._compiled = self._compiled or CompiledFrontier(Views(geometry, self.centre))
            if found := self._compiled.shell(outermost, self.tally):
                return found
            self._compiles, self._compiled = False, None
            self.tally.fallbacks += 1
        if self._generic is None or self._generic.geometry is not geometry:
            self._generic, self.backend = _Frontier(geometry, self.centre, self._delivered), geometry.bk
        return self._generic.shell(outermost, self.tally)

    def _radius(self, bk: Backend, least: float) -> float:
        if isinstance(self.centre, Line):
            distance = length_of_excess(bk, bk.real(least) - 1)
        elif least > 0:
            distance = bk.log(bk.real(least))
        else:
            return -math.inf
        return bk.lower(distance - predicates.THIN * bool(self.centre.manifold.filled_cusps))
