"""From SnapPy's objects to our plain data."""

from __future__ import annotations

import cmath

from ...arithmetic.errors import BadInput
from ..topology.fillings import Filling, filling
from ..topology.gluing import ODD, plain_title
from ..topology.triangulation import Flow, Row, Triangulation
from .angles import angles_add_up
from .library import Manifold, snappy

FLAT = 1e-7
"""A smaller dihedral angle is taken for zero: at a double root, doubles keep only half their digits."""

HUGE = 10**8
"""From this filling coefficient on, rounding can keep SnapPy's Newton method from stopping."""

GEOMETRIC, NONGEOMETRIC = 1, 2  # SnapPy's solution types

_NOT_ORIENTED = "SnapPy calls this triangulation oriented, but it is not"


def fillings_of(manifold: Manifold) -> tuple[Filling, ...]:
    # The method of the base class computes no cusp shapes and no core curves.
    cusp = snappy().SnapPyHP.Triangulation if _is_high_precision(manifold) else snappy().SnapPy.Triangulation
    return tuple(filling(*cusp.cusp_info(manifold, i).filling) for i in range(manifold.num_cusps()))


def _is_high_precision(manifold: Manifold) -> bool:
    return isinstance(manifold, snappy().SnapPyHP.Triangulation)


def geometric_shapes(manifold: Manifold) -> tuple[complex, ...] | None:
    """The shapes, if SnapPy has found a solution in which no tetrahedron is flat or inverted."""
    if manifold.solution_type(enum=True) not in (GEOMETRIC, NONGEOMETRIC):
        manifold = _with_moderate_fillings(manifold)
    if manifold.solution_type(enum=True) != GEOMETRIC:
        return None
    shapes = shapes_of(manifold)
    return shapes if all(map(is_fat, shapes)) else None


def shapes_of(manifold: Manifold) -> tuple[complex, ...]:
    return tuple(map(complex, manifold._get_tetrahedra_shapes("filled")))


def is_fat(z: complex) -> bool:
    """Neither flat nor inverted."""
    return z.imag > 0 and min(map(cmath.phase, (z, 1 / (1 - z), 1 - 1 / z))) > FLAT


def _with_moderate_fillings(manifold: Manifold) -> Manifold:
    """Huge fillings scaled down to HUGE, which moves the shapes by about 1 / HUGE."""
    pairs = [pair or (0, 0) for pair in fillings_of(manifold)]
    scales = [max(1, abs(p) / HUGE, abs(q) / HUGE) for p, q in pairs]
    if max(scales) == 1:
        return manifold
    nearby = manifold.copy()
    nearby.dehn_fill([(p / scale, q / scale) for (p, q), scale in zip(pairs, scales, strict=True)])
    nearby.init_hyperbolic_structure(force_recompute=True)
    return nearby


def generators_of(manifold: Manifold) -> tuple[Row, ...]:
    manifold._choose_generators(False, False)
    return tuple(tet["generators"] for tet in manifold._choose_generators_info())


def text_of(manifold: Manifold, name: str) -> str:
    """File text. Loading it gives the same tetrahedra, but maybe other generators."""
    header, _, rest = str(manifold._to_string()).split("\n", 2)
    return f"{header}\n{plain_title(name)}\n{rest}"


def export(manifold: Manifold, shapes: tuple[complex, ...], name: str, text: str) -> Triangulation:
    manifold._choose_generators(False, False)
    tetrahedra = manifold._choose_generators_info()
    cusps, meridians, longitudes = peripheral_curves(manifold)
    gluings = tuple(tet["gluings"] for tet in tetrahedra)
    if not all(map(ODD.issuperset, gluings)):
        raise BadInput(_NOT_ORIENTED)
    return Triangulation(
        name=name,
        text=text,
        neighbours=tuple(tet["neighbors"] for tet in tetrahedra),
        gluings=gluings,
        cusps=cusps,
        meridians=meridians,
        longitudes=longitudes,
        fillings=fillings_of(manifold),
        generators=tuple(tet["generators"] for tet in tetrahedra),
        approximate_shapes=shapes,
    )


def peripheral_curves(manifold: Manifold) -> tuple[tuple[Row, ...], Flow, Flow]:
    """The cusp at each vertex, the meridians and the longitudes."""
    # For each tetrahedron: the meridian on the right- and left-handed sheet, then the longitude.
    cusps, curves = manifold._get_cusp_indices_and_peripheral_curve_data()
    if any(map(any, curves[1::2])):
        raise BadInput(_NOT_ORIENTED)
    return tuple(map(tuple, cusps)), _flow(curves[0::4]), _flow(curves[2::4])


def _flow(rows: list[list[int]]) -> Flow:
    return tuple((row[:4], row[4:8], row[8:12], row[12:]) for row in map(tuple, rows))


def export_reloaded(manifold: Manifold, name: str) -> Triangulation | None:
    """The triangulation as whoever loads its text will see it, if it is geometric for them."""
    text = text_of(manifold, name)
    reloaded = snappy().Manifold(text)
    found = export(reloaded, shapes, name, text) if (shapes := geometric_shapes(reloaded)) else None
    return found if found and angles_add_up(found) else None
