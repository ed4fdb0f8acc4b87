"""The checker of stage 4."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from ...geometry.checking.expected import ExpectedGeodesics
from ...geometry.checking.routes import Route
from ...geometry.checking.short_words import ShortWords
from ...geometry.spectrum.geodesic import Geodesic
from ...streams import stage
from ...streams.stages import Operator
from ..events import Geodesics
from ..one_by_one import on_events
from .candidates import CoreCurves
from .checker import Checker


def name_of(geodesic: Geodesic) -> str:
    word = geodesic.word if len(geodesic.word) < 60 else f"{geodesic.word[:50]}..."
    return f"{word} (length {geodesic.length}, torsion {geodesic.torsion})"


class _SpectrumChecker(Checker[Geodesics]):
    takes = Geodesics

    def __init__(self, stage: str) -> None:
        self.stage = stage

    def start(self) -> None:
        self.expected, self.cores = ExpectedGeodesics(self.ruler), CoreCurves(self.ruler)
        self.expected.expect(ShortWords(self.ruler).loxodromics())
        self.listed: dict[Route, Geodesic] = {}
        self.watermark, self.latest = 0.0, Fraction(0)

    def faults(self, event: Geodesics) -> Iterator[str | None]:
        for geodesic in event.geodesics:
            yield from (f"{name_of(geodesic)}: {fault}" for fault in self._faults_of(geodesic, event) if fault)
        self.watermark = max(self.watermark, event.watermark)
        if event.geodesics and not self.expected.finished:
            self.expected.arrive(geodesic.element for geodesic in event.geodesics)
        yield self.expected.absentee(event.watermark)
        # A stream that left out the stage of the core curves says that it is not proven.
        if event.proven:
            yield from self.cores.overdue(event.watermark)

    def _faults_of(self, geodesic: Geodesic, event: Geodesics) -> Iterator[str | None]:
        yield self.ruler.misfit(geodesic)
        if route := self.expected.route(geodesic.element):
            if route in self.listed:
                yield f"it is a conjugate or a power of {name_of(self.listed[route])}"
            if route.core_curve != geodesic.core_curve and (route.whole or route.core_curve is not None):
                yield f"its core_curve should be {route.core_curve}"
            self.listed[route] = geodesic
        if geodesic.core_curve is not None and self.ruler.manifold.filled_cusps:
            yield from self.cores.arrive([geodesic.core_curve])
        if geodesic.length.lower < self.latest:
            yield "it comes after a longer geodesic"
        if geodesic.length.upper < self.watermark:
            yield f"it comes after the watermark {self.watermark}"
        if geodesic.length.lower > event.watermark:
            yield f"it comes before the watermark has reached it, at {event.watermark}"
        self.latest = geodesic.length.lower


def check_filter_and_sort() -> Operator[Geodesics, Geodesics]:
    """Words have their complex lengths, come in order, share no geodesic, and include those found by brute force.

    >>> stages = operators.tile(max_len=1.1), operators.pre_length(), operators.filter_and_sort()
    >>> checked = operators.base_points("m004").pipe(*stages, operators.check_filter_and_sort())
    >>> sum(len(event.geodesics) for event in checked)
    2
    """
    return on_events(stage(lambda: _SpectrumChecker("filter_and_sort")))


def check_sort() -> Operator[Geodesics, Geodesics]:
    """The tests of `check_filter_and_sort`, since the two operators deliver the same stream.

    >>> sum(1 for _ in lenspec.geodesics("m004", max_len=1.1).pipe(operators.check_sort()))
    2
    """
    return on_events(stage(lambda: _SpectrumChecker("sort")))
