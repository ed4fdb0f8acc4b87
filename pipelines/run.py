"""One computation, from its input to its result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from reactivex import Observable

from .. import operators
from ..arithmetic.errors import BadInput
from ..geometry.foreign.library import is_snappy_object
from ..geometry.margulis.results import Margulis
from ..geometry.spectrum.results import Provenance, Systole
from ..geometry.structure.choosing import read_manifold
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling import cost
from ..geometry.tiling.centres import points_of
from ..operators.events import Geodesics, Progress, Representatives
from ..operators.options import STAGES, Options
from ..streams import Tally, generate
from ..streams.stages import watched
from . import gathering
from .limits import Limits
from .plan import Plan, fastest_plan, plan_as_given, refuse_the_impossible
from .spectrum import Spectrum
from .wiring import GROWTH, SORT, STEPS, Step, Wiring

DEEP_ENOUGH = 4
"""For the trace formula to see a fault in a closed manifold's spectrum."""


class Run:
    """One computation, with its options, limits and statistics.

    `reach` is a guess at the greatest length of interest, for which a faster triangulation is sought.
    `manifold` is the one that the stages use, and `as_read` the one from before that search.
    `watch` is called with the name of each stage and each event that leaves it.
    """

    def __init__(
        self,
        manifold: object,
        options: Options,
        reach: float | None = None,
        watch: Callable[[str, Progress], None] = lambda stage, event: None,
    ) -> None:
        self.options, self.watch = options, watch
        self.limits = Limits(options.timeout, options.max_memory)
        self.tallies: dict[str, Tally] = {}
        self.manifold = self.as_read = read_manifold(
            manifold,
            options.structure,
            as_given=bool(options.as_given),
            max_tetrahedra=options.max_tetrahedra,
            check_time=self.limits.check,
            timeout=options.timeout,
        )
        self.was_loaded = self.manifold is manifold
        self._reach, self._method = reach, "tetrahedra"
        self._plan: Plan | None = None
        theirs = options.as_given is None and is_snappy_object(manifold) and not self.manifold.triangulation.rewritten
        fixed = self.was_loaded or self.manifold.structure == "finite" or options.as_given or theirs
        if reach is not None and not fixed:
            self._plan = fastest_plan(self.manifold, options, reach, self.limits)
            self.manifold = self._plan.manifold

    def on(self, manifold: HyperbolicManifold, reach: float) -> Run:
        """A part of this run, within its limits, on a description of that manifold which is fast up to `reach`."""
        fixed = manifold.structure == "finite" or (self.options.as_given and manifold is self.manifold)
        plan = (plan_as_given if fixed else fastest_plan)(manifold, self.options, reach, self.limits)
        part = Run(plan.manifold, self.options, reach, self.watch)
        part.limits, part.tallies, part._plan = self.limits, self.tallies, plan
        return part

    def plan(self, reach: float = 0.0) -> Plan:
        """It is made once. This `reach` counts only if the run was given none."""
        if self._plan is None:
            length = reach if self._reach is None else self._reach
            self._plan = plan_as_given(self.manifold, self.options, length, self.limits)
        return self._plan

    def events(
        self, last: str, max_len: Fraction | None = None, source: Observable[Any] | None = None, first: str = "tile"
    ) -> Observable[Any]:
        """The stream that leaves stage `last`, when `source` (the base points by default) enters `first`.

        With `max_len`, which is also the stopper of the Margulis growth, it completes just beyond that.
        """
        if unknown := [name for name in (first, last) if name not in STAGES]:
            raise BadInput(f"unknown stage {unknown[0]!r}: choose from {', '.join(STAGES)}")
        wanted = STAGES[STAGES.index(first) : STAGES.index(last) + 1]
        if source is not None:
            # The released stages take the events of either of the other methods.
            self._method = "pairs" if self.options.method == "pairs" and first in STAGES[:2] else "tetrahedra"
            steps = STEPS[self._method]
        else:
            # Whoever asks for an early stage's events expects those of the paper's tiling.
            early = self.options.method == "auto" and SORT.stage not in wanted
            source, steps = self._pipeline(Plan(self.manifold, self.options) if early else self.plan())
        return self._wired(source, [step for step in steps if step.stage in wanted], max_len)

    def representatives(self, max_len: Fraction | None = None) -> Observable[Representatives]:
        """One element for each geodesic, in no order, and the core curves."""
        source, steps = self._pipeline(self.plan(cost.reach(max_len, None)))
        return self._wired(source, steps[: steps.index(SORT)], max_len)

    def _pipeline(self, plan: Plan) -> tuple[Observable[Any], tuple[Step, ...]]:
        self._method = plan.method
        return generate(lambda: [plan.orbit] if plan.orbit else points_of(plan.manifold)), STEPS[plan.method]

    def _wired(self, stream: Observable[Any], steps: Sequence[Step], max_len: Fraction | None) -> Observable[Any]:
        # No known Margulis number is so small that a round below this would settle it.
        min_len = cost.MARGULIS_REACH if GROWTH in steps else 0.0
        wiring, last_of = Wiring(self.options, max_len, self.tallies, min_len), {step.stage: step for step in steps}
        for step in steps:
            supervise = partial(self._supervise, step.stage) if last_of[step.stage] is step else self.limits.check
            for operator in *wiring.operators(step), watched(supervise):
                stream = operator(stream)
        return stream

    def _supervise(self, name: str, event: Progress) -> None:
        self.limits.check()
        self.watch(name, event)

    def provenance(self, proven: bool) -> Provenance:
        """Of the stages that have been wired so far; `proven` comes from their last event."""
        backends = {name: self.options.backend_of(name) for name in self.tallies}
        names = {name: backend.name for name, backend in backends.items()}
        reporters = [backends[name] for name in STAGES[3:] if name in backends]
        return gathering.provenance_of(
            self.manifold,
            backend="mixed" if len(set(names.values())) > 1 else next(iter(names.values())),
            stages=names,
            bits=max(max(self.tallies[name].bits, backend.bits) for name, backend in backends.items()),
            # A Margulis number's lower end rests on the search, which a length's does not.
            lengths_certified=all(b.rigorous for b in reporters) and (proven or STAGES[4] not in backends),
            completeness_proven=proven,
            method=self._method,
        )

    def geodesics(
        self, max_len: Fraction | None = None, count: int | None = None, kept: bool = True
    ) -> Observable[Geodesics]:
        """The spectrum's events, up to the cutoff or the count, whichever comes first.

        `kept` says whether they will all have to fit in memory.
        """
        plan = self.plan(cost.reach(max_len, count))
        if max_len is not None and count is None:
            refuse_the_impossible(plan, float(max_len), kept, self.limits.max_memory)
        stream: Observable[Geodesics] = self.events("filter_and_sort", max_len)
        if self.options.check and (max_len or 0) >= DEEP_ENOUGH and all(self.manifold.triangulation.fillings):
            stream = operators.check_trace_formula(max_len=max_len, engine=self.options.engine)(stream)
        if max_len is not None:
            stream = operators.up_to(max_len)(stream)
        return stream if count is None else operators.shortest(count)(stream)

    def spectrum(self, events: Observable[Geodesics], max_len: Fraction | None = None, kept: bool = True) -> Spectrum:
        """Of the events of `geodesics`, which know their `max_len`. Unless `kept`, the result lists no geodesic."""
        return gathering.spectrum(events, self.provenance, kept)

    def systole(self, max_len: Fraction | None = None) -> Systole:
        return gathering.systole(self.spectrum(self.geodesics(max_len, count=1)), max_len, self.options.digits)

    def margulis(self, stopper: Fraction | None = None) -> Margulis:
        return gathering.margulis(self.events("margulis_growth", stopper), self.provenance, stopper)
