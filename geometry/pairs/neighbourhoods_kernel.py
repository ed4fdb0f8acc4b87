"""The compiled `Pairing.places`, for the horoballs and the tubes."""

from __future__ import annotations

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.balls import UP, Doubles, norm, upper
from ..doubles.compiling import inlined, inner, kernel
from ..doubles.discs import ball, discs, four_balls
from ..doubles.products import enclosure
from ..space.spinors import product
from ..structure.manifold import Geometry
from ..structure.tables import Tables
from ..tiling.point_tiling_kernel import matrix_of
from ..tiling.walls import position
from .formulas import LARGEST_SHADOW, Search, end_levels, foot_is_elsewhere, misses_ball, projection, shadow_of
from .frames import corners_of
from .tiles_kernel import depths_of, put_matrix

FRAME, FAR_END, BASIS, BOUND = 0, 4, 8, 10
"""Where the parts of a corner's discs start."""
CORNER = np.dtype(
    [
        ("discs", np.complex128, (11, 2)),
        ("duals", np.complex128, 2),
        ("offset", np.complex128),
        ("kappa", np.float64),
        ("cusp", np.int64),
    ]
)
NEIGHBOURHOOD = np.dtype(
    [
        # Its frame, and a bound for the norm of that matrix's error.
        ("m", np.complex128, 4),
        ("error", np.float64),
        # The quadratic form that vanishes at its ends, and bounds for the sums of its coefficients and of their errors.
        ("form", np.complex128, 3),
        ("form_size", np.float64),
        ("form_error", np.float64),
        # Its shadow.
        ("along", np.float64),
        ("around", np.float64),
        ("cusp", np.int64),
        ("centre", np.complex128),
        # The lift that names it, and 4 * tetrahedron + vertex.
        ("row", np.int64),
        ("corner", np.int64),
    ]
)

_KNOWN: WeakKeyDictionary[Geometry, Array | None] = WeakKeyDictionary()


def corner_table(geometry: Geometry) -> Array:
    """A record for each 4 * tetrahedron + vertex."""
    if geometry not in _KNOWN:
        _KNOWN[geometry] = _tabulated(geometry)
    if (table := _KNOWN[geometry]) is None:
        raise InsufficientPrecision("the frames of the neighbourhoods are blurred")
    return table


def _tabulated(geometry: Geometry) -> Array | None:
    """None if more bits would make it sharper."""
    bk, corners = geometry.bk, [corner for _, corner in sorted(corners_of(geometry).items())]
    table = np.zeros(len(corners), CORNER)
    if corners:
        numbers = [z for c in corners for z in (*c.frame, *c.far_end, *c.cusp.basis, c.cusp.bound)]
        table["discs"] = discs(bk, numbers).reshape(len(corners), -1, 2)
        table["duals"], table["kappa"] = [c.cusp.duals for c in corners], [c.cusp.kappa for c in corners]
        table["offset"], table["cusp"] = [c.offset for c in corners], np.ravel(geometry.triangulation.ideal.cusps)
    sizes, radii = abs(table["discs"].T)
    return None if bk.rigorous and bk.refined() and not np.all(radii < 1e-14 * (1 + sizes)) else table


@inlined
def centres(m: Any) -> tuple[Any, float]:
    """Of a matrix of balls, with a bound for the norm of their error."""
    return (m[0].mid, m[1].mid, m[2].mid, m[3].mid), (m[0].rad + m[1].rad + m[2].rad + m[3].rad) * UP


@inner
def _put_form(record: Any, frame: Any, kappa: float) -> None:
    a, c, b, d = frame[0], frame[2], frame[0] - frame[1] * kappa, frame[2] - frame[3] * kappa
    size = error = 0.0
    for k, coefficient in enumerate((a * b, a * d + b * c, c * d)):
        record.form[k], size, error = coefficient.mid, size + upper(abs(coefficient)), error + coefficient.rad
    record.form_size, record.form_error = size * UP, (error + 4 * U * size) * UP


@inner
def _lay_out(bk: Any, search: Search, corner: Any, lift: Any, v: int, depths: Any, record: Any) -> int:
    """As `Pairing.places`: 1 if the lift names this neighbourhood, 0 if not, and -1 if doubles are too coarse."""
    frame = product(enclosure(matrix_of(lift), lift.drift), four_balls(corner.discs, FRAME))
    kappa, bound, levels = corner.kappa, ball(corner.discs, BOUND), end_levels(frame, corner.kappa)
    if misses_ball(bk, levels, kappa, bound, search):
        return 0
    if kappa and foot_is_elsewhere(bk, levels, kappa, bound, v, depths, four_balls(corner.discs, FAR_END)):
        return 0
    projected: Any = projection(bk, frame, kappa)
    centre, height, close = projected[0] + corner.offset, projected[1], projected[2]
    shadow = shadow_of(centre.mid, centre.rad, upper(height), kappa, search)
    m, record.error = centres(frame)
    put_matrix(record, m)
    _put_form(record, frame, kappa)
    record.centre, record.along, record.around, record.cusp = shadow.centre, shadow.along, shadow.around, corner.cusp
    size = math.sqrt(norm(centre.mid)) + shadow.along + shadow.around
    return 1 if close and centre.rad < 1 and height.rad < height.mid.real and size < LARGEST_SHADOW else -1


@kernel
def list_neighbourhoods(tables: Tables, search: Search, corners: Any, lifts: Any, found: Any) -> int:
    """Returns their number, or -1 if doubles are too coarse."""
    bk: Any = Doubles(tables.tolerance)
    count = 0
    for row in range(len(lifts)):
        t, point = lifts[row].tetrahedron, position(matrix_of(lifts[row]), lifts[row].drift + tables.tolerance)
        a, b, c, d = depths_of(tables.tetrahedra[t], point)
        beyond = (a < 0) | (b < 0) << 1 | (c < 0) << 2 | (d < 0) << 3
        for v in range(4):
            # The foot on a horoball is straight above the base point, so on the same side of the vertex's faces.
            if corners[4 * t + v].kappa or not beyond & ~(1 << v):
                named = _lay_out(bk, search, corners[4 * t + v], lifts[row], v, (a, b, c, d), found[count])
                if named < 0:
                    return -1
                found[count].row, found[count].corner = row, 4 * t + v
                count += named
    return count
