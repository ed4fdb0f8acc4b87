"""The least distances between lifts of horoballs and lines that are seen from one tetrahedron."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ...arithmetic.arrays import U
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.balls import norm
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
    entries: tuple[complex, ...]
    size: float
    """At least the product of the two spinors' norms."""
    blur: float
    """At least the sum of their relative errors, with an allowance for rounding."""


class Lifts:
    def __init__(self, bk: Backend) -> None:
        self.bk = bk
        self.nearest: dict[tuple[int, int], Approach] = {}
        """For parts i <= j."""
        self.changed: set[tuple[int, int]] = set()
        self._seen: dict[int, list[_Lift]] = defaultdict(list)

    def _in_doubles(self, part: int, view: View) -> _Lift:
        entries, radii = zip(*map(self.bk.disc, view.line), strict=True)
        size, blur = 1.0, 32 * U
        for top, bottom in ((0, 2), (1, 3)):
            error = radii[top] + radii[bottom]
            total = (
                abs(entries[top].real) + abs(entries[top].imag) + abs(entries[bottom].real) + abs(entries[bottom].imag)
            )
            size, blur = size * (total + error), blur + error / (total + error)
        return _Lift(part, view, entries, size, blur)

    def add(self, part: int, view: View) -> None:
        lift, seen = self._in_doubles(part, view), self._seen[view.tetrahedron]
        (a, b, c, d), nearest = lift.entries, self.nearest
        for other in seen:
            pair = (part, other.part) if part <= other.part else (other.part, part)
            e, f, g, h = other.entries
            first, second = (a * g - c * e) * (b * h - d * f), (a * h - c * f) * (b * g - d * e)
            rough = math.sqrt(norm(first)) + math.sqrt(norm(second))
            # Each of the two terms is linear in all four spinors, so these lifts are provably not the nearest.
            if (
                pair in nearest
                and math.inf > rough - 2.01 * lift.size * other.size * (lift.blur + other.blur) > nearest[pair].upper
            ):
                continue
            self._compare(pair, *((view, other.view) if part == pair[0] else (other.view, view)))
        seen.append(lift)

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
