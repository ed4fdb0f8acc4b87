"""One round of pairing about one base point, by the kernels where they pay and can decide."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ...arithmetic.arrays import Array, U, joined_records
from ..spectrum.listing import Listing
from ..structure.at_hand import GeometryAtHand
from ..structure.manifold import Geometry
from ..structure.tables import Tables, tables_of
from ..tiling.centres import Tile
from ..tiling.tiler import PackedTiles
from ..topology.elements import ElementArray
from ..topology.words import Element
from .cost import SECONDS_PER_GENERIC_PAIR
from .formulas import NEAR_AXIS, NEAR_RIVAL, Search
from .neighbourhoods_kernel import NEIGHBOURHOOD, corner_table, list_neighbourhoods
from .pairing import BODY, Find, Pairing, Place, Rival
from .shifts_kernel import pair_neighbourhoods
from .tiles_kernel import FIND, LIFT, LONGEST_WALK, multiply_paths, multiply_tree, pair_tiles, walk
from .unwanted_kernel import GREATEST_BLUR, RIVAL

T = TypeVar("T")

PAIRS_BETWEEN_PAUSES, LIFTS_BETWEEN_PAUSES = 256, 2**12
ROOM_FOR_FINDS = 2**12


def compact(tiles: Sequence[Tile]) -> Sequence[Tile]:
    """The same tiles, without the spare room of the search, since they are kept from round to round."""
    if isinstance(tiles, PackedTiles):
        return replace(tiles, tiles=tiles.tiles.copy(), lifts=tiles.lifts[:0].copy())
    return tiles


def _lifts(tetrahedra: Array, base: int, batches: Iterable[Sequence[Tile]]) -> Array:
    """With matrices from these tables, whichever backend found the tiles."""
    parts = []
    for _, group in itertools.groupby(batches, lambda tiles: id(getattr(tiles, "tree", None))):
        alike = list(group)
        if packed := [tiles for tiles in alike if isinstance(tiles, PackedTiles) and tiles.base == base]:
            nodes = np.concatenate([tiles.tiles[:, 0] for tiles in packed])
            multiply_tree(tetrahedra, base, packed[0].tree, lifts := np.empty(nodes.max() + 1, LIFT))
            parts.append(lifts.take(nodes))
        else:
            listed = [*itertools.chain.from_iterable(alike)]
            paths, lifts = ElementArray.of(Element.of(base, path) for _, path in listed), np.empty(len(listed), LIFT)
            lifts["tetrahedron"] = [t for t, _ in listed]
            multiply_paths(tetrahedra, base, paths.faces, paths.starts, paths.sizes, lifts)
            parts.append(lifts)
    return joined_records(parts)


class Round:
    def __init__(self, at_hand: GeometryAtHand, search: Search, batches: Iterable[Sequence[Tile]]) -> None:
        self.manifold, self.search, self.tiles = at_hand.manifold, search, Listing(batches)
        self.backend, self.engine, self.tally = at_hand.backend, at_hand.engine, at_hand.tally
        self._pairing: Pairing | None = None
        self._reaches = np.minimum([tetrahedron.spine_cosh for tetrahedron in at_hand.radii()], NEAR_AXIS)
        self._rival_rows: list[int] = []
        """The places among the tiles of those that hold the rivals."""
        self._loops, self._ranks = [ElementArray.of(())], [np.empty(0)]

    def candidates(self) -> Iterator[Sequence[Element]]:
        """Empty batches while it works, and then all, in an order that does not depend on how they were found."""
        for _ in self._work():
            yield ()
        yield ElementArray.joined(self._loops).select(np.concatenate(self._ranks).argsort())

    def _work(self) -> Iterator[None]:
        pairs = len(self.tiles) ** 2 / (2 * len(self.manifold.triangulation))
        compiled = bool(self.tiles) and self.engine.runs(pair_tiles, SECONDS_PER_GENERIC_PAIR * pairs)
        if not (compiled and (yield from self._by_kernels())):
            self.tally.fallbacks += compiled
            yield from self._generically()

    def _attempt(self, work: Callable[[Pairing], T]) -> T:
        def at_one_precision(geometry: Geometry) -> T:
            if self._pairing is None or self._pairing.geometry is not geometry:
                self._pairing, self.backend = Pairing(geometry, self.search), geometry.bk
            return work(self._pairing)

        return self.manifold.attempt(self.backend, at_one_precision, self.tally)

    def _generically(self) -> Iterator[None]:
        alike: dict[tuple[bool, int], list[Place]] = defaultdict(list)
        for count, tile in enumerate(self.tiles, 1):
            if self._attempt(partial(Pairing.holds_rival, tile=tile)):
                self._rival_rows.append(count - 1)
            for place in self._attempt(partial(Pairing.places, tile=tile)):
                t, is_body = tile.tetrahedron, place.vertex == BODY
                alike[is_body, t if is_body else self.manifold.triangulation.ideal.cusps[t][place.vertex]].append(place)
            if count % PAIRS_BETWEEN_PAUSES == 0:
                yield
        yield from self._pair(pair for places in alike.values() for pair in itertools.combinations(places, 2))

    def _pair(self, pairs: Iterable[tuple[Place, Place]]) -> Iterator[None]:
        finds: list[Find] = []
        tiles = (self.tiles[row] for row in self._rival_rows)
        rivals = [Rival(tile, float(self._reaches[tile.tetrahedron])) for tile in tiles]
        for count, (one, other) in enumerate(pairs, 1):
            finds += self._attempt(partial(Pairing.finds, one=one, other=other, rivals=rivals))
            if count % (PAIRS_BETWEEN_PAUSES if one.vertex == BODY else 8) == 0:
                yield
        self._loops.append(ElementArray.of(Element.of(self.search.base, find.loop) for find in finds))
        self._ranks.append(np.array([find.rank for find in finds]))

    def _by_kernels(self) -> Generator[None, None, bool]:
        """False, with nothing done, if doubles are too coarse for these tiles."""
        search, attempt = self.search, partial(self.manifold.attempt, self.backend, tally=self.tally)
        tables, corners = attempt(partial(tables_of, radius=np.inf)), attempt(corner_table)
        lifts = _lifts(tables.tetrahedra, search.base, self.tiles.parts)
        blur = 1.001 * float(lifts["drift"].max()) + 32 * U + tables.tolerance
        if not blur < GREATEST_BLUR:
            return False
        listed = yield from self._neighbourhoods(tables, corners, lifts)
        if listed is None:
            return False
        rivals = self._rivals(lifts, blur)
        # In the smallest type, NumPy sorts by radix.
        order = lifts["tetrahedron"].astype(np.min_scalar_type(len(tables.tetrahedra))).argsort(kind="stable")
        lifts = lifts.take(order)
        yield from self._pair_bodies(tables, rivals, lifts, order, blur)
        for cusp in np.unique(listed["cusp"]):
            of_that_cusp = listed.take(np.flatnonzero(listed["cusp"] == cusp))
            yield from self._pair_neighbourhoods(tables, rivals, corners, of_that_cusp)
        return True

    def _rivals(self, lifts: Array, blur: float) -> Array:
        """The nearest first, since they win most often. The base point itself is left out."""
        entries = lifts["m"].view(np.float64)
        squares = np.einsum("ij,ij->i", entries, entries)
        rows = np.flatnonzero(squares < 2 * NEAR_RIVAL)
        rows = rows[squares[rows].argsort()[1:]]
        rivals, self._rival_rows = np.empty(len(rows), RIVAL), rows.tolist()
        rivals["m"], rivals["error"] = lifts["m"][rows], blur * np.sqrt(squares[rows])
        rivals["reach"] = self._reaches[lifts["tetrahedron"][rows]]
        return rivals

    def _pair_bodies(self, tables: Tables, rivals: Array, lifts: Array, order: Array, blur: float) -> Iterator[None]:
        """The lifts are sorted by tetrahedron, and `order` has the place of each among the tiles."""

        def body(row: int) -> Place:
            return Place(self.tiles[int(order[row])], BODY)

        starts = lifts["tetrahedron"].searchsorted(np.arange(len(tables.tetrahedra) + 1))
        row, finds = 0, np.empty(ROOM_FOR_FINDS + np.diff(starts).max(), FIND)
        while row < len(lifts):
            row, count = pair_tiles(tables, self.search, rivals, lifts, starts, blur, row, finds)
            yield from self._walk(tables, finds[:count], body)

    def _pair_neighbourhoods(self, tables: Tables, rivals: Array, corners: Array, listed: Array) -> Iterator[None]:
        def neighbourhood(row: int) -> Place:
            return Place(self.tiles[int(listed["row"][row])], int(listed["corner"][row]) % 4)

        cursor, finds = (1, 0), np.empty(ROOM_FOR_FINDS, FIND)
        while cursor[0] < len(listed):
            before = cursor
            cursor, count = pair_neighbourhoods(tables, self.search, rivals, corners, listed, cursor, finds)
            yield from self._walk(tables, finds[:count], neighbourhood)
            if cursor == before:  # One pair has more shifts than there is room for.
                finds = np.empty(4 * len(finds), FIND)

    def _neighbourhoods(self, tables: Tables, corners: Array, lifts: Array) -> Generator[None, None, Array | None]:
        parts = [np.empty(0, NEIGHBOURHOOD)]
        found = np.empty(4 * min(len(lifts), LIFTS_BETWEEN_PAUSES), NEIGHBOURHOOD)
        for start in range(0, len(lifts) if len(corners) else 0, LIFTS_BETWEEN_PAUSES):
            some = lifts[start : start + LIFTS_BETWEEN_PAUSES]
            if (count := list_neighbourhoods(tables, self.search, corners, some, found)) < 0:
                return None
            parts.append(found.take(np.arange(count)))
            parts[-1]["row"] += start
            yield
        return joined_records(parts)

    def _walk(self, tables: Tables, finds: Array, place: Callable[[int], Place]) -> Iterator[None]:
        """Where the kernel cannot prove its arrival, the generic code takes the pair again."""
        yield
        while len(finds):
            faces, sizes = np.empty(64 * len(finds) + LONGEST_WALK, np.uint8), np.empty(len(finds), np.int32)
            count = walk(tables, self.search.base, finds, faces, sizes)
            done, finds, arrived = finds[:count], finds[count:], sizes[:count] > 0
            sizes, bases = sizes[:count][arrived], np.full(arrived.sum(), self.search.base, np.int32)
            self._loops.append(ElementArray.end_to_end(faces[: sizes.sum()].copy(), sizes, bases))
            self._ranks.append(done["rank"][arrived])
            if doubtful := sorted({(i, j) for i, j in done["pair"][~arrived].tolist()}):
                self.tally.fallbacks += len(doubtful)
                for i, j in doubtful:
                    yield from self._pair([(place(i), place(j))])
                    yield
