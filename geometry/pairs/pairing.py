"""Pairing, for any backend: the elements that take one lift of a tetrahedron or a neighbourhood to another."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ...arithmetic.errors import InsufficientPrecision
from ..doubles.products import squared_norm
from ..space.predicates import is_identity, misses_spine
from ..space.spinors import Matrix, displacement, dot, inverse, product, separation, stretch
from ..structure.manifold import Geometry
from ..structure.tetrahedron import four
from ..tiling.centres import Tile
from ..topology.words import Path
from . import formulas
from .formulas import (
    CLEARLY,
    LARGEST_SHADOW,
    NEAR_AXIS,
    NEAR_RIVAL,
    Search,
    Shadow,
    face_to_leave,
    level_at_midpoint,
    rank,
)
from .frames import Corner, corners_of, shift

BODY = -1
LONGEST_WALK = 100_000


class Place(NamedTuple):
    """Where a midpoint can be: in the `BODY` of a tile, or in the neighbourhood at one of its vertices."""

    tile: Tile
    vertex: int


class Rival(NamedTuple):
    """Another lift of a base point. Its own rounds look at every axis within the distance with the cosh `reach`."""

    tile: Tile
    reach: float


class Find(NamedTuple):
    rank: float
    loop: Path


class Pairing:
    """One round at one precision."""

    def __init__(self, geometry: Geometry, search: Search) -> None:
        self.geometry, self.bk, self.search, self.corners = geometry, geometry.bk, search, corners_of(geometry)
        self._matrix, self._neighbourhood = cache(self._multiplied_out), cache(self._laid_out)

    def places(self, tile: Tile) -> list[Place]:
        """Of all the tiles around a neighbourhood, the one that holds its point nearest the base point names it."""
        t, u = tile.tetrahedron, self._matrix(tile)
        return [Place(tile, BODY)] + [
            Place(tile, v) for v in range(4) if (t, v) in self.corners and self._names(t, v, u)
        ]

    def holds_rival(self, tile: Tile) -> bool:
        """A free choice."""
        return bool(tile.path) and self.bk.approx(displacement(self._matrix(tile))).real + 1 < NEAR_RIVAL

    def finds(self, one: Place, other: Place, rivals: Sequence[Rival]) -> list[Find]:
        """The elements that take the other to the one, and may have their midpoint there."""
        between = self._between_tiles if one.vertex == BODY else self._between_neighbourhoods
        return [self._walk(g) for g in between(one, other) if not self._has_nearer_rival(g, rivals)]

    def _multiplied_out(self, tile: Tile) -> Matrix:
        return self.geometry.along(self.search.base, tile.path)

    def _names(self, t: int, v: int, u: Matrix) -> bool:
        (kappa, bound, _, _), frame, _, far_end = self.corners[t, v]
        levels = formulas.end_levels(product(u, frame), kappa)
        return not (
            formulas.misses_ball(self.bk, levels, kappa, bound, self.search)
            or formulas.foot_is_elsewhere(
                self.bk, levels, kappa, bound, v, self.geometry.tetrahedra[t].depths(u), far_end
            )
        )

    def _laid_out(self, place: Place) -> tuple[Corner, Matrix, Shadow]:
        bk, corner = self.bk, self.corners[place.tile.tetrahedron, place.vertex]
        frame, kappa = product(self._matrix(place.tile), corner.frame), corner.cusp.kappa
        centre, height, close = formulas.projection(bk, frame, kappa)
        middle, blur = bk.disc(centre + bk.complex(corner.offset))
        if not (close and blur < 1 and abs(middle) < LARGEST_SHADOW and bk.upper(height) < 2 * bk.lower(height)):
            raise InsufficientPrecision("the shadow of a ball on a neighbourhood is blurred")
        return corner, frame, formulas.shadow_of(middle, blur, bk.upper(height), kappa, self.search)

    def _is_unwanted(self, g: Matrix) -> bool:
        """An earlier round has had the shorter ones."""
        bk, search, base = self.bk, self.search, self.geometry.tetrahedra[self.search.base]
        excess = stretch(g)[0]
        return (
            bk.certainly_less(excess, search.least)
            or bk.certainly_less(search.most, excess)
            or misses_spine(bk, g, search.spine_cosh)
            or is_identity(bk, g, base.inradius)
            or (misses_spine(bk, g, NEAR_AXIS) and base.is_missed_by_axis(g))
        )

    def _has_nearer_rival(self, g: Matrix, rivals: Sequence[Rival]) -> bool:
        """Then the geodesic is left to that one. `own` is the twist times cosh^2 of our distance to the axis."""
        excess, twist = stretch(g)
        own = displacement(g) - excess + twist
        for tile, reach in rivals:
            u = self._matrix(tile)
            theirs = (displacement(product(inverse(u), product(g, u))) - excess + twist) * CLEARLY
            if self.bk.certainly_less(theirs, own) and self.bk.certainly_less(theirs, twist * reach * reach):
                return True
        return False

    def _between_tiles(self, one: Place, other: Place) -> Iterator[Matrix]:
        u, v = self._matrix(one.tile), self._matrix(other.tile)
        if not self._is_unwanted(g := product(u, inverse(v))):
            tetrahedron = self.geometry.tetrahedra[one.tile.tetrahedron]
            levels = four([level_at_midpoint(u, v, beacon) for beacon in tetrahedron.beacons])
            if not any(self.bk.certainly_less(dot(wall, levels), 0) for wall in tetrahedron.walls):
                yield g

    def _between_neighbourhoods(self, one: Place, other: Place) -> Iterator[Matrix]:
        (here, frame, shadow), (there, v, other_shadow) = self._neighbourhood(one), self._neighbourhood(other)
        bk, (kappa, bound, basis, duals) = self.bk, here.cusp
        (a, c), (b, d) = formulas.ends(bk, kappa)
        apart = separation(product(frame, (a, b, c, d)), product(v, (a, b, c, d)))
        if bk.certainly_less(formulas.greatest_separation(bk, kappa, bound, self.search), apart):
            return
        box = formulas.difference(shadow, other_shadow, kappa)
        for i, j in itertools.product(*(range(*formulas.coordinates_in(box, dual, kappa)) for dual in duals)):
            if formulas.is_outside(bk, point := basis[0] * i + basis[1] * j, box):
                continue
            u = product(frame, shift(bk, kappa, point - bk.complex(here.offset) + bk.complex(there.offset)))
            g = product(u, inverse(v))
            if not (self._is_unwanted(g) or formulas.midpoint_is_outside(bk, g, u, v, kappa, bound)):
                yield g

    def _walk(self, g: Matrix) -> Find:
        """To the base point's image under g or its inverse. The way is a free choice, but the arrival is proven."""
        geometry, bk, base = self.geometry, self.bk, self.search.base
        ranks = [rank(four([*map(bk.approx, m)])) for m in (g, inverse(g))]
        t, path, back = base, b"", inverse(g) if ranks[0] < ranks[1] else g
        rest = back
        while len(path) < LONGEST_WALK:
            onward = [product(rest, gluing) for gluing in geometry.gluings[t]]
            depths = four([bk.approx(depth).real for depth in geometry.tetrahedra[t].depths(rest)])
            distances = four([squared_norm(four([*map(bk.approx, m)])) for m in onward])
            if (f := face_to_leave(depths, distances, len(path))) < 0:
                break
            t, path, rest = geometry.triangulation.neighbours[t][f], path + bytes([f]), onward[f]
            if len(path) % 16 == 0:
                rest = product(back, geometry.along(base, path))
        if t != base or not is_identity(bk, rest, geometry.tetrahedra[base].inradius):
            raise InsufficientPrecision("an element cannot be followed through the tetrahedra")
        return Find(min(ranks), path)
