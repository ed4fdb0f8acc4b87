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
from ..doubles.engine import Engine
from ..space.predicates import distinct
from ..space.spinors import separation
from ..tiling.centres import Tile
from ..tiling.thin_tiling_kernel import rung
from ..tiling.views import SeeingTiles, Views
from ..topology.words import Path
from .lifts_kernel import LIFT, compare, compare_compiled

SECONDS_PER_LIFT = 1e-4
"""Roughly, in Python."""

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
    def __init__(self, bk: Backend, engine: Engine) -> None:
        self.bk, self.engine = bk, engine
        self.views: list[Views] = []
        """Of each part."""
        self.changed: set[Pair] = set()
        self._paths: list[Path] = []
        self._lifts = np.empty(256, LIFT)
        self._least: dict[Pair, float] = defaultdict(lambda: np.inf)
        self._upper: dict[Pair, float] = defaultdict(lambda: np.inf)
        """Bounds for the least separation."""
        self._unmeasured: dict[Pair, list[_Sighting]] = defaultdict(list)
        self._nearest: dict[Pair, Approach] = {}

    def add(self, part: int, tiles: Sequence[Tile]) -> None:
        if not tiles:
            return
        tetrahedra, paths = zip(*tiles, strict=True)
        self._paths += paths
        if len(self._paths) > len(self._lifts):
            self._lifts = np.resize(self._lifts, 2 * len(self._paths))
        pairs = [(min(part, other), max(part, other)) for other in range(len(self.views))]
        best = np.array([self._upper[pair] for pair in pairs])
        arguments = self._lifts[: len(self._paths)], part, np.array(tetrahedra), self._discs(part, tiles), best
        if self.engine.runs(compare_compiled, SECONDS_PER_LIFT * len(tiles)):
            found = compare_compiled(*arguments)
        else:
            with np.errstate(all="ignore"):
                found = compare(*arguments)
        self._upper.update(zip(pairs, best.tolist(), strict=True))
        for i, j, other, lower in found:
            pair, ends = pairs[other], (self._paths[i], self._paths[j])
            self._unmeasured[pair].append(_Sighting(lower, ends if part <= other else ends[::-1]))
            self._least[pair] = min(self._least[pair], lower)
            self.changed.add(pair)

    def _discs(self, part: int, tiles: Sequence[Tile]) -> Array:
        if isinstance(tiles, SeeingTiles):
            return tiles.discs
        return discs(self.bk, [z for tile in tiles for z in self.views[part][tile.path].line]).reshape(-1, 4, 2)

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
