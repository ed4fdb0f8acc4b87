"""The compiled versions of the tests in `candidates`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..centres import Tile
from ..loops import Loops
from ..predicates import is_identity, misses_spine, misses_tetrahedron
from ..shapes import Array
from ..spinors import square, stretch
from ..words import Element
from .balls import Doubles, lower, upper
from .compiling import index, inner, kernel
from .products import along, enclosure
from .tables import Tables, vertices
from .tiler import PackedTiles

if TYPE_CHECKING:
    from ..manifold import Geometry


@inner
def _is_useless(bk: Any, tetrahedron: Any, m: Any) -> bool:
    return (
        misses_spine(bk, m, tetrahedron.spine_cosh)
        or is_identity(bk, m, tetrahedron.inradius)
        or misses_tetrahedron(bk, m, vertices(tetrahedron))
    )


@inner
def _is_too_long(bk: Any, m: Any, most: float) -> bool:
    """The first test is the cheaper one: |trace|^2 / 2 = cosh l + cos theta is at most the excess plus 2."""
    return bool(bk.certainly_less(most, square(m[0] + m[3]) * 0.5 - 2) or bk.certainly_less(most, stretch(m)[0]))


@kernel
def _paths(
    tetrahedra: Any, tolerance: float, base: int, tree: Array, loops: Any, most: float, screened: bool
) -> tuple[Array, Array, Array, Array]:
    """The fields of `Loops`, for the tiles that pass the spine test, or for all unless `screened`."""
    nodes, sizes = np.empty(len(loops), np.int64), np.empty(len(loops), np.int32)
    starts = np.empty(len(loops), np.int64)
    count = total = 0
    bk: Any = Doubles(tolerance)
    for tile in loops:
        m = enclosure((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift)
        if not (screened and (_is_too_long(bk, m, most) or _is_useless(bk, tetrahedra[base], m))):
            nodes[count], starts[count], node = tile.node, total, index(tile.node)
            while node:
                node, total = index(tree[node]) >> 2, total + 1
            sizes[count] = total - starts[count]
            count += 1
    faces, bases = np.empty(total, np.uint8), np.empty(count, np.int32)
    for i in range(count):
        node, bases[i] = nodes[i], base
        for k in range(starts[i] + sizes[i] - 1, starts[i] - 1, -1):
            faces[k], node = tree[node] & 3, index(tree[node]) >> 2
    return faces, starts[:count].copy(), sizes[:count].copy(), bases


@kernel
def _measure(
    tetrahedra: Any, tolerance: float, faces: Array, starts: Array, sizes: Array, bases: Array, low: Array, high: Array
) -> None:
    for i in range(len(starts)):
        m, drift = along(tetrahedra, index(bases[i]), faces[starts[i] : starts[i] + sizes[i]])
        balls = enclosure(m, drift)
        if _is_useless(Doubles(tolerance), tetrahedra[bases[i]], balls):
            low[i] = high[i] = math.inf
        else:
            excess: Any = stretch(balls)[0]
            low[i], high[i] = lower(excess) * (1 - tolerance), upper(excess) * (1 + tolerance)


def measure(tables: Tables, loops: Loops) -> tuple[Array, Array]:
    """Bounds for each cosh(length) - 1. The lower one is +inf only for an element that can be dropped."""
    low, high = np.empty((2, len(loops)))
    _measure(tables.tetrahedra, tables.tolerance, loops.faces, loops.starts, loops.sizes, loops.bases, low, high)
    return low, high


def screen(geometry: Geometry, base: int, tiles: Sequence[Tile], most: float) -> Loops:
    tables = geometry.tables
    if isinstance(tiles, PackedTiles) and tiles.base == base:
        # Matrices from another backend prove nothing here, so then the paths are multiplied out again.
        ours = tiles.backend == geometry.bk
        loops = Loops(*_paths(tables.tetrahedra, tables.tolerance, base, tiles.tree, tiles.loops, most, ours))
        if ours:
            return loops
    else:
        loops = Loops.of(Element.of(base, path) for t, path in tiles if t == base)
    low = measure(tables, loops)[0]
    return loops.select(~((low > most) | (low == np.inf)))
