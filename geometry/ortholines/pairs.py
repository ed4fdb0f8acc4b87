"""Pairs of lifts that one tile sees: how far apart they are, and whether two pairs are the same ortholine."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ...arithmetic import Interval
from ...arithmetic.backend import Number
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.lines import RoundedLine
from ..space.motions import conjugated
from ..space.predicates import distinct
from ..space.spinors import Matrix, inverse, product, separation
from ..structure.lengths import ComplexLength, excess, length_of_excess, reported
from ..structure.manifold import Geometry
from ..tiling.centres import Horoball, Line
from ..tiling.views import Views
from ..topology.words import Element, Path, reverse, spell, tighten
from .results import Ortholine
from .stabilisers import Stabiliser, nearest_integer, stabiliser_of

WIDEST_SEPARATION = 1e-6
DRAWERS, OFFSET = 65521, 0.381966
"""A prime and an odd offset keep symmetric positions off the drawers' edges."""
WEIGHT = 257
"""Of a cusp's second coordinate. Any integer is right, and this one spreads symmetric positions over the drawers."""


class Pair(NamedTuple):
    """The paths from the two centres to lifts of one tetrahedron."""

    first: Path
    second: Path


class Position(NamedTuple):
    """Of a lift of the second centre, in the standard frame of the first."""

    matrix: Matrix
    """Takes the second centre's standard frame to that lift."""
    coordinates: list[Number]
    """Of the image of infinity."""


class Pairs:
    """All about two centres that depends on the precision."""

    def __init__(self, geometry: Geometry, start: Horoball | Line, end: Horoball | Line) -> None:
        self.geometry, self.bk, self.start, self.end = geometry, geometry.bk, start, end
        self._views = {centre: Views(geometry, centre) for centre in {start, end}}
        self._from, self._to = self._views[start], self._views[end]
        self._near = stabiliser_of(geometry, start)
        self._far = self._near if start == end else stabiliser_of(geometry, end)
        self._cusps = isinstance(start, Horoball) + isinstance(end, Horoball)
        """Two lifts at the distance d have the separation cosh d if this is 0, and otherwise this times exp d."""
        self._frames: dict[tuple[bool, Path], Matrix] = {}
        self._filed: dict[int, list[Position]] = defaultdict(list)
        self._known = 0
        """So many ortholines have been filed."""

    def rounded(self, centre: Horoball | Line, path: Path) -> RoundedLine:
        return RoundedLine.of(self.bk, self._views[centre][path].line)

    def separation(self, pair: Pair) -> tuple[float, float]:
        """Bounds for it."""
        apart = separation(self._from[pair.first].line, self._to[pair.second].line)
        lower, upper = self.bk.lower(apart), self.bk.upper(apart)
        if not upper - lower < WIDEST_SEPARATION * (1 + lower):
            raise InsufficientPrecision("the distance between two lifts is blurred")
        return lower, upper

    def separation_at(self, distance: float) -> float:
        """At most that of two lifts at this distance."""
        bk, x = self.bk, self.bk.real(distance)
        return bk.lower(bk.exp(x) * self._cusps if self._cusps else excess(bk, x) + 1)

    def _distance_at(self, apart: Number) -> Number:
        return self.bk.log(apart / self._cusps) if self._cusps else length_of_excess(self.bk, apart - 1)

    def distance_at(self, apart: float) -> float:
        """At most the distance of two lifts with this separation."""
        return self.bk.lower(self._distance_at(self.bk.real(apart)))

    def _path(self, pair: Pair) -> Path:
        triangulation = self.geometry.triangulation
        return tighten(triangulation, self.start.base, pair.first + reverse(triangulation, self.end.base, pair.second))

    def _frame(self, stabiliser: Stabiliser, path: Path) -> Matrix:
        """Takes a centre's standard frame to that of a tile about it."""
        if (key := (stabiliser is self._near, path)) not in self._frames:
            self._frames[key] = product(inverse(self.geometry.along(stabiliser.base, path)), stabiliser.frame)
        return self._frames[key]

    def _matrix(self, pair: Pair) -> Matrix:
        return product(inverse(self._frame(self._near, pair.first)), self._frame(self._far, pair.second))

    def coincide(self, pair: Pair) -> bool:
        """Whether its two lifts are one."""
        if distinct(self.bk, self._from[pair.first].line, self._to[pair.second].line):
            return False
        if conjugated(self._far.standard(self._far.generator), self._matrix(pair)) in self._near:
            return True
        raise InsufficientPrecision("two lifts cannot be told apart")

    def _position(self, m: Matrix) -> Position:
        return Position(m, self._near.coordinates(m[0] / m[2]))

    def _drawers(self, position: Position) -> list[int]:
        """The stabiliser shifts x by integers, so an ortholine's positions share the drawer of its fractional part."""
        first, *others = position.coordinates
        x = sum((y * WEIGHT for y in others), first)
        scaled = (x - nearest_integer(self.bk, x)) * DRAWERS + OFFSET
        low, high = self.bk.lower(scaled), self.bk.upper(scaled)
        if not high - low < 1:
            raise InsufficientPrecision("an ortholine has become too blurred to recognise")
        return [drawer % DRAWERS for drawer in range(math.floor(low), math.floor(high) + 1)]

    def _file(self, pair: Pair, link: Pair | None) -> None:
        matrices = [m := self._matrix(pair)]
        if link is not None:
            # If c takes B to A, then c m^-1 takes the pair (m B, A) to (A, c m^-1 c B).
            c = self._matrix(link)
            matrices.append(product(product(c, inverse(m)), c))
        for position in map(self._position, matrices):
            for drawer in self._drawers(position):
                self._filed[drawer].append(position)

    def is_among(self, pair: Pair, known: list[Pair], link: Pair | None) -> bool:
        """Whether it is the ortholine of a pair in a list that only ever grows. Both answers are proofs.

        If the centres are one geodesic or cusp, `link` is a pair that coincides, and directions do not count.
        """
        for other in known[self._known :]:
            self._file(other, link)
            self._known += 1
        here = self._position(self._matrix(pair))
        for drawer in self._drawers(here):
            for there in self._filed.get(drawer, ()):
                shift = self._near.between(here.coordinates, there.coordinates)
                if shift and product(inverse(there.matrix), product(shift, here.matrix)) in self._far:
                    return True
        return False

    def ortholine(self, pair: Pair, digits: int) -> Ortholine:
        path, twist = self._path(pair), None
        if self._cusps:
            apart = separation(self._from[pair.first].line, self._to[pair.second].line)
            distance = reported(self.bk, self._distance_at(apart), digits, significant=False)
        else:
            distance, twist = self._complex_distance(self._matrix(pair), digits)
        return Ortholine(distance, twist, spell(self.geometry.triangulation, Element.of(self.start.base, path)), path)

    def _complex_distance(self, m: Matrix, digits: int) -> tuple[Interval, Interval]:
        """Its cosh is ad + bc. So the exp of its half is sqrt(ad) + sqrt(bc), which stays sharp where lines cross."""
        bk, (a, b, c, d) = self.bk, m
        cosh, sinh = bk.root(a * d), bk.root(b * c)
        growth = max(cosh + sinh, cosh - sinh, key=lambda z: abs(bk.approx(z)))
        # The sign is free, and this one keeps the logarithm off its branch cut.
        half = bk.log(growth if bk.approx(growth).real >= 0 else -growth)
        parts = half.real * 2, ComplexLength(half.real * 2, half.imag * 2).torsion(bk)
        distance, twist = (reported(bk, x, digits, significant=False) for x in parts)
        if distance.upper < 0:
            return -distance, -twist
        return (distance, twist) if distance.lower > 0 else (abs(distance), abs(twist))
