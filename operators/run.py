"""One computation: the five stages wired together under one set of options, and their events gathered into a result."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from fractions import Fraction
from functools import partial
from typing import Any

import reactivex
from reactivex import Observable

from .. import operators
from ..arithmetic import Interval
from ..arithmetic.errors import BadInput, LimitReached, Undecided
from ..arithmetic.interval import round_up
from ..geometry import reading
from ..geometry.doubles.engine import engine_for
from ..geometry.margulis.results import Bounds, Margulis
from ..geometry.orbit import cost as orbit_cost
from ..geometry.orbit.covering import Unsuitable
from ..geometry.orbit.planning import plan
from ..geometry.orbit.tiling import Orbit
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.geodesic_array import GeodesicArray
from ..geometry.spectrum.listing import listed
from ..geometry.spectrum.results import Provenance, Spectrum, Systole
from ..geometry.structure.choosing import read_manifold
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling import cost
from ..streams import Tally, iterate
from ..streams.stages import watched
from .events import Geodesics, Growth, Optimum, Progress
from .limits import Limits
from .memory import GIGABYTE
from .options import STAGES, Options

CORES = os.cpu_count() or 1


class Run:
    """One computation, with its options, limits and statistics.

    `reach` is a guess at the greatest length of interest, for which a faster triangulation is sought.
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
        self._count: float = 0
        """How many geodesics end the stream of `geodesics` before its cutoff does."""
        self._reach = reach
        self._plans: dict[HyperbolicManifold, Orbit | None] = {}
        self._method = "tetrahedra"
        self.manifold = self._described(manifold, reach)

    def _orbit(self, manifold: HyperbolicManifold) -> Orbit | None:
        if manifold not in self._plans:
            backend, reach = self.options.backend_of("tile"), self._reach
            engine, length = engine_for(backend, self.options.engine), reach if reach is not None else 0.0
            self._plans[manifold] = plan(manifold, self.options.method, backend, engine, length, self.limits.check)
        return self._plans[manifold]

    def _described(self, source: object, reach: float | None) -> HyperbolicManifold:
        as_given, check_time, started = self.options.as_given, self.limits.check, time.monotonic()
        manifold = read_manifold(
            source,
            self.options.structure,
            as_given=bool(as_given),
            max_tetrahedra=self.options.max_tetrahedra,
            check_time=check_time,
            timeout=self.options.timeout,
        )
        theirs = as_given is None and reading.is_snappy_object(source) and not manifold.triangulation.rewritten
        if manifold is source or manifold.structure == "finite" or as_given or theirs or reach is None:
            return manifold
        # A narrow Dirichlet domain leaves nothing to gain. A wide one may come from a short geodesic, which
        # another description makes a core curve.
        with suppress(Unsuitable):
            if orbit := self._orbit(manifold):
                if orbit.is_narrow:
                    return manifold
                # The search's effort follows the cost of tiling, which is far above that of the orbit.
                reach = min(reach, cost.REACH_BEFORE_AN_ORBIT)
        backend = self.options.backend_of("tile")
        left = self.limits.timeout - (time.monotonic() - started)
        return cost.fastest(manifold, backend, engine_for(backend, self.options.engine), reach, check_time, left)

    def events(
        self, last: str, max_len: Fraction | None = None, source: Observable[Any] | None = None, first: str = "tile"
    ) -> Observable[Any]:
        """The stream that leaves stage `last`, when `source` (the base points by default) enters `first`.

        With `max_len`, which is also the stopper of the Margulis growth, it completes just beyond that.
        """
        engine, digits, jobs = self.options.engine, self.options.digits, self.options.jobs
        settings: dict[str, dict[str, Any]] = {
            "tile": {"engine": engine, "max_len": max_len, "jobs": jobs, "executor": self.options.executor},
            "pre_length": {"engine": engine, "max_len": max_len, "jobs": min(jobs, CORES)},
            "inject_core_curves": {},
            "filter_and_sort": {"engine": engine, "digits": digits},
            "margulis_growth": {"digits": digits, "stopper": max_len},
        }
        if unknown := [name for name in (first, last) if name not in STAGES]:
            raise BadInput(f"unknown stage {unknown[0]!r}: choose from {', '.join(STAGES)}")
        stream = self._centres(last) if source is None else source
        for name in STAGES[STAGES.index(first) : STAGES.index(last) + 1]:
            tally = self.tallies.setdefault(name, Tally())
            stream = getattr(operators, name)(self.options.backend_of(name), tally=tally, **settings[name])(stream)
            if self.options.check:
                stream = getattr(operators, f"check_{name}")()(stream)
            stream = watched(partial(self._supervise, name))(stream)
        return stream

    def _centres(self, last: str) -> Observable[Any]:
        # Whoever asks for an early stage's events expects those of the paper's tiling.
        early = self.options.method == "auto" and STAGES.index(last) < STAGES.index("filter_and_sort")
        if early or (orbit := self._orbit(self.manifold)) is None:
            return operators.base_points(self.manifold)
        self._method = "orbit"
        return reactivex.of(orbit)

    def _supervise(self, name: str, event: Progress) -> None:
        self.limits.check()
        self.watch(name, event)

    def provenance(self, proven: bool) -> Provenance:
        """Of the stages that have been wired so far; `proven` comes from their last event."""
        triangulation = self.manifold.triangulation
        backends = {name: self.options.backend_of(name) for name in self.tallies}
        names = {name: backend.name for name, backend in backends.items()}
        reporters = [backends[name] for name in STAGES[3:] if name in backends]
        return Provenance(
            manifold=triangulation.name,
            triangulation=triangulation.text,
            rewritten=triangulation.rewritten,
            notes=triangulation.notes,
            backend="mixed" if len(set(names.values())) > 1 else next(iter(names.values())),
            stages=names,
            bits=max(max(self.tallies[name].bits, backend.bits) for name, backend in backends.items()),
            # A Margulis number's lower end rests on the search, which a length's does not.
            lengths_certified=all(b.rigorous for b in reporters) and (proven or STAGES[4] not in backends),
            completeness_proven=proven,
            method=self._method,
            structure=self.manifold.structure,
        )

    def geodesics(
        self, max_len: Fraction | None = None, count: int | None = None, kept: bool = True
    ) -> Observable[Geodesics]:
        """The spectrum's events, up to the cutoff or the count, whichever comes first.

        `kept` says whether they will all have to fit in memory.
        """
        if self._reach is None:
            self._reach = cost.reach(max_len, count)
        self._count = math.inf if count is None else count
        if max_len is not None and count is None:
            self._refuse_the_impossible(float(max_len), kept)
        stream: Observable[Geodesics] = self.events("filter_and_sort", max_len)
        if max_len is not None:
            stream = stream.pipe(operators.up_to(max_len))
        return stream if count is None else stream.pipe(operators.shortest(count))

    def _refuse_the_impossible(self, length: float, kept: bool) -> None:
        if length <= cost.HOPELESS and self._orbit(self.manifold):
            count, size = orbit_cost.geodesics_up_to(length), orbit_cost.memory(length, kept)
        else:
            backend = self.options.backend_of("tile")
            count = max(cost.tile_counts(self.manifold, backend, length, engine_for(backend, self.options.engine)))
            size = count * cost.BYTES_PER_TILE
        if (memory := size / GIGABYTE) > self.limits.max_memory:
            things = "geodesics" if self._plans.get(self.manifold) else "tiles"
            raise LimitReached(
                f"a cutoff of {length:g} needs about {count:.0e} {things} and {memory:.2g} GB, "
                f"and the memory limit is {self.limits.max_memory:.3g} GB"
            )

    def spectrum(self, events: Observable[Geodesics], max_len: Fraction | None, kept: bool = True) -> Spectrum:
        """Collects the events. If they are cut short, the exception's `partial` has the spectrum so far.

        Unless `kept`, the geodesics are only counted, and the result lists none.
        """
        parts: list[Sequence[Geodesic]] = []
        last: Geodesics | None = None
        count, proven = 0, True

        def so_far(ended: bool = False) -> Spectrum:
            watermark = last.watermark if last else 0.0
            # A watermark is a double, and may be too coarse to show that `up_to` has seen the cutoff pass.
            passed = max_len is not None and (watermark > max_len or (ended and count < self._count))
            complete = max_len if max_len is not None and passed else _just_below(watermark, parts[-1] if parts else ())
            provenance = self.provenance(last is not None and proven)
            return Spectrum(**vars(provenance), geodesics=listed(parts if kept else []), complete_up_to=complete)

        with _keeping(so_far), closing(iterate(events)) as stream:
            for event in stream:
                if event.geodesics:
                    parts[len(parts) if kept else 0 :] = [event.geodesics]
                last, count, proven = event, count + len(event.geodesics), proven and event.proven
        return so_far(ended=True)

    def systole(self, max_len: Fraction | None = None) -> Systole:
        spectrum = self.spectrum(self.geodesics(max_len, count=1), max_len)
        provenance = {field.name: getattr(spectrum, field.name) for field in fields(Provenance)}
        ends = [(g.length.lower, g.length.upper) for g in spectrum] + [(max_len, max_len)] * (max_len is not None)
        lower, upper = map(min, zip(*ends, strict=True))
        # An unproven search might have missed a shorter geodesic, so its systole is not certified.
        systole = Interval(lower, upper, spectrum.verified, self.options.digits)
        provenance["lengths_certified"] = spectrum.verified
        # One that is provably within the cutoff shows the systole to be so too.
        first = min(spectrum, key=lambda geodesic: geodesic.straddles_cutoff, default=None)
        rivals = [g for g in spectrum if first and g.length.lower <= first.length.upper]
        # Beyond the cutoff there may be a rival that is not listed.
        tie = len(rivals) > 1 or any(g.straddles_cutoff for g in rivals)
        return Systole(**provenance, systole=systole, geodesic=first, possible_tie=tie)

    def margulis(self, stopper: Fraction | None = None) -> Margulis:
        """If it is cut short, the exception's `partial` has the `Bounds` so far."""
        events: Observable[Growth] = self.events("margulis_growth", stopper)
        last = Growth(0.0, self.manifold, True, math.inf)

        def so_far() -> Bounds:
            # Only a collision bounds the optimal number from above. The stopper does not.
            collided = stopper is None or last.upper < round_up(stopper)
            return Bounds(last.watermark, last.upper if collided else math.inf, last.proven)

        with _keeping(so_far), closing(iterate(events)) as stream:
            for last in stream:
                if isinstance(last, Optimum):
                    answer: dict[str, Any] = {
                        "margulis": last.margulis,
                        "thin_part": last.thin_part,
                        "collisions": last.collisions,
                    }
                    return Margulis(**(vars(self.provenance(last.proven)) | answer))
            raise Undecided("the length spectrum ended before the thin parts collided")


def _just_below(watermark: float, last: Sequence[Geodesic]) -> Fraction:
    """A short decimal that is less than the watermark, and no less than any length of the last event."""
    run = last[last.gap_before(len(last) - 1) :] if isinstance(last, GeodesicArray) else last
    longest = max((geodesic.length.upper for geodesic in run), default=Fraction(0))
    (above, below), scale = watermark.as_integer_ratio(), 10**6
    while (decimal := Fraction((above * scale - 1) // below, scale)) < longest < watermark:
        scale *= 1000
    return max(decimal, Fraction(0))


@contextmanager
def _keeping(so_far: Callable[[], object]) -> Iterator[None]:
    try:
        yield
    except (Undecided, KeyboardInterrupt) as error:
        vars(error)["partial"] = so_far()
        raise
