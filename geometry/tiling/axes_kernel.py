"""The compiled twin of `axes`: tiles that see a line, the files in which they are kept, and the graph trace."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import Ball, lower, upper
from ..doubles.compiling import index, inner
from ..doubles.products import IDENTITY, DoubleMatrix, enclosure, step
from ..space.predicates import fingerprint, is_core, outside_thin_tube
from ..space.spinors import columns, dot, inverse, level, level_along, product
from ..structure.tables import beacon, core, face
from .axes import LONGEST_TRACE, SAMPLE_POINTS, WIDEST_FINGERPRINT, is_detour, rough_depth, sample_shift

inner(is_detour)
inner(rough_depth)
inner(sample_shift)

TILE = np.dtype([("m", np.complex128, 4), ("drift", np.float64), ("t", np.int64), ("entry", np.int64)], align=True)
PASSAGE = np.dtype(
    [
        # The axis in the tile's frame, and then the eigenvalue.
        ("discs", np.complex128, (5, 2)),
        ("low", np.float64),
        ("high", np.float64),
        ("t", np.int64),
        ("next", np.int64),
    ],
    align=True,
)
"""Passages are filed in chains under the drawer of their fingerprint's lower end."""


@inner
def put_tile(tile: Any, m: DoubleMatrix, drift: float, t: int, entry: int) -> None:
    tile.m[0], tile.m[1], tile.m[2], tile.m[3] = m
    tile.drift, tile.t, tile.entry = drift, t, entry


@inner
def put_neighbour(tetrahedra: Any, tile: Any, f: int, neighbour: Any) -> None:
    here = tetrahedra[tile.t]
    m, drift = step((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift, here, f)
    put_tile(neighbour, m, drift, here.neighbours[f], here.entries[f])


@inner
def view_of(tile: Any, line: Any) -> Any:
    return product(inverse(enclosure((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift)), line)


@inner
def chain_of(heads: Array, t: int, drawer: int) -> int:
    return (drawer + 40503 * t) & (len(heads) - 1)


@inner
def span_of(bk: Any, view: Any) -> tuple[float, float]:
    mark: Any = fingerprint(view)
    return (lower(mark) - bk.tolerance) / WIDEST_FINGERPRINT, (upper(mark) + bk.tolerance) / WIDEST_FINGERPRINT


@inner
def file_passage(bk: Any, heads: Array, passages: Any, slot: int, t: int, view: Any, value: Any) -> None:
    passage = passages[slot]
    for k, part in enumerate((view[0], view[1], view[2], view[3], value)):
        passage.discs[k, 0], passage.discs[k, 1] = part.mid, part.rad
    passage.low, passage.high = span_of(bk, view)
    chain = chain_of(heads, t, math.floor(passage.low))
    passage.t, passage.next, heads[chain] = t, heads[chain], slot


@inner
def _levels_along(tetrahedron: Any, view: Any, position: Any) -> Any:
    return (
        level_along(view, position, beacon(tetrahedron, 0)),
        level_along(view, position, beacon(tetrahedron, 1)),
        level_along(view, position, beacon(tetrahedron, 2)),
        level_along(view, position, beacon(tetrahedron, 3)),
    )


@inner
def locate(bk: Any, tetrahedra: Any, base: int, line: Any, value: Any, tiles: Any, trail: Array) -> tuple[int, int]:
    """As `axes.locate`. The number of seeds that it left in `tiles`: 0 for a core curve, -1 if it failed.

    Also the length of the first seed's path, which it left in `trail`. The second seed is one step behind.
    """
    head, tail = columns(line)
    nearest = math.sqrt(bk.approx(level(tail) / level(head)).real)
    for attempt in range(SAMPLE_POINTS):
        position: Any = Ball(nearest * sample_shift(attempt) + 0j, 0.0)
        put_tile(tiles[0], IDENTITY, 0.0, base, -1)
        doubtful = was_thick = False
        for count in range(LONGEST_TRACE):
            tetrahedron, view, thick = tetrahedra[tiles[0].t], view_of(tiles[0], line), True
            for v in range(4):
                if tetrahedron.tube_sinhs[v]:
                    if is_core(bk, view, value, position, core(tetrahedron, v), tetrahedron.tube_sinhs[v]):
                        return 0, 0
                    thick = thick and outside_thin_tube(bk, view, position, core(tetrahedron, v))
            levels = _levels_along(tetrahedron, view, position)
            unsure, outside, first, second, least, next_least = 0, False, -1, -1, math.inf, math.inf
            for f in range(4):
                depth: Any = dot(face(tetrahedron, f), levels)
                if not bk.certainly_less(0, depth):
                    unsure, outside = unsure + 1, outside or bk.certainly_less(depth, 0)
                    rough = rough_depth(depth.mid.real)
                    if rough < least:
                        first, second, least, next_least = f, first, rough, least
                    elif rough < next_least:
                        second, next_least = f, rough
            if unsure == 0 or (unsure == 1 and doubtful and first == tiles[0].entry):
                if thick and (unsure == 0 or was_thick):
                    return 1 + unsure, count
                break
            if first < 0 or (unsure > 1 and not outside):
                break
            doubtful, was_thick, tiles[1] = unsure == 1, thick, tiles[0]
            trail[count] = second if second >= 0 and is_detour(count) else first
            put_neighbour(tetrahedra, tiles[1], index(trail[count]), tiles[0])
    return -1, 0
