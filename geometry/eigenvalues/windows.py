"""From traces to windows: exclude what can be excluded, count in the rest, and narrow it (docs/eigenvalues.md)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise, product

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.backend import Backend
from ...arithmetic.errors import CheckFailed
from .choosing import Chooser
from .probes import Axis, Probe, Span, throughout
from .results import Window
from .traces import Traces

GRID, ZOOMS = np.linspace(0, 1, 49), 4
MOST_EXCLUSIONS, MOST_RETREATS, MOST_NARROWINGS, ROUNDS = 2000, 8, 12, 3
NEAR_ENOUGH = 1e-4
"""A window's end is sought to about this part of its width."""
FINEST = 2.0**-44
"""No span is cut that is narrower than this part of the whole range."""
HIGHEST = 0.5
"""The greatest y that is looked at."""


def _grid(start: float, end: float) -> Array:
    points: Array = np.clip(start + (end - start) * GRID, min(start, end), max(start, end))
    points[-1] = end
    return points


def _noise(choice: Array) -> float:
    """What doubles may be off by, in the square of a probe whose trace is about 1."""
    return 1e-9 + 64 * U * float(abs(choice).sum())


class Listener:
    """What one character's traces prove about its spectrum. It is used inside `bk.working()`."""

    def __init__(self, bk: Backend, traces: Traces) -> None:
        self.traces, self.axis, self.chooser = traces, Axis(bk, traces.step), Chooser(traces)
        self.bottom = self.axis.y(Fraction(-traces.shift)).start
        """No eigenvalue is negative."""

    def _probe(self, choice: Array) -> Probe:
        return Probe(self.traces, self.axis, choice)

    def _is_positive(self, *factor: Fraction | int) -> bool:
        """True proves that this polynomial in s is positive at some eigenvalue."""
        choice = self.chooser.most_positive(factor)
        return choice is not None and self._probe(choice).trace(factor)[0] > 0

    def is_contradictory(self) -> bool:
        """True proves that a sum of squares is negative: the geodesics were not those of the manifold."""
        return self._is_positive(-1)

    def has_one_below(self, bound: Fraction, may_be_zero: bool) -> bool:
        """True proves that some eigenvalue is between 0 and the bound. `may_be_zero` if 0 is still in the traces."""
        s = bound - self.traces.shift
        return self._is_positive(0, s, -1) if may_be_zero else self._is_positive(s, -1)

    def has_none_up_to(self, bound: Fraction) -> bool:
        s = bound - self.traces.shift
        if s * self.traces.step**2 > 2:
            return False
        span = Span(self.bottom, self.axis.y(s).end)
        is_hopeless = self.chooser.multiplicity(_grid(*span)).max() >= 1
        return not is_hopeless and next(self._undecided(span), None) is None

    # Excluding.

    def _reach(self, choice: Array, level: float, start: float, end: float) -> float:
        """About how far, from start towards end, the probe stays above the level."""
        for _ in range(ZOOMS):
            points = _grid(start, end)
            if not (low := np.flatnonzero(choice @ self.chooser.cosines(points) <= level)).size:
                return end
            if not low[0]:
                break
            start, end = points[low[0] - 1 : low[0] + 1].tolist()
        return start

    def _excluded(self, span: Span, y: float, others: int = 0) -> Span | None:
        """A part of the span about y that holds no eigenvalue, if the span holds at least 1 + `others`."""
        values = self.chooser.values(np.array([y]))[:, 0]
        probe = self._probe(choice := self.chooser.basis @ (values / np.linalg.norm(values)))
        # An eigenvalue at which f^2 is above this level would, with the others, make the trace too large.
        level = probe.trace()[1] - (others * probe.least(span) if others else 0)
        height = math.sqrt(max(float(level), 0) + _noise(choice))
        part = Span(self._reach(choice, height, y, span.start), self._reach(choice, height, y, span.end))
        for _ in range(MOST_RETREATS if part.width else 0):
            if probe.exceeds(level, part):
                return part
            part = Span((part.start + y) / 2, (part.end + y) / 2)
        return None

    def _undecided(self, whole: Span) -> Iterator[Span]:
        """In order, disjoint spans that hold all the eigenvalues of the whole."""
        waiting, tries = [whole], 0
        while waiting:
            span, tries = waiting.pop(), tries + 1
            points = _grid(*span)
            most = self.chooser.multiplicity(points)
            is_settled = most.min() >= 1 - NEAR_ENOUGH * min(most.max() - 1, 1)
            is_worth_it = not is_settled and span.width > FINEST * whole.width and tries < MOST_EXCLUSIONS
            if is_worth_it and (empty := self._excluded(span, float(points[most.argmin()]))):
                waiting += [rest for rest in (Span(empty.end, span.end), Span(span.start, empty.start)) if rest.width]
            else:
                yield span

    def _narrowed(self, span: Span, at_least: int) -> Span:
        for _ in range(MOST_NARROWINGS if at_least > 1 else 0):
            before = span
            if (empty := self._excluded(span, span.start, at_least - 1)) and empty.end < span.end:
                span = Span(empty.end, span.end)
            if (empty := self._excluded(span, span.end, at_least - 1)) and span.start < empty.start:
                span = Span(span.start, empty.start)
            if span.width > 0.995 * before.width:
                break
        return span

    # Counting.

    def _at_most(self, span: Span, halvings: int = 3) -> float:
        """Each eigenvalue of the span adds at least the least f^2 to the trace."""
        values = self.chooser.values(_grid(*span))
        units = values / np.linalg.norm(values, axis=0)
        floors = (units.T @ values).min(1)
        most = math.inf
        if floors.max() > 0.01:
            probe = self._probe(self.chooser.basis @ units[:, floors.argmax()])
            trace = probe.trace()[1]
            guess = math.floor(float(trace) / floors.max() ** 2)
            most = next((m for m in (guess, guess + 1) if m >= 0 and probe.exceeds(trace / (m + 1), span)), most)
        # No proof can give less than the bound at a single point.
        if halvings and most > 2 * math.floor(1 / (values**2).sum(0).min()) + 1:
            most = min(most, sum(self._at_most(half, halvings - 1) for half in span.halves()))
        return most

    def _at_least(self, span: Span, before: float | None, after: float) -> int:
        """If no other eigenvalue is between `before` and `after`, only the span's add anything positive to a trace."""
        a, b = None if before is None else self.axis.s(before)[1], self.axis.s(after)[0]
        if a is not None and a >= b:
            return 0  # Rounded past each other, they would make the factor positive outside the gap.
        factor = (b, -1) if a is None else (-a * b, a + b, -1)  # b - s, or (s - a) (b - s).
        choice, guess = self.chooser.most_telling(factor, _grid(*span))
        probe = self._probe(choice)
        if (trace := probe.trace(factor)[0]) <= 0:
            return 0

        def fall_short(count: int, piece: Span) -> bool:
            """So many eigenvalues would not make up the trace, even where the factor is greatest on the piece."""
            low, high = self.axis.s(piece.start)[0], self.axis.s(piece.end)[1]
            s = low if a is None else min(max((a + b) / 2, low), high)
            weight = b - s if a is None else (s - a) * (b - s)
            return count * weight * probe.greatest(piece) < trace

        return next((m for m in (guess, guess - 1) if m > 1 and throughout(partial(fall_short, m - 1), span)), 1)

    # The result.

    def windows(self, greatest: float) -> tuple[tuple[Window, ...], Fraction]:
        """Those below about s = `greatest`, and a bound below which no eigenvalue is outside them."""
        top = min(math.sin(min(math.sqrt(greatest) * self.chooser.step / 2, 1)) ** 2, HIGHEST)
        spans = list(self._undecided(Span(self.bottom, top)))
        top = spans.pop().start if spans and spans[-1].end == top else top
        least, at_least_in = [0] * len(spans), cache(self._at_least)
        # A narrower window is easier to count in, and so are its neighbours.
        for _, i in product(range(ROUNDS), range(len(spans))):
            before, after = spans[i - 1].end if i else None, spans[i + 1].start if i + 1 < len(spans) else top
            if (count := at_least_in(spans[i], before, after)) > least[i]:
                least[i], spans[i] = count, self._narrowed(spans[i], count)
        counted = []
        for span, at_least in zip(spans, least, strict=True):
            if (at_most := self._at_most(span)) == math.inf:
                top = span.start
                break
            if at_most < at_least:
                raise CheckFailed("the geodesics contradict the trace formula: a window has too many eigenvalues")
            if at_most:
                counted.append(Window(*self._eigenvalues(span), at_least, int(at_most)))
        return _rounded(counted, self._eigenvalues(Span(top, top))[0])

    def _eigenvalues(self, span: Span) -> tuple[Fraction, Fraction]:
        lower, upper = self.axis.s(span.start)[0], self.axis.s(span.end)[1]
        return max(lower + self.traces.shift, Fraction(0)), upper + self.traces.shift


def _rounded(windows: list[Window], bound: Fraction) -> tuple[tuple[Window, ...], Fraction]:
    """Outward to short decimals, and so little into the empty gaps that each window keeps its counts."""
    ends = [end for window in windows for end in (window.lower, window.upper)] + [bound]
    if touching := [i // 2 for i, (end, later) in enumerate(pairwise(ends)) if end >= later]:
        return _rounded(windows[: touching[0]], windows[touching[0]].lower)
    # The first window's width, the gap after it, the second's width, and so on.
    rooms = [later - end for end, later in pairwise(ends)]
    rounded = []
    for i, window in enumerate(windows):
        unit = _power_of_ten(min(rooms[max(2 * i - 1, 0) : 2 * i + 2]) / 3000)
        rounded.append(
            Window(window.lower // unit * unit, -(-window.upper // unit) * unit, window.at_least, window.at_most)
        )
    unit = _power_of_ten(min([*rooms[-1:], bound or Fraction(1), Fraction(1)]) / 3000)
    return tuple(rounded), bound // unit * unit


def _power_of_ten(x: Fraction) -> Fraction:
    """About the greatest that is at most x."""
    return Fraction(10) ** math.floor(math.log10(x))
