"""The least distances between lifts of horoballs and lines that are seen from one tetrahedron.

All pairs are compared in doubles. The backend measures only those that may be nearest, and only when it is asked.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.discs import discs
from ..doubles.lines import RoundedLine
from ..space.predicates import distinct
from ..space.spinors import separation
from ..tiling.centres import Tile
from ..tiling.thin_tiling_kernel import rung
from ..tiling.views import SeeingTiles, Views
from ..topology.words import Path

Pair = tuple[int, int]
"""Of parts i <= j."""


class Approach(NamedTuple):
    """The nearest two lifts of a pair of parts, as the paths to the tile that saw both."""

    separation: Number
    paths: tuple[Path, Path]


class _Sighting(NamedTuple):
    lower: float
    """At most the separation."""
    paths: tuple[Path, Path]


class Lifts:
    def __init__(self, bk: Backend) -> None:
        self.bk = bk
        self.views: list[Views] = []
        """Of each part."""
        self.changed: set[Pair] = set()
        self._paths: list[Path] = []
        self._labels = np.empty((2, 0), int)
        """The tetrahedron and the part of each lift."""
        self._lines = np.empty((6, 0), complex)
        self._least: dict[Pair, float] = defaultdict(lambda: np.inf)
        self._upper: dict[Pair, float] = defaultdict(lambda: np.inf)
        """Bounds for the least separation."""
        self._unmeasured: dict[Pair, list[_Sighting]] = defaultdict(list)
        self._nearest: dict[Pair, Approach] = {}

    def add(self, part: int, tiles: Sequence[Tile]) -> None:
        if not tiles:
            return
        first, (tetrahedra, paths) = len(self._paths), zip(*tiles, strict=True)
        self._paths += paths
        self._labels = np.concatenate([self._labels, [tetrahedra, [part] * len(tiles)]], axis=1)
        self._lines = np.concatenate([self._lines, self._rounded(part, tiles)], axis=1)
        new, old = np.nonzero(self._labels[0, first:, None] == self._labels[0])
        new += first
        new, old = new[earlier := old < new], old[earlier]
        partners, (lower, upper) = self._labels[1, old], self._bounds(new, old)
        pairs = [(min(part, other), max(part, other)) for other in range(len(self.views))]
        best = np.array([self._upper[pair] for pair in pairs])
        np.minimum.at(best, partners, upper)
        self._upper.update(zip(pairs, best.tolist(), strict=True))
        # The other lifts are provably not the nearest.
        kept = np.flatnonzero(lower <= best[partners])
        for i, j, other, bound in zip(*(a[kept].tolist() for a in (new, old, partners, lower)), strict=True):
            pair, ends = pairs[other], (self._paths[i], self._paths[j])
            self._unmeasured[pair].append(_Sighting(bound, ends if part <= other else ends[::-1]))
            self._least[pair] = min(self._least[pair], bound)
            self.changed.add(pair)

    def _rounded(self, part: int, tiles: Sequence[Tile]) -> Array:
        if isinstance(tiles, SeeingTiles):
            return RoundedLine.rows(tiles.discs)
        entries = [z for tile in tiles for z in self.views[part][tile.path].line]
        return RoundedLine.rows(discs(self.bk, entries).reshape(-1, 4, 2))

    def _bounds(self, new: Array, old: Array) -> tuple[Array, Array]:
        return RoundedLine.of_rows(self._lines[:, new]).separation_bounds(RoundedLine.of_rows(self._lines[:, old]))

    def rough_separation(self, pair: Pair) -> float:
        """A lower bound."""
        return rung(self._least[pair])

    def nearest(self, pair: Pair) -> Approach:
        bk, (one, other) = self.bk, (self.views[part] for part in pair)
        for lower, paths in self._unmeasured.pop(pair, ()):
            if lower > self._upper[pair]:
                continue
            lines = one[paths[0]].line, other[paths[1]].line
            apart = separation(*lines)
            # A line's separation from itself is 1, and a horoball's is 0.
            if not (bk.certainly_less(1, apart) or distinct(bk, *lines)):
                raise InsufficientPrecision("two lifts cannot be told apart")
            known = self._nearest.get(pair, Approach(apart, paths))
            best = paths if bk.certainly_less(apart, known.separation) else known.paths
            self._nearest[pair] = Approach(bk.min(apart, known.separation), best)
        return self._nearest[pair]
