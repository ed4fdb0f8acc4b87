"""Tiling about a base point, by tetrahedra from which the cusp neighbourhoods are cut out.

Each round searches outward from the base tetrahedron, through the tiles that may meet a ball. Within a ball
the complement of the neighbourhoods is connected, so the search finds all that do. Between rounds a tile is
remembered only by the cell in which it sees the base point, which is why one point at a time can be finished.

The kernel tests the same walls and crosses the faces in the same order, so it comes to each tile by the same path.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Generator, Iterator, Sequence

from ..doubles.engine import GENERIC
from ..doubles.hyperbolic import cosh_and_sinh_above, raised_to_reach
from ..space.spinors import Matrix, apply, dot, level, product
from ..structure.at_hand import GeometryAtHand
from ..structure.manifold import Geometry
from ..structure.tetrahedron import four
from .cells import CELL, Cell, cell_of
from .centres import Tile
from .cost import tile_counts, tiling_seconds
from .point_tiling_kernel import expand
from .tiler import Tiler

TILES_BETWEEN_PAUSES = 64


def faces_to_cross(geometry: Geometry, t: int, m: Matrix, cosh: float, sinh: float) -> list[int] | None:
    """The faces whose planes may meet the ball whose radius has at most this cosh and sinh.

    None if the truncated tile is provably outside that ball.
    """
    bk, tetrahedron = geometry.bk, geometry.tetrahedra[t]
    size = bk.real(tetrahedron.truncated_cosh)
    # Its origin is further away than the two radii together.
    if bk.certainly_less(size * cosh + bk.sqrt(size * size - 1) * sinh, (level(m[:2]) + level(m[2:])) * 0.5):
        return None
    levels = four([level(apply(m, beacon)) for beacon in tetrahedron.beacons])
    depths = []
    for wall in tetrahedron.walls:
        depths.append(dot(wall, levels))
        if bk.certainly_less(depths[-1], -sinh):
            return None  # The whole ball is behind this wall.
    # The first walls are the faces. A path within the ball cannot cross one whose plane is beyond the ball.
    return [f for f in range(4) if not bk.certainly_less(sinh, depths[f])]


class _Search:
    """One round's breadth-first search at one precision."""

    def __init__(self, geometry: Geometry, base: int, radius: float, side: float) -> None:
        self.geometry, self.base, self.side = geometry, base, side
        self.cosh, self.sinh = cosh_and_sinh_above(radius)
        self.reached: set[Cell] = set()
        self.queue = deque([(Tile(base, b""), -1, geometry.identity)])

    def step(self) -> tuple[Cell, Tile] | None:
        """The next tile in the queue, unless it misses the ball or has been here before."""
        geometry = self.geometry
        tile, entry, m = self.queue.popleft()
        t, path = tile
        if len(path) % 16 == 15:
            m = geometry.along(self.base, path)
        faces = faces_to_cross(geometry, t, m, self.cosh, self.sinh) if path else range(4)
        if faces is None:
            return None
        if (cell := cell_of(geometry.bk, t, m, self.side)) in self.reached:
            return None
        self.reached.add(cell)
        for f in faces:
            if f != entry:
                s, back = geometry.triangulation.neighbours[t][f], geometry.triangulation.gluings[t][f][f]
                self.queue.append((Tile(s, path + bytes([f])), back, product(m, geometry.gluings[t][f])))
        return cell, tile


class PointTiling:
    """The compiled search takes over once it pays, for as long as doubles can tell the tiles apart."""

    def __init__(self, base: int, at_hand: GeometryAtHand) -> None:
        self.base, self.at_hand, self.manifold = base, at_hand, at_hand.manifold
        self.backend, self.engine, self.tally = at_hand.backend, at_hand.engine, at_hand.tally
        self.tiler: Tiler | None = None
        self.delivered: set[Cell] = set()
        own = at_hand.radii()[base]
        self.spine_cosh, self.side = own.spine_cosh, CELL * own.inradius

    def _kernel_pays(self, radius: float) -> bool:
        length = math.acosh(max(1.0, math.cosh(radius) / self.spine_cosh))
        whole_round = tiling_seconds(tile_counts(self.manifold, self.backend, length, GENERIC), GENERIC)
        share = whole_round / len(self.manifold.triangulation)
        return self.engine.runs(expand, share, to_come=whole_round - share)

    def radius_for(self, length: float) -> float:
        """A radius that reaches the geodesics up to this length, and holds the spine, where the search starts."""
        return raised_to_reach(math.acosh(self.spine_cosh * math.cosh(length)) + 1e-7, self.spine_cosh)

    def grow(self, radius: float) -> Generator[tuple[Sequence[Tile], bool], None, None]:
        """Batches of the tiles that the ball adds, each with whether it is the last."""
        if self.engine.has_kernels and self.tiler is None and (self.engine.runs(expand) or self._kernel_pays(radius)):
            self.tiler = Tiler(self.base, self.side, self.delivered)
        if self.tiler is not None:
            yield from self.tiler.grow(self.at_hand.tabulated(radius), *cosh_and_sinh_above(radius), self.tally)
            if not self.tiler.gave_up:
                return
            self.tally.fallbacks += 1
            self.delivered |= self.tiler.table.cells()
            self.engine, self.tiler = GENERIC, None
        yield from self._grow_generically(radius)

    def _grow_generically(self, radius: float) -> Iterator[tuple[Sequence[Tile], bool]]:
        search: _Search | None = None
        batch: list[Tile] = []

        def advance(geometry: Geometry) -> bool:
            nonlocal search
            if search is None or search.geometry is not geometry:
                # At a new precision the round starts again, and `delivered` keeps it from repeating itself.
                search, self.backend = _Search(geometry, self.base, radius, self.side), geometry.bk
            for _ in range(TILES_BETWEEN_PAUSES):
                if (found := search.step()) is None:
                    self.tally.rejections += 1
                elif found[0] not in self.delivered:
                    self.delivered.add(found[0])
                    batch.append(found[1])
                if not search.queue:
                    return True
            return False

        finished = False
        while not finished:
            finished = self.manifold.attempt(self.backend, advance, self.tally)
            yield tuple(batch), finished
            batch.clear()
