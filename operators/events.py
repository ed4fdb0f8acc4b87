"""The events of the five stages. One may carry no element, and only raise the watermark."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..arithmetic import Interval
from ..geometry.margulis.results import Collision, ThinPart, bounded_below_only
from ..geometry.orbit.tiling import Orbit
from ..geometry.ortholines.results import Ortholine
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling.centres import Centre, Horoball, Line, Tile
from ..geometry.tiling.tiler import paths_to_lifts
from ..geometry.topology.words import Element
from ..streams import Event


@dataclass(frozen=True, slots=True)
class Progress(Event):
    manifold: HyperbolicManifold = field(repr=False)
    proven: bool
    """Whether the watermark is a theorem: every stage so far was rigorous, and none is missing."""


@dataclass(frozen=True, slots=True)
class Tiles(Progress):
    """New tiles about one centre. The watermark is the radius covered about it, or for an `Orbit` a length."""

    centre: Centre | Orbit
    tiles: Sequence[Tile]


@dataclass(frozen=True, slots=True)
class Candidates(Progress):
    """Part of a pre-length spectrum: group elements in no order, with conjugates and powers among them.

    Every geodesic shorter than the watermark has been represented, core curves only if `with_cores`.
    """

    elements: Sequence[Element] = ()
    core_curves: tuple[int, ...] = ()
    """The filled cusps whose core curves join the stream here."""
    with_cores: bool = False


def lifts_as_candidates(event: Tiles) -> Candidates:
    """The tiles of an `Orbit` are group elements, and keep the same promise as they are."""
    base = event.centre.base
    elements = tuple(Element.of(base, path) for path in paths_to_lifts(event.tiles, base))
    return Candidates(event.watermark, event.manifold, event.proven, elements)


@dataclass(frozen=True, slots=True)
class Geodesics(Progress):
    """The next geodesics of the spectrum, whose lengths' intervals overlap one another's.

    They are all shorter than the watermark, and no later one is. The orbit method delivers its longer
    geodesics in larger batches: a sequence of many such runs, which builds each geodesic when it is asked for.
    """

    geodesics: Sequence[Geodesic] = ()


@dataclass(frozen=True, slots=True)
class Growth(Progress):
    """The watermark is a Margulis number, and the optimal one (or the stopper) is at most `upper`."""

    upper: float


@dataclass(frozen=True, slots=True)
class Joined(Growth):
    """A cusp or a geodesic joins the thin part, as number `index`. It has no size yet."""

    index: int
    part: ThinPart


@dataclass(frozen=True, slots=True)
class Collided(Growth):
    collision: Collision


@dataclass(frozen=True, slots=True)
class Optimum(Growth):
    """The last event: the optimal Margulis number, or the stopper if that is less."""

    margulis: Interval
    thin_part: tuple[ThinPart, ...]
    """The first so many parts that joined: all that may be there at this size."""
    collisions: tuple[Collision, ...]

    @property
    def lower_bound_only(self) -> bool:
        """No pair is proven to touch within the stopper, so the optimal number may be greater than `margulis`."""
        return bounded_below_only(self.margulis, self.collisions)


@dataclass(frozen=True, slots=True)
class Ortholines(Progress):
    """The next ortholines between two centres, whose distances may be equal. No later one is below the watermark."""

    start: Horoball | Line
    end: Horoball | Line
    to_itself: bool
    """Whether the centres are one geodesic or cusp. This is settled by the first event that has an ortholine."""
    ortholines: tuple[Ortholine, ...] = ()
