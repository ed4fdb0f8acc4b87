"""The compiled methods of `Tetrahedron`, on its record in the tables."""

from __future__ import annotations

from typing import Any

from ..doubles.compiling import inner
from ..space.predicates import (
    SINH_THIN_SQUARED,
    bearing,
    beyond_wall,
    clear_of_core,
    clear_of_edge,
    misses_face,
    misses_side,
    misses_solid,
    misses_tetrahedron,
    sides,
)
from ..space.spinors import axis, bracket, columns, eigenvalue, square
from .tables import beacon, beacons, core, face, lid


@inner
def _sides(tetrahedron: Any, line: Any) -> Any:
    faces = face(tetrahedron, 0), face(tetrahedron, 1), face(tetrahedron, 2), face(tetrahedron, 3)
    return sides(faces, beacons(tetrahedron), line)


@inner
def is_missed_by_axis(bk: Any, tetrahedron: Any, m: Any) -> bool:
    if not tetrahedron.finite:
        return misses_tetrahedron(bk, m, beacons(tetrahedron))
    heads, tails = _sides(tetrahedron, axis(bk, m, eigenvalue(bk, m)))
    return misses_solid(bk, heads, tails)


@inner
def _end_levels(tetrahedron: Any, end: Any) -> Any:
    return (
        square(bracket(end, beacon(tetrahedron, 0))),
        square(bracket(end, beacon(tetrahedron, 1))),
        square(bracket(end, beacon(tetrahedron, 2))),
        square(bracket(end, beacon(tetrahedron, 3))),
    )


@inner
def beyond_lid(bk: Any, tetrahedron: Any, v: int, view: Any) -> Any:
    head, tail = columns(view)
    return beyond_wall(bk, lid(tetrahedron, v), _end_levels(tetrahedron, head), _end_levels(tetrahedron, tail))


@inner
def _ideal_exits(bk: Any, tetrahedron: Any, view: Any) -> int:
    detours = exits = 0
    for v in range(4):
        if tetrahedron.tube_sinhs[v] and not clear_of_core(bk, view, core(tetrahedron, v)):
            detours |= 1 << v
            if bk.certainly_less(SINH_THIN_SQUARED, beyond_lid(bk, tetrahedron, v, view)):
                return -1
    s = beacons(tetrahedron)
    bearings = bearing(view, s[0]), bearing(view, s[1]), bearing(view, s[2]), bearing(view, s[3])
    for f in range(4):
        if detours & ~(1 << f):
            avoided = True
            for u, w in ((1, 2), (2, 3), (3, 1)):
                avoided = avoided and clear_of_edge(bk, view, s[f ^ u], s[f ^ w])
        else:
            avoided = misses_face(bk, bearings[f ^ 1], bearings[f ^ 2], bearings[f ^ 3])
        exits |= (not avoided) << f
    return exits


@inner
def _finite_exits(bk: Any, tetrahedron: Any, view: Any) -> int:
    heads, tails = _sides(tetrahedron, view)
    if misses_solid(bk, heads, tails):
        return -1
    exits = 0
    for f in range(4):
        exits |= (not misses_side(bk, heads, tails, f)) << f
    return exits


@inner
def exits_of(bk: Any, tetrahedron: Any, view: Any) -> int:
    """As `Tetrahedron.exits`, with a bit for each face, and -1 for None."""
    return _finite_exits(bk, tetrahedron, view) if tetrahedron.finite else _ideal_exits(bk, tetrahedron, view)
