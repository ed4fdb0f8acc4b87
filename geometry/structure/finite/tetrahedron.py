"""A compact tetrahedron. It has no neighbourhoods, and its piece of the spine spans its edges' midpoints."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

from ....arithmetic.backend import Backend, Number
from ....arithmetic.errors import InsufficientPrecision, Undecided
from ...space import predicates
from ...space.spinors import (
    Four,
    Matrix,
    apply,
    axis,
    columns,
    dot,
    eigenvalue,
    inverse,
    level,
    origin_seen_from,
    product,
)
from ..tetrahedron import EDGES, FACES, Origin, Tetrahedron, four, insist_on_sharp

BEACONS = ((1, 0), (0, 1), (1, 1), (1, 1j))
"""Their levels at the point (t, x, y, z) of the hyperboloid are t + z, t - z, 2t + 2x and 2t - 2y."""


def _point(m: Matrix) -> Four:
    """Where m takes the origin."""
    t, across, z = origin_seen_from(inverse(m))
    return t, across.real, across.imag, z


def _minkowski(p: Four, q: Four) -> Number:
    return p[1] * q[1] + p[2] * q[2] + p[3] * q[3] - p[0] * q[0]


def _cross(p: Four, q: Four, r: Four) -> Four:
    """The linear form x -> det(x, p, q, r)."""
    minors = {(i, j): q[i] * r[j] - q[j] * r[i] for i, j in EDGES}
    a, b, c, d = (p[i] * minors[j, k] - p[j] * minors[i, k] + p[k] * minors[i, j] for i, j, k in FACES)
    return a, -b, c, -d


def _centre(bk: Backend, points: Sequence[Four]) -> Origin:
    """Near the centroid of the edges' midpoints."""
    total = [0.0] * 4
    for p, q in combinations(points, 2):
        scale = math.sqrt(1 - bk.approx(_minkowski(p, q)).real)
        total = [x + bk.approx(a + b).real / scale for x, a, b in zip(total, p, q, strict=True)]
    t, x, y, z = total
    if not (size := t * t - x * x - y * y - z * z) > 0:
        raise InsufficientPrecision("a finite tetrahedron is too far away to be measured")
    return Origin(-complex(x, y) / (t + z), math.sqrt(math.sqrt(size) / (t + z)))


class FiniteTetrahedron(Tetrahedron):
    """The convex hull of the origin's images under four matrices, proven to be positively oriented."""

    def __init__(self, bk: Backend, corners: Sequence[Matrix], origin: Origin | None) -> None:
        self.bk, self.origin = bk, origin or _centre(bk, [*map(_point, corners)])
        self.frame = self.origin.frame(bk)
        """Takes the tetrahedron's own frame to that of the four matrices."""
        self.beacons = four([(bk.complex(x), bk.complex(y)) for x, y in BEACONS])
        self._hull = [product(inverse(self.frame), corner) for corner in corners]
        points = [*map(_point, self._hull)]

        # Form f vanishes on face f, and has the value det(points) at vertex f.
        forms = [_cross(*(points[v] for v in face)) for face in FACES]
        forms[1::2] = [four([-x for x in form]) for form in forms[1::2]]
        if bk.certainly_less(determinant := dot(forms[0], points[0]), 0):
            raise Undecided("a finite tetrahedron is inverted")
        if not bk.certainly_less(0, determinant):
            raise InsufficientPrecision("a finite tetrahedron is not provably positively oriented")
        self._normals = [*map(self._unit, forms)]

        self._coshes = {(v, w): -_minkowski(points[v], points[w]) for v, w in EDGES}
        midpoints = [(points[v][0] + points[w][0]) / bk.sqrt(2 + cosh * 2) for (v, w), cosh in self._coshes.items()]
        # Stages with different backends must agree on this radius well enough to pass a cutoff together.
        insist_on_sharp(bk, sum(midpoints[1:], midpoints[0]))
        self.spine_cosh = max(map(bk.upper, midpoints))
        self.truncated_cosh = max(bk.upper(point[0]) for point in points)
        self.inradius = min(bk.lower(normal[0]) for normal in self._normals)
        if not (self.inradius > 0 and self.spine_cosh + self.truncated_cosh < math.inf):
            raise InsufficientPrecision("a base point is not provably inside its tetrahedron")

    def _unit(self, form: Four) -> Four:
        """The multiple that gives the sinh of the distance to its plane."""
        scale = 1 / self.bk.sqrt(_minkowski(form, form))
        return four([x * scale for x in form])

    def _wall(self, *faces: int) -> Four:
        """A sum of faces is positive where they all are."""
        first, *others = (self._normals[f] for f in faces)
        t, x, y, z = self._unit(four([sum((normal[i] for normal in others), first[i]) for i in range(4)]))
        return (t + z - x + y) * 0.5, (t - z - x + y) * 0.5, x * 0.5, -y * 0.5

    def angle(self, f: int, g: int) -> Number:
        """The dihedral angle between two faces."""
        bk, cosine = self.bk, -_minkowski(self._normals[f], self._normals[g])
        return bk.log(cosine + bk.sqrt(1 - cosine * cosine) * bk.complex(1j)).imag

    @property
    def hull(self) -> list[Matrix]:
        return self._hull

    @cached_property
    def faces(self) -> list[Four]:
        return [self._wall(f) for f in range(4)]

    @cached_property
    def walls(self) -> list[Four]:
        """With a bevel at each edge and each vertex."""
        return self.faces + [self._wall(*faces) for faces in EDGES + FACES]

    def _sides(self, line: Matrix) -> tuple[Four, Four]:
        return predicates.sides(four(self.faces), self.beacons, line)

    def is_missed_by_axis(self, m: Matrix) -> bool:
        return predicates.misses_solid(self.bk, *self._sides(axis(self.bk, m, eigenvalue(self.bk, m))))

    def exits(self, line: Matrix) -> list[int] | None:
        heads, tails = self._sides(line)
        if predicates.misses_solid(self.bk, heads, tails):
            return None
        return [f for f in range(4) if not predicates.misses_side(self.bk, heads, tails, f)]

    def separations(self, line: Matrix) -> list[float]:
        """The squared separation of a point is the product of the two ends' levels.

        On a face that is a quotient of quadratic forms in the vertices' weights, so it is at least the least
        quotient of their coefficients.
        """
        bk = self.bk
        head, tail = ([level(apply(inverse(m), end)) for m in self._hull] for end in columns(line))
        squares = {(v, w): (head[v] * tail[w] + head[w] * tail[v]) / (c * 2) for (v, w), c in self._coshes.items()}
        squares |= {(v, v): head[v] * tail[v] for v in range(4)}
        bounds = {pair: max(0.0, bk.lower(bk.sqrt(square))) for pair, square in squares.items()}
        return [min(bound for pair, bound in bounds.items() if f not in pair) for f in range(4)]
