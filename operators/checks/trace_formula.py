"""The checkers of moments and of windows, and the trace formula as a witness for a length spectrum."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ...arithmetic import Arb
from ...geometry.checking.eigenvalues import disagreements, flaws, impossible_moments
from ...geometry.doubles.engine import Engine
from ...geometry.eigenvalues.hearing import Hearing
from ...geometry.eigenvalues.moments import FORMS
from ...streams import Tally, Worker, stage
from ...streams.stages import Operator
from .._eigenvalue_windows import EVERY, Windows
from .._moments import STEP, Ledger, Moments, Wanted, of_geodesics, wanted
from ..events import Geodesics, expect, insist_on_one
from ..help import explains_options
from ..one_by_one import on_events
from ..options import Length
from .checker import Checker

SHORTEST = Fraction(1, 10**5)
"""A shorter geodesic has too many powers for a check."""


class _Witness:
    """Both formulas must make a sum of squares positive. That shares nothing with the search."""

    def __init__(self) -> None:
        self.depth = Fraction(0)
        self.hearings: list[Hearing] = []

    def examine(self, event: Moments, every: Fraction = EVERY) -> None:
        if event.depth < self.depth + every:
            return
        self.depth = event.depth
        self.hearings = self.hearings or [Hearing(event.manifold, Arb(), f, Tally()) for f in FORMS]
        for hearing in self.hearings:
            for character in event.sums:
                hearing.listener(event.step, event.bins(hearing.forms, character), character)


class _TraceChecker(Worker[Geodesics, Geodesics]):
    def __init__(self, wanted: Wanted) -> None:
        self.wanted, self.witness, self.is_blind = wanted, _Witness(), False
        self.ledger: Ledger | None = None

    def consume(self, event: Geodesics) -> Iterator[Geodesics]:
        expect(event, Geodesics, "check_trace_formula")
        ledger = self.ledger = self.ledger or Ledger(event.manifold, self.wanted)
        insist_on_one(ledger.summer.manifold, event)
        self.is_blind = self.is_blind or any(geodesic.length.lower < SHORTEST for geodesic in event.geodesics[:1])
        if not (self.is_blind or ledger.is_full):
            for sums in of_geodesics(ledger.summer, event):
                ledger.add(sums)
            moments = ledger.event(event.watermark, event.proven)
            self.witness.examine(moments, STEP if ledger.is_full else EVERY)
        yield event

    def finish(self) -> Iterator[Geodesics]:
        if self.ledger:
            self.witness.examine(self.ledger.event(0.0, True), STEP)
        yield from ()


@explains_options
def check_trace_formula(*, max_len: Length | None = None, engine: str | Engine = "auto") -> Operator[Any, Any]:
    """Raises `CheckFailed` if the spectrum of a closed manifold contradicts the Selberg trace formula.

    On a small manifold it sees one geodesic that is missing or repeated, once the watermark is well beyond that.
    It looks no further than `max_len`, and not at all if some geodesic is shorter than 1e-5.

    >>> len(list(lenspec.geodesics("m003(-3,1)", max_len=3).pipe(operators.check_trace_formula())))
    33
    """
    checked = wanted("arb", max_len, STEP, None, engine, None)
    return on_events(stage(lambda: _TraceChecker(checked)))


class _MomentsChecker(Checker[Moments]):
    stage, takes = "moments", Moments

    def start(self) -> None:
        self.witness = _Witness()
        self.last: Moments | None = None

    def faults(self, event: Moments) -> Iterator[str | None]:
        last, self.last = self.last, event
        if last and last.sums is event.sums:
            return
        if event.watermark > event.depth:
            yield f"the watermark {event.watermark} is beyond the last complete bin"
        for character, sums in event.sums.items():
            settled = last.sums[character] if last else sums[:, :0]
            if sums.shape[1] < settled.shape[1] or (sums[:, : settled.shape[1]] != settled).any():
                yield "a bin has changed after it was complete"
            yield None if any(character) else impossible_moments(sums)
        self.witness.examine(event)

    def finish(self) -> Iterator[Moments]:
        if self.last:
            self.witness.examine(self.last, self.last.step)
        yield from ()


def check_moments() -> Operator[Moments, Moments]:
    """Complete bins stay as they are, could be the moments of positive weights, and obey both trace formulas.

    >>> stages = operators.moments(max_len=2), operators.check_moments()
    >>> list(lenspec.geodesics("m003(-3,1)").pipe(*stages))[-1].watermark
    2.0
    """
    return stage(_MomentsChecker)


class _WindowsChecker(Checker[Windows]):
    stage, takes = "eigenvalue_windows", Windows

    def start(self) -> None:
        self.events: list[Windows] = []

    def faults(self, event: Windows) -> Iterator[str | None]:
        if self.events and self.events[-1] == event:
            return
        self.events.append(event)
        if any(later.depth < earlier.depth for earlier, later in pairwise(self.events[-2:])):
            yield "the depth has fallen"
        for i, spectrum in enumerate(event.spectra):
            yield from flaws(spectrum)
            for other in self.events:
                yield from disagreements(spectrum, other.spectra[i])
                yield from disagreements(other.spectra[i], spectrum)


def check_eigenvalue_windows() -> Operator[Windows, Windows]:
    """Windows are disjoint, have gaps in which doubles find no room for an eigenvalue, and agree with all before.

    >>> stages = operators.moments(max_len=3), operators.eigenvalue_windows(), operators.check_eigenvalue_windows()
    >>> list(lenspec.geodesics("m003(-3,1)").pipe(*stages))[-1].watermark
    3.0
    """
    return stage(_WindowsChecker)
