"""The checkers of stages 2 and 3."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...geometry.checking.expected import ExpectedGeodesics
from ...geometry.checking.measuring import SLACK, Ruler
from ...geometry.checking.short_words import ShortWords
from ...geometry.topology.words import end
from ...streams import stage
from ...streams.stages import Operator
from ..events import Candidates
from .checker import Checker


class Represented:
    """The promise of candidates: each geodesic below the watermark has had an element."""

    def __init__(self, ruler: Ruler) -> None:
        self.ruler, self.expected = ruler, ExpectedGeodesics(ruler)
        self.expected.expect(ShortWords(self.ruler).loxodromics())

    def faults(self, event: Candidates) -> Iterator[str | None]:
        if self.expected.finished:
            return
        elements = list(event.elements)
        for element in elements:
            if end(self.ruler.triangulation, element.base, b"".join(p for p, _ in element.factors)) != element.base:
                yield f"the path of {element} does not close up"
        self.expected.arrive(elements)
        yield self.expected.absentee(event.watermark)


class _PreLengthChecker(Checker[Candidates]):
    stage, takes = "pre_length", Candidates

    def start(self) -> None:
        self.promise = Represented(self.ruler)

    def faults(self, event: Candidates) -> Iterator[str | None]:
        return self.promise.faults(event)


def check_pre_length() -> Operator[Candidates, Candidates]:
    """The geodesics of some hundred words, found by brute force, are represented before the watermark passes.

    >>> candidates = operators.base_points("m004").pipe(operators.tile(max_len=1.1), operators.pre_length())
    >>> list(candidates.pipe(operators.check_pre_length()))[-1].watermark > 1.1
    True
    """
    return stage(_PreLengthChecker)


class CoreCurves:
    """Those that have yet to come, with their lengths."""

    def __init__(self, ruler: Ruler) -> None:
        self.filled, self.waiting = ruler.manifold.filled_cusps, ruler.core_lengths()

    def arrive(self, cusps: Iterable[int]) -> Iterator[str]:
        for cusp in cusps:
            if self.waiting.pop(cusp, None) is None:
                yield f"the core curve of cusp {cusp} {'comes twice' if cusp in self.filled else 'does not exist'}"

    def overdue(self, watermark: float) -> Iterator[str]:
        for cusp, length in self.waiting.items():
            if length < watermark * (1 - SLACK):
                yield f"the core curve of cusp {cusp}, of length {length:.6g}, is missing at watermark {watermark:.6g}"


class _CoreChecker(Checker[Candidates]):
    stage, takes = "inject_core_curves", Candidates

    def start(self) -> None:
        self.cores = CoreCurves(self.ruler)

    def faults(self, event: Candidates) -> Iterator[str | None]:
        yield from self.cores.arrive(event.core_curves)
        yield from self.cores.overdue(event.watermark)


def check_inject_core_curves() -> Operator[Candidates, Candidates]:
    """Each core curve comes once, before the watermark passes the length that its trace gives.

    >>> candidates = operators.base_points("m004(5,1)").pipe(operators.tile(max_len=1), operators.pre_length())
    >>> list(candidates.pipe(operators.inject_core_curves(), operators.check_inject_core_curves()))[-1].with_cores
    True
    """
    return stage(_CoreChecker)
