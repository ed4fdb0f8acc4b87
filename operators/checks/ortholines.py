"""The checker of the ortholines."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from functools import partial

from ...geometry.checking.measuring import SLACK
from ...geometry.checking.perpendiculars import Perpendicular, Perpendiculars
from ...geometry.ortholines.results import Ortholine
from ...geometry.space.spinors import Matrix, inverse
from ...geometry.structure.manifold import Geometry
from ...streams import stage
from ...streams.stages import Operator
from ..events import Ortholines
from .checker import Checker


class _OrtholineChecker(Checker[Ortholines]):
    stage, takes = "ortholines", Ortholines

    def start(self) -> None:
        self.lines: Perpendiculars | None = None
        self.expected: list[Perpendicular] = []
        self.listed: list[Perpendicular] = []
        self.watermark = -math.inf

    def faults(self, event: Ortholines) -> list[str | None]:
        faults, self.listed = self.ruler.measure(partial(self._faults_in, event))
        self.watermark = max(self.watermark, event.watermark)
        return faults

    def _faults_in(self, event: Ortholines, geometry: Geometry) -> tuple[list[str | None], list[Perpendicular]]:
        if self.lines is None or self.lines.geometry.bk.bits < geometry.bk.bits:
            lines = Perpendiculars(geometry, event.start, event.end)
            self.lines, self.expected = lines, [*lines.by_brute_force()]
        listed, faults = self.listed.copy(), list[str | None]()
        for ortholine in event.ortholines:
            faults += (f"{ortholine.word or '1'}: {fault}" for fault in self._faults_of(ortholine, event, listed))
        faults += (
            f"{line.word or '1'} gives an ortholine of distance {line.distance}, below the watermark {event.watermark}"
            for line in self.expected
            if self.watermark - SLACK <= line.distance < event.watermark - SLACK
            and not self._twin(line, event, listed)
            # Between two words for one geodesic, we cannot turn an ortholine round, and look only for its distance.
            and not (event.to_itself and event.start != event.end and self._alike(line, listed))
        )
        return faults, listed

    def _alike(self, line: Perpendicular, listed: list[Perpendicular]) -> list[Perpendicular]:
        return [other for other in listed if abs(other.distance - line.distance) < SLACK]

    def _twin(self, line: Perpendicular, event: Ortholines, listed: list[Perpendicular]) -> Perpendicular | None:
        assert self.lines
        both: list[Matrix] = [line.matrix, inverse(line.matrix)][: 1 + (event.start == event.end)]
        same = (other for other in self._alike(line, listed) if any(self.lines.are_one(m, other.matrix) for m in both))
        return next(same, None)

    def _faults_of(self, ortholine: Ortholine, event: Ortholines, listed: list[Perpendicular]) -> Iterator[str]:
        assert self.lines
        if (line := self.lines.of_word(ortholine.word)) is None:
            yield "its two lifts are one"
            return
        if abs(line.distance - float(ortholine.distance)) > SLACK:
            yield f"its distance is {line.distance}, not {ortholine.distance}"
        if line.cosh is not None:
            claimed = cmath.cosh(complex(line.distance, float(ortholine.twist or 0)))
            if ortholine.twist is None or abs(claimed - line.cosh) > SLACK * (1 + abs(claimed)):
                yield f"its twist is {cmath.acosh(line.cosh).imag}, not {ortholine.twist}"
        if twin := self._twin(line, event, listed):
            yield f"it repeats {twin.word or '1'}"
        if listed and line.distance < listed[-1].distance - SLACK:
            yield "it comes after a longer ortholine"
        if line.distance < self.watermark - SLACK:
            yield f"it comes after the watermark {self.watermark}"
        listed.append(line)


def check_ortholines() -> Operator[Ortholines, Ortholines]:
    """Words have their distances and twists, come in order, repeat nothing, and include those found by brute force.

    >>> cusp = operators.Horoball(lenspec.load("m004"), 0)
    >>> import reactivex
    >>> stages = operators.tile(max_len=0.1), operators.ortholines(cusp), operators.check_ortholines()
    >>> next(len(event.ortholines) for event in reactivex.of(cusp).pipe(*stages) if event.ortholines)
    2
    """
    return stage(_OrtholineChecker)
