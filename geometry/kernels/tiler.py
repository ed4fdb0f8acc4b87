"""The compiled round of `point_tiling`, which pauses often so that Python can see a signal or a limit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from ...arithmetic.backend import Backend
from ...arithmetic.errors import LimitReached
from ...streams.events import Tally
from ..centres import Tile
from ..point_tiling import CELL, OFFSET, SLOP, Cell
from ..shapes import Array
from .balls import UP, U, norm
from .compiling import index, inlined, kernel
from .products import IDENTITY, Plain, squared_norm, step
from .tables import BEVELS, Tables

QUEUED = np.dtype(
    [("m", np.complex128, 4), ("drift", np.float64), ("node", np.uint32), ("place", np.int32)], align=True
)
"""A tile in the queue. Its `place` is 4 * tetrahedron + the face through which we came."""

# The tree holds 4 * parent + face for each tile of the round. A row of the hash table holds a cell's three
# coordinates, each times TAG. The room below them holds the tetrahedron's two digits, and the last round that
# reached the cell, which is 0 in an empty row.
TAG = 64
LARGEST_TREE = 2**30
LARGEST_COORDINATE = 2.0**31 / TAG - 2
LOAD, LOAD_OF_A_HUGE_TABLE, HUGE = 0.75, 0.9, 2**25

FIRST_BUDGET, LARGEST_BUDGET = 1024, 65536
ROWS_BETWEEN_PAUSES = 2**21
LONGEST_QUEUE = 2**20
"""Beyond this many waiting tiles, their matrices are not kept but multiplied out again."""


@inlined
def relative_error(drift: float) -> float:
    """Of a squared norm |M s|^2, in units of |M|^2 |s|^2, with all the rounding of its use."""
    return 2.01 * drift + 64 * U


@inlined
def levels(tetrahedron: Any, m: Plain) -> tuple[float, float, float, float]:
    """Of the tile's four vertices, at the base point."""
    s = tetrahedron.vertices
    return (
        norm(m[0] * s[0, 0] + m[1] * s[1, 0]) + norm(m[2] * s[0, 0] + m[3] * s[1, 0]),
        norm(m[0] * s[2, 0] + m[1] * s[3, 0]) + norm(m[2] * s[2, 0] + m[3] * s[3, 0]),
        norm(m[0] * s[4, 0] + m[1] * s[5, 0]) + norm(m[2] * s[4, 0] + m[3] * s[5, 0]),
        norm(m[0] * s[6, 0] + m[1] * s[7, 0]) + norm(m[2] * s[6, 0] + m[3] * s[7, 0]),
    )


@inlined
def wall_error(tetrahedron: Any, m: Plain, drift: float) -> float:
    return float(squared_norm(m) * (relative_error(drift) * tetrahedron.wall_weight + tetrahedron.wall_slack))


@inlined
def _wall_value(walls: Array, k: int, y: tuple[float, float, float, float]) -> float:
    return float(walls[k, 0] * y[0] + walls[k, 1] * y[1] + (walls[k, 2] * y[2] + walls[k, 3] * y[3]))


@inlined
def wall_values(tetrahedron: Any, m: Plain, drift: float) -> tuple[float, float]:
    """The least of the eight walls' values at the base point, and a bound for the error of each."""
    y, least = levels(tetrahedron, m), math.inf
    for k in range(8):
        value = _wall_value(tetrahedron.walls, k, y)
        least = value if value < least else least
    return least, wall_error(tetrahedron, m, drift)


@inlined
def bevel_values(tetrahedron: Any, m: Plain, drift: float) -> tuple[float, float]:
    """The same for the bevels."""
    (y0, y1, y2, y3), bevels, least = levels(tetrahedron, m), tetrahedron.bevels, math.inf
    for k in range(BEVELS):
        value = bevels[0, k] * y0 + bevels[1, k] * y1 + (bevels[2, k] * y2 + bevels[3, k] * y3)
        least = value if value < least else least
    return least, squared_norm(m) * (relative_error(drift) * tetrahedron.bevel_weight + tetrahedron.bevel_slack)


@inlined
def _out_of_reach(tetrahedron: Any, m: Plain, drift: float, cosh: float, sinh: float) -> bool:
    half_norm = 0.5 * squared_norm(m)
    # Keeping a tile is always safe, and no wall would part the ball from an origin within it.
    if half_norm < cosh:
        return False
    # Its origin is further away than the two radii together.
    reach = (tetrahedron.truncated_cosh * cosh + tetrahedron.truncated_sinh * sinh) * UP
    if half_norm * (1 - relative_error(drift)) > reach:
        return True
    # The whole ball is behind one of its walls.
    least, error = wall_values(tetrahedron, m, drift)
    if -least > (sinh + error) * UP:
        return True
    least, error = bevel_values(tetrahedron, m, drift)
    return -least > (sinh + error) * UP


@inlined
def position(m: Plain, drift: float) -> tuple[float, float, float, float]:
    """The space coordinates of the tile's origin, and a bound for the error of each."""
    across = m[0] * m[2].conjugate() + m[1] * m[3].conjugate()
    up = 0.5 * (norm(m[0]) + norm(m[1]) - norm(m[2]) - norm(m[3]))
    return across.real, across.imag, up, squared_norm(m) * relative_error(drift)


@inlined
def _home(table: Array, x: int, y: int, z: int) -> int:
    mixed = x * 0x2545F4914F6CDD1D + y * 0x1B03738712FAD5C9 + z * 0x5851F42D4C957F2D
    mixed = (mixed ^ (mixed >> 29)) * 0x369DEA0F31A53F85
    return ((mixed >> 32) & 0x7FFFFFFF) * len(table) >> 31


@inlined
def _row(table: Array, row: int, x: int, y: int, z: int) -> int:
    """The row that holds this cell, or the empty one where it belongs. z comes without a round."""
    while table[row, 2] % TAG and not (table[row, 0] == x and table[row, 1] == y and table[row, 2] & -TAG == z):
        row = row + 1 if row + 1 < len(table) else 0
    return row


@kernel
def _copy_rows(rows: Array, table: Array) -> None:
    for i in range(len(rows)):
        if rows[i, 2] % TAG:
            x, y, z = rows[i, 0], rows[i, 1], rows[i, 2] & -TAG
            row = _row(table, _home(table, x, y, z), x, y, z)
            table[row, 0], table[row, 1], table[row, 2] = x, y, rows[i, 2]


@inlined
def _enqueue(tile: Any, m: Plain, drift: float, node: int, place: int) -> None:
    tile.m[0], tile.m[1], tile.m[2], tile.m[3] = m
    tile.drift, tile.node, tile.place = drift, node, place


@kernel
def _expand(
    tetrahedra: Any,
    base: int,
    cosh: float,
    sinh: float,
    round_: int,
    table: Array,
    tree: Array,
    queue: Any,
    cursor: tuple[int, int, int],
    budget: int,
    fresh: Array,
    loops: Any,
) -> tuple[tuple[int, int, int], int, int, int, bool]:
    """Looks beyond the faces of up to `budget` tiles. The cursor is the queue's two ends and the tree's size.

    New tiles go to `fresh` as (node, tetrahedron), and those of the base tetrahedron to `loops` as well.
    Returns the cursor, how many went to each, how many were out of reach, and whether doubles sufficed.
    """
    head, tail, nodes = cursor
    found = found_loops = rejected = 0
    if nodes == 0:
        row = _row(table, _home(table, base // TAG, base % TAG, 0), base // TAG, base % TAG, 0)
        if not table[row, 2]:
            fresh[0, 0], fresh[0, 1], found = 0, base, 1
        table[row, 0], table[row, 1], table[row, 2] = base // TAG, base % TAG, round_
        _enqueue(queue[0], IDENTITY, 0.0, 0, 4 * base)
        tail = nodes = 1
    # Tiles are first gathered and then looked up, so that the table's cache misses overlap.
    gathered = np.empty((3 * 64 + 1, 5), np.int64)
    while head < tail and budget > 0:
        count = 0
        for i in range(head, min(tail, head + 64)):
            tile = queue[i]
            t, parent = tile.place >> 2, (tile.m[0], tile.m[1], tile.m[2], tile.m[3])
            seen_from_base = levels(tetrahedra[t], parent)
            far = (sinh + wall_error(tetrahedra[t], parent, tile.drift)) * UP
            for f in range(4):
                # A path within the ball cannot cross a face whose plane is beyond the ball.
                if (f == tile.place & 3 and tile.node) or _wall_value(tetrahedra[t].walls, f, seen_from_base) > far:
                    continue
                m, drift = step(parent, tile.drift, tetrahedra[t], f)
                s = tetrahedra[t].neighbours[f]
                if _out_of_reach(tetrahedra[s], m, drift, cosh, sinh):
                    rejected += 1
                    continue
                x, y, z, error = position(m, drift)
                scale = 1 / (CELL * tetrahedra[s].inradius)
                if not (error * scale < 0.99 * SLOP and squared_norm(m) * 0.5 * scale < LARGEST_COORDINATE):
                    return (head, tail, nodes), found, found_loops, rejected, False
                gathered[count, 0] = math.floor(x * scale + OFFSET) * TAG + s // TAG
                gathered[count, 1] = math.floor(y * scale + OFFSET) * TAG + s % TAG
                gathered[count, 2] = math.floor(z * scale + OFFSET) * TAG
                gathered[count, 3] = _home(table, gathered[count, 0], gathered[count, 1], gathered[count, 2])
                gathered[count, 4] = 4 * tile.node + f
                _enqueue(queue[tail + count], m, drift, 0, 4 * s + tetrahedra[t].entries[f])
                count += 1
        budget, head, first = budget - 64, min(tail, head + 64), tail
        for i in range(count):
            queue[first + i].node = table[gathered[i, 3], 2]
        for i in range(count):
            tile = queue[first + i]
            s = tile.place >> 2
            row = _row(table, gathered[i, 3], gathered[i, 0], gathered[i, 1], gathered[i, 2])
            # Two lifts in one cell are equal, and this one has been queued already.
            if table[row, 2] % TAG == round_:
                continue
            tile.node, tree[nodes] = nodes, gathered[i, 4]
            if not table[row, 2] % TAG:
                fresh[found, 0], fresh[found, 1] = nodes, s
                found += 1
                if s == base:
                    loops[found_loops] = tile
                    found_loops += 1
            table[row, 0], table[row, 1], table[row, 2] = gathered[i, 0], gathered[i, 1], gathered[i, 2] + round_
            queue[tail] = tile
            tail, nodes = tail + 1, nodes + 1
    return (head, tail, nodes), found, found_loops, rejected, True


@kernel
def _recall(tetrahedra: Any, base: int, tree: Array, first: int, queue: Any) -> None:
    """Fills the queue with the nodes from `first` on. Neighbours in the tree share most of their ancestors."""
    depth, node = 0, first + len(queue) - 1
    while node:
        depth, node = depth + 1, index(tree[node]) >> 2
    trail, top = np.empty(depth + 1, QUEUED), 0
    missing = np.empty(depth + 1, np.int64)
    _enqueue(trail[0], IDENTITY, 0.0, 0, 4 * base)
    for i in range(len(queue)):
        node, count = first + i, 0
        while trail[top].node != node:
            if trail[top].node > node:
                top -= 1
            else:
                missing[count], count, node = node, count + 1, index(tree[node]) >> 2
        for k in range(count - 1, -1, -1):
            tile, f = trail[top], index(tree[missing[k]]) & 3
            here = tetrahedra[tile.place >> 2]
            m, drift = step((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift, here, f)
            top += 1
            _enqueue(trail[top], m, drift, missing[k], 4 * here.neighbours[f] + here.entries[f])
        queue[i] = trail[top]


@dataclass(frozen=True, eq=False, repr=False)
class PackedTiles(Sequence[Tile]):
    """Tiles as nodes of a tree, with the base tetrahedron's lifts' matrices in the arithmetic of `backend`."""

    tree: Array
    fresh: Array
    loops: Array
    base: int
    backend: Backend

    def __len__(self) -> int:
        return len(self.fresh)

    @overload
    def __getitem__(self, index: int) -> Tile: ...
    @overload
    def __getitem__(self, index: slice) -> list[Tile]: ...
    def __getitem__(self, index: int | slice) -> Tile | list[Tile]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        (node, t), faces = self.fresh[index].tolist(), []
        while node:
            node, f = divmod(int(self.tree[node]), 4)
            faces.append(f)
        return Tile(t, bytes(reversed(faces)))

    def __repr__(self) -> str:
        return f"<{len(self)} tiles>"


def _budget(nodes: int) -> int:
    """A whole number of groups of 64."""
    return min(max(FIRST_BUDGET, nodes & -64), LARGEST_BUDGET)


def _room(nodes: int) -> int:
    """More than the tiles that the next call can add. It works in groups of 64, and the root has 4 children."""
    return 3 * (_budget(nodes) + 64) + 3


def _with_room(tree: Array, size: int, room: int) -> Array:
    larger = np.empty(size + room, tree.dtype)
    larger[:size] = tree[:size]
    return larger


def _shifted(queue: Array, head: int, tail: int, room: int) -> Array:
    """The waiting tiles at the front of a queue with room."""
    size = tail - head
    target = queue if 5 * size // 4 + room <= len(queue) else np.empty(2 * size + room, QUEUED)
    source, destination = queue[head:tail].view(np.uint8), target[:size].view(np.uint8)
    destination.data[:] = source.data
    return target


class Tiler:
    def __init__(self, tables: Tables, backend: Backend, base: int) -> None:
        self.tables, self.backend, self.base = tables, backend, base
        self.table = np.zeros((0, 3), np.int32)
        self.size = self.capacity = self.round = 0
        self.cosh = math.inf
        self.gave_up = False

    def _make_room(self, tiles: int) -> Iterator[tuple[Sequence[Tile], bool]]:
        if tiles > LARGEST_TREE:
            raise LimitReached(f"one base point needs more than {LARGEST_TREE:,} tiles")
        self.capacity, load = tiles, LOAD if tiles < HUGE else LOAD_OF_A_HUGE_TABLE
        old, self.table = self.table, np.zeros((int(tiles / load) + 1, 3), np.int32)
        for start in range(0, len(old), ROWS_BETWEEN_PAUSES):
            if start:
                yield (), False
            _copy_rows(old[start : start + ROWS_BETWEEN_PAUSES], self.table)

    def grow(self, cosh: float, sinh: float, tally: Tally) -> Iterator[tuple[Sequence[Tile], bool]]:
        """As `PointTiling.grow`, but it may stop before the last batch, with `gave_up` set."""
        if len(self.tables.tetrahedra) > TAG * TAG or self.round + 1 == TAG:
            self.gave_up = True
            return
        expected = int(1.02 * self.size * (cosh / self.cosh) ** 2)
        self.round, self.cosh = self.round + 1, cosh
        tree, queue = np.empty(expected + _room(expected), np.uint32), np.empty(0, QUEUED)
        head = tail = nodes = expanded = 0
        while True:
            room = _room(nodes)
            if max(self.size + room, expected) > self.capacity:
                planned = expected if self.size < expected else 3 * self.size // 2
                yield from self._make_room(planned + 2 * _room(planned))
            if nodes + room > len(tree):
                tree = _with_room(tree, nodes, nodes // 2 + room)
            if nodes - expanded > min(tail - head, LONGEST_QUEUE):
                head, tail = 0, min(nodes - expanded, _budget(nodes))
                queue = _shifted(queue, 0, 0, tail + room)
                _recall(self.tables.tetrahedra, self.base, tree, expanded, queue[:tail])
            elif tail + room > len(queue):
                queue, head, tail = _shifted(queue, head, tail, room), 0, tail - head
            expanded -= head
            fresh, loops = np.empty((room, 2), np.int32), np.empty(room, QUEUED)
            (head, tail, nodes), found, found_loops, rejected, decided = _expand(
                *(self.tables.tetrahedra, self.base, cosh, sinh, self.round, self.table, tree, queue),
                *((head, tail, nodes), _budget(nodes), fresh, loops),
            )
            self.size, expanded = self.size + found, expanded + head
            self.gave_up, finished = not decided, decided and head == tail
            tally.rejections += rejected
            yield PackedTiles(tree, fresh[:found], loops[:found_loops], self.base, self.backend), finished
            if finished or self.gave_up:
                return

    def cells(self) -> set[Cell]:
        rows = self.table[self.table[:, 2] % TAG != 0].tolist()
        return {(x % TAG * TAG + y % TAG, x // TAG, y // TAG, z // TAG) for x, y, z in rows}
