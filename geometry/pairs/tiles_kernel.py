"""The compiled `Pairing`, for the bodies of tiles, and its walk."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import UP, Ball, Doubles, norm
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.products import IDENTITY, DoubleMatrix, along, enclosure, squared_norm, step
from ..space.predicates import is_identity
from ..space.spinors import inverse, origin_seen_from, product, stretch
from ..spectrum.candidates_kernel import is_useless
from ..structure.tables import Tables
from ..tiling.point_tiling_kernel import last_face, matrix_of, parent
from ..tiling.walls import Position, wall_bound
from .formulas import ByFace, Search, face_to_leave, rank

LIFT = np.dtype([("m", np.complex128, 4), ("drift", np.float64), ("tetrahedron", np.int64)])
FIND = np.dtype([("m", np.complex128, 4), ("error", np.float64), ("rank", np.float64), ("pair", np.int64, 2)])
"""An element with a bound for the error of each entry, and the two rows that it comes from."""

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
def within(m: DoubleMatrix, error: float) -> Any:
    return Ball(m[0], error), Ball(m[1], error), Ball(m[2], error), Ball(m[3], error)


@inlined
def may_be_wanted(q: float, cosh_d: float, error: float, spine_cosh: float, search: Search) -> bool:
    """By q = |trace|^2 / 2, which is within 1 of cosh(length), and the distance that the base point is moved."""
    too_far = cosh_d > (spine_cosh * spine_cosh * (q + 2 + error) + error) * UP
    return not ((q > (search.most + 2 + error) * UP) | ((q + error) * UP < search.least) | too_far)


@inner
def is_unwanted(bk: Any, tetrahedron: Any, g: Any, search: Search) -> bool:
    excess = stretch(g)[0]
    outside = bk.certainly_less(excess, search.least) or bk.certainly_less(search.most, excess)
    return bool(outside or is_useless(bk, tetrahedron, g))


@inner
def _columns(lifts: Any) -> Array:
    """For vector instructions: the real and imaginary parts of the four entries, and where each sees the base point."""
    columns = np.empty((12, len(lifts)))
    for j in range(len(lifts)):
        for k in range(4):
            columns[2 * k, j], columns[2 * k + 1, j] = lifts[j].m[k].real, lifts[j].m[k].imag
        seen: Any = origin_seen_from(matrix_of(lifts[j]))
        columns[8, j], columns[9, j], columns[10, j], columns[11, j] = seen[0], seen[1].real, seen[1].imag, seen[2]
    return columns


@inlined
def _column(columns: Array, j: int) -> DoubleMatrix:
    a, b = complex(columns[0, j], columns[1, j]), complex(columns[2, j], columns[3, j])
    return a, b, complex(columns[4, j], columns[5, j]), complex(columns[6, j], columns[7, j])


@inlined
def _trace(u: DoubleMatrix, v: DoubleMatrix) -> complex:
    """Of u v^-1."""
    return (u[0] * v[3] - u[1] * v[2]) + (u[3] * v[0] - u[2] * v[1])


@inlined
def _mark_partners(columns: Array, i: int, blur: float, spine_cosh: float, search: Search, marks: Array) -> None:
    """Among the lifts before lift i."""
    u, t, x, y, z = _column(columns, i), columns[8, i], columns[9, i], columns[10, i], columns[11, i]
    for j in range(i):
        cosh_d = (t * columns[8, j] - x * columns[9, j]) - (y * columns[10, j] + z * columns[11, j])
        q, error = 0.5 * norm(_trace(u, _column(columns, j))), 20 * blur * t * columns[8, j]
        marks[j] = may_be_wanted(q, cosh_d, error, spine_cosh, search)


@inlined
def _midpoint(u: Any, v: Any, blur: float) -> Position:
    """A positive multiple of it, in the frame of the tile u."""
    trace = _trace(u, v)
    a, b = math.sqrt(norm(trace - 2)), math.sqrt(norm(trace + 2))
    p: Any = origin_seen_from((u[0] + v[0], u[1] + v[1], u[2] + v[2], u[3] + v[3]))
    q: Any = origin_seen_from((u[0] - v[0], u[1] - v[1], u[2] - v[2], u[3] - v[3]))
    x, y, size = a * p[1].real + b * q[1].real, a * p[1].imag + b * q[1].imag, p[0] + q[0]
    return a * p[0] + b * q[0], x, y, a * p[2] + b * q[2], 8 * blur * size * size


@inlined
def _mark_holders(tetrahedron: Any, u: DoubleMatrix, columns: Array, count: int, blur: float, marks: Array) -> None:
    """Those of the first columns with which u has a midpoint that may be in the tile."""
    for j in range(count):
        point, outside = _midpoint(u, _column(columns, j), blur), False
        for k in range(FACES, WALLS):
            outside |= wall_bound(tetrahedron, k, point) < 0
        marks[j] = not outside


@inlined
def _keep_marked(rows: Array, count: int, marks: Array, kept: Array) -> int:
    """Of the first rows. Returns their number."""
    size = 0
    for j in range(count):
        kept[size] = rows[j]
        size += marks[j]
    return size


@inlined
def _gather(columns: Array, rows: Array, count: int, gathered: Array) -> None:
    for j in range(count):
        for k in range(8):
            gathered[k, j] = columns[k, rows[j]]


@kernel
def pair_tiles(
    tables: Tables, search: Search, lifts: Any, starts: Array, blur: float, row: int, finds: Any
) -> tuple[int, int]:
    """Each lift from `row` on with those before it. Returns the next row, and the number of finds.

    The lifts of tetrahedron t begin at starts[t], and no matrix has a greater relative error than `blur`.
    """
    bk: Any = Doubles(tables.tolerance)
    base, count, work = tables.tetrahedra[search.base], 0, 0
    while row < len(lifts):
        t = lifts[row].tetrahedron
        first, size = starts[t], starts[t + 1] - starts[t]
        columns, gathered = _columns(lifts[first : first + size]), np.empty((8, size))
        rows, partners, marks = np.arange(size, dtype=np.uint32), np.empty(size, np.uint32), np.empty(size, np.bool_)
        for i in range(row - first, size):
            if work > PAIRS_BETWEEN_PAUSES or count + i > len(finds):
                return first + i, count
            u, work = _column(columns, i), work + i
            _mark_partners(columns, i, blur, base.spine_cosh, search, marks)
            marked = _keep_marked(rows, i, marks, partners)
            _gather(columns, partners, marked, gathered)
            _mark_holders(tables.tetrahedra[t], u, gathered, marked, blur, marks)
            for j in partners[: _keep_marked(partners, marked, marks, partners)]:
                v = _column(columns, index(j))
                g: Any = product(u, inverse(v))
                error = 2.1 * blur * math.sqrt(squared_norm(u) * squared_norm(v))
                if not is_unwanted(bk, base, within(g, error), search):
                    note(finds[count], g, error, first + i, first + index(j))
                    count += 1
        row = first + size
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
