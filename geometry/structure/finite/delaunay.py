"""Finding finite triangulations, in doubles: the Delaunay triangulations of orbits. They are proven elsewhere."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from ....arithmetic import Arb, Floating
from ....arithmetic.arrays import Array
from ....arithmetic.errors import Undecided
from ...topology.torus import cusp_tori
from ...topology.triangulation import FiniteTriangulation, Row, Triangulation, Word
from ..dilogarithm import signed_volume
from ..dirichlet import Domain, boost, dirichlet_domain, images, inverses, seen_from, times
from ..manifold import HyperbolicManifold
from ..tetrahedron import FACES, Origin
from .representation import Representation, solved_shapes
from .tetrahedron import FiniteTetrahedron

SPREAD = 0.25
"""How far the points that we try are from the central one."""
POINTS, MOST_POINTS, MOST_MISSES = 3, 16, 4
"""We choose among so many triangulations, and give up after so many points, or so many without a domain."""
FLAT = 1e-3
"""A tetrahedron with a smaller inradius would soon leave doubles unable to tell its tiles apart."""


@np.errstate(all="ignore")
def finite_manifold(ideal: Triangulation, check_time: Callable[[], None] = lambda: None) -> HyperbolicManifold:
    """The closed manifold with a finite triangulation, from shapes of any sign that give its holonomy."""
    ideal, generators = _holonomy(ideal)
    found = []
    for point, domain in _domains(generators, check_time):
        if (dual := _dual(ideal, domain, point)) and (cost := _cost(dual, domain)) < math.inf:
            found.append((cost, dual))
        if len(found) == POINTS:
            break
    if not found:
        raise Undecided("no Dirichlet domain was found: a geodesic is very short, or the solution is not the holonomy")
    *better, last = (dual for _, dual in sorted(found, key=lambda pair: pair[0]))
    for dual in better:
        with suppress(Undecided):
            return HyperbolicManifold(dual)
        check_time()
    return HyperbolicManifold(last)


def _domains(generators: Array, check_time: Callable[[], None]) -> Iterator[tuple[Origin, Domain]]:
    centre, random, guesses, misses = _central_frame(generators), np.random.default_rng(0), list[Word](), 0
    for _ in range(MOST_POINTS):
        point = _origin_of(centre @ boost(random.normal(scale=SPREAD, size=3)))
        frame = np.array(point.frame(Floating()), complex).reshape(2, 2)
        if domain := dirichlet_domain(seen_from(frame, generators), guesses, check_time):
            yield point, domain
        elif (misses := misses + 1) == MOST_MISSES:
            return
        guesses = domain.words if domain else []


def _cost(finite: FiniteTriangulation, domain: Domain) -> float:
    """In proportion to the tiles that a cutoff needs. Infinite if a tetrahedron is too flat."""
    matrices: dict[Word, Any] = {(): (1, 0, 0, 1)} | dict(
        zip(domain.words, domain.pairings.reshape(-1, 4).tolist(), strict=True)
    )
    try:
        tetrahedra = [FiniteTetrahedron(Floating(), [matrices[word] for word in row], None) for row in finite.corners]
    except (Undecided, ArithmeticError):
        return math.inf
    return len(finite) * sum(t.spine_cosh**2 if t.inradius > FLAT else math.inf for t in tetrahedra)


def _holonomy(ideal: Triangulation) -> tuple[Triangulation, Array]:
    """With the shapes conjugated if their volume is negative, and the generators' matrices."""
    bk = Arb(256)
    with bk.working():
        shapes = solved_shapes(bk, ideal, cusp_tori(ideal))
        if signed_volume(bk, shapes).upper < 0:
            shapes = [z.conjugate() for z in shapes]
        holonomy = Representation(bk, ideal, shapes, Origin(0, 1).frame(bk))
        matrices = [[*map(bk.approx, holonomy((k + 1,)))] for k in range(ideal.num_generators)]
        return replace(ideal, approximate_shapes=tuple(map(bk.approx, shapes))), np.reshape(matrices, (-1, 2, 2))


def _central_frame(generators: Array) -> Array:
    """At a point that the generators move little, by gradient descent."""
    frame, both = np.eye(2, dtype=complex), np.concatenate([generators, inverses(generators)])
    for _ in range(60):
        points = images(seen_from(frame, both))
        frame = frame @ boost((points[:, 1:] / points[:, :1]).mean(axis=0))
    return frame


def _origin_of(frame: Array) -> Origin:
    (a, b), (c, d) = frame.tolist()
    size = abs(c) ** 2 + abs(d) ** 2
    return Origin((a * c.conjugate() + b * d.conjugate()) / size, 1 / math.sqrt(size))


def _dual(ideal: Triangulation, domain: Domain, point: Origin) -> FiniteTriangulation | None:
    """A tetrahedron for every four corners. Its vertices are numbered as the faces, and -1 is the origin."""
    matrices, words = np.concatenate([domain.pairings, [np.eye(2)]]), [*domain.words, ()]
    vertices = images(matrices)

    def seen(by: int, others: Sequence[int]) -> Row:
        """The vertices' numbers, once the first is moved to the origin."""
        return tuple(quotients[by, other] for other in others)

    quotients = {}
    pairs = sorted({pair for corner in domain.corners.tolist() for pair in permutations([-1, *corner], 2)})
    first, second = np.transpose(pairs)
    moved = images(times(inverses(matrices[first]), matrices[second]))
    for pair, vertex in zip(pairs, moved, strict=True):
        gaps = abs(vertex - vertices).max(axis=1)
        if gaps.min() > 1e-6 * vertices[gaps.argmin(), 0]:
            return None
        quotients[pair] = int(gaps.argmin())

    tetrahedra, taken = [], set[frozenset[int]]()
    for corner in sorted(
        domain.corners.tolist(), key=lambda corner: (sum(len(words[k]) for k in corner), sorted(corner))
    ):
        if frozenset(corner) not in taken:
            tetrahedra.append(tetrahedron := (-1, *corner))
            taken |= {frozenset(seen(k, [other for other in tetrahedron if other != k])) for k in tetrahedron}

    triangles = defaultdict(list)
    for t, tetrahedron in enumerate(tetrahedra):
        for f, face in enumerate(FACES):
            key, order = min(
                (seen(tetrahedron[u], [tetrahedron[v], tetrahedron[w]]), (u, v, w)) for u, v, w in permutations(face)
            )
            triangles[key].append((t, (f, *order)))
    if any(len(sides) != 2 for sides in triangles.values()):
        return None
    neighbours, gluings = _glued(len(tetrahedra), list(triangles.values()))
    return FiniteTriangulation(
        ideal,
        neighbours,
        gluings,
        tuple(tuple(words[k] for k in t) for t in tetrahedra),
        (point.foot, point.root_of_height),
    )


def _glued(
    size: int, triangles: Sequence[Sequence[tuple[int, Row]]]
) -> tuple[tuple[Row, ...], tuple[tuple[Row, ...], ...]]:
    """Each triangle has two sides: a tetrahedron, with the face and then its vertices in the triangle's own order."""
    across = {}
    for sides in triangles:
        for (t, ours), (s, theirs) in permutations(sides):
            across[t, ours[0]] = s, tuple(theirs[ours.index(v)] for v in range(4))
    rows = [[across[t, f] for f in range(4)] for t in range(size)]
    return tuple(tuple(s for s, _ in row) for row in rows), tuple(tuple(gluing for _, gluing in row) for row in rows)
