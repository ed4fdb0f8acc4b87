"""The compiled twin of `thin_tiling._Frontier`, for ideal tetrahedra. It delivers the same tiles in the same order."""

from __future__ import annotations

import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...streams.events import Tally
from ..doubles.balls import Doubles, lower, upper
from ..doubles.compiling import index, inner, kernel
from ..doubles.discs import ball, discs, four_balls
from ..doubles.products import IDENTITY
from ..space.predicates import FACE_PER_EDGE, distinct, edge_separation, same_core, same_horoball, same_tile
from ..structure.tables import beacon, tables_of
from ..structure.tetrahedron_kernel import beyond_lid
from ..topology.words import Path
from .axes import LONGEST_TRACE
from .axes_kernel import PASSAGE, TILE, chain_of, file_passage, locate, put_neighbour, put_tile, span_of, view_of
from .centres import Horoball, Tile
from .views import SeeingTiles, Views

LARGEST_SHELL = 256
CHAINS = 4096
NEARLY_ZERO = 1e-6
BLURRED = -1.0
"""In place of a bound that the backend might round to another rung. Then the kernel gives up."""

HOROBALL, CORE, AXIS = range(3)
UNSCREENED, SCREENED, GONE = range(3)
NEW, REPEAT, UNDECIDED = range(3)

NODE = np.dtype(
    [*TILE.descr, ("bound", np.float64), ("state", np.int8), ("face", np.int8), ("parent", np.int32)], align=True
)
"""A tile in the queue. It is across `face` of the delivered tile number `parent`, unless it is a seed."""


class _Centre(NamedTuple):
    kind: int
    base: int
    tube_sinh: float
    discs: Array
    """Its view from the base, and then the eigenvalue."""


@inner
def rung(bound: float) -> float:
    """A lower bound with 10 bits, which hardly ever depends on the arithmetic. The factor avoids round numbers."""
    mantissa, exponent = math.frexp(min(max(0.0, bound), 1e300) * 0.99993)
    return math.ldexp(math.floor(mantissa * 1024) / 1024, exponent)


@inner
def _rung_below(x: Any) -> float:
    """Of a number that is not negative. The centre chooses the rung, since it is far better than its radius says."""
    bound = rung(x.mid.real)
    return bound if 0 < bound <= lower(x) else 0.0 if upper(x) < NEARLY_ZERO else BLURRED


@inner
def _is_same(bk: Any, centre: _Centre, view: Any, other: Any, inradius: float) -> bool:
    if centre.kind == HOROBALL:
        return same_horoball(bk, view, other)
    if centre.kind == CORE:
        return same_core(bk, view, other, centre.tube_sinh)
    return same_tile(bk, other, view, ball(centre.discs, 4), inradius)


@inner
def _look_up(bk: Any, tetrahedra: Any, centre: _Centre, heads: Array, passages: Any, t: int, view: Any) -> int:
    low, high = span_of(bk, view)
    if not high - low < 1:
        return UNDECIDED
    for drawer in range(math.floor(low) - 1, math.floor(high) + 1):
        i = heads[chain_of(heads, t, drawer)]
        while i >= 0:
            known = passages[i]
            # The same line has the same fingerprint.
            if known.t == t and known.low <= high and low <= known.high:
                other = four_balls(known.discs, 0)
                if _is_same(bk, centre, view, other, tetrahedra[t].inradius):
                    return REPEAT
                if not distinct(bk, view, other):
                    return UNDECIDED
            i = known.next
    return NEW


@inner
def _to_lids(bk: Any, tetrahedron: Any, view: Any, is_line: bool) -> float:
    """As `_Frontier._to_lids`."""
    furthest = 0.0
    for v in range(4):
        if tetrahedron.tube_sinhs[v]:
            bound = _rung_below(bk.sqrt(beyond_lid(bk, tetrahedron, v, view) + 1.0 * is_line))
            if bound == BLURRED:
                return BLURRED
            furthest = max(furthest, bound)
    return furthest


@inner
def _to_face(tetrahedron: Any, view: Any, f: int) -> float:
    """As `IdealTetrahedron.separations`."""
    bound = math.inf
    for u, w in ((1, 2), (2, 3), (3, 1)):
        edge: Any = edge_separation(view, beacon(tetrahedron, f ^ u), beacon(tetrahedron, f ^ w))
        bound = min(bound, _rung_below(edge * FACE_PER_EDGE))
    return bound


@inner
def _sow(bk: Any, tetrahedra: Any, centre: _Centre, nodes: Any, trail: Array) -> tuple[int, int]:
    """The number of seeds, and the length of the first one's path."""
    seeds, steps = 1, 0
    put_tile(nodes[0], IDENTITY, 0.0, centre.base, index(-1))
    if centre.kind == AXIS:
        line, value = four_balls(centre.discs, 0), ball(centre.discs, 4)
        seeds, steps = locate(bk, tetrahedra, centre.base, line, value, nodes, trail)
    for i in range(seeds):
        nodes[i].bound, nodes[i].state, nodes[i].parent, nodes[i].entry = 0.0, UNSCREENED, -1 - i, -1
    return seeds, steps


@kernel
def expand_shell(
    tetrahedra: Any, given: tuple[Any, ...], arrays: tuple[Array, ...], size: int, filed: int, outermost: float
) -> tuple[int, int, int, int, float]:
    """Returns the numbers of nodes, of passages, of steps to the seed and of repeats, and the least bound that waits.

    That is nan if the kernel gives up. A row of `ways` gets a new tile's tetrahedron, parent and face.
    """
    bk: Any = Doubles(0.0)
    nodes, heads, passages, trail, ways = arrays
    centre, first, steps, repeats = _Centre(given[0], given[1], given[2], given[3]), filed, 0, 0
    if not size:
        size, steps = _sow(bk, tetrahedra, centre, nodes, trail)
    heap = [(nodes[i].bound, i) for i in range(size) if nodes[i].state != GONE]
    heapq.heapify(heap)
    line, sharp = four_balls(centre.discs, 0), size > 0
    while sharp and heap[0][0] <= outermost and filed - first < LARGEST_SHELL:
        i = heapq.heappop(heap)[1]
        node = nodes[i]
        tetrahedron, view = tetrahedra[node.t], view_of(node, line)
        if node.state == UNSCREENED and node.parent >= 0:
            bound = _to_lids(bk, tetrahedron, view, centre.kind != HOROBALL)
            sharp = bound != BLURRED
            if bound > node.bound:
                node.bound, node.state = bound, SCREENED
                heapq.heappush(heap, (bound, i))
                continue
        node.state, verdict = GONE, _look_up(bk, tetrahedra, centre, heads, passages, node.t, view)
        sharp, repeats = sharp and verdict != UNDECIDED, repeats + (verdict == REPEAT)
        if verdict != NEW:
            continue
        for f in range(4):
            if f != node.entry:
                child = nodes[size]
                put_neighbour(tetrahedra, node, f, child)
                child.bound = _to_face(tetrahedron, view, f)
                child.state, child.parent, child.face = UNSCREENED, filed, f
                heapq.heappush(heap, (child.bound, size))
                size, sharp = size + 1, sharp and child.bound != BLURRED
        file_passage(bk, heads, passages, filed, node.t, view, ball(centre.discs, 4))
        ways[filed - first] = node.t, index(node.parent), index(node.face)
        filed += 1
    return size, filed, steps, repeats, heap[0][0] if sharp else math.nan


class CompiledFrontier:
    def __init__(self, views: Views) -> None:
        geometry, centre = views.geometry, views.centre
        if isinstance(centre, Horoball):
            kind, tube_sinh = HOROBALL, 0.0
        else:
            kind, tube_sinh = (AXIS, 0.0) if centre.core_curve is None else (CORE, geometry.sizes[centre.core_curve])
        self._centre = kind, centre.base, tube_sinh, discs(geometry.bk, [*views.start.line, views.value])
        self._tetrahedra = tables_of(geometry).tetrahedra
        self._nodes, self._passages = np.empty(5 * LARGEST_SHELL, NODE), np.empty(2 * LARGEST_SHELL, PASSAGE)
        self._heads, self._trail = np.full(CHAINS, -1, np.int64), np.empty(LONGEST_TRACE, np.uint8)
        self._size = 0
        self._paths: list[Path] = []

    def shell(self, outermost: float, tally: Tally) -> tuple[SeeingTiles, float] | None:
        """The next tiles and the least bound that waits. After None, it cannot go on."""
        paths, first, ways = self._paths, len(self._paths), np.empty((LARGEST_SHELL, 3), np.int64)
        self._nodes = _with_room(self._nodes, self._size + 4 * LARGEST_SHELL + 2)
        self._passages = _with_room(self._passages, first + LARGEST_SHELL)
        arrays = self._nodes, self._heads, self._passages, self._trail, ways
        found = expand_shell(self._tetrahedra, self._centre, arrays, self._size, first, outermost)
        self._size, filed, steps, repeats, least = found
        if math.isnan(least):
            return None
        tally.rejections += repeats
        tiles = []
        for t, parent, f in ways[: filed - first].tolist():
            # The seeds have the parents -1 and -2.
            paths.append(paths[parent] + bytes([f]) if parent >= 0 else self._trail[: steps + 1 + parent].tobytes())
            tiles.append(Tile(t, paths[-1]))
        return SeeingTiles(tiles, self._passages["discs"][first:filed, :4].copy()), least


def _with_room(array: Array, size: int) -> Array:
    return array if size <= len(array) else np.concatenate([array, np.empty_like(array)], dtype=array.dtype)
