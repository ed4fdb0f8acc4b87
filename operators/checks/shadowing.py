"""Running a stage twice, and comparing what its contract fixes. Batches, words and order of arrival are free."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing
from typing import Any, Protocol, TypeVar

from reactivex import Observable

from ...arithmetic import Interval
from ...arithmetic.errors import BadInput, CheckFailed
from ...geometry.checking.coverage import Coverage, Surveyor, describe
from ...geometry.checking.expected import ExpectedGeodesics
from ...geometry.checking.measuring import SLACK, Ruler
from ...geometry.orbit.tiling import Orbit
from ...geometry.spectrum.geodesic import Geodesic
from ...geometry.tiling.centres import Centre
from ...streams import generate, iterate
from ...streams.stages import Operator
from ..events import Candidates, Geodesics, Growth, Optimum, Progress, Tiles, lifts_as_candidates
from . import geodesics, tiles

A = TypeVar("A")
E = TypeVar("E", bound=Progress)

SIDES = ("the stage", "its shadow")


class _Comparison(Protocol):
    def disagreements(self, side: int, event: Any) -> Iterator[str]:
        """Takes the next event of the stage (0) or of its shadow (1)."""


class _SameTiles:
    """Each has all the other's tiles that reach inside its own radius."""

    def __init__(self, ruler: Ruler) -> None:
        self.surveyor, self.elements = Surveyor(ruler), _SameCandidates(ruler)
        self.elements.name = "tile"
        self.methods: set[bool] = set()
        self.coverages: dict[Centre, list[Coverage]] = {}

    def disagreements(self, side: int, event: Tiles) -> Iterator[str]:
        self.methods.add(isinstance(event.centre, Orbit))
        if len(self.methods) > 1:
            raise BadInput("the two methods' tiles cannot be compared: shadow them together with pre_length")
        if isinstance(event.centre, Orbit):
            yield from self.elements.disagreements(side, lifts_as_candidates(event))
            return
        if event.centre not in self.coverages:
            self.coverages[event.centre] = [Coverage(self.surveyor, event.centre) for _ in SIDES]
        pair, about = self.coverages[event.centre], f"tile: about {tiles.name_of(event.centre)}"
        pair[side].tiles += event.tiles
        if event.watermark > pair[side].radius:
            if fault := pair[side].fault(event.watermark):
                yield f"{about}, in {SIDES[side]}, {fault}"
            for i in (0, 1):
                if tile := pair[1 - i].missing_from(pair[i]):
                    yield f"{about}, {SIDES[i]} lacks {describe(tile)}"


class _SameCandidates:
    """Each represents all the other's geodesics below its own watermark."""

    name = "pre_length or inject_core_curves"

    def __init__(self, ruler: Ruler) -> None:
        self.expected, self.core_lengths = [ExpectedGeodesics(ruler) for _ in SIDES], ruler.core_lengths()
        self.cores: list[set[int]] = [set(), set()]
        self.watermarks = [0.0, 0.0]

    def disagreements(self, side: int, event: Candidates) -> Iterator[str]:
        self.expected[side].arrive(event.elements)
        self.expected[1 - side].expect(event.elements)
        self.cores[side].update(event.core_curves)
        self.watermarks[side] = event.watermark
        for i, watermark in enumerate(self.watermarks):
            if absentee := self.expected[i].absentee(watermark):
                yield f"{self.name}: in {SIDES[i]}, {absentee}"
            for cusp in self.cores[1 - i] - self.cores[i]:
                if self.core_lengths.get(cusp, 0.0) < watermark * (1 - SLACK):
                    yield f"{self.name}: {SIDES[i]} lacks the core curve of cusp {cusp}"


def _agree(x: Interval, y: Interval, period: float = math.inf) -> bool:
    if x.certified and y.certified and abs(x.value - y.value) < 1:
        return x.overlaps(y)
    return abs(math.remainder(x.value - y.value, period)) < SLACK + (x.upper - x.lower) + (y.upper - y.lower)


class _SameGeodesics:
    """The two lists pair off, by complex length and by the geodesic itself."""

    def __init__(self, ruler: Ruler) -> None:
        self.candidates = _SameCandidates(ruler)
        self.candidates.name = "filter_and_sort"
        self.unpaired: list[list[Geodesic]] = [[], []]

    def disagreements(self, side: int, event: Geodesics) -> Iterator[str]:
        elements = [geodesic.element for geodesic in event.geodesics]
        yield from self.candidates.disagreements(side, Candidates(event.watermark, event.manifold, False, elements))
        for g in event.geodesics:
            for h in self.unpaired[1 - side]:
                if (
                    g.core_curve == h.core_curve
                    and _agree(g.length, h.length)
                    and _agree(g.torsion, h.torsion, math.tau)
                ):
                    self.unpaired[1 - side].remove(h)
                    break
            else:
                self.unpaired[side].append(g)
        for i, watermark in enumerate(self.candidates.watermarks):
            for g in self.unpaired[1 - i]:
                if g.length.upper < watermark - SLACK:
                    yield f"filter_and_sort: {SIDES[i]} has no match for {geodesics.name_of(g)}"


class _SameBounds:
    """Neither's lower bound is above the other's upper bound."""

    def __init__(self, ruler: Ruler) -> None:
        self.bounds = [(0.0, math.inf), (0.0, math.inf)]

    def disagreements(self, side: int, event: Growth) -> Iterator[str]:
        self.bounds[side] = event.watermark, event.upper
        (a, b), (c, d) = self.bounds
        if max(a, c) > min(b, d) + SLACK:
            yield f"margulis_growth: the stage has the bounds [{a}, {b}], and its shadow [{c}, {d}]"


_COMPARISONS: dict[type[Progress], Callable[[Ruler], _Comparison]] = {
    Tiles: _SameTiles,
    Candidates: _SameCandidates,
    Geodesics: _SameGeodesics,
    Growth: _SameBounds,
}


def _comparison(event: Progress) -> _Comparison:
    for kind, comparison in _COMPARISONS.items():
        if isinstance(event, kind):
            return comparison(Ruler(event.manifold))
    raise BadInput(f"shadow compares the events of the five stages, not {type(event).__name__}")


def _subject(event: Progress) -> Hashable:
    """What the watermark speaks of."""
    return event.centre if isinstance(event, Tiles) and not isinstance(event.centre, Orbit) else None


def _compared(events: Iterator[E], shadows: Iterator[E]) -> Iterator[E]:
    comparison: _Comparison | None = None
    reached: dict[Hashable, float] = {}

    def compare(side: int, event: E) -> None:
        nonlocal comparison
        comparison = comparison or _comparison(event)
        for disagreement in comparison.disagreements(side, event):
            raise CheckFailed(disagreement)

    for event in events:
        compare(0, event)
        # The shadow catches up before the event goes on, so nothing unconfirmed gets downstream.
        goal = math.inf if isinstance(event, Optimum) else event.watermark - SLACK
        while reached.get(_subject(event), -math.inf) < goal and (other := next(shadows, None)):
            compare(1, other)
            reached[_subject(other)] = other.watermark
        yield event


def shadow(stage: Operator[A, E], second: Operator[A, E]) -> Operator[A, E]:
    """The events of `stage`, while `second` runs on the same input. Their first disagreement is a `CheckFailed`.

    >>> candidates = operators.base_points("m004").pipe(operators.tile(max_len=1.1), operators.pre_length())
    >>> both = operators.shadow(operators.filter_and_sort("floating"), operators.filter_and_sort("arb"))
    >>> sum(len(event.geodesics) for event in candidates.pipe(both))
    2
    """

    def operator(source: Observable[A]) -> Observable[E]:
        def events() -> Iterator[E]:
            with closing(iterate(source)) as inputs:
                ours, theirs = itertools.tee(inputs)
                first, other = iterate(stage(generate(lambda: ours))), iterate(second(generate(lambda: theirs)))
                with closing(first), closing(other):
                    yield from _compared(first, other)

        return generate(events)

    return operator
