"""The least distances between lifts of horoballs and lines that are seen from one tetrahedron."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.balls import norm
from ..doubles.lines import RoundedLine
from ..space.predicates import distinct
from ..space.spinors import separation
from ..tiling.axes import View
from ..topology.words import Path


class Approach(NamedTuple):
    """The nearest two lifts of a pair of parts, as the paths to the tile that saw both."""

    separation: Number
    upper: float
    paths: tuple[Path, Path]


class _Lift(NamedTuple):
    part: int
    view: View
    rounded: RoundedLine


class Lifts:
    def __init__(self, bk: Backend) -> None:
        self.bk = bk
        self.nearest: dict[tuple[int, int], Approach] = {}
        """For parts i <= j."""
        self.changed: set[tuple[int, int]] = set()
        self._seen: dict[int, list[_Lift]] = defaultdict(list)

    def add(self, part: int, view: View) -> None:
        rounded, seen, nearest = RoundedLine.of(self.bk, view.line), self._seen[view.tetrahedron], self.nearest
        for other in seen:
            pair = (part, other.part) if part <= other.part else (other.part, part)
            first, second, error = rounded.separation_terms(other.rounded)
            rough = math.sqrt(norm(first)) + math.sqrt(norm(second))
            # These lifts are provably not the nearest.
            if pair in nearest and math.inf > rough - error > nearest[pair].upper:
                continue
            self._compare(pair, *((view, other.view) if part == pair[0] else (other.view, view)))
        seen.append(_Lift(part, view, rounded))

    def _compare(self, pair: tuple[int, int], one: View, other: View) -> None:
        bk = self.bk
        apart = separation(one.line, other.line)
        # A line's separation from itself is 1, and a horoball's is 0.
        if not (bk.certainly_less(1, apart) or distinct(bk, one.line, other.line)):
            raise InsufficientPrecision("two lifts cannot be told apart")
        approach = Approach(apart, bk.upper(apart), (one.path, other.path))
        if (known := self.nearest.get(pair)) is not None:
            best = approach if bk.certainly_less(apart, known.separation) else known
            approach = Approach(bk.min(apart, known.separation), min(approach.upper, known.upper), best.paths)
        self.nearest[pair] = approach
        self.changed.add(pair)
