"""The covering radius: every point of P outside the horoballs and tubes is within it of p (docs/orbit.md, step 1)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision, Undecided
from ..doubles.balls import UP
from ..doubles.discs import discs
from ..space.minkowski import light_ray
from ..space.spinors import Four, apply, bracket, columns, square
from ..structure.tetrahedron import Neighbourhood
from .outline import NOWHERE, SIGNS, exits, outline
from .polyhedron import Pairings

Pole = tuple[Number, Number, Number]

WIDEST = 30.0
"""The cosh of a covering radius at which the method cannot pay: the work grows with its fourth power."""
AT_INFINITY = 1e-10
"""To the choice in doubles, a corner x with a smaller <x, x> looks like an ideal one."""


class Unsuitable(Undecided):
    """The proof does not go through for this polyhedron, at any precision."""


class Vectors(NamedTuple):
    """Vectors of doubles, each coordinate of which is within `blur` of the exact one."""

    centres: Array
    blur: float

    @staticmethod
    def of(bk: Backend, vectors: Sequence[Four]) -> Vectors:
        parts = discs(bk, [x for vector in vectors for x in vector]).real.reshape(-1, 4, 2)
        return Vectors(parts[..., 0], float(parts[..., 1].max(initial=0)))

    def is_sharp(self) -> bool:
        """Whether the blur is that of rounding to doubles, which more bits would not lessen."""
        return bool(self.blur <= 64 * U * abs(self.centres).max(initial=1))


def products(points: Vectors, vectors: Vectors) -> tuple[Array, Array]:
    """Lower and upper bounds for the inner products, which broadcast as the centres do."""
    x, y = points.centres, vectors.centres
    sizes = abs(x).sum(axis=-1), abs(y).sum(axis=-1)
    error = (sizes[0] + 4 * points.blur) * vectors.blur + sizes[1] * points.blur + 8 * U * sizes[0] * sizes[1]
    middle = np.einsum("...i,...i->...", x * SIGNS, y)
    return middle - error * UP, middle + error * UP


class Covering(NamedTuple):
    hull: Vectors
    """Points, with t = 1, whose convex hull holds all of P that is outside the neighbourhoods."""
    cosh: float
    """At least the cosh of each one's distance from p."""


def _cross(a: Pole, b: Pole) -> Pole:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _corner(bk: Backend, a: Pole, b: Pole, c: Pole) -> Four:
    """Where three planes n . x = 1 meet, if their poles turn counterclockwise."""
    x, y, z = _cross((b[0] - a[0], b[1] - a[1], b[2] - a[2]), (c[0] - a[0], c[1] - a[1], c[2] - a[2]))
    determinant = a[0] * x + a[1] * y + a[2] * z
    if bk.certainly_less(determinant, 0):
        raise Unsuitable("doubles have misjudged a corner of its Dirichlet domain")
    if not bk.certainly_less(0, determinant):
        raise InsufficientPrecision("a corner of the Dirichlet domain is not provably convex")
    return bk.real(1), x / determinant, y / determinant, z / determinant


def _is_closed_surface(triangles: list[list[int]]) -> bool:
    edges = Counter(edge for a, b, c in triangles for edge in ((a, b), (b, c), (c, a)))
    return bool(edges) and all(edges[b, a] == count for (a, b), count in edges.items())


class _Region:
    """A neighbourhood as two light rays: it holds the x with <x, first> <x, second> < <x, x>."""

    def __init__(self, pairings: Pairings, neighbourhood: Neighbourhood) -> None:
        self.pairings, self.bk, self.bound = pairings, pairings.bk, neighbourhood.bound
        self.spinor, other = columns(neighbourhood.ends)
        t, x, y, z = light_ray(other)
        self.rays = [light_ray(self.spinor), (t / self.bound, x / self.bound, y / self.bound, z / self.bound)]
        # A tube's two ends have the bracket 1, and a horoball's have 0.
        self.is_horoball = self.bk.certainly_less(square(bracket(self.spinor, other)), 1)

    def is_fixed_by(self, letter: int) -> bool:
        """Two lifts of a horoball that overlap are the same."""
        moved = apply(self.pairings.matrices[letter], self.spinor)
        return self.is_horoball and self.bk.certainly_less(square(bracket(moved, self.spinor)) / self.bound, 1)

    def ideal_point(self) -> Four:
        t, x, y, z = self.rays[0]
        return self.bk.real(1), x / t, y / t, z / t


def _hold(rays: Vectors, homes: Array, points: Vectors) -> bool:
    """Whether each point is provably in the neighbourhood that `homes` gives it."""
    first, second = (
        np.abs(products(points, Vectors(rays.centres[2 * homes + i], rays.blur))).max(axis=0) for i in (0, 1)
    )
    return bool((first * second * UP < products(points, points)[0]).all())


def covering(pairings: Pairings) -> Covering:
    bk, regions = pairings.bk, [_Region(pairings, found) for found in pairings.neighbourhoods()]
    poles = [(x / (t - 1), y / (t - 1), z / (t - 1)) for t, x, y, z in pairings.sites]
    rays = Vectors.of(bk, [ray for region in regions for ray in region.rays])
    pairs = rays.centres.reshape(-1, 2, 4)
    triangles, homes, cosh = outline(np.array([[bk.approx(x).real for x in pole] for pole in poles]), pairs)
    if not (cosh < WIDEST and triangles.max() < len(poles) and _is_closed_surface(triangles.tolist())):
        raise Unsuitable("its Dirichlet domain reaches too far")

    # The cones over the triangles of poles fill space, so P is in the convex hull of these corners.
    exact, ideal = [], np.zeros(len(triangles), bool)
    for i, (triangle, home) in enumerate(zip(triangles.tolist(), homes.tolist(), strict=True)):
        corner = _corner(bk, *(poles[letter] for letter in triangle))
        # A parabolic's bisector passes through its fixed point.
        ideal[i] = home != NOWHERE and all(map(regions[home].is_fixed_by, triangle))
        exact.append(regions[home].ideal_point() if ideal[i] else corner)
    corners, blur = Vectors.of(bk, exact)

    # What is left outside the neighbourhoods has its extreme points on segments between two corners. We cut
    # each where it is still inside a neighbourhood, which is convex and so holds the piece that is cut off.
    starts, ends = np.nonzero((homes != NOWHERE)[:, None] & (homes[:, None] != homes))
    shares = 0.999 * exits(pairs[homes[starts]], corners[starts], corners[ends])
    cuts = corners[starts] + shares[:, None] * (corners[ends] - corners[starts])
    blur += 8 * U * abs(corners).max()
    inside = (homes != NOWHERE) & ~ideal
    hull = Vectors(np.concatenate([corners[homes == NOWHERE], cuts]), blur)
    least = float(products(hull, hull)[0].min())
    held = _hold(rays, np.r_[homes[inside], homes[starts]], Vectors(np.concatenate([corners[inside], cuts]), blur))
    if not (held and least > 0.5 / WIDEST**2):
        if bk.rigorous and not (Vectors(corners, blur).is_sharp() and rays.is_sharp()):
            raise InsufficientPrecision("the Dirichlet domain is blurred")
        in_tubes = [home != NOWHERE and not regions[home].is_horoball for home in homes.tolist()]
        deep = Vectors(corners[in_tubes], blur)
        if (abs(products(deep, deep)[0]) < AT_INFINITY).any():
            raise Unsuitable("a core curve is so short that doubles cannot tell its tube from a cusp")
        raise Unsuitable("its Dirichlet domain is not provably bounded outside the cusps")
    return Covering(hull, UP / math.sqrt(least))
