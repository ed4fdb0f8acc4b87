"""The checks that SnapPy's reader leaves out: is this an orientable manifold with marked torus cusps?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import permutations, product
from typing import TypeAlias

from ...arithmetic.errors import BadInput, LimitReached
from .gluing import ODD, Gluing, inverse

Simplex: TypeAlias = tuple[int, ...]
"""A tetrahedron and some of its vertices."""

_Flow: TypeAlias = Sequence[Sequence[Sequence[int]]]

NOT_ORIENTABLE = "the manifold is not orientable, which is not supported"

_TWO_SIDES = {p[0]: p[1:3] for p in ODD}
"""Two sides of the cusp triangle at each vertex, in the same cyclic order at all of them."""


def check_size(tetrahedra: int, limit: int, unit: str = "tetrahedra") -> None:
    if tetrahedra > limit:
        raise LimitReached(f"the input has {tetrahedra} {unit}, above the limit of {limit} tetrahedra")


def validate(gluing: Gluing) -> None:
    """Raises BadInput unless SnapPy can be trusted with it."""
    _check_faces(gluing)
    reversed_tetrahedra(gluing)
    _check_vertices(gluing)
    _check_curves_close_up(gluing)


def orient(gluing: Gluing) -> None:
    """Makes all gluings odd and all pairs of curves right-handed."""
    orient_tetrahedra(gluing)
    make_right_handed(gluing)


def orient_tetrahedra(gluing: Gluing) -> None:
    """Renames vertices until all tetrahedra are oriented like the first."""
    flipped = reversed_tetrahedra(gluing)
    names = [(0, 1, 3, 2) if t in flipped else (0, 1, 2, 3) for t in range(len(gluing.tetrahedra))]
    for tet, own in zip(gluing.tetrahedra, names, strict=True):
        tet.gluings = [tuple(names[tet.neighbours[f]][tet.gluings[f][v]] for v in own) for f in own]
        tet.neighbours = [tet.neighbours[f] for f in own]
        tet.cusps = [tet.cusps[v] for v in own]
        tet.curves = [[[curve[v][f] for f in own] for v in own] for curve in tet.curves]


def make_right_handed(gluing: Gluing) -> list[int]:
    """Reverses the meridian wherever that is needed, keeps the fillings' slopes, and lists those cusps."""
    meridians, longitudes = ([tet.curves[c] for tet in gluing.tetrahedra] for c in range(2))
    numbers = intersection_numbers([tet.cusps for tet in gluing.tetrahedra], meridians, longitudes)
    for cusp, crossings in enumerate(numbers):
        if abs(crossings) != 1:
            raise BadInput(f"the meridian and longitude of cusp {cusp} cross {abs(crossings)} times, not once")
        if crossings < 0:
            _reverse_meridian(gluing, cusp)
    return [cusp for cusp, crossings in enumerate(numbers) if crossings < 0]


def reversed_tetrahedra(gluing: Gluing) -> set[int]:
    """Those that are oriented against tetrahedron 0."""
    against, queue = {0: False}, [0]
    for t in queue:
        tet = gluing.tetrahedra[t]
        for neighbour, permutation in zip(tet.neighbours, tet.gluings, strict=True):
            expected = against[t] == (permutation in ODD)
            if neighbour not in against:
                queue.append(neighbour)
            if against.setdefault(neighbour, expected) != expected:
                raise BadInput(NOT_ORIENTABLE)
    for t in range(len(gluing.tetrahedra)):
        if t not in against:
            raise _error(gluing, t, "it is not connected to tetrahedron 0")
    return {t for t in against if against[t]}


def _error(gluing: Gluing, t: int, cause: str) -> BadInput:
    line = gluing.tetrahedra[t].line
    return BadInput(f"{'' if line is None else f'line {line}: '}tetrahedron {t}: {cause}")


def _check_faces(gluing: Gluing) -> None:
    for (t, tet), f in product(enumerate(gluing.tetrahedra), range(4)):
        s, g = tet.neighbours[f], tet.gluings[f][f]
        if (s, g) == (t, f):
            raise _error(gluing, t, f"face {f} is glued to itself")
        other = gluing.tetrahedra[s]
        if other.neighbours[g] != t or other.gluings[g] != inverse(tet.gluings[f]):
            raise _error(gluing, t, f"face {f} is glued to face {g} of tetrahedron {s}, but not the reverse")


def _classes(nodes: Iterable[Simplex], adjacent: Callable[[Simplex], Iterable[Simplex]]) -> dict[Simplex, Simplex]:
    """Takes each node to the first node of its connected component."""
    first: dict[Simplex, Simplex] = {}
    for root in nodes:
        stack = [root]
        while stack:
            if (node := stack.pop()) not in first:
                first[node] = root
                stack += adjacent(node)
    return first


def _check_vertices(gluing: Gluing) -> None:
    def across(simplex: Simplex) -> list[Simplex]:
        t, *vertices = simplex
        tet = gluing.tetrahedra[t]
        faces = (f for f in range(4) if f not in vertices)
        return [(tet.neighbours[f], *(tet.gluings[f][v] for v in vertices)) for f in faces]

    indices = range(len(gluing.tetrahedra))
    vertex = _classes([(t, v) for t in indices for v in range(4)], across)
    edge_ends = _classes([(t, *edge) for t in indices for edge in permutations(range(4), 2)], across)
    corners = Counter(vertex[end[:2]] for end in set(edge_ends.values()))
    torus_cusps = []
    for (t, v), triangles in Counter(vertex.values()).items():
        euler, cusp = corners[t, v] - triangles // 2, gluing.tetrahedra[t].cusps[v]
        if euler < 0:
            raise _error(gluing, t, f"the link of vertex {v} has genus {1 - euler // 2}, so it is no cusp")
        if gluing.fillings and (euler == 0) != (cusp >= 0):
            link = "torus" if euler == 0 else "sphere"
            raise _error(gluing, t, f"vertex {v} has the cusp index {cusp}, but its link is a {link}")
        torus_cusps += [cusp] if cusp >= 0 else []
    for (t, v), (s, w) in vertex.items():
        here, there = gluing.tetrahedra[t].cusps[v], gluing.tetrahedra[s].cusps[w]
        if max(here, -1) != max(there, -1):
            raise _error(gluing, t, f"vertex {v} has the cusp index {here}, but is glued to cusp {there}")
    if sorted(torus_cusps) != list(range(len(gluing.fillings))):
        raise BadInput(f"the {len(gluing.fillings)} declared cusps do not match the vertices one to one")


def _check_curves_close_up(gluing: Gluing) -> None:
    for (t, tet), (c, name) in product(enumerate(gluing.tetrahedra), enumerate(("meridian", "longitude"))):
        for v, flow in enumerate(tet.curves[c]):
            beyond = [
                gluing.tetrahedra[s].curves[c][p[v]][p[f]]
                for f, (s, p) in enumerate(zip(tet.neighbours, tet.gluings, strict=True))
            ]
            if flow[v] or sum(flow) or flow != [-count for count in beyond]:
                raise _error(gluing, t, f"the {name} does not close up at vertex {v}")
            if tet.cusps[v] < 0 and any(flow):
                raise _error(gluing, t, f"the {name} passes vertex {v}, which is no cusp")


def intersection_numbers(cusps: Sequence[Sequence[int]], meridians: _Flow, longitudes: _Flow) -> list[int]:
    """Positive where the curves are right-handed.

    A flow is a closed 1-form, and over a triangle the wedge of two is half a determinant.
    """
    doubled = [0] * (max(map(max, cusps)) + 1)
    for cusp, meridian, longitude in zip(cusps, meridians, longitudes, strict=True):
        for v, (f, g) in _TWO_SIDES.items():
            if cusp[v] >= 0:
                doubled[cusp[v]] += meridian[v][f] * longitude[v][g] - meridian[v][g] * longitude[v][f]
    return [number // 2 for number in doubled]


def _reverse_meridian(gluing: Gluing, cusp: int) -> None:
    for tet, v in product(gluing.tetrahedra, range(4)):
        if tet.cusps[v] == cusp:
            tet.curves[0][v] = [-count for count in tet.curves[0][v]]
    if pair := gluing.fillings[cusp]:
        gluing.fillings[cusp] = (-pair[0], pair[1])
