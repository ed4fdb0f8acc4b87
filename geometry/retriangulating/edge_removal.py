"""Local moves that get rid of flat and inverted tetrahedra.

The k tetrahedra about an edge form a double cone over a k-gon. Each triangulation of that polygon gives
another triangulation of the double cone, without the edge: for k = 3 this is the 3-2 move, and for k = 4
the 4-4 move. The new shapes follow from the old ones, so nothing has to be solved again.
"""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import TypeAlias

from ..foreign.export import is_fat
from ..foreign.moves import Description
from ..topology.gluing import ODD, PERMUTATIONS, GluedTetrahedron, Gluing, inverse

Labels: TypeAlias = tuple[int, ...]
"""The names of a tetrahedron's vertices in the double cone: the two poles, or 0 to k - 1 on the polygon."""

NORTH, SOUTH = -1, -2
_EVEN = [p for p in PERMUTATIONS if p not in ODD]

MOST_SIDES = 12
TRIES = 150
"""For each bad tetrahedron."""

# A triangulation is judged by the sum of these, and of how far each inverted tetrahedron is from flat.
_COST_OF_ANY, _COST_OF_A_BAD_ONE = 0.003, 0.01
_TEMPERATURE = 0.008
"""About so much may a move add to the cost, which lets the search leave a dead end."""


def with_bad_edges_removed(description: Description) -> Description:
    """Local moves at the flat and inverted tetrahedra of a solution, if they get rid of all."""
    gluing = Gluing.of(description.combinatorics)
    if not improve(gluing, list(description.shapes)):
        return description
    return description.reglued(gluing, "Flat and inverted tetrahedra were removed by local moves.")


def improve(gluing: Gluing, shapes: list[complex]) -> bool:
    """Removes edges at and beside the bad tetrahedra, in place, and tells whether all have gone.

    The peripheral curves keep their classes, but may pick up small loops.
    """
    chance, bad = random.Random(0), _bad(shapes)
    for _ in range(TRIES * len(bad)):
        t = chance.choice(bad)
        # A move beside the tetrahedron changes the number of sides at its edges.
        t = chance.choice(gluing.tetrahedra[t].neighbours) if chance.random() < 0.5 else t
        if not (old := _about_edge(gluing, t, chance.choice(_EVEN))):
            continue
        corners = _polygon(old, shapes)
        cost, new = _best_filling(corners, chance)
        if cost <= sum(_cost(shapes[s]) for s in old) + _TEMPERATURE * chance.expovariate(1):
            staying = _replace(gluing, old, new)
            shapes[:] = [*(shapes[s] for s in staying), *(_shape(corners, labels) for labels in new)]
            if not (bad := _bad(shapes)):
                break
    return not bad


def _bad(shapes: list[complex]) -> list[int]:
    return [t for t, z in enumerate(shapes) if not is_fat(z)]


def _cost(z: complex) -> float:
    if is_fat(z):
        return _COST_OF_ANY
    sines = abs(z.imag) ** 3 / abs(z * (1 - z)) ** 2  # the product over the three dihedral angles
    return _COST_OF_ANY + _COST_OF_A_BAD_ONE + math.sqrt(sines)


def _about_edge(gluing: Gluing, t: int, vertices: Labels) -> dict[int, Labels]:
    """The tetrahedra about the edge between the first two vertices. Empty unless they are few and distinct."""
    first, ring = (t, vertices), dict[int, Labels]()
    while t not in ring and len(ring) < MOST_SIDES:
        north, south, behind, ahead = vertices
        names = {north: NORTH, south: SOUTH, behind: len(ring), ahead: len(ring) + 1}
        ring[t] = tuple(names[v] for v in range(4))
        p = gluing.tetrahedra[t].gluings[behind]
        t, vertices = gluing.tetrahedra[t].neighbours[behind], (p[north], p[south], p[ahead], p[behind])
    if (t, vertices) != first or len(ring) < 3:
        return {}
    return {s: tuple(0 if name == len(ring) else name for name in labels) for s, labels in ring.items()}


def _polygon(ring: dict[int, Labels], shapes: list[complex]) -> list[complex]:
    """Its corners in the plane, with the north pole at infinity and the south pole at zero."""
    corners = [1 + 0j]
    for t, labels in ring.items():
        z = shapes[t]
        corners.append(corners[-1] * (z, 1 / (1 - z), 1 - 1 / z)[(labels.index(NORTH) ^ labels.index(SOUTH)) - 1])
    return corners[:-1]


def _shape(corners: list[complex], labels: Labels) -> complex:
    """Of a tetrahedron that begins with a pole."""
    a, b, c = (corners[i] if labels[0] == NORTH else 1 / corners[i] for i in labels[1:])
    return (c - a) / (b - a)


def _best_filling(corners: list[complex], chance: random.Random) -> tuple[float, list[Labels]]:
    """The cost and the tetrahedra for a triangulation of the polygon that is nearly the cheapest."""

    @cache
    def best(i: int, k: int) -> tuple[float, list[Labels]]:
        """The same for the part of the polygon from corner i to corner k."""
        if k == i + 1:
            return 0, []
        if cmath.isclose(corners[i], corners[k], rel_tol=1e-6):
            return math.inf, []
        options = []
        for j in range(i + 1, k):
            (left, before), (right, after) = best(i, j), best(j, k)
            if left + right < math.inf:
                pair: list[Labels] = [(NORTH, i, j, k), (SOUTH, i, k, j)]
                own = sum(_cost(_shape(corners, labels)) for labels in pair)
                options.append((left + right + own, before + after + pair))
        return min(options, key=lambda option: option[0] + _TEMPERATURE * chance.random(), default=(math.inf, []))

    return best(0, len(corners) - 1)


def _replace(gluing: Gluing, old: dict[int, Labels], new: list[Labels]) -> list[int]:
    """Puts the new tetrahedra in place of the old ones, at the end of the list. Lists those that stay."""
    tetrahedra = gluing.tetrahedra
    added = dict(enumerate(new, len(tetrahedra)))
    cusp = {name: tetrahedra[t].cusps[v] for t, labels in old.items() for v, name in enumerate(labels)}
    tetrahedra += [GluedTetrahedron([-1] * 4, [()] * 4, [cusp[name] for name in labels]) for labels in new]

    def join(t: int, f: int, s: int, permutation: Labels) -> None:
        tetrahedra[t].neighbours[f], tetrahedra[t].gluings[f] = s, permutation
        tetrahedra[s].neighbours[permutation[f]], tetrahedra[s].gluings[permutation[f]] = t, inverse(permutation)

    for (t, f), s, p in _shared_faces(added, old):
        # Face f of t takes over from a face of s, whose partner may have been taken over already.
        before = tetrahedra[s]
        join(t, f, before.neighbours[p[f]], tuple(before.gluings[p[f]][w] for w in p))
        for curve, v in product(range(2), range(4)):
            tetrahedra[t].curves[curve][v][f] = before.curves[curve][p[v]][p[f]]
    inner = list(_shared_faces(added, added))
    for (t, f), s, p in inner:
        join(t, f, s, p)
    _connect_curves(tetrahedra, [face for face, _, _ in inner])
    staying = [t for t in range(len(tetrahedra)) if t not in old]
    gluing.tetrahedra = gluing.reordered(staying).tetrahedra
    return staying[: -len(new)]


def _shared_faces(these: dict[int, Labels], those: dict[int, Labels]) -> Iterator[tuple[tuple[int, int], int, Labels]]:
    """Each face of one of these that one of those has too, with that tetrahedron and the map of the vertices."""
    for (t, own), (s, other) in product(these.items(), those.items()):
        if len(apart := set(own) - set(other)) == 1:
            (opposite,) = set(other) - set(own)
            permutation = tuple(other.index(opposite if name in apart else name) for name in own)
            yield (t, own.index(*apart)), s, permutation


def _connect_curves(tetrahedra: list[GluedTetrahedron], inner: list[tuple[int, int]]) -> None:
    """The triangles at a vertex of the double cone form a disc, which the curves may cross in any way."""
    seen: set[tuple[int, int]] = set()

    def balance(t: int, v: int) -> None:
        """Draws into this triangle what the triangles beyond it have left over."""
        seen.add((t, v))
        here = tetrahedra[t]
        for f, (s, p) in enumerate(zip(here.neighbours, here.gluings, strict=True)):
            if f != v and (t, f) in inner and (s, p[v]) not in seen:
                balance(s, p[v])
                for own, beyond in zip(here.curves, tetrahedra[s].curves, strict=True):
                    own[v][f] = sum(beyond[p[v]])
                    beyond[p[v]][p[f]] = -own[v][f]

    for (t, _), v in product(inner, range(4)):
        if (t, v) not in seen:
            balance(t, v)
