"""The compiled `Pairing`, for the bodies of tiles, and its walk."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import DOWN, UP, Doubles, norm
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.products import IDENTITY, DoubleMatrix, along, enclosure, squared_norm, step
from ..space.predicates import is_identity
from ..space.spinors import inverse, origin_seen_from, product
from ..structure.tables import Tables
from ..tiling.point_tiling_kernel import last_face, matrix_of, parent
from ..tiling.walls import Position, position, wall_bound
from .formulas import ByFace, Search, face_to_leave, rank
from .unwanted_kernel import is_unwanted, may_be_wanted, midpoint, trace_of_pair, within

LIFT = np.dtype([("m", np.complex128, 4), ("drift", np.float64), ("tetrahedron", np.int64)])
FIND = np.dtype([("m", np.complex128, 4), ("error", np.float64), ("rank", np.float64), ("pair", np.int64, 2)])
"""An element with a bound for the error of each entry, and the two rows that it comes from."""

LANES = 64
TRIALS = np.dtype(
    [
        ("u", np.complex128, (4, LANES)),
        ("v", np.complex128, (4, LANES)),
        ("rows", np.int64, (2, LANES)),
        ("hopeful", np.int64, LANES),
    ],
    align=True,
)
"""Pairs that have passed the first test. So many take the second at a time, in vector instructions."""

PAIRS_BETWEEN_PAUSES = 2**24
LONGEST_WALK = 4096
FACES, WALLS = 4, 12
"""In the tables, the walls from `FACES` on are the faces, then the truncations. Bevels add nothing for a point."""


@inlined
def put_matrix(record: Any, m: DoubleMatrix) -> None:
    record.m[0], record.m[1], record.m[2], record.m[3] = m


@inlined
def _put(lift: Any, m: DoubleMatrix, drift: float, t: int) -> None:
    put_matrix(lift, m)
    lift.drift, lift.tetrahedron = drift, t


@kernel
def multiply_tree(tetrahedra: Any, base: int, tree: Array, lifts: Any) -> None:
    """A lift for each of the tree's first nodes."""
    _put(lifts[0], IDENTITY, 0.0, base)
    for node in range(1, len(lifts)):
        above, f = lifts[parent(tree, node)], last_face(tree, node)
        here = tetrahedra[above.tetrahedron]
        m, drift = step(matrix_of(above), above.drift, here, f)
        _put(lifts[node], m, drift, here.neighbours[f])


@kernel
def multiply_paths(tetrahedra: Any, base: int, faces: Array, starts: Array, sizes: Array, lifts: Any) -> None:
    for i in range(len(lifts)):
        m, drift = along(tetrahedra, base, faces[starts[i] : starts[i] + sizes[i]])
        _put(lifts[i], m, drift, lifts[i].tetrahedron)


@inlined
def _remoteness(tetrahedron: Any, point: Position) -> float:
    """At most 2 cosh^2 of the point's distance from all that is within the walls."""
    sinh = 0.0
    for k in range(FACES, tetrahedron.wall_count):
        sinh = max(sinh, -wall_bound(tetrahedron, k, point))
    return 2 * (1 + sinh * sinh) * DOWN


@inner
def _columns(tetrahedron: Any, lifts: Any, blur: float) -> Array:
    """For vector instructions: the parts of each one's four entries, where it sees the base point, and how far off."""
    columns = np.empty((13, len(lifts)))
    for j in range(len(lifts)):
        for k in range(4):
            columns[2 * k, j], columns[2 * k + 1, j] = lifts[j].m[k].real, lifts[j].m[k].imag
        point = position(matrix_of(lifts[j]), blur)
        columns[8, j], columns[9, j], columns[10, j], columns[11, j] = point[:4]
        columns[12, j] = _remoteness(tetrahedron, point)
    return columns


@inlined
def _column(columns: Array, j: int) -> DoubleMatrix:
    a, b = complex(columns[0, j], columns[1, j]), complex(columns[2, j], columns[3, j])
    return a, b, complex(columns[4, j], columns[5, j]), complex(columns[6, j], columns[7, j])


@inlined
def _mark_partners(columns: Array, i: int, blur: float, search: Search, marks: Array) -> None:
    """Among the lifts before lift i."""
    u, t, x, y, z = _column(columns, i), columns[8, i], columns[9, i], columns[10, i], columns[11, i]
    remoteness = columns[12, i]
    for j in range(i):
        cosh_d = (t * columns[8, j] - x * columns[9, j]) - (y * columns[10, j] + z * columns[11, j])
        q, error = 0.5 * norm(trace_of_pair(u, _column(columns, j))), 20 * blur * t * columns[8, j]
        # The midpoint and its preimage are nearer to the base point than one of the tiles comes.
        falls_short = max(remoteness, columns[12, j]) * (q - error - 2) > (cosh_d + error + 1) * (q + error) * UP
        marks[j] = may_be_wanted(q, cosh_d, error, search) & (not falls_short)


@inlined
def keep_marked(count: int, marks: Array, kept: Array) -> int:
    """Lists those of the first rows that are marked, without a branch. Returns their number."""
    size = np.uint32(0)
    for j in range(count):
        kept[size] = j
        size += marks[j]
    return index(size)


@inlined
def _matrix(entries: Array, lane: int) -> DoubleMatrix:
    return entries[0, lane], entries[1, lane], entries[2, lane], entries[3, lane]


@inlined
def _mark_holders(tetrahedron: Any, blur: float, trials: Any) -> None:
    """The pairs whose midpoint may be in the tile u."""
    for lane in range(LANES):
        point, outside = midpoint(_matrix(trials.u, lane), _matrix(trials.v, lane), blur), False
        for k in range(FACES, WALLS):
            outside |= wall_bound(tetrahedron, k, point) < 0
        trials.hopeful[lane] = not outside


@inner
def _try(
    bk: Any, base: Any, search: Search, rivals: Any, tetrahedron: Any, blur: float, trials: Any, lanes: int, finds: Any
) -> int:
    """The first lanes. Returns the number of finds."""
    _mark_holders(tetrahedron, blur, trials)
    count = 0
    for lane in range(lanes):
        if trials.hopeful[lane]:
            u, v = _matrix(trials.u, lane), _matrix(trials.v, lane)
            g: Any = product(u, inverse(v))
            error = 2.1 * blur * math.sqrt(squared_norm(u) * squared_norm(v))
            if not is_unwanted(bk, base, g, error, search, rivals):
                note(finds[count], g, error, trials.rows[0, lane], trials.rows[1, lane])
                count += 1
    return count


@kernel
def pair_tiles(
    tables: Tables, search: Search, rivals: Any, lifts: Any, starts: Array, blur: float, row: int, finds: Any
) -> tuple[int, int]:
    """Each lift from `row` on with those before it. Returns the next row, and the number of finds.

    The lifts of tetrahedron t begin at starts[t], and no matrix has a greater relative error than `blur`.
    """
    bk: Any = Doubles(tables.tolerance)
    base, room, count, work = tables.tetrahedra[search.base], np.zeros(1, TRIALS), 0, 0
    partners, marks = np.empty(len(lifts), np.uint32), np.empty(len(lifts), np.bool_)
    while row < len(lifts):
        t, trials, lanes = lifts[row].tetrahedron, room[0], index(0)
        first, stop, here = starts[t], starts[t + 1], tables.tetrahedra[t]
        columns = _columns(here, lifts[first:stop], blur)
        while row < stop and work <= PAIRS_BETWEEN_PAUSES and count + lanes + (row - first) <= len(finds):
            _mark_partners(columns, row - first, blur, search, marks)
            for place in range(keep_marked(row - first, marks, partners)):
                trials.rows[0, lanes], trials.rows[1, lanes] = row, (other := first + partners[place])
                for k in range(4):
                    trials.u[k, lanes], trials.v[k, lanes] = lifts[row].m[k], lifts[other].m[k]
                if (lanes := lanes + 1) == LANES:
                    count += _try(bk, base, search, rivals, here, blur, trials, lanes, finds[count:])
                    lanes = index(0)
            row, work = row + 1, work + row - first
        count += _try(bk, base, search, rivals, here, blur, trials, lanes, finds[count:])
        if row < stop:
            break
    return row, count


@inner
def note(find: Any, g: Any, error: float, one: int, other: int) -> None:
    """Of g and its inverse, the one with the lower rank."""
    back: Any = inverse(g)
    put_matrix(find, g if rank(g) < rank(back) else back)
    find.error, find.rank, find.pair[0], find.pair[1] = error, min(rank(g), rank(back)), one, other


@inlined
def depths_of(tetrahedron: Any, point: Position) -> ByFace:
    """At least the faces' values at the point."""
    a, b = wall_bound(tetrahedron, FACES, point), wall_bound(tetrahedron, FACES + 1, point)
    return a, b, wall_bound(tetrahedron, FACES + 2, point), wall_bound(tetrahedron, FACES + 3, point)


@inlined
def _onward(rest: Any, gluings: Any, f: int) -> float:
    moved: Any = product(rest, (gluings[f, 0], gluings[f, 1], gluings[f, 2], gluings[f, 3]))
    return squared_norm(moved)


@inlined
def _next_face(tetrahedron: Any, rest: Any, steps: int) -> int:
    seen: Any = origin_seen_from(rest)
    depths, g = depths_of(tetrahedron, (seen[0], seen[1].real, seen[1].imag, seen[2], 0.0)), tetrahedron.gluings
    distances = (
        _onward(rest, g, index(0)),
        _onward(rest, g, index(1)),
        _onward(rest, g, index(2)),
        _onward(rest, g, index(3)),
    )
    return face_to_leave(depths, distances, steps)


@kernel
def walk(tables: Tables, base: int, finds: Any, faces: Array, sizes: Array) -> int:
    """Writes their paths end to end while there is room, and returns their number. One that fails has the size 0."""
    bk: Any = Doubles(tables.tolerance)
    tetrahedra, start = tables.tetrahedra, 0
    for i in range(len(finds)):
        if start + LONGEST_WALK > len(faces):
            return i
        back: Any = inverse(matrix_of(finds[i]))
        t, m, drift, size = base, IDENTITY, 0.0, 0
        while size < LONGEST_WALK:
            f = _next_face(tetrahedra[t], product(back, m), size)
            if f < 0:
                break
            faces[start + size], size = f, size + 1
            (m, drift), t = step(m, drift, tetrahedra[t], index(f)), tetrahedra[t].neighbours[f]
        rest = product(within(back, finds[i].error), enclosure(m, drift))
        sizes[i] = size if t == base and is_identity(bk, rest, tetrahedra[base].inradius) else 0
        start += sizes[i]
    return len(finds)
