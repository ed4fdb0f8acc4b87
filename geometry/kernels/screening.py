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
from ..spinors import stretch
from ..words import Element
from .balls import UP, Doubles, lower, norm, upper
from .compiling import index, inlined, inner, kernel
from .products import Plain, along, enclosure
from .reach import position
from .search import depth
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


@inlined
def is_plainly_useless(m: Plain, drift: float, spine_cosh: float, most: float) -> bool:
    """A cheap first test for the length and the spine, by q = |trace|^2 / 2 = cosh l + cos theta."""
    cosh_d, _, _, _, error = position(m, drift)
    q = 0.5 * norm(m[0] + m[3])
    # The excess is at least q - 2, and an axis within r gives cosh d <= cosh^2(r) (q + 2).
    return (q > (most + 2 + error) * UP) | (cosh_d > (spine_cosh * spine_cosh * (q + 2 + error) + error) * UP)


@kernel
def _choose(
    tetrahedra: Any,
    tolerance: float,
    base: int,
    tree: Array,
    loops: Any,
    most: float,
    screened: bool,
    nodes: Array,
    sizes: Array,
) -> int:
    """Writes the nodes that pass the tests, or all unless `screened`, with their depths. Returns their number."""
    left, kept, spine_cosh = np.empty(len(loops), np.int64), 0, tetrahedra[base].spine_cosh
    for i, tile in enumerate(loops):
        left[kept], plain = i, (tile.m[0], tile.m[1], tile.m[2], tile.m[3])
        kept += 1 - (screened & is_plainly_useless(plain, tile.drift, spine_cosh, most))
    count = 0
    bk: Any = Doubles(tolerance)
    for i in left[:kept]:
        tile = loops[i]
        m = enclosure((tile.m[0], tile.m[1], tile.m[2], tile.m[3]), tile.drift)
        if not (screened and (bk.certainly_less(most, stretch(m)[0]) or _is_useless(bk, tetrahedra[base], m))):
            nodes[count], sizes[count] = tile.node, depth(tree, index(tile.node))
            count += 1
    return count


@kernel
def _spell(tree: Array, nodes: Array, starts: Array, sizes: Array, faces: Array) -> None:
    for i, node in enumerate(nodes):
        for k in range(starts[i] + sizes[i] - 1, starts[i] - 1, -1):
            faces[k], node = tree[node] & 3, index(tree[node]) >> 2


def _paths(tables: Tables, tiles: PackedTiles, most: float, screened: bool) -> Loops:
    nodes, sizes = np.empty(len(tiles.loops), np.int64), np.empty(len(tiles.loops), np.int32)
    count = _choose(*tables, tiles.base, tiles.tree, tiles.loops, most, screened, nodes, sizes)
    sizes = sizes[:count].copy()
    starts, faces = np.cumsum(sizes, dtype=np.int64) - sizes, np.empty(sizes.sum(), np.uint8)
    _spell(tiles.tree, nodes[:count], starts, sizes, faces)
    return Loops(faces, starts, sizes, np.full(count, tiles.base, np.int32))


@kernel
def _measure(
    tetrahedra: Any,
    tolerance: float,
    loops: tuple[Array, Array, Array, Array],
    screening: bool,
    low: Array,
    high: Array,
) -> None:
    faces, starts, sizes, bases = loops
    for i in range(len(starts)):
        m, drift = along(tetrahedra, index(bases[i]), faces[starts[i] : starts[i] + sizes[i]])
        balls = enclosure(m, drift)
        excess: Any = stretch(balls)[0]
        low[i], high[i] = lower(excess) * (1 - tolerance), upper(excess) * (1 + tolerance)
        if (screening or not high[i] < 2 * low[i]) and _is_useless(Doubles(tolerance), tetrahedra[bases[i]], balls):
            low[i] = high[i] = math.inf


def measure(tables: Tables, loops: Loops, screening: bool = False) -> tuple[Array, Array]:
    """Bounds for each cosh(length) - 1. The lower one is +inf only for an element that can be dropped.

    Unless `screening`, that is tried only where the bounds are too far apart to be used.
    """
    low, high = np.empty((2, len(loops)))
    fields = loops.faces, loops.starts, loops.sizes, loops.bases
    _measure(tables.tetrahedra, tables.tolerance, fields, screening, low, high)
    return low, high


def screen(geometry: Geometry, base: int, tiles: Sequence[Tile], most: float) -> Loops:
    tables = geometry.tables
    if isinstance(tiles, PackedTiles) and tiles.base == base:
        # Matrices from another backend prove nothing here, so then the paths are multiplied out again.
        ours = tiles.backend == geometry.bk
        loops = _paths(tables, tiles, most, ours)
        if ours:
            return loops
    else:
        loops = Loops.of(Element.of(base, path) for t, path in tiles if t == base)
    low = measure(tables, loops, screening=True)[0]
    return loops.select(~((low > most) | (low == np.inf)))
