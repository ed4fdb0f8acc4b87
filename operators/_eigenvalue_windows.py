"""From moments to windows for the Laplacian's eigenvalues."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput
from ..arithmetic.interval import round_down
from ..geometry.eigenvalues.characters import Character, conjugate
from ..geometry.eigenvalues.hearing import Hearing
from ..geometry.eigenvalues.moments import known_forms
from ..geometry.eigenvalues.results import Twisted
from ..streams import Tally, stage
from ..streams.stages import Operator
from ._moments import Moments
from .events import Progress
from .help import explains_options
from .options import Length, cutoff, exact_length, whole_number
from .worker import ManifoldWorker

EVERY = Fraction(1, 2)


@dataclass(frozen=True, slots=True)
class Windows(Progress):
    """What the geodesics shorter than `depth`, which the watermark rounds down, prove of each character's spectrum."""

    forms: str
    depth: Fraction
    spectra: tuple[Twisted, ...] = field(repr=False)


@dataclass(frozen=True)
class Question:
    forms: str
    count: int | None = None
    threshold: Fraction | None = None

    @staticmethod
    def checked(forms: str, count: int | None, threshold: Length | None) -> Question:
        if (bound := cutoff("threshold", threshold)) == 0:
            raise BadInput("threshold must be positive")
        return Question(known_forms(forms), None if count is None else whole_number("count", count, 1), bound)

    @property
    def is_open_ended(self) -> bool:
        return self.count is None and self.threshold is None

    def is_answered_by(self, spectrum: Twisted) -> bool:
        return spectrum.counted >= (self.count or 0) and (spectrum.is_decided or not self.threshold)


class _Listening(ManifoldWorker[Moments, Windows]):
    name, takes = "eigenvalue_windows", Moments

    def __init__(self, backend: Backend, question: Question, every: Fraction, tally: Tally) -> None:
        super().__init__(backend, tally)
        self.question, self.every = question, every
        self.moments: Moments | None = None
        self.spectra: dict[Character, Twisted] = {}
        self.depth = Fraction(0)

    def work(self, event: Moments) -> Iterator[Windows]:
        if self.moments is None:
            self.hearing = Hearing(event.manifold, self.backend, self.question.forms, self.tally)
            self.spectra = {character: Twisted(character) for character in event.sums}
        self.moments = event
        # The last multiple of `every` below which all whole bins are complete. It need not be the end of one.
        mark = (math.ceil((event.depth + event.step) / self.every) - 1) * self.every
        if (depth := mark // event.step * event.step) > self.depth:
            yield from self._hear(event, depth)

    def finish(self) -> Iterator[Windows]:
        if self.moments and (self.moments.depth > self.depth or not self.depth):
            yield from self._hear(self.moments, self.moments.depth)

    def _hear(self, event: Moments, depth: Fraction) -> Iterator[Windows]:
        question, heard = self.question, dict[Character, Twisted]()
        for character, earlier in self.spectra.items():
            if heard:
                # Nothing new, so that a time limit can be seen between two characters.
                yield self._event(event)
            sums = event.bins(question.forms, character)[: depth // event.step]
            heard[character] = self.hearing.spectrum(event.step, sums, earlier, question.threshold)
        self.spectra, self.depth = heard, depth
        self.done = not question.is_open_ended and all(map(question.is_answered_by, heard.values()))
        self.tally.elements += sum(len(spectrum.windows) for spectrum in heard.values())
        yield self._event(event)

    def _event(self, event: Moments) -> Windows:
        spectra = tuple(replace(self.spectra[min(c, conjugate(c))], character=c) for c in event.characters)
        return Windows(round_down(self.depth), event.manifold, self.proven, self.question.forms, self.depth, spectra)


@explains_options
def eigenvalue_windows(
    backend: str | Backend = "arb",
    *,
    forms: str = "functions",
    count: int | None = None,
    threshold: Length | None = None,
    every: Length = EVERY,
    tally: Tally | None = None,
) -> Operator[Moments, Windows]:
    """Windows for the eigenvalues on "functions" or on "coexact" `forms`, which narrow as the moments grow deeper.

    They are found afresh when the depth has passed a multiple of `every`, and at the end. The stream completes
    once the first `count` eigenvalues are in windows with known counts, and the first is proved above or below
    the `threshold`, if either is given. Geodesics that contradict the trace formula raise `CheckFailed`.

    >>> stages = operators.moments(max_len=5), operators.eigenvalue_windows(forms="coexact")
    >>> window = list(lenspec.geodesics("m003(-2,3)").pipe(*stages))[-1].spectra[0].windows[0]
    >>> window.count, 0.3 < window.lower < window.upper < 0.4
    ('exactly 1', True)
    """
    arithmetic, counts, question = resolve(backend), tally or Tally(), Question.checked(forms, count, threshold)
    if not (stride := exact_length("every", every)):
        raise BadInput("every must be positive")
    return stage(lambda: _Listening(arithmetic, question, stride, counts), counts)
