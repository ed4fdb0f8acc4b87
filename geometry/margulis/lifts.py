"""The least distances between lifts of horoballs and lines that are seen from one tetrahedron.

All pairs are compared in doubles. The backend measures only those that may be nearest, and only when it is asked.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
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
from .lifts_kernel import LIFT, Sighting, compare, compare_compiled

SECONDS_PER_LIFT = 1e-4
"""Roughly, in Python."""

Pair = tuple[int, int]
"""Of parts i <= j."""


class Approach(NamedTuple):
    """Two lifts of a pair of parts, as the paths to a tile that sees both."""

    separation: Number
    paths: tuple[Path, Path]


@dataclass(slots=True)
class _Rivals:
    """The lifts of one pair of parts that may be nearest."""

    upper: float = math.inf
    """At least the least separation."""
    sightings: list[Sighting] = field(default_factory=list)
    measured: int = 0
    nearest: Approach | None = None
    """Among the first `measured` sightings."""


class Lifts:
    def __init__(self, bk: Backend, engine: Engine) -> None:
        self.bk, self.engine = bk, engine
        self.views: list[Views] = []
        """Of each part."""
        self.changed: set[Pair] = set()
        self._paths: list[Path] = []
        self._lifts = np.empty(256, LIFT)
        self._rivals: dict[Pair, _Rivals] = defaultdict(_Rivals)

    def add(self, part: int, tiles: Sequence[Tile]) -> None:
        if not tiles:
            return
        pairs = [(min(part, partner), max(part, partner)) for partner in range(len(self.views))]
        uppers = np.array([self._rivals[pair].upper for pair in pairs])
        found = self._compare(part, tiles, uppers)
        for pair, upper, sightings in zip(pairs, uppers.tolist(), found, strict=True):
            if sightings:
                self._rivals[pair].upper = upper
                self._rivals[pair].sightings += sightings
                self.changed.add(pair)

    def _compare(self, part: int, tiles: Sequence[Tile], uppers: Array) -> list[list[Sighting]]:
        tetrahedra, paths = zip(*tiles, strict=True)
        self._paths += paths
        if len(self._paths) > len(self._lifts):
            self._lifts = np.resize(self._lifts, 2 * len(self._paths))
        arguments = self._lifts[: len(self._paths)], part, np.array(tetrahedra), self._discs(part, tiles), uppers
        if self.engine.runs(compare_compiled, SECONDS_PER_LIFT * len(tiles)):
            return compare_compiled(*arguments)
        with np.errstate(all="ignore"):
            return compare(*arguments)

    def _discs(self, part: int, tiles: Sequence[Tile]) -> Array:
        if isinstance(tiles, SeeingTiles):
            return tiles.discs
        return discs(self.bk, [z for tile in tiles for z in self.views[part][tile.path].line]).reshape(-1, 4, 2)

    def rough_separation(self, pair: Pair) -> float:
        """A lower bound."""
        lower, _, _ = min(self._rivals[pair].sightings)
        return rung(lower)

    def nearest(self, pair: Pair) -> Approach:
        rivals, one, other = self._rivals[pair], self.views[pair[0]], self.views[pair[1]]
        if rivals.nearest is None or rivals.measured < len(rivals.sightings):
            # The other lifts are provably not the nearest.
            candidates = dict.fromkeys(
                _first_seen(one, self._paths[i], other, self._paths[j])
                for lower, i, j in rivals.sightings[rivals.measured :]
                if lower <= rivals.upper
            )
            approaches = [rivals.nearest] if rivals.nearest else []
            approaches += [_measured(self.bk, one, path, other, other_path) for path, other_path in candidates]
            rivals.nearest, rivals.measured = _least(self.bk, approaches), len(rivals.sightings)
        return rivals.nearest


def _first_seen(one: Views, path: Path, other: Views, other_path: Path) -> tuple[Path, Path]:
    """Two paths that end by crossing the same face saw the same two lifts before it."""
    while path and path[-1:] == other_path[-1:] and one[path[:-1]].tetrahedron == other[other_path[:-1]].tetrahedron:
        path, other_path = path[:-1], other_path[:-1]
    return path, other_path


def _measured(bk: Backend, one: Views, path: Path, other: Views, other_path: Path) -> Approach:
    lines = one[path].line, other[other_path].line
    apart = separation(*lines)
    # A line's separation from itself is 1, and a horoball's is 0.
    if not (bk.certainly_less(1, apart) or distinct(bk, *lines)):
        raise InsufficientPrecision("two lifts cannot be told apart")
    return Approach(apart, (path, other_path))


def _least(bk: Backend, approaches: Sequence[Approach]) -> Approach:
    """With the paths of the first, in a tie."""
    least = reduce(bk.min, [approach.separation for approach in approaches])
    return Approach(least, next(paths for apart, paths in approaches if not bk.certainly_less(least, apart)))
