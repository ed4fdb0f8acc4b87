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

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import BadInput, InsufficientPrecision
from ...streams.events import Tally
from ..space import predicates
from ..space.spinors import Matrix, inverse, product, separation
from ..structure.cusps import cusp_shape
from ..structure.lengths import length_of_excess
from ..structure.manifold import Geometry
from ..topology.words import Path, end
from .axes import Passages, View, axis_of, locate
from .centres import Horoball, Line, Tile

SHELL = 1.25
"""By how much the separation grows from one shell to the next."""
LARGEST_SHELL = 256


class Views:
    """A centre as each tile sees it, in one geometry."""

    def __init__(self, geometry: Geometry, centre: Horoball | Line) -> None:
        self.geometry, self.centre = geometry, centre
        self.value: Number = geometry.bk.complex(1)
        """The eigenvalue of a line's element, unless it is a core curve."""
        if isinstance(centre, Horoball):
            self.shape = cusp_shape(geometry, centre.cusp)
            line = self.shape.horoball
        elif centre.core_curve is None:
            (_, _, line), self.value = axis_of(geometry, centre.element)
        else:
            t, v = geometry.manifold.tori[centre.core_curve].root
            line = next(spike.core for spike in geometry.tetrahedra[t].spikes if spike.vertex == v)
        self.start = View(centre.base, b"", line)
        self._known = {b"": self.start}

    def __getitem__(self, path: Path) -> View:
        if (view := self._known.get(path)) is None:
            geometry, base = self.geometry, self.centre.base
            # Now and then a balanced product resets the growth of the balls.
            if len(path) % 16 and (parent := self._known.get(path[:-1])):
                view = parent.across(geometry, path[-1])
            else:
                line = product(inverse(geometry.along(base, path)), self.start.line)
                view = View(end(geometry.triangulation, base, path), path, line)
            self._known[path] = view
        return view


class _Frontier:
    """The tiles beyond the faces of those delivered, each with a lower bound for its separation."""

    def __init__(self, geometry: Geometry, centre: Horoball | Line, delivered: list[Path]) -> None:
        self.geometry, self.centre, self.views = geometry, centre, Views(geometry, centre)
        self.visited = Passages(geometry.bk)
        self.entered: dict[Path, int] = {}
        self.heap: list[tuple[float, int, Path, bool]] = []
        self.order = itertools.count()
        seeds: list[View] | None = [self.views.start]
        if isinstance(centre, Line) and centre.core_curve is None:
            seeds = locate(geometry, self.views.start, self.views.value)
        if seeds is None:
            raise BadInput("this line is a core curve, and has to say of which cusp")
        for seed in seeds:
            self._push(0.0, seed.path)
        for path in delivered:
            self._enter(self.views[path], math.inf, first=True)

    def _push(self, bound: float, path: Path, screened: bool = False) -> None:
        heapq.heappush(self.heap, (bound, next(self.order), path, screened))

    def _is_same(self, view: View, other: Matrix) -> bool:
        """Whether the stabiliser takes one tile to the other."""
        bk, centre = self.geometry.bk, self.centre
        if isinstance(centre, Horoball):
            # Two lifts of an embedded horoball have a separation of at least 2.
            same = bk.certainly_less(separation(view.line, other), 2)
        elif centre.core_curve is not None:
            # Two lifts of a core curve are at least twice its tube's radius apart.
            size = self.geometry.sizes[centre.core_curve]
            same = bk.certainly_less((separation(view.line, other) - 1) / size / size, 2)
        else:
            inradius = self.geometry.tetrahedra[view.tetrahedron].inradius
            same = predicates.same_tile(bk, other, view.line, self.views.value, inradius)
        if not same and not predicates.distinct(bk, view.line, other):
            raise InsufficientPrecision("two lifts cannot be told apart")
        return same

    def _enter(self, view: View, outermost: float, first: bool) -> bool:
        """Queues the tile's neighbours and says so, unless the tile has been here before or can wait."""
        bk, tetrahedron = self.geometry.bk, self.geometry.tetrahedra[view.tetrahedron]
        if any(self._is_same(view, seen.line) for seen, _ in self.visited.near(view)):
            return False
        if not first and tetrahedron.spikes:
            levels = tetrahedron.end_levels(view.line)
            # What is above a lid is inside a thin tube, so the tile is as far away as its furthest lid.
            depth = max(bk.lower(predicates.beyond_wall(bk, spike.lid, *levels)) for spike in tetrahedron.spikes)
            bound = bk.lower(bk.sqrt(bk.real(depth) + isinstance(self.centre, Line)))
            if bound > outermost:
                self._push(bound, view.path, screened=True)
                return False
        back = self._way_back(view.path)
        for f, bound in enumerate(tetrahedron.separations(view.line)):
            if f != back:
                self._push(bound, view.path + bytes([f]))
        self.visited.add(view, self.views.value)
        self.entered[view.path] = view.tetrahedron
        return True

    def _way_back(self, path: Path) -> int | None:
        """The face through which the path came, if the tile behind it has been entered."""
        if not path or (t := self.entered.get(path[:-1])) is None:
            return None
        return self.geometry.triangulation.gluings[t][path[-1]][path[-1]]

    def pop(self, outermost: float) -> View | None:
        _, _, path, screened = heapq.heappop(self.heap)
        view = self.views[path]
        return view if self._enter(view, outermost, screened) else None

    def radius(self) -> float:
        bk, least = self.geometry.bk, self.heap[0][0]
        if isinstance(self.centre, Line):
            distance = length_of_excess(bk, bk.real(least) - 1)
        elif least > 0:
            distance = bk.log(bk.real(least))
        else:
            return -math.inf
        return bk.lower(distance - predicates.THIN * bool(self.geometry.manifold.filled_cusps))


class ThinTiling:
    def __init__(self, centre: Horoball | Line, backend: Backend, tally: Tally) -> None:
        self.centre, self.backend, self.tally = centre, backend, tally
        self._frontier: _Frontier | None = None
        self._delivered: list[Path] = []
        self._batch: list[Tile] = []
        self._radius = -math.inf

    def shell(self) -> tuple[tuple[Tile, ...], float]:
        """The next tiles, and the radius that is covered with them."""
        self._radius = max(self._radius, self.centre.manifold.attempt(self.backend, self._advance, self.tally))
        tiles, self._batch = tuple(self._batch), []
        return tiles, self._radius

    def _advance(self, geometry: Geometry) -> float:
        if self._frontier is None or self._frontier.geometry is not geometry:
            self._frontier, self.backend = _Frontier(geometry, self.centre, self._delivered), geometry.bk
        frontier = self._frontier
        outermost = max(frontier.heap[0][0], 0.85) * SHELL
        while frontier.heap[0][0] <= outermost and len(self._batch) < LARGEST_SHELL:
            if (view := frontier.pop(outermost)) is None:
                self.tally.rejections += 1
            else:
                self._delivered.append(view.path)
                self._batch.append(Tile(view.tetrahedron, view.path))
        return frontier.radius()
