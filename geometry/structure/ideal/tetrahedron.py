"""An ideal tetrahedron, with its piece of the spine and its truncation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, reduce

from ....arithmetic.backend import Backend, Number
from ....arithmetic.errors import InsufficientPrecision
from ...doubles.marks import inner
from ...space import predicates
from ...space.predicates import THIN, wall
from ...space.spinors import Beacons, Four, Matrix, bracket, columns, dot, level
from ..tetrahedron import EDGES, FACES, Neighbourhood, Origin, Spike, Tetrahedron, four, insist_on_sharp
from .neighbourhoods import Corner, Shape

# In these formulas, which the kernel compiles too, the shape z has a = |z - 1| and b = |z|.


@inner
def spans_of(a: Number, b: Number, one: Number) -> Four:
    return one * 0, a * a * b, a * b * b, a * b


@inner
def cosines_of(z: Number, a: Number, b: Number, one: Number) -> Four:
    """Of the dihedral angles, and -1 between a face and itself."""
    return -one, z.real / b, (1 - z.real) / a, (b * b - z.real) / (a * b)


@inner
def vertices_of(bk: Backend, z: Number, a: Number, b: Number, foot: Number, root: Number) -> Beacons:
    """Infinity, 0, 1 and z, in the frame of the `Origin` with this foot and root of its height."""
    root_a, root_b, unit = bk.sqrt(a), bk.sqrt(b), bk.complex(1 + 0j)
    return (
        (unit * (root_a * root_b / root), unit * 0),
        (-foot * (root_a / root), unit * (root_a * root)),
        ((1 - foot) * (root_b / root), unit * (root_b * root)),
        ((z - foot) / root, unit * root),
    )


@inner
def cosh_distance(levels: Four, spans: Four, v: int, w: int, y: Number) -> Number:
    """From the origin, where the vertices have these levels, to the point of edge (v, w) at the level y of v."""
    return (levels[v] / y + levels[w] * y / spans[v ^ w]) * 0.5


@inner
def depth_of_origin(levels: Four, cosines: Four, height: Number, f: int) -> Number:
    """The sinh of its distance to face f, which is positive inside."""
    others = levels[f ^ 1] * cosines[1] + levels[f ^ 2] * cosines[2] + levels[f ^ 3] * cosines[3]
    return (others - levels[f]) / (height * 2)


class IdealTetrahedron(Tetrahedron):
    """The spinors of the vertices are scaled so that opposite edges have brackets of equal modulus.

    Then whatever belongs to edge (v, w) depends on v^w alone. A point on that edge is given by the level y of
    v, at which w has the level spans[v^w] / y.
    """

    def __init__(
        self,
        bk: Backend,
        shape: Shape,
        corners: Sequence[Corner],
        sizes: Sequence[float],
        origin: Origin,
        vertices: Beacons,
    ) -> None:
        self.bk, self._shape, self._corners, self._sizes = bk, shape, corners, sizes
        self.origin, self.beacons, self.vertices = origin, vertices, vertices
        z, (a, b, one) = shape.z, shape.lengths
        self.height, self.spans, self.cosines = z.imag, spans_of(a, b, one), cosines_of(z, a, b, one)

        # A horotriangle that is k times the shape lies at the level k a b.
        units = [self.spans[3] * size for size in sizes]
        self._cuts = {(v, v ^ i): corners[v].at_edges[i - 1] * units[v] for v in range(4) for i in (1, 2, 3)}
        # The spine crosses each edge midway between the two neighbourhoods.
        spine = {}
        for v, w in EDGES:
            spine[v, w] = bk.sqrt(self.spans[v ^ w] * self._cuts[v, w] / self._cuts[w, v])
            spine[w, v] = self.spans[v ^ w] / spine[v, w]

        # Pushing the spine out of a tube moves it no further than to the enclosing horoball (paper, "Spine radius").
        pushed = [
            (v, w, bk.max(y, corners[v].enclosing * units[v]))
            for (v, w), y in spine.items()
            if corners[v].core_end is not None
        ]
        levels, points = four([*map(level, vertices)]), [(v, w, spine[v, w]) for v, w in EDGES] + pushed
        coshes = [cosh_distance(levels, self.spans, v, w, y) for v, w, y in points]
        # Stages with different backends must agree on this radius well enough to pass a cutoff together.
        insist_on_sharp(bk, sum(coshes[1:], coshes[0]))
        self.spine_cosh = max(map(bk.upper, coshes))
        """At least the cosh of the spine radius."""
        self.truncated_cosh = max(
            bk.upper(cosh_distance(levels, self.spans, v, w, y)) for (v, w), y in self._cuts.items()
        )
        self.inradius = min(bk.lower(depth_of_origin(levels, self.cosines, self.height, v)) for v in range(4))
        if not (self.inradius > 0 and self.spine_cosh + self.truncated_cosh < math.inf):
            raise InsufficientPrecision("a base point is not provably inside its tetrahedron")

    def _combination(self, v: int, at_v: Number, others: Sequence[Number]) -> Four:
        return four([at_v if w == v else others[(v ^ w) - 1] for w in range(4)])

    @cached_property
    def truncations(self) -> list[Four]:
        """For each vertex, the combination of the faces that vanishes where its edges enter its neighbourhood."""
        return [
            self._combination(
                v, self.cosines[0], [self.spans[i] / (self._cuts[v, v ^ i] * self._cuts[v, v ^ i]) for i in (1, 2, 3)]
            )
            for v in range(4)
        ]

    @property
    def hull(self) -> list[Matrix]:
        return [(x, x, y, y) for x, y in self.vertices]

    @property
    def _single_faces(self) -> list[Four]:
        """Each as a combination of the faces."""
        zero, one = self.spans[0], -self.cosines[0]
        return [self._combination(v, one, [zero] * 3) for v in range(4)]

    @cached_property
    def faces(self) -> list[Four]:
        """As `wall` gives them for a single face."""
        scaled = [cosine / (self.height * 2) for cosine in self.cosines]
        return [four([scaled[f ^ w] for w in range(4)]) for f in range(4)]

    @cached_property
    def walls(self) -> list[Four]:
        """The faces, the truncations, and a bevel that bisects each two of them that meet in an edge.

        The part outside the neighbourhoods is on the positive side of the first eight, as the neighbourhoods are
        convex, and so of any positive combination.
        """
        bk, cosines, planes, bevels = self.bk, self.cosines, self._single_faces + self.truncations, []
        for k, plane in enumerate(planes):
            size = bk.sqrt(-dot(plane, four([dot(plane, four([cosines[v ^ w] for w in range(4)])) for v in range(4)])))
            for f in range(min(k, 4)):
                if f != k - 4:
                    bevels.append(four([x + size if v == f else x for v, x in enumerate(plane)]))
        return self.faces + [wall(bk, cosines, self.height, plane) for plane in self.truncations + bevels]

    @cached_property
    def spikes(self) -> list[Spike]:
        return [
            Spike(v, self._core(v, corner.core_end), self._sizes[v], self._lid(v))
            for v, corner in enumerate(self._corners)
            if corner.core_end is not None
        ]

    @cached_property
    def neighbourhoods(self) -> dict[int, Neighbourhood]:
        found = {s.vertex: Neighbourhood(s.core, self.bk.real(s.tube_sinh) * s.tube_sinh + 1) for s in self.spikes}
        for v, (x, y) in enumerate(self.vertices):
            if v not in found:
                found[v] = Neighbourhood((x, x, y, y), self._cuts[v, v ^ 1] * self._cuts[v, v ^ 1])
        return found

    def enclosing_levels(self, thin: float | None = None) -> dict[int, float]:
        return {
            v: self.bk.upper(corner.enclosing * self.spans[3]) * (size if thin is None else min(size, thin))
            for v, (corner, size) in enumerate(zip(self._corners, self._sizes, strict=True))
            if thin is None or corner.core_end is not None
        }

    def is_missed_by_axis(self, m: Matrix) -> bool:
        return predicates.misses_tetrahedron(self.bk, m, self.vertices)

    def exits(self, line: Matrix) -> list[int] | None:
        bk, vertices = self.bk, self.vertices
        detours = [spike for spike in self.spikes if not predicates.clear_of_core(bk, line, spike.core)]
        for spike in detours:
            # The route stays within THIN of the axis, and below the lid.
            depth = predicates.beyond_wall(bk, spike.lid, *self.end_levels(line))
            if bk.certainly_less(predicates.SINH_THIN_SQUARED, depth):
                return None
        bearings = [predicates.bearing(line, vertex) for vertex in vertices]

        def avoids(f: int) -> bool:
            u, v, w = FACES[f]
            # A detour around a core curve crosses only faces that spin about it.
            if any(spike.vertex != f for spike in detours):
                edges = ((u, v), (v, w), (w, u))
                return all(predicates.clear_of_edge(bk, line, vertices[i], vertices[j]) for i, j in edges)
            return predicates.misses_face(bk, bearings[u], bearings[v], bearings[w])

        return [f for f in range(4) if not avoids(f)]

    @cached_property
    def _edge_scales(self) -> list[Number]:
        return [1 / self.bk.sqrt(span) for span in self.spans[1:]]

    def separations(self, line: Matrix) -> list[float]:
        head, tail = ([abs(bracket(end, vertex)) for vertex in self.vertices] for end in columns(line))
        edges = {
            (v, w): max(0.0, self.bk.lower((head[v] * tail[w] + head[w] * tail[v]) * self._edge_scales[(v ^ w) - 1]))
            for v, w in EDGES
        }
        # FACE_PER_EDGE is far enough below sqrt(3)/2 to pay for rounding the product.
        return [min(edges[u, v], edges[u, w], edges[v, w]) * predicates.FACE_PER_EDGE for u, v, w in FACES]

    def _core(self, v: int, end: Number) -> Matrix:
        """From vertex v to the point `end` of the plane in which v, v^1 and v^2 are infinity, 0 and 1."""
        top, zero, one = self.vertices[v], self.vertices[v ^ 1], self.vertices[v ^ 2]
        p, q = (1 - end) / bracket(top, zero), end / bracket(top, one)
        # The two spinors have the bracket (1 - end) + end = 1; the factor keeps them of a size.
        balance = math.sqrt(1 + abs(self.bk.approx(end)))
        bottom = [(zero[i] * p + one[i] * q) / balance for i in (0, 1)]
        return top[0] * balance, bottom[0], top[1] * balance, bottom[1]

    def _lid(self, v: int) -> Four:
        """The plane through the points of level y on the three edges, which are all in the thin tube."""
        bk = self.bk
        # sinh(THIN) > THIN, so the tube of size THIN has a radius below THIN.
        y = reduce(bk.min, self._corners[v].at_edges) * self.spans[3] * min(THIN, self._sizes[v])
        weight = self.height / (y * y)
        norm = bk.sqrt(1 + weight * self.height * 4)
        return four([((weight if w == v else 0) - self.faces[v][w]) / norm for w in range(4)])
