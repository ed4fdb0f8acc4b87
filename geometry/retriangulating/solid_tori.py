"""Drilling the core of a layered solid torus.

A very short geodesic of a census manifold is such a core, and SnapPy's `dual_curves` leaves out all that
is shorter than 0.01. The innermost layer is a tetrahedron with two faces glued by a 4-cycle.
"""

from __future__ import annotations

from ..foreign.moves import Description
from ..topology.gluing import GluedTetrahedron, Gluing, inverse, no_curves
from ..topology.triangulation import Row, Triangulation
from ..topology.validation import orient


def with_solid_tori_drilled(description: Description) -> list[Description]:
    """One description for each layered solid torus, with its core as a core curve."""
    plain = description.combinatorics
    return [description.drilled_to(drill_layer(Gluing.of(plain), t, f)) for t, f in innermost_layers(plain)]


def innermost_layers(triangulation: Triangulation) -> list[tuple[int, int]]:
    """Each layer, with the first of its two faces that are glued together."""
    return [
        (t, f)
        for t, neighbours in enumerate(triangulation.neighbours)
        for f, cycle in enumerate(triangulation.gluings[t])
        if neighbours[f] == t and neighbours.count(t) == 2 and f < cycle[f] and cycle[cycle[f]] != f
    ]


def drill_layer(gluing: Gluing, t: int, a: int) -> Gluing:
    """Replaces the solid torus t by the cone on its boundary, a new cusp that is filled along its meridian.

    With the cycle a -> b -> c -> d, the boundary consists of faces c and d. Each becomes the base of a
    tetrahedron whose apex takes the name of the vertex opposite, so the gluings outside stay as they are.
    """
    layer, s = gluing.tetrahedra[t], len(gluing.tetrahedra)
    b = layer.gluings[a][a]
    c = layer.gluings[a][b]
    d = layer.gluings[a][c]
    cone = {t: c, s: d}
    gluing.tetrahedra.append(layer)
    for new, base in cone.items():
        cusps = [len(gluing.fillings) if v == base else layer.cusps[v] for v in range(4)]
        gluing.tetrahedra[new] = GluedTetrahedron(layer.neighbours.copy(), layer.gluings.copy(), cusps, no_curves())
    gluing.tetrahedra[layer.neighbours[d]].neighbours[layer.gluings[d][d]] = s
    first, second = gluing.tetrahedra[t], gluing.tetrahedra[s]

    def permutation(*images: int) -> Row:
        return tuple(images[(a, b, c, d).index(v)] for v in range(4))

    # The edges of the boundary are ab, bd = ca and da = bc. The meridian disc meets them 3, 2 and 1 times.
    sides = {d: permutation(a, b, d, c), a: permutation(b, c, d, a), b: permutation(c, a, d, b)}
    for (f, side), meridian, longitude in zip(sides.items(), (3, -2, -1), (1, -1, 0), strict=True):
        first.neighbours[f], first.gluings[f] = s, side
        second.neighbours[side[f]], second.gluings[side[f]] = t, inverse(side)
        for curve, count in enumerate((meridian, longitude)):
            first.curves[curve][c][f], second.curves[curve][d][side[f]] = count, -count

    # The old cusp meets the layer in a disc, so its curves may cross the six new triangles in any way.
    for curve in range(2):
        here, v, entrance, carried = t, a, d, 0
        for _ in range(6):
            tet, base = gluing.tetrahedra[here], cone[here]
            (way_out,) = {0, 1, 2, 3} - {v, entrance, base}
            flow = tet.curves[curve][v]
            flow[entrance], flow[base] = carried, layer.curves[curve][v][base]
            carried += flow[base]
            flow[way_out] = -carried
            here, v, entrance = (
                tet.neighbours[way_out],
                tet.gluings[way_out][v],
                tet.gluings[way_out][way_out],
            )
    gluing.fillings.append((1, 0))
    orient(gluing)
    return gluing
