"""The standard wiring from a search to windows for the Laplacian's eigenvalues."""

from __future__ import annotations

import math
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import reactivex
from reactivex import Observable

from .. import operators
from ..arithmetic import Backend
from ..arithmetic.decimals import bound_text
from ..arithmetic.errors import LimitReached, Undecided
from ..geometry.eigenvalues.characters import characters_of
from ..geometry.eigenvalues.results import Eigenvalues, Twisted, together
from ..geometry.eigenvalues.summing import refuse_cusps
from ..geometry.orbit import cost as orbit_cost
from ..geometry.orbit.planning import seconds_to_search
from ..operators._eigenvalue_windows import EVERY, Question, Windows
from ..operators._moments import DEEPEST, STEP, Moments
from ..operators.events import Progress
from ..operators.help import explains_options
from ..operators.options import STAGES, Keywords, Length, Options, cutoff
from ..streams import Tally, iterate
from ..streams.stages import Operator, watched
from .gathering import keeping
from .plan import Plan, prices, refuse_the_impossible
from .run import Run

COARSE_STEP, LOW_THRESHOLD = Fraction(1, 16), 10
"""Fewer bins serve for a threshold up to this."""
FIRST_STOP, USUAL_REACH = 4, 5.0
"""Less deep, a search costs no less, and about so deep most questions are settled."""
USUAL_DEPTHS, USUAL_SECONDS = (7, 6, 5, 4, 3, 2), 4.0
SECONDS_PER_GEODESIC = 4e-4
"""After tiling by tetrahedra."""


class Inquiry(NamedTuple):
    """All that is asked, checked."""

    question: Question
    max_len: Fraction | None
    character: object

    @staticmethod
    def checked(
        forms: str, max_len: Length | None, count: int | None, threshold: Length | None, character: object
    ) -> Inquiry:
        return Inquiry(Question.checked(forms, count, threshold), cutoff("max_len", max_len), character)

    @property
    def _length(self) -> float:
        if self.question.is_open_ended:
            return float(USUAL_DEPTHS[0] if self.max_len is None else self.max_len)
        return USUAL_REACH if self.max_len is None else min(float(self.max_len), USUAL_REACH)

    @property
    def reach(self) -> float | None:
        """A character is given on a basis that another triangulation would not have."""
        return self._length if self.character is None else None

    def answer(self, run: Run) -> Eigenvalues:
        """It may have a `shortfall`. If it is cut short, the exception's `partial` has the windows so far."""
        refuse_cusps(run.manifold)
        characters = characters_of(self.character, run.manifold.homology.orders)
        plan, forms = run.plan(self._length), self.question.forms
        last = Windows(0.0, run.manifold, False, forms, Fraction(0), tuple(map(Twisted, characters)))
        events = self._moments(run, plan).pipe(
            _supervised(run, "moments", operators.check_moments()),
            _stage(run, operators.eigenvalue_windows, **vars(self.question)),
            _supervised(run, "eigenvalue_windows", operators.check_eigenvalue_windows()),
        )
        with keeping(lambda: self._result(run, plan, last)), closing(iterate(events)) as stream:
            for event in stream:
                last = event
        return self._result(run, plan, last)

    def _depth(self, run: Run, plan: Plan) -> Fraction:
        """The greatest that will be tried."""
        if not self.question.is_open_ended:
            return DEEPEST if self.max_len is None else min(self.max_len, DEEPEST)
        if self.max_len is None:
            return Fraction(next((x for x in USUAL_DEPTHS if _seconds(plan, x) < USUAL_SECONDS), USUAL_DEPTHS[-1]))
        if self.max_len > DEEPEST:
            raise LimitReached(f"no search reaches a length above {DEEPEST}")
        if not plan.orbit:
            refuse_the_impossible(plan, float(self.max_len), False, run.limits.max_memory)
        return self.max_len

    def _moments(self, run: Run, plan: Plan) -> Observable[Moments]:
        options, question, depth = run.options, self.question, self._depth(run, plan)
        is_coarse = not question.count and 0 < (question.threshold or 0) <= LOW_THRESHOLD
        step = COARSE_STEP if is_coarse else STEP
        # The bins are to end at the depth, and only an even number of them is of full use.
        step = depth / (2 * math.ceil(depth / step / 2)) if depth > step else step
        settings = {"max_len": depth, "step": step, "character": self.character, "engine": options.engine}
        is_plain = not options.check and {*map(options.backend_of, STAGES)} == {options.backend_of("moments")}
        if plan.orbit and is_plain:
            stops = None if question.is_open_ended else _stops(depth)
            settings |= {"stops": stops, "jobs": options.jobs, "executor": options.executor}
            return reactivex.of(plan.orbit).pipe(_stage(run, operators.orbit_moments, **settings))
        found = run.representatives(depth if question.is_open_ended else None)
        return found.pipe(_stage(run, operators.moments, **settings))

    def _result(self, run: Run, plan: Plan, last: Windows) -> Eigenvalues:
        whole, homology = together(last.spectra), run.manifold.homology
        # An unproven search might have missed a geodesic, and then no window is certified.
        provenance = replace(run.provenance(last.proven), lengths_certified=last.proven, method=plan.method)
        return Eigenvalues(
            **vars(provenance),
            forms=last.forms,
            max_len=last.depth,
            windows=whole.windows,
            complete_up_to=whole.complete_up_to,
            first_above=whole.first_above,
            first_below=whole.first_below,
            characters=last.spectra,
            orders=homology.orders,
            basis=homology.basis_words(),
            shortfall=self._shortfall(last),
        )

    def _shortfall(self, last: Windows) -> str | None:
        count, threshold = self.question.count, self.question.threshold
        reached = f"by the geodesics up to length {bound_text(last.depth, 'lower')}"
        if threshold and not all(spectrum.is_decided for spectrum in last.spectra):
            whose = "for some character " * (len(last.spectra) > 1)
            return f"{whose}the first eigenvalue is proved neither above nor below the threshold {reached}"
        if count and any(spectrum.counted < count for spectrum in last.spectra):
            return f"the first {count} of the eigenvalues are not all in windows with known counts {reached}"
        return None


def _stops(depth: Fraction) -> list[Fraction]:
    """One within a unit of the end would cost more than it is likely to save."""
    return [k * EVERY for k in range(FIRST_STOP // EVERY, (depth - 1) // EVERY + 1)]


def _seconds(plan: Plan, length: float) -> float:
    backend, engine = plan.options.backend_of("tile"), plan.options.engine_of("tile")
    if plan.orbit:
        return seconds_to_search(plan.orbit, backend, engine, length)
    measuring = SECONDS_PER_GEODESIC * orbit_cost.geodesics_up_to(length)
    return prices(plan.manifold, backend, plan.options, length)[plan.method] + measuring


def _stage(run: Run, make: Any, **settings: Any) -> Operator[Any, Any]:
    name = make.__name__.removeprefix("orbit_")
    operator: Operator[Any, Any] = make(
        run.options.backend_of(name), tally=run.tallies.setdefault(name, Tally()), **settings
    )
    return operator


def _supervised(run: Run, name: str, checker: Operator[Any, Any]) -> Operator[Any, Any]:
    def supervise(event: Progress) -> None:
        run.limits.check()
        run.watch(name, event)

    return reactivex.compose(checker, watched(supervise)) if run.options.check else watched(supervise)


@explains_options
def eigenvalues(
    manifold: object,
    max_len: Length | None = None,
    count: int | None = None,
    backend: str | Backend = "arb",
    *,
    forms: str = "functions",
    threshold: Length | None = None,
    character: object = None,
    **options: Unpack[Keywords],
) -> Eigenvalues:
    """Windows for the first eigenvalues of the Laplacian on a closed manifold, by the Selberg trace formula.

    `forms` is "functions" or "coexact". The geodesics up to `max_len` are used. With a `count`, the search deepens
    until so many of the first eigenvalues are in windows with known counts, and with a `threshold` until the
    first is proved above or below that. Then `max_len` is the greatest depth, at which `Undecided` is raised, with
    the windows as its `partial`. `character` twists by turns such as "1/5,0", or by "all".

    >>> lenspec.eigenvalues("m003(-3,1)", forms="coexact", threshold=2).statement
    'greater than 2'
    >>> window = lenspec.eigenvalues("m003(-3,1)", max_len=6).windows[0]
    >>> window.count, round(float(window.lower), 1), round(float(window.upper), 1)
    ('exactly 1', 27.7, 27.7)
    """
    inquiry = Inquiry.checked(forms, max_len, count, threshold, character)
    result = inquiry.answer(Run(manifold, Options(backend, **options), inquiry.reach))
    if result.shortfall:
        error = Undecided(result.shortfall)
        error.partial = result
        raise error
    return result
