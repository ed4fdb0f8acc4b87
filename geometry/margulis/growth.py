"""Growing the thin parts until they collide.

Let the tilings about two parts cover the radii r and r', positive for a line. If two of their lifts are
nearer than r + r', one tile sees both. So below the epsilon that every part's radius reaches,
all collisions are known. And any two lifts at all give an upper bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeVar

from ...arithmetic import Backend, Floating, Interval
from ...arithmetic.backend import Number
from ...arithmetic.interval import round_down, round_up
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..structure.cusps import cusp_shape
from ..structure.lengths import complex_length, core_element, enclosed, excess, length_of_excess, reported
from ..structure.manifold import Geometry, HyperbolicManifold
from ..structure.tables import radii_of
from ..tiling.centres import Horoball, Line, Tile
from ..tiling.views import Views
from ..topology.words import Element, Path, spell
from .lifts import Lifts, Pair
from .results import Collision, ThinPart
from .thin_parts import HORIZON, Cusp, Part, Tube, contact

T = TypeVar("T")


def centre_of(manifold: HyperbolicManifold, part: ThinPart) -> Horoball | Line:
    if part.geodesic is not None:
        core = part.geodesic.core_curve
        return Line(manifold, part.geodesic.element, core if core in manifold.filled_cusps else None)
    if part.cusp is None:
        raise ValueError("a thin part is about a cusp or a geodesic")
    return Horoball(manifold, part.cusp)


def _part(geometry: Geometry, centre: Horoball | Line) -> Part:
    if isinstance(centre, Horoball):
        return Cusp(geometry.bk)
    return Tube(geometry.bk, complex_length(geometry, centre.element, centre.core_curve))


def _size(geometry: Geometry, centre: Horoball | Line, part: Part, x: Number) -> Number:
    """A tube's radius, or a cusp neighbourhood's area."""
    return cusp_shape(geometry, centre.cusp).area * x * 2 if isinstance(centre, Horoball) else part.radius(x)


def sizes(manifold: HyperbolicManifold, part: ThinPart, epsilons: Sequence[float]) -> list[float]:
    """A cusp's area or a tube's radius at each epsilon, unverified, for pictures."""

    def measure(geometry: Geometry) -> list[float]:
        bk, centre = geometry.bk, centre_of(manifold, part)
        shape = _part(geometry, centre)
        return [bk.approx(_size(geometry, centre, shape, excess(bk, bk.real(e)))).real for e in epsilons]

    return manifold.attempt(Floating(), measure)


def _clearance(geometry: Geometry, cusp: int, engine: Engine) -> float:
    """Below this epsilon, the cusp's part is so deep in an embedded neighbourhood that it touches nothing."""
    radii_of(geometry, engine)  # Proves the structure's neighbourhoods embedded.
    return geometry.bk.lower(geometry.bk.log(cusp_shape(geometry, cusp).waist + 1))


class _Contact(NamedTuple):
    """Where the nearest lifts of two parts touch."""

    excess: Number
    epsilon: Interval
    distance: Number
    paths: tuple[Path, Path]


class _Numbers:
    """All that depends on the precision. It catches up with the exact record, so it can be made anew."""

    def __init__(self, geometry: Geometry, engine: Engine) -> None:
        self.geometry, self.bk = geometry, geometry.bk
        self.parts: list[Part] = []
        self.lifts = Lifts(geometry.bk, engine)
        self.shells_seen = 0
        self.gaps: dict[Pair, float] = {}
        """Lower bounds for the distances of the pairs that may still matter, but are out of reach so far."""
        self.contacts: dict[Pair, _Contact] = {}
        """Of the other pairs that matter."""
        self.collisions: dict[Pair, Collision] = {}
        """Of those contacts that have been described."""
        self._radii: dict[tuple[int, float], Number] = {}

    def catch_up(self, centres: Sequence[Horoball | Line], shells: Sequence[tuple[int, Sequence[Tile]]]) -> None:
        for centre in centres[len(self.parts) :]:
            self.lifts.views.append(Views(self.geometry, centre))
            self.parts.append(_part(self.geometry, centre))
        for index, tiles in shells[self.shells_seen :]:
            self.lifts.add(index, tiles)
        self.shells_seen = len(shells)
        while self.lifts.changed:
            pair = self.lifts.changed.pop()
            rough = self.lifts.rough_separation(pair)
            self.gaps[pair] = self.bk.lower(self.distance(pair, self.bk.real(rough))) if rough else -math.inf

    def distance(self, pair: Pair, separation: Number) -> Number:
        cusps = sum(isinstance(self.parts[i], Cusp) for i in pair)
        return self.bk.log(separation / cusps) if cusps else length_of_excess(self.bk, separation - 1)

    def _radius(self, index: int, epsilon: float) -> Number:
        if (index, epsilon) not in self._radii:
            self._radii[index, epsilon] = self.parts[index].radius(excess(self.bk, self.bk.real(epsilon)))
        return self._radii[index, epsilon]

    def reached(self, index: int, radius: float) -> float:
        """Below this epsilon, the part lies within the radius."""
        if radius == -math.inf:
            return 0.0
        return self.bk.lower(length_of_excess(self.bk, self.parts[index].excess(self.bk.real(radius))))

    def room_needed(self, pair: Pair, epsilon: float) -> Number:
        """Lifts that are further apart than this do not touch at epsilon."""
        return self._radius(pair[0], epsilon) + self._radius(pair[1], epsilon)

    def element(self, index: int, x: Number) -> Element:
        """The element of the part's stabiliser that is thinnest at this size."""
        centre, exponent = self.lifts.views[index].centre, self.parts[index].thinnest(x).exponent
        if isinstance(centre, Horoball):
            return self.geometry.manifold.tori[centre.cusp].element(*cusp_shape(self.geometry, centre.cusp).shortest)
        if centre.core_curve is None:
            return centre.element**exponent
        return core_element(self.geometry.manifold, centre.core_curve, exponent)


class ThinParts:
    """The parts that have joined, their tiles so far, and the bounds that follow."""

    def __init__(
        self,
        manifold: HyperbolicManifold,
        backend: Backend,
        engine: Engine,
        digits: int,
        stopper: Fraction | None,
        tally: Tally,
    ) -> None:
        self.manifold, self.backend, self.digits, self.stopper, self.tally = manifold, backend, digits, stopper, tally
        self.engine = engine
        self.members: list[ThinPart] = []
        self.centres: list[Horoball | Line] = []
        self.radii: list[float] = []
        self.reached: list[float] = []
        """For each part, an epsilon below which it lies within its radius, or touches nothing."""
        self.upper = math.inf if stopper is None else round_up(stopper)
        self._lowest_contact = math.inf if stopper is None else round_down(stopper)
        self._shells: list[tuple[int, Sequence[Tile]]] = []
        self._announced: dict[Pair, Interval] = {}
        self._numbers: _Numbers | None = None

    def _compute(self, work: Callable[[_Numbers], T]) -> T:
        def caught_up(geometry: Geometry) -> T:
            if self._numbers is None or self._numbers.geometry is not geometry:
                self._numbers, self.backend = _Numbers(geometry, self.engine), geometry.bk
            self._numbers.catch_up(self.centres, self._shells)
            return work(self._numbers)

        return self.manifold.attempt(self.backend, caught_up, self.tally)

    def join(self, part: ThinPart) -> Horoball | Line:
        self.members.append(part)
        self.centres.append(centre := centre_of(self.manifold, part))
        self.radii.append(-math.inf)
        if part.geodesic is not None:
            self.reached.append(round_down(part.geodesic.length.lower))
        elif isinstance(centre, Horoball):
            self.reached.append(self._compute(lambda numbers: _clearance(numbers.geometry, centre.cusp, self.engine)))
        return centre

    def lower(self, watermark: float) -> float:
        """A Margulis number, if all geodesics shorter than the watermark have joined."""
        return min(watermark, self._lowest_contact, *self.reached)

    def grow(self, index: int, tiles: Sequence[Tile], radius: float) -> list[Collision]:
        """Takes a shell about one part, and returns the collisions that it brings to light."""
        self._shells.append((index, tiles))
        self.radii[index] = radius

        def update(numbers: _Numbers) -> tuple[float, list[Collision]]:
            self._settle(numbers)
            news = [
                self._collision(numbers, pair)
                for pair, touch in numbers.contacts.items()
                if pair not in self._announced or touch.epsilon.upper < self._announced[pair].lower
            ]
            return numbers.reached(index, radius), news

        reached, collisions = self._compute(update)
        self.reached[index] = max(self.reached[index], reached)
        for collision in collisions:
            self._announced[collision.parts] = collision.epsilon
        return collisions

    def _settle(self, numbers: _Numbers) -> None:
        """Finds the contacts of the waiting pairs that have come within reach, nearest first."""
        for gap, pair in sorted((gap, pair) for pair, gap in numbers.gaps.items()):
            # Further apart than their radii, lifts do not touch below the epsilon that both have reached.
            if gap <= math.nextafter(self.radii[pair[0]] + self.radii[pair[1]], math.inf):
                del numbers.gaps[pair]
                self._solve(numbers, pair, gap)

    def _solve(self, numbers: _Numbers, pair: Pair, gap: float) -> None:
        """Lifts that are still apart at `upper`, which is too large already, get no contact."""
        bk = numbers.bk
        room = numbers.room_needed(pair, self.upper) if self.upper < HORIZON else None
        if room is not None and bk.upper(room) < gap:
            return
        apart, paths = numbers.lifts.nearest(pair)
        distance = numbers.distance(pair, apart)
        if room is not None and bk.certainly_less(room, distance):
            return
        x = contact(bk, numbers.parts[pair[0]], numbers.parts[pair[1]], distance)
        epsilon = length_of_excess(bk, x)
        numbers.contacts[pair] = _Contact(x, reported(bk, epsilon, self.digits), distance, paths)
        numbers.collisions.pop(pair, None)
        self.upper = min(self.upper, bk.upper(epsilon))
        self._lowest_contact = min(self._lowest_contact, bk.lower(epsilon))

    def _collision(self, numbers: _Numbers, pair: Pair) -> Collision:
        if pair in numbers.collisions:
            return numbers.collisions[pair]
        (x, epsilon, distance, paths), triangulation = numbers.contacts[pair], self.manifold.triangulation
        one, other = (
            numbers.element(index, x).seen_from(triangulation, path) for index, path in zip(pair, paths, strict=True)
        )
        numbers.collisions[pair] = Collision(
            pair,
            epsilon,
            enclosed(numbers.bk, distance, self.digits, blur=0.7),
            (spell(triangulation, one), spell(triangulation, other)),
            (one, other),
        )
        return numbers.collisions[pair]

    def optimum(self, proven: bool) -> tuple[Interval, tuple[ThinPart, ...], tuple[Collision, ...]]:
        """The answer, once the watermark and all that the parts have reached are above `upper`."""

        def conclude(numbers: _Numbers) -> tuple[Interval, tuple[ThinPart, ...], tuple[Collision, ...]]:
            bk = numbers.bk
            self._settle(numbers)
            contacts = numbers.contacts
            ends = [(touch.epsilon.lower, touch.epsilon.upper) for touch in contacts.values()]
            excesses = [touch.excess for touch in contacts.values()]
            if self.stopper is not None:
                ends.append((self.stopper, self.stopper))
                excesses.append(excess(bk, bk.real(min(self.stopper, Fraction(HORIZON)))))
            lower, upper = map(min, zip(*ends, strict=True))
            touching = tuple(
                self._collision(numbers, p) for p in sorted(contacts) if contacts[p].epsilon.lower <= upper
            )
            x, parts = reduce(bk.min, excesses), []
            for index, member in enumerate(self.members):
                if (
                    member.geodesic
                    and member.geodesic.length.lower > upper
                    and all(index > c.parts[1] for c in touching)
                ):
                    break
                exact = _size(numbers.geometry, self.centres[index], numbers.parts[index], x)
                size = replace(enclosed(bk, exact, self.digits, blur=0.7), certified=proven)
                parts.append(replace(member, radius=size) if member.geodesic else replace(member, area=size))
            return Interval(lower, upper, proven, self.digits), tuple(parts), touching

        return self._compute(conclude)
