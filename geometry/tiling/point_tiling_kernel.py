"""The breadth-first search of `point_tiling`, on arrays that `tiler` provides."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.compiling import index, inlined, kernel
from ..doubles.products import IDENTITY, DoubleMatrix, step
from .cell_table import LARGEST_COORDINATE, Key, fetch_ahead, find_row, home_row, key_of, last_round, write_row
from .cells import OFFSET, SLOP
from .walls import FACE_BITS, MISSES_BALL, hiding_walls, position

GROUP = 64
"""So many tiles go through each step together. Then few branches are guessed, and cache misses overlap."""

TILE = np.dtype(
    [
        ("m", np.complex128, 4),
        ("drift", np.float64),
        ("node", np.uint32),
        ("tetrahedron", np.int16),
        ("closed", np.int16),  # A bit for each face that need not be crossed.
    ],
    align=True,
)

_ARRIVAL = np.dtype([("key", np.int64, 3), ("home_row", np.int64), ("link", np.int64)])
"""What is needed to file a tile that has been reached. Its `link` is its entry in the tree."""


class Round(NamedTuple):
    """One search of the ball about the origin of tetrahedron `base`, whose radius has at most this cosh and sinh."""

    number: int
    base: int
    cosh: float
    sinh: float
    side: float
    """Of a cell."""


class Arrays(NamedTuple):
    cells: Array
    """The rows of the `CellTable`."""
    tree: Array
    """The round's tiles are the nodes. Each has the link 4 * parent + face, and the base tetrahedron is node 0."""
    ring: Any
    """The tiles that wait to be expanded. Its length is a power of 2."""
    new_tiles: Array
    """Takes the node and the tetrahedron of each tile that no earlier round has reached."""
    new_lifts: Any
    """Takes those of them that are lifts of the base tetrahedron, with their matrices."""


class Cursor(NamedTuple):
    """The two ends of the ring, and how much of the other arrays is filled."""

    head: int
    tail: int
    nodes: int
    new_tiles: int
    new_lifts: int


@inlined
def matrix_of(tile: Any) -> DoubleMatrix:
    return tile.m[0], tile.m[1], tile.m[2], tile.m[3]


@inlined
def parent(tree: Array, node: int) -> int:
    return index(tree[node]) >> 2


@inlined
def last_face(tree: Array, node: int) -> int:
    """The face through which the path to this node leaves its parent."""
    return index(tree[node]) & 3


@inlined
def depth(tree: Array, node: int) -> int:
    steps = 0
    while node:
        steps, node = steps + 1, parent(tree, node)
    return steps


@inlined
def _at(ring: Any, i: int) -> int:
    return i & (len(ring) - 1)


@inlined
def _put(tile: Any, m: DoubleMatrix, drift: float, node: int, t: int, closed: int) -> None:
    tile.m[0], tile.m[1], tile.m[2], tile.m[3] = m
    tile.drift, tile.node, tile.tetrahedron, tile.closed = drift, node, t, closed


@inlined
def _key(arrival: Any) -> Key:
    return arrival.key[0], arrival.key[1], arrival.key[2]


@inlined
def _start(round_: Round, arrays: Arrays) -> Cursor:
    """With the base tetrahedron, which sees the base point at its origin."""
    key = key_of(round_.base, index(0), index(0), index(0))
    row = find_row(arrays.cells, home_row(arrays.cells, key), key)
    is_new = not last_round(arrays.cells, row)
    arrays.new_tiles[0, 0], arrays.new_tiles[0, 1] = 0, round_.base
    write_row(arrays.cells, row, key, round_.number)
    _put(arrays.ring[0], IDENTITY, 0.0, index(0), round_.base, index(0))
    return Cursor(0, 1, 1, index(is_new), 0)


@inlined
def _list_open_faces(ring: Any, start: int, stop: int, faces: Array) -> int:
    """Of these waiting tiles, each as 4 * its place in the ring + face. Returns their number."""
    count = 0
    for i in range(start, stop):
        for f in range(4):
            faces[count] = 4 * _at(ring, i) + f
            count += ~ring[_at(ring, i)].closed >> f & 1
    return count


@inlined
def _cross(tetrahedra: Any, round_: Round, arrays: Arrays, tail: int, faces: Array, arrivals: Any) -> int:
    """Puts the tiles beyond these faces after the ring's tail, unless they miss the ball.

    Returns their number, or -1 if doubles cannot place one of them in its cell.
    """
    ring, per_side, count = arrays.ring, 1 / round_.side, 0
    for face in faces:
        tile, f = ring[face >> 2], face & 3
        here = tetrahedra[tile.tetrahedron]
        m, drift = step(matrix_of(tile), tile.drift, here, f)
        neighbour, point = here.neighbours[f], position(m, drift)
        hiding = hiding_walls(tetrahedra[neighbour], point, round_.cosh, round_.sinh)
        near, (t, x, y, z, error) = hiding < MISSES_BALL, point
        if not (error * per_side < 0.99 * SLOP and t * per_side < LARGEST_COORDINATE):
            if near:
                return -1
            continue
        # A tile that misses it is written like any other, and then overwritten. Only its row is not fetched.
        key = key_of(neighbour, _cell(x, per_side), _cell(y, per_side), _cell(z, per_side))
        arrival = arrivals[count]
        arrival.key[0], arrival.key[1], arrival.key[2] = key
        arrival.home_row, arrival.link = home_row(arrays.cells, key) * near, 4 * tile.node + f
        fetch_ahead(arrays.cells, arrival.home_row)
        # A path within the ball cannot cross a face whose plane is beyond the ball, and need not go back.
        closed = hiding & FACE_BITS | 1 << here.entries[f]
        _put(ring[_at(ring, tail + count)], m, drift, index(0), neighbour, closed)
        count += near
    return count


@inlined
def _cell(coordinate: float, per_side: float) -> int:
    return math.floor(coordinate * per_side + OFFSET)


@inlined
def _file(round_: Round, arrays: Arrays, cursor: Cursor, arrivals: Any) -> Cursor:
    """Of the tiles after the ring's tail, those that this round has not reached before join the ring and the tree."""
    cells, tree, ring = arrays.cells, arrays.tree, arrays.ring
    head, tail, nodes, new_tiles, new_lifts = cursor
    for i in range(len(arrivals)):
        tile, key = ring[_at(ring, cursor.tail + i)], _key(arrivals[i])
        row = find_row(cells, arrivals[i].home_row, key)
        # Two lifts in one cell are equal, and this one has joined already.
        if last_round(cells, row) == round_.number:
            continue
        tile.node, tree[nodes] = nodes, arrivals[i].link
        if not last_round(cells, row):
            arrays.new_tiles[new_tiles, 0], arrays.new_tiles[new_tiles, 1] = nodes, tile.tetrahedron
            new_tiles += 1
            if tile.tetrahedron == round_.base:
                arrays.new_lifts[new_lifts] = tile
                new_lifts += 1
        write_row(cells, row, key, round_.number)
        ring[_at(ring, tail)] = tile
        tail, nodes = tail + 1, nodes + 1
    return Cursor(head, tail, nodes, new_tiles, new_lifts)


@kernel
def expand(tetrahedra: Any, its_round: Any, its_arrays: Any, its_cursor: Any, budget: int) -> tuple[Any, int, bool]:
    """Looks beyond the faces of the waiting tiles, group by group, until there are none or the budget is spent.

    Returns the new cursor, the number of tiles that missed the ball, and whether doubles sufficed.
    Named tuples come and go as plain ones, whose types Numba reads much sooner.
    """
    round_, arrays, cursor = Round(*its_round), Arrays(*its_arrays), Cursor(*its_cursor)
    if cursor.nodes == 0:
        cursor = _start(round_, arrays)
    faces, arrivals, rejections = np.empty(4 * GROUP + 1, np.int64), np.empty(4 * GROUP + 1, _ARRIVAL), 0
    while cursor.head < cursor.tail and budget > 0:
        head, tail, nodes, new_tiles, new_lifts = cursor
        stop = min(tail, head + GROUP)
        open_faces = _list_open_faces(arrays.ring, head, stop, faces)
        arrived = _cross(tetrahedra, round_, arrays, tail, faces[:open_faces], arrivals)
        if arrived < 0:
            return cursor[:], rejections, False
        cursor = _file(round_, arrays, Cursor(stop, tail, nodes, new_tiles, new_lifts), arrivals[:arrived])
        budget, rejections = budget - (stop - head), rejections + open_faces - arrived
    return cursor[:], rejections, True
