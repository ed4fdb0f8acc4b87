"""The compiled `GeodesicSet`: one call sorts a slice of candidates into new geodesics and repeats."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import Ball, Doubles, lower, upper
from ..doubles.compiling import index, inner, kernel
from ..doubles.discs import ball, four_balls
from ..doubles.products import IDENTITY, DoubleMatrix, along, enclosure, step
from ..space.predicates import (
    distinct,
    fingerprint,
    is_core,
    is_power,
    outside_thin_tube,
    same_tile,
)
from ..space.spinors import axis, columns, dot, eigenvalue, inverse, level, level_along, product
from ..structure.tables import Tables, beacon, core, face
from ..structure.tetrahedron_kernel import exits_of
from ..tiling.axes import LONGEST_TRACE, SAMPLE_POINTS, WIDEST_FINGERPRINT, is_detour, sample_shift
from ..topology.elements import ElementArray
from .geodesic_set import NEW, REPEAT, UNDECIDED

inner(is_detour)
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

LONGEST_ROUTE = 20_000


@inner
def _put(tile: Any, m: DoubleMatrix, drift: float, t: int, entry: int) -> None:
    tile.m[0], tile.m[1], tile.m[2], tile.m[3] = m
    tile.drift, tile.t, tile.entry = drift, t, entry


@inner
def _put_neighbour(tetrahedra: Any, tile: Any, f: int, neighbour: Any) -> None:
    here = tetrahedra[tile.t]
    m, drift = step((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift, here, f)
    _put(neighbour, m, drift, here.neighbours[f], here.entries[f])


@inner
def _view(tile: Any, line: Any) -> Any:
    return product(inverse(enclosure((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift)), line)


@inner
def _chain(heads: Array, t: int, drawer: int) -> int:
    return (drawer + 40503 * t) & (len(heads) - 1)


@inner
def _span(bk: Any, view: Any) -> tuple[float, float]:
    mark: Any = fingerprint(view)
    return (lower(mark) - bk.tolerance) / WIDEST_FINGERPRINT, (upper(mark) + bk.tolerance) / WIDEST_FINGERPRINT


@inner
def _look_up(bk: Any, tetrahedra: Any, heads: Array, passages: Any, first: int, t: int, view: Any, value: Any) -> int:
    """Among the passages of earlier geodesics, or, if `first` is not negative, of this route from there on."""
    low, high = _span(bk, view)
    if not high - low < 1:
        return UNDECIDED
    verdict, inradius = NEW, tetrahedra[t].inradius
    for drawer in range(math.floor(low) - 1, math.floor(high) + 1):
        i = heads[_chain(heads, t, drawer)]
        while i >= 0 and i >= first:
            known = passages[i]
            # The same line has the same fingerprint.
            if known.t == t and known.low <= high and low <= known.high:
                line = four_balls(known.discs, 0)
                if first >= 0:
                    if same_tile(bk, line, view, value, inradius):
                        return REPEAT
                elif not distinct(bk, view, line):
                    if is_power(bk, view, value, line, ball(known.discs, 4), inradius):
                        return REPEAT
                    verdict = UNDECIDED
            i = known.next
    return verdict


@inner
def _file(bk: Any, heads: Array, passages: Any, slot: int, t: int, view: Any, value: Any) -> None:
    passage = passages[slot]
    for k, part in enumerate((view[0], view[1], view[2], view[3], value)):
        passage.discs[k, 0], passage.discs[k, 1] = part.mid, part.rad
    passage.low, passage.high = _span(bk, view)
    chain = _chain(heads, t, math.floor(passage.low))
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
def _locate(bk: Any, tetrahedra: Any, base: int, line: Any, value: Any, tiles: Any) -> int:
    """As `axes.locate`. The number of seeds that it left in `tiles`: 0 for a core curve, -1 if it failed."""
    head, tail = columns(line)
    nearest = math.sqrt(bk.approx(level(tail) / level(head)).real)
    for attempt in range(SAMPLE_POINTS):
        position: Any = Ball(nearest * sample_shift(attempt) + 0j, 0.0)
        _put(tiles[0], IDENTITY, 0.0, base, -1)
        doubtful = was_thick = False
        for count in range(LONGEST_TRACE):
            tetrahedron, view, thick = tetrahedra[tiles[0].t], _view(tiles[0], line), True
            for v in range(4):
                if tetrahedron.tube_sinhs[v]:
                    if is_core(bk, view, value, position, core(tetrahedron, v), tetrahedron.tube_sinhs[v]):
                        return 0
                    thick = thick and outside_thin_tube(bk, view, position, core(tetrahedron, v))
            levels = _levels_along(tetrahedron, view, position)
            unsure, outside, first, second, least, next_least = 0, False, -1, -1, math.inf, math.inf
            for f in range(4):
                depth: Any = dot(face(tetrahedron, f), levels)
                if not bk.certainly_less(0, depth):
                    unsure, outside = unsure + 1, outside or bk.certainly_less(depth, 0)
                    if depth.mid.real < least:
                        first, second, least, next_least = f, first, depth.mid.real, least
                    elif depth.mid.real < next_least:
                        second, next_least = f, depth.mid.real
            if unsure == 0 or (unsure == 1 and doubtful and first == tiles[0].entry):
                if thick and (unsure == 0 or was_thick):
                    return 1 + unsure
                break
            if first < 0 or (unsure > 1 and not outside):
                break
            doubtful, was_thick, tiles[1] = unsure == 1, thick, tiles[0]
            _put_neighbour(tetrahedra, tiles[1], second if second >= 0 and is_detour(count) else first, tiles[0])
    return -1


@inner
def _follow(
    bk: Any, tetrahedra: Any, heads: Array, passages: Any, size: int, line: Any, value: Any, tiles: Any, seeds: int
) -> tuple[int, bool]:
    """As `axes.route`, filing the passages from index `size` on. Returns the new size, and whether that is all."""
    first, head, tail = size, 0, seeds
    while head < tail:
        tile, head = tiles[head], head + 1
        view = _view(tile, line)
        verdict = _look_up(bk, tetrahedra, heads, passages, first, tile.t, view, value)
        if verdict == UNDECIDED or tail + 4 > len(tiles):
            return size, False
        exits = exits_of(bk, tetrahedra[tile.t], view) if verdict == NEW else -1
        if exits >= 0:
            _file(bk, heads, passages, size, tile.t, view, value)
            size += 1
            for f in range(4):
                if exits >> f & 1 and (f != tile.entry or head <= seeds):
                    _put_neighbour(tetrahedra, tile, f, tiles[tail])
                    tail += 1
    return size, True


@kernel
def classify(
    tetrahedra: Any,
    tolerance: float,
    loops: tuple[Array, Array, Array, Array],
    verdicts: Array,
    heads: Array,
    passages: Any,
    size: int,
    tiles: Any,
) -> tuple[int, int]:
    """Judges loops until there are no more, or no room for a route. Returns their number and the new size."""
    bk: Any = Doubles(tolerance)
    faces, starts, sizes, bases = loops
    for i in range(len(starts)):
        if size + len(tiles) > len(passages):
            return i, size
        base = index(bases[i])
        plain, drift = along(tetrahedra, base, faces[starts[i] : starts[i] + sizes[i]])
        m = enclosure(plain, drift)
        value = eigenvalue(bk, m)
        line = axis(bk, m, value)
        if _look_up(bk, tetrahedra, heads, passages, index(-1), base, line, value) == REPEAT:
            verdicts[i] = REPEAT
            continue
        seeds = _locate(bk, tetrahedra, base, line, value, tiles)
        verdict = UNDECIDED if seeds < 0 else REPEAT if seeds == 0 else NEW
        # One seed is on the route, so an earlier geodesic with this axis would have been filed there.
        for k in range(seeds):
            seen = _look_up(bk, tetrahedra, heads, passages, index(-1), tiles[k].t, _view(tiles[k], line), value)
            if verdict != REPEAT and seen != NEW:
                verdict = seen
        if verdict == NEW:
            size, whole = _follow(bk, tetrahedra, heads, passages, size, line, value, tiles, seeds)
            verdict = NEW if whole else UNDECIDED
        verdicts[i] = verdict
    return len(starts), size


def sift(tables: Tables, rivals: ElementArray, loops: ElementArray) -> Array:
    """A verdict for each rival and then each loop. REPEAT proves that it is conjugate to a power of an
    earlier one or of a core curve. NEW proves that it is not, for core curves and the earlier NEW ones."""
    verdicts = np.empty(len(rivals) + len(loops), np.int8)
    heads = np.full(4 << len(verdicts).bit_length(), -1, np.int64)
    tiles, passages = np.empty(LONGEST_ROUTE, TILE), np.empty(2 * LONGEST_ROUTE, PASSAGE)
    done = size = 0
    for rest in (rivals, loops):
        while rest:
            fields = rest.faces, rest.starts, rest.sizes, rest.bases
            count, size = classify(
                tables.tetrahedra, tables.tolerance, fields, verdicts[done:], heads, passages, size, tiles
            )
            done, rest = done + count, rest.select(slice(count, None))
            if rest:
                passages = np.concatenate([passages, np.empty_like(passages)], dtype=PASSAGE)
    return verdicts
