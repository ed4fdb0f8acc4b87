"""All pairs of tiles that are lifts of one tetrahedron. Most are far apart, and wait as one double each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import norm
from ..doubles.lines import RoundedLine
from ..tiling.centres import Tile
from ..topology.words import Path
from .pairs import Pair


class _Lifts:
    """Of one centre, as one tetrahedron sees them."""

    def __init__(self) -> None:
        self.paths: list[Path] = []
        self._columns = np.empty((6, 8), complex)

    def append(self, path: Path, line: RoundedLine) -> None:
        if len(self.paths) == self._columns.shape[1]:
            self._columns = np.tile(self._columns, 2)
        self._columns[:, len(self.paths)] = (*line.entries, line.size, line.blur)
        self.paths.append(path)

    def separations(self, line: RoundedLine) -> tuple[Array, Array]:
        """Lower and upper bounds."""
        used = self._columns[:, : len(self.paths)]
        with np.errstate(all="ignore"):
            first, second, error = line.separation_terms(RoundedLine(used[:4], used[4].real, used[5].real))
            rough = np.sqrt(norm(first)) + np.sqrt(norm(second))
            upper = rough + error
            return np.where(upper < np.inf, rough - error, 0), upper


@dataclass(slots=True)
class _Row:
    """A tile, and its partners among the earlier tiles."""

    path: Path
    at_the_end: bool
    partners: list[Path]
    lower: Array
    """For each, a bound for the separation, or infinity once the pair is gone."""
    least: float


class Sightings:
    def __init__(self, one_centre: bool) -> None:
        self._start: dict[int, _Lifts] = defaultdict(_Lifts)
        self._end = self._start if one_centre else defaultdict(_Lifts)
        self._rows: list[_Row] = []

    def add(self, tile: Tile, line: RoundedLine, at_the_end: bool, settled: float) -> None:
        """Leaves out the pairs whose separation is provably less than `settled`."""
        own, others = (self._end, self._start) if at_the_end else (self._start, self._end)
        if (partners := others[tile.tetrahedron]).paths:
            lower, upper = partners.separations(line)
            lower[upper < settled] = np.inf
            self._rows.append(_Row(tile.path, at_the_end, partners.paths, lower, lower.min()))
        own[tile.tetrahedron].append(tile.path, line)

    def take(self, separation: float) -> Iterator[tuple[tuple[int, int], Pair]]:
        """All that may be below it, each with its rank in the order of arrival."""
        for i, row in enumerate(self._rows):
            if row.least < separation:
                due = np.flatnonzero(row.lower < separation)
                row.lower[due] = np.inf
                row.least = row.lower.min()
                for j in due.tolist():
                    other = row.partners[j]
                    yield (i, j), Pair(other, row.path) if row.at_the_end else Pair(row.path, other)
