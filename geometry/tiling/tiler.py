"""Runs the compiled search: finds it room, and pauses it often so that Python can see a signal or a limit."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ...arithmetic.errors import LimitReached
from ...streams.events import Tally
from ..structure.tables import Tabulated
from ..topology.packed import Packed
from ..topology.words import Path
from .cell_table import MOST_ROUNDS, MOST_TETRAHEDRA, CellTable
from .cells import Cell
from .centres import Tile
from .point_tiling_kernel import GROUP, TILE, Round, expand, last_face, parent
from .ring import Ring

LARGEST_TREE = 2**30
FIRST_BUDGET, LARGEST_BUDGET = 256, 65536
"""The tiles that are expanded between two pauses."""


@dataclass(frozen=True, eq=False, repr=False)
class PackedTiles(Packed[Tile]):
    """Tiles as nodes of a tree. The lifts of tetrahedron `base` also have matrices, from the tables of `backend`."""

    tree: Array
    tiles: Array
    """The node and the tetrahedron of each."""
    lifts: Array
    base: int
    backend: Backend

    holds = "tiles"

    def __len__(self) -> int:
        return len(self.tiles)

    def unpack(self, index: int) -> Tile:
        (node, t), faces = self.tiles[index].tolist(), []
        while node:
            faces.append(last_face(self.tree, node))
            node = parent(self.tree, node)
        return Tile(t, bytes(reversed(faces)))


def paths_to_lifts(tiles: Sequence[Tile], base: int) -> list[Path]:
    """Of those tiles that are lifts of this tetrahedron."""
    if isinstance(tiles, PackedTiles):
        tiles = [tiles[i] for i in np.flatnonzero(tiles.tiles[:, 1] == base).tolist()]
    return [path for t, path in tiles if t == base]


def _budget(nodes: int) -> int:
    """A whole number of groups."""
    return min(max(FIRST_BUDGET, nodes - nodes % GROUP), LARGEST_BUDGET)


def _room(nodes: int) -> int:
    """More than the tiles that the next call can add. It finishes its last group, and the root has 4 children."""
    return 3 * (_budget(nodes) + GROUP) + 3


def _with_room(tree: Array, size: int, room: int) -> Array:
    larger = np.empty(size + room, tree.dtype)
    larger[:size] = tree[:size]
    return larger


class Tiler:
    """It delivers no tile in one of the cells, of this side, that were `delivered` before."""

    def __init__(self, base: int, side: float, delivered: Collection[Cell]) -> None:
        self.base = base
        self.table = CellTable(delivered)
        self.round = Round(1, base, math.inf, math.inf, side)
        self.gave_up = False

    def grow(
        self, tabulated: Tabulated, cosh: float, sinh: float, tally: Tally
    ) -> Iterator[tuple[Sequence[Tile], bool]]:
        """As `PointTiling.grow`, for a radius with at most this cosh and sinh.

        It may stop before the last batch, with `gave_up` set.
        """
        tetrahedra, backend = tabulated.tables.tetrahedra, tabulated.backend
        if len(tetrahedra) > MOST_TETRAHEDRA or self.round.number == MOST_ROUNDS:
            self.gave_up = True
            return
        expected = int(1.02 * self.table.size * (cosh / self.round.cosh) ** 2)
        self.round = Round(self.round.number + 1, self.base, cosh, sinh, self.round.side)
        tree, nodes, ring = np.empty(expected + _room(expected), np.uint32), 0, Ring(expected)
        while True:
            room = _room(nodes)
            if max(self.table.size + room, expected) > self.table.capacity:
                yield from self._enlarge_table(expected)
            if nodes + room > len(tree):
                tree = _with_room(tree, nodes, nodes // 2 + room)
            ring.make_room(room)
            tiles, lifts = np.empty((room, 2), np.int32), np.empty(room, TILE)
            arrays, cursor = (self.table.rows, tree, ring.tiles, tiles, lifts), (ring.head, ring.tail, nodes, 0, 0)
            cursor, rejections, decided = expand(tetrahedra, self.round[:], arrays, cursor, _budget(nodes))
            ring.head, ring.tail, nodes, new_tiles, new_lifts = cursor
            self.table.size += new_tiles
            tally.rejections += rejections
            self.gave_up, finished = not decided, decided and ring.head == ring.tail
            del arrays  # The table and the ring may soon be replaced by larger ones.
            yield PackedTiles(tree, tiles[:new_tiles], lifts[:new_lifts], self.base, backend), finished
            if finished or self.gave_up:
                return

    def _enlarge_table(self, expected: int) -> Iterator[tuple[Sequence[Tile], bool]]:
        planned = expected if self.table.size < expected else 3 * self.table.size // 2
        if (capacity := planned + 2 * _room(planned)) > LARGEST_TREE:
            raise LimitReached(f"one base point needs more than {LARGEST_TREE:,} tiles")
        for _ in self.table.enlarge(capacity):
            yield (), False
