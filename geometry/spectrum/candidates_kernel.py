"""The compiled versions of the tests in `candidates`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import DOWN, UP, Doubles, lower, norm, upper
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.products import DoubleMatrix, along, enclosure
from ..space.predicates import is_far_fetched, is_identity, misses_spine
from ..space.spinors import stretch
from ..structure.tables import Tables, Tabulated
from ..structure.tetrahedron_kernel import is_missed_by_axis
from ..tiling.centres import Tile
from ..tiling.point_tiling_kernel import depth, last_face, matrix_of, parent
from ..tiling.tiler import PackedTiles, paths_to_lifts
from ..tiling.walls import position
from ..topology.elements import ElementArray
from ..topology.words import Element

GRID_UNIT = math.pi / 4


@inner
def is_useless(bk: Any, tetrahedron: Any, m: Any) -> bool:
    return (
        misses_spine(bk, m, tetrahedron.spine_cosh)
        or is_identity(bk, m, tetrahedron.inradius)
        or is_missed_by_axis(bk, tetrahedron, m)
    )


@inlined
def is_plainly_useless(m: DoubleMatrix, drift: float, spine_cosh: float, most: float) -> bool:
    """A cheap first test for the length and the spine, by q = |trace|^2 / 2 = cosh l + cos theta."""
    cosh_d, _, _, _, error = position(m, drift)
    q = 0.5 * norm(m[0] + m[3])
    # The excess is at least q - 2, and an axis within r gives cosh d <= cosh^2(r) (q + 2).
    return (q > (most + 2 + error) * UP) | (cosh_d > (spine_cosh * spine_cosh * (q + 2 + error) + error) * UP)


@kernel
def keep_useful(tetrahedra: Any, tolerance: float, base: int, lifts: Any, most: float, nodes: Array) -> int:
    """Writes the nodes of those lifts of the base tetrahedron that may be useful, and returns their number."""
    bk: Any = Doubles(tolerance)
    tetrahedron = tetrahedra[base]
    # The cheap test drops nearly all, and has a loop of its own without branches.
    remaining, count = np.empty(len(lifts), np.int64), 0
    for i, lift in enumerate(lifts):
        remaining[count] = i
        count += not is_plainly_useless(matrix_of(lift), lift.drift, tetrahedron.spine_cosh, most)
    kept = 0
    for i in remaining[:count]:
        m = enclosure(matrix_of(lifts[i]), lifts[i].drift)
        if not (bk.certainly_less(most, stretch(m)[0]) or is_useless(bk, tetrahedron, m)):
            nodes[kept] = lifts[i].node
            kept += 1
    return kept


@kernel
def _count_faces(tree: Array, nodes: Array) -> int:
    total = 0
    for node in nodes:
        total += depth(tree, node)
    return total


@kernel
def _write_paths(tree: Array, nodes: Array, base: int, faces: Array, starts: Array, sizes: Array, bases: Array) -> None:
    """End to end."""
    for i, node in enumerate(nodes):
        starts[i], sizes[i], bases[i] = starts[i - 1] + sizes[i - 1] if i else 0, depth(tree, node), base
        for k in range(starts[i] + sizes[i] - 1, starts[i] - 1, -1):
            faces[k], node = last_face(tree, node), parent(tree, node)


def _elements(tiles: PackedTiles, nodes: Array) -> ElementArray:
    """Those that lead to these nodes, which are lifts of the base tetrahedron."""
    faces, count = np.empty(_count_faces(tiles.tree, nodes), np.uint8), len(nodes)
    paths = faces, np.empty(count, np.int64), np.empty(count, np.int32), np.empty(count, np.int32)
    _write_paths(tiles.tree, nodes, tiles.base, *paths)
    return ElementArray(*paths)


@kernel
def bound_excesses(
    tables: tuple[Any, float], paths: tuple[Array, ...], test_all: bool, low: Array, high: Array
) -> None:
    (faces, starts, sizes, bases), (tetrahedra, tolerance) = paths, tables
    bk: Any = Doubles(tolerance)
    for i in range(len(starts)):
        centre, drift = along(tetrahedra, index(bases[i]), faces[starts[i] : starts[i] + sizes[i]])
        m = enclosure(centre, drift)
        excess: Any = stretch(m)[0]
        low[i], high[i] = lower(excess) * (1 - tolerance), upper(excess) * (1 + tolerance)
        tetrahedron = tetrahedra[bases[i]]
        if (test_all and is_useless(bk, tetrahedron, m)) or (
            not high[i] < 2 * low[i] and is_far_fetched(bk, m, tetrahedron.spine_cosh, tetrahedron.inradius)
        ):
            low[i] = high[i] = math.inf


def measure(tables: Tables, elements: ElementArray, test_all: bool = False) -> Array:
    """Two rows, of bounds for each cosh(length) - 1. The lower one is +inf only for an element that is useless.

    Unless `test_all`, that is tested only where the bounds are too far apart to be used.
    """
    bounds = np.empty((2, len(elements)))
    bound_excesses(tables[:], (elements.faces, elements.starts, elements.sizes, elements.bases), test_all, *bounds)
    return bounds


@inner
def on_grid(excess: float) -> float:
    """Rounded down to 16 bits, in a unit that keeps the simple excesses of arithmetic manifolds off the grid."""
    mantissa, exponent = math.frexp(excess / GRID_UNIT)
    return math.ldexp(np.floor(mantissa * 2**16), exponent - 16) * (GRID_UNIT * DOWN)


@kernel
def put_on_grid(low: Array, high: Array, undecided: Array) -> int:
    """Rounds the lower bounds. Writes the places where the upper one would round otherwise, and counts them."""
    count = 0
    for i in range(len(low)):
        low[i] = on_grid(low[i])
        if not 0 < low[i] == on_grid(high[i]):
            undecided[count] = i
            count += 1
    return count


def useful_elements(tabulated: Tabulated, base: int, tiles: Sequence[Tile], most: float) -> Sequence[Element]:
    """Of the lifts of the base tetrahedron among its tiles, those that may be useful."""
    tables = tabulated.tables
    if not (isinstance(tiles, PackedTiles) and tiles.base == base):
        elements = ElementArray.of(Element.of(base, path) for path in paths_to_lifts(tiles, base))
    elif tiles.backend == tabulated.backend:
        nodes = np.empty(len(tiles.lifts), np.int64)
        count = keep_useful(*tables, base, tiles.lifts, most, nodes)
        return _elements(tiles, nodes[:count]) if count else ()
    else:
        # Matrices from another backend prove nothing here, so the paths are multiplied out again.
        elements = _elements(tiles, tiles.lifts["node"].astype(np.int64))
    low = measure(tables, elements, test_all=True)[0]
    return elements.select(~((low > most) | (low == np.inf)))
