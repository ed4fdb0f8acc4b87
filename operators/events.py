"""The events of the stages. One may carry no element, and only raise the watermark."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..arithmetic import Interval
from ..arithmetic.arrays import Array
from ..arithmetic.errors import BadInput
from ..geometry.margulis.results import Collision, ThinPart, bounded_below_only
from ..geometry.orbit.tiling import Orbit
from ..geometry.ortholines.results import Ortholine
from ..geometry.spectrum.columns import iterate_columns
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.iterates import Iterate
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

    def _among(self, latest: Sequence[Any], watermark: float) -> Event:
        return replace(self, watermark=watermark, proven=_all_proven(latest))


def _all_proven(events: Sequence[Any]) -> bool:
    """A watermark that holds for several streams rests on them all."""
    return all(event is None or getattr(event, "proven", False) for event in events)


@dataclass(frozen=True, slots=True)
class Tiles(Progress):
    """New tiles about one centre. The watermark is the radius covered about it."""

    centre: Centre | Orbit
    tiles: Sequence[Tile]


@dataclass(frozen=True, slots=True)
class Lifts(Tiles):
    """Group elements from the orbit method's search, as lifts of the tetrahedron of an `Orbit`.

    Every geodesic shorter than the watermark, except the core curves, has had a primitive element.
    """


@dataclass(frozen=True, slots=True)
class Candidates(Progress):
    """Part of a pre-length spectrum: group elements in no order, with conjugates and powers among them.

    Every geodesic shorter than the watermark has been represented, core curves only if `with_cores`.
    """

    elements: Sequence[Element] = ()
    core_curves: tuple[int, ...] = ()
    """The filled cusps whose core curves join the stream here."""
    with_cores: bool = False


@dataclass(frozen=True, slots=True)
class Representatives(Candidates):
    """Candidates that are primitive, and of which no two in the stream belong to one geodesic."""

    def _among(self, latest: Sequence[Any], watermark: float) -> Event:
        """Another stream may have the same geodesics."""
        return Candidates(
            watermark, self.manifold, _all_proven(latest), self.elements, self.core_curves, self.with_cores
        )


def lifts_as_candidates(event: Tiles) -> Candidates:
    """They keep the same promise as they are."""
    base = event.centre.base
    elements = tuple(Element.of(base, path) for path in paths_to_lifts(event.tiles, base))
    return Candidates(event.watermark, event.manifold, event.proven, elements)


@dataclass(frozen=True, slots=True)
class Geodesics(Progress):
    """The next geodesics of the spectrum, whose lengths' intervals overlap one another's.

    They are all shorter than the watermark, and no later one is. Long geodesics may come
    in larger batches: a sequence of many such runs, which builds each geodesic when it is asked for.
    """

    geodesics: Sequence[Geodesic] = ()

    def _among(self, latest: Sequence[Any], watermark: float) -> Event:
        return Interleaved(watermark, self.manifold, _all_proven(latest), self.geodesics, id(latest))


@dataclass(frozen=True, slots=True)
class Interleaved(Geodesics):
    """Geodesics of one of several spectra, with a watermark that holds for them all."""

    mixture: int = field(default=0, repr=False, compare=False)
    """The same for all the events of one `interleave`."""

    def belongs_with(self, other: Geodesics) -> bool:
        return isinstance(other, Interleaved) and other.mixture == self.mixture


@dataclass(frozen=True, slots=True)
class Iterates(Progress):
    """The next iterates, by the lower ends of their lengths. No later one is shorter than the watermark."""

    iterates: Sequence[Iterate]

    def to_numpy(self, *, homology: bool = False) -> Array:
        """A row for each iterate: its `power`, and doubles near its `length`, `torsion` and `primitive_length`.

        With `homology`, the column of that name has the coordinates of its class.
        """
        return iterate_columns(self.iterates, self.manifold.homology if homology else None)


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


MADE_BY = {
    Tiles: "tile",
    Lifts: "orbit_search",
    Candidates: "pre_length",
    Representatives: "remove_repeats or select_representatives",
    Geodesics: "filter_and_sort",
    Growth: "margulis_growth",
    Ortholines: "ortholines",
}


def expect(event: object, kind: type, taker: str) -> None:
    """A stream of the wrong kind is refused by name."""
    if isinstance(event, kind):
        return
    if kind is Geodesics and isinstance(event[0] if isinstance(event, tuple) and event else event, Geodesic):
        advice = "put it before any reactivex operator that takes the geodesics one by one"
    else:
        advice = f"they come from {MADE_BY.get(kind, 'the stage before it')}"
    raise BadInput(f"{taker} takes {kind.__name__} events, not {type(event).__name__}: {advice}")


def are_lifts(event: object) -> bool:
    """Release 0.2.0 and the programs written for it make them as plain `Tiles`."""
    return isinstance(event, Tiles) and isinstance(event.centre, Orbit)


def expect_lifts(event: Tiles, taker: str) -> None:
    if not are_lifts(event):
        expect(event, Lifts, taker)


def insist_on_one(manifold: HyperbolicManifold, event: Progress) -> None:
    if event.manifold is not manifold:
        advice = "load the manifold once, or merge the spectra of several with streams.interleave"
        raise BadInput(f"one stream carries events about two manifolds: {advice}")
