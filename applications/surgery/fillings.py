"""A one-cusped manifold and its Dehn fillings, with all that is known of each. Nothing is computed unasked."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from ...arithmetic import Backend, Interval
from ...arithmetic.errors import BadInput, LimitReached, Undecided
from ...geometry.foreign.covers import homology_of_covers
from ...geometry.foreign.filled import Filler
from ...geometry.foreign.normal_surfaces import THOROUGH, proves_not_hyperbolic
from ...geometry.foreign.stopping import stoppable
from ...geometry.structure.choosing import read_manifold
from ...geometry.structure.manifold import Geometry, HyperbolicManifold
from ...geometry.structure.slope_lengths import SlopeLengths
from ...geometry.structure.volume import RoughVolumes, certified_volume, geometric_volume
from ...geometry.topology.exterior import Exterior
from ...geometry.topology.homomorphisms import count_homomorphisms, psl2
from ...geometry.topology.linking import Closed, LinkingForm
from ...geometry.topology.presentations import AbelianGroup, Presentation
from ...geometry.topology.slopes import Slope, normalised
from ...geometry.topology.triangulation import Triangulation
from ...pipelines import Run
from . import bounds

T = TypeVar("T")

VOLUME_DIGITS = 15
QUICK_ALGEBRA = 100
"""Up to so many tetrahedra, Smith forms and the Alexander polynomial take a fraction of a second."""


class Cusped:
    """The manifold N of a run, whose options and limits hold for all the work on N and its fillings."""

    def __init__(self, run: Run, backend: Backend) -> None:
        self.run, self.backend, triangulation = run, backend, run.manifold.triangulation.ideal
        if (cusps := triangulation.fillings.count(None)) != 1:
            raise BadInput(f"cosmetic surgery needs exactly one complete cusp, and {triangulation.name} has {cusps}")
        self.engine = run.options.engine_of("tile")
        self.filler = Filler(triangulation, run.options.max_tetrahedra, run.limits.check)
        exterior = self.filler.exterior()
        self._quick = len(exterior) <= QUICK_ALGEBRA
        self.exterior = self.algebra(partial(_worked_out, exterior))
        self._fillings: dict[Slope, Filling] = {}
        self._lengths: dict[Geometry, SlopeLengths] = {}

    def algebra(self, work: Callable[[], T]) -> T:
        """FLINT too is deaf to signals."""
        return stoppable(work, check_time=self.run.limits.check, quick=self._quick)

    def as_given(self, slope: Slope) -> Slope:
        """In the basis of the input, which differs from ours if it was left-handed."""
        return normalised(*self.run.manifold.triangulation.ideal.slope_as_given(self.filler.cusp, slope))

    def filling(self, slope: Slope) -> Filling:
        if slope not in self._fillings:
            self._fillings[slope] = Filling(self, slope)
        return self._fillings[slope]

    def slopes(self, square: Fraction, p: int | None = None) -> list[Slope]:
        """All with L^2 up to `square`, or only those that cross the homological longitude p times."""

        def listed(geometry: Geometry) -> list[Slope]:
            if (lengths := self._lengths.get(geometry)) is None:
                lengths = self._lengths[geometry] = SlopeLengths(geometry, self.filler.cusp)
            return lengths.up_to(square) if p is None else lengths.in_row(self.exterior.basis, p, square)

        return self.run.manifold.attempt(self.backend, listed)

    @cached_property
    def possibly_exceptional(self) -> list[Slope]:
        """Any other slope has a hyperbolic filling."""
        return self.slopes(bounds.HYPERBOLIC_BEYOND**2)

    @cached_property
    def volume(self) -> Interval:
        return certified_volume(self.run.manifold, self.backend, VOLUME_DIGITS)

    @cached_property
    def rough_volumes(self) -> RoughVolumes:
        return RoughVolumes(self.run.manifold, self.filler.cusp, self.engine)


def _worked_out(triangulation: Triangulation) -> Exterior:
    exterior = Exterior(triangulation)
    _ = exterior.basis, exterior.casson_walker  # They take long, and are kept.
    return exterior


class Structure(NamedTuple):
    """A certified hyperbolic structure."""

    manifold: HyperbolicManifold
    volume: Interval


class Filling:
    """N(slope), where the slope is p mu + q lambda."""

    asked_regina = _tried_harder = False

    def __init__(self, cusped: Cusped, slope: Slope) -> None:
        self.cusped, self.slope = cusped, slope
        self.p, self.q = cusped.exterior.basis.coordinates(slope)
        self._covers: dict[int, list[AbelianGroup]] = {}
        self._homomorphisms: dict[int, int | None] = {}

    @cached_property
    def homology(self) -> AbelianGroup:
        return self.cusped.algebra(partial(self.cusped.exterior.filled_homology, self.slope))

    @cached_property
    def casson_walker(self) -> Fraction | None:
        """By Walker's formula, if that applies."""
        invariant = self.cusped.exterior.casson_walker
        return invariant(self.p, self.q) if invariant and self.p else None

    @cached_property
    def _group(self) -> Presentation:
        return self.cusped.filler.group(self.slope)

    def covers(self, degree: int) -> list[AbelianGroup]:
        """The first homology of each connected cover of this degree, in order."""
        if degree not in self._covers:
            self._covers[degree] = homology_of_covers(self._group, degree, self.cusped.run.limits.check)
        return self._covers[degree]

    @cached_property
    def _smallest_group(self) -> Presentation:
        return self.cusped.filler.smallest_group(self.slope)

    def homomorphisms(self, p: int) -> int | None:
        """How many there are from its group to PSL(2,p). None if they were not counted."""
        if p not in self._homomorphisms:
            self._homomorphisms[p] = count_homomorphisms(self._smallest_group, psl2(p), self.cusped.run.limits.check)
        return self._homomorphisms[p]

    @cached_property
    def _closed(self) -> Closed:
        return self.cusped.filler.closed(self.slope)

    def linking_forms(self, degree: int) -> list[LinkingForm] | None:
        """Of its cyclic covers whose degree is this prime, or 1. None if they were not listed."""
        check = self.cusped.run.limits.check
        return stoppable(
            partial(self._closed.linking_forms, degree), check, check_time=check, quick=self._closed.is_small(degree)
        )

    @property
    def structure(self) -> Structure | None:
        """None proves nothing."""
        return self._as_given or (None if self.not_hyperbolic else self._searched)

    @cached_property
    def _rough_volume(self) -> Interval | None:
        return self.cusped.rough_volumes.of(self.slope)

    @property
    def volume(self) -> Interval | None:
        """Of a certified structure. That of `structure` may have more digits, and takes much longer."""
        if self._rough_volume is not None:
            return self._rough_volume
        return self.structure.volume if self.structure else None

    @property
    def certified(self) -> bool:
        return self.volume is not None

    @property
    def hyperbolic(self) -> bool:
        """True is proven, and False proves nothing."""
        return self.slope not in self.cusped.possibly_exceptional or self.certified

    @cached_property
    def not_hyperbolic(self) -> bool:
        """True is proven, and False proves nothing."""
        filler = self.cusped.filler
        if self.slope not in self.cusped.possibly_exceptional or self._rough_volume is not None or self._as_given:
            return False
        if filler.group_rules_out_hyperbolic(self.slope):
            return True
        # The search for a structure and that for a surface are both slow to fail, so the likelier goes first.
        if filler.seems_hyperbolic(self.slope) and self._searched:
            return False
        self.asked_regina = True
        return proves_not_hyperbolic(filler.closed_signatures(self.slope), self.cusped.run.limits.check)

    def try_harder(self) -> bool:
        """A last resort, which can take minutes. Whether it has newly proven that the filling is not hyperbolic."""
        if self._tried_harder or self.hyperbolic or self.not_hyperbolic:
            return False
        self._tried_harder, signatures = True, self.cusped.filler.closed_signatures(self.slope)
        self.not_hyperbolic = proves_not_hyperbolic(signatures, self.cusped.run.limits.check, THOROUGH)
        return self.not_hyperbolic

    @cached_property
    def _as_given(self) -> Structure | None:
        if triangulation := self.cusped.filler.as_given(self.slope):
            with suppress(Undecided):
                manifold = HyperbolicManifold(triangulation)
                return Structure(manifold, geometric_volume(manifold, self.cusped.backend))
        return None

    @cached_property
    def _searched(self) -> Structure | None:
        text, options = self.cusped.filler.text(self.slope), self.cusped.run.options
        check = self.cusped.run.limits.check
        try:
            # The run's limits end the search, but do not lengthen it: a hopeless one would use all the time.
            size = options.max_tetrahedra
            manifold = read_manifold(text, options.structure, check, max_tetrahedra=size, refuting=False)
            return Structure(manifold, certified_volume(manifold, self.cusped.backend, VOLUME_DIGITS))
        except LimitReached:
            raise
        except Undecided:
            return None
