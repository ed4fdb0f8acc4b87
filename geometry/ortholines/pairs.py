"""Pairs of lifts that one tile sees: how far apart they are, and whether two pairs are the same ortholine."""

from __future__ import annotations

from typing import NamedTuple

from ...arithmetic import Interval
from ...arithmetic.backend import Number
from ...arithmetic.errors import InsufficientPrecision
from ..space.motions import conjugated
from ..space.predicates import distinct
from ..space.spinors import Matrix, inverse, product, separation
from ..structure.lengths import ComplexLength, excess, length_of_excess, reported
from ..structure.manifold import Geometry
from ..tiling.centres import Horoball, Line
from ..tiling.thin_tiling import Views
from ..topology.words import Element, Path, reverse, spell, tighten
from .results import Ortholine
from .stabilisers import stabiliser_of

WIDEST_SEPARATION = 1e-6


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
        self._positions: dict[tuple[Pair, Pair | None], list[Position]] = {}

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

    def _matrix(self, pair: Pair) -> Matrix:
        between = self.geometry.along(self.start.base, self._path(pair))
        return product(product(inverse(self._near.frame), between), self._far.frame)

    def coincide(self, pair: Pair) -> bool:
        """Whether its two lifts are one."""
        if distinct(self.bk, self._from[pair.first].line, self._to[pair.second].line):
            return False
        if conjugated(self._far.standard(self._far.generator), self._matrix(pair)) in self._near:
            return True
        raise InsufficientPrecision("two lifts cannot be told apart")

    def _position(self, m: Matrix) -> Position:
        return Position(m, self._near.coordinates(m[0] / m[2]))

    def _from_both_ends(self, pair: Pair, link: Pair | None) -> list[Position]:
        if (pair, link) not in self._positions:
            matrices = [m := self._matrix(pair)]
            if link is not None:
                # If c takes B to A, then c m^-1 takes the pair (m B, A) to (A, c m^-1 c B).
                c = self._matrix(link)
                matrices.append(product(product(c, inverse(m)), c))
            self._positions[pair, link] = [*map(self._position, matrices)]
        return self._positions[pair, link]

    def is_among(self, pair: Pair, known: list[Pair], link: Pair | None) -> bool:
        """Whether it is the ortholine of a known pair. Both answers are proofs.

        If the centres are one geodesic or cusp, `link` is a pair that coincides, and directions do not count.
        """
        here = self._position(self._matrix(pair))
        for other in known:
            for there in self._from_both_ends(other, link):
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
