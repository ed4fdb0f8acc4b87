"""What the search for isometries learns about one manifold. It is kept, for comparing that with many others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import reactivex

from .. import operators
from ..arithmetic import Interval
from ..geometry.isometries.candidates import Flag
from ..geometry.ortholines.ends import centre_of
from ..geometry.ortholines.results import Cusp, Ortholine
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.results import Provenance
from ..geometry.structure.manifold import Geometry
from ..geometry.structure.volume import certified_volume
from ..operators import Ortholines
from ..pipelines import Run
from ..pipelines.spectrum import Spectrum
from ..streams import Tally, iterate

T = TypeVar("T")

RENUMBERED = "Cusps are numbered as in .triangulation, whose complete cusps {} are {} in the input."


def least(intervals: Sequence[Interval], choose: Callable[[list[Fraction]], Fraction] = min) -> Interval:
    """Holds the least of the numbers, or with `max` the greatest."""
    lower, upper = choose([x.lower for x in intervals]), choose([x.upper for x in intervals])
    return replace(intervals[0], lower=lower, upper=upper)


class Listing:
    """The ortholines between two ends so far. More are computed when they are asked for."""

    def __init__(self, survey: Survey, start: Geodesic | Cusp, end: Geodesic | Cusp) -> None:
        run = survey.run
        first, second = (centre_of(run.manifold, x) for x in (start, end))
        stream = reactivex.of(*dict.fromkeys([first, second])).pipe(
            operators.tile(run.options.backend_of("tile"), tally=run.tallies.setdefault("tile", Tally())),
            operators.ortholines(first, second, survey.backend, digits=run.options.digits, tally=survey.tally),
        )
        self._events: Iterator[Ortholines] = iterate(
            stream.pipe(operators.check_ortholines()) if run.options.check else stream
        )
        self._survey = survey
        self._failure: BaseException | None = None
        self.ortholines: list[Ortholine] = []
        self.watermark, self.to_itself = -math.inf, False

    def _next_event(self) -> Ortholines:
        """A stream that has failed is over, so whoever asks again gets the same error."""
        if self._failure is None:
            try:
                return next(self._events)
            except BaseException as error:
                self._failure = error
        raise self._failure

    def extend(self, distance: Fraction | None = None, count: int | None = None) -> None:
        """Until it is complete beyond the distance, or has so many and all that may tie with the last."""
        survey = self._survey
        while (distance is None or self.watermark <= distance) and (count is None or len(self.ortholines) < count):
            survey.run.limits.check()
            event = self._next_event()
            self.ortholines += event.ortholines
            self.watermark, self.to_itself = event.watermark, event.to_itself
            survey.proven &= event.proven
            survey.run.watch("ortholines", event)

    def least_distance(self) -> Interval:
        self.extend(count=1)
        return least([ortholine.distance for ortholine in self.ortholines])


class Survey:
    """Of the manifold of a run, within that run's limits.

    `volume` and `systole` are invariants of isometry: where those of two verified surveys do not overlap, the
    manifolds are distinct.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.manifold = run, run.manifold
        self.backend, self.tally = run.options.backend_of("ortholines"), run.tallies.setdefault("ortholines", Tally())
        self.proven = self.backend.rigorous
        """Whether all that has been found so far is a theorem."""
        self._listings: dict[Geodesic, Listing] = {}

    def attempt(self, work: Callable[[Geometry], T]) -> T:
        return self.manifold.attempt(self.backend, work, self.tally)

    @cached_property
    def renumbering(self) -> dict[int, int]:
        """From the input's complete cusps to ours, if rewriting has moved any. What was loaded keeps its numbers."""
        triangulation = self.manifold.triangulation.ideal
        ours = tuple(cusp for cusp, filling in enumerate(triangulation.fillings) if filling is None)
        if self.run.was_loaded or triangulation.cusps_as_given in ((), ours):
            return {}
        return dict(zip(triangulation.cusps_as_given, ours, strict=True))

    def provenance(self) -> Provenance:
        found, numbers = self.run.provenance(self.proven), self.renumbering
        notes = (*found.notes, RENUMBERED.format([*numbers.values()], [*numbers])) if numbers else found.notes
        return replace(found, lengths_certified=self.proven, notes=notes)

    @cached_property
    def volume(self) -> Interval:
        return certified_volume(self.manifold, self.backend, 10, self.tally)

    def spectrum(self, max_len: Fraction | None = None, count: int | None = None) -> Spectrum:
        spectrum = self.run.spectrum(self.run.geodesics(max_len, count), max_len)
        self.proven &= spectrum.verified
        return spectrum

    @cached_property
    def shortest(self) -> Spectrum:
        """The geodesics that may be shortest."""
        return self.spectrum(count=1)

    @property
    def systole(self) -> Interval:
        return replace(least([geodesic.length for geodesic in self.shortest]), certified=self.shortest.verified)

    def geodesics_up_to(self, length: Interval) -> Spectrum:
        return self.shortest if length.upper <= self.shortest.complete_up_to else self.spectrum(length.upper)

    def _listing(self, geodesic: Geodesic) -> Listing:
        if geodesic not in self._listings:
            self._listings[geodesic] = Listing(self, geodesic, geodesic)
        return self._listings[geodesic]

    def ortholines_up_to(self, geodesic: Geodesic, distance: Interval) -> list[Ortholine]:
        """From the geodesic to itself, and perhaps some longer ones."""
        (listing := self._listing(geodesic)).extend(distance.upper)
        return listing.ortholines.copy()

    def flag_on(self, geodesic: Geodesic) -> Flag:
        (listing := self._listing(geodesic)).extend(count=1)
        return Flag(geodesic, listing.ortholines[0])

    def tube_radius(self) -> Interval:
        """The greatest among the geodesics that may be shortest."""
        radius = least([self._listing(geodesic).least_distance() for geodesic in self.shortest], max) / 2
        return replace(radius, certified=self.proven)
