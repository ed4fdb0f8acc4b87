"""The compiled `GeodesicSet`: one call sorts a slice of candidates into new geodesics and repeats."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array, joined_records
from ..doubles.balls import Doubles
from ..doubles.compiling import index, inner, kernel
from ..doubles.discs import ball, four_balls
from ..doubles.products import along, enclosure
from ..space.predicates import (
    distinct,
    is_power,
    same_tile,
)
from ..space.spinors import axis, eigenvalue
from ..structure.tables import Tables
from ..structure.tetrahedron_kernel import exits_of
from ..tiling.axes import LONGEST_TRACE
from ..tiling.axes_kernel import PASSAGE, TILE, chain_of, file_passage, locate, put_neighbour, span_of, view_of
from ..topology.elements import ElementArray
from .geodesic_set import NEW, REPEAT, UNDECIDED

LONGEST_ROUTE = 20_000


@inner
def _look_up(bk: Any, tetrahedra: Any, heads: Array, passages: Any, first: int, t: int, view: Any, value: Any) -> int:
    """Among the passages of earlier geodesics, or, if `first` is not negative, of this route from there on."""
    low, high = span_of(bk, view)
    if not high - low < 1:
        return UNDECIDED
    verdict, inradius = NEW, tetrahedra[t].inradius
    for drawer in range(math.floor(low) - 1, math.floor(high) + 1):
        i = heads[chain_of(heads, t, drawer)]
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
def _follow(
    bk: Any, tetrahedra: Any, heads: Array, passages: Any, size: int, line: Any, value: Any, tiles: Any, seeds: int
) -> tuple[int, bool]:
    """As `axes.route`, filing the passages from index `size` on. Returns the new size, and whether that is all."""
    first, head, tail = size, 0, seeds
    while head < tail:
        tile, head = tiles[head], head + 1
        view = view_of(tile, line)
        verdict = _look_up(bk, tetrahedra, heads, passages, first, tile.t, view, value)
        if verdict == UNDECIDED or tail + 4 > len(tiles):
            return size, False
        exits = exits_of(bk, tetrahedra[tile.t], view) if verdict == NEW else -1
        if exits >= 0:
            file_passage(bk, heads, passages, size, tile.t, view, value)
            size += 1
            for f in range(4):
                if exits >> f & 1 and (f != tile.entry or head <= seeds):
                    put_neighbour(tetrahedra, tile, f, tiles[tail])
                    tail += 1
    return size, True


@kernel
def classify(
    tetrahedra: Any,
    tolerance: float,
    loops: tuple[Array, Array, Array, Array],
    alone: Array,
    verdicts: Array,
    heads: Array,
    passages: Any,
    size: int,
    tiles: Any,
) -> tuple[int, int]:
    """Judges loops until there are no more, or no room for a route. Returns their number and the new size."""
    bk: Any = Doubles(tolerance)
    faces, starts, sizes, bases = loops
    trail = np.empty(LONGEST_TRACE, np.uint8)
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
        seeds, _ = locate(bk, tetrahedra, base, line, value, tiles, trail)
        verdict = UNDECIDED if seeds < 0 else REPEAT if seeds == 0 else NEW
        # One seed is on the route, so an earlier geodesic with this axis would have been filed there.
        for k in range(seeds):
            seen = _look_up(bk, tetrahedra, heads, passages, index(-1), tiles[k].t, view_of(tiles[k], line), value)
            if verdict != REPEAT and seen != NEW:
                verdict = seen
        if verdict == NEW and not alone[i]:
            size, whole = _follow(bk, tetrahedra, heads, passages, size, line, value, tiles, seeds)
            verdict = NEW if whole else UNDECIDED
        verdicts[i] = verdict
    return len(starts), size


def sift(tables: Tables, rivals: ElementArray, loops: ElementArray, alone: Array) -> Array:
    """A verdict for each rival and then each loop. REPEAT proves that it is conjugate to a power of an
    earlier one or of a core curve. NEW proves that it is not, for core curves and the earlier NEW ones.

    A loop that is `alone` is known to have no repeat among the later ones, so its route is not filed.
    """
    verdicts = np.empty(len(rivals) + len(loops), np.int8)
    heads = np.full(4 << len(verdicts).bit_length(), -1, np.int64)
    tiles, passages = np.empty(LONGEST_ROUTE, TILE), np.empty(2 * LONGEST_ROUTE, PASSAGE)
    done = size = 0
    alone = np.concatenate((np.zeros(len(rivals), np.bool_), alone))
    for rest in (rivals, loops):
        while rest:
            fields = rest.faces, rest.starts, rest.sizes, rest.bases
            count, size = classify(
                tables.tetrahedra, tables.tolerance, fields, alone[done:], verdicts[done:], heads, passages, size, tiles
            )
            done, rest = done + count, rest.select(slice(count, None))
            if rest:
                passages = joined_records([passages[:size]], 2 * len(passages))
    return verdicts
