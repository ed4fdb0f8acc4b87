"""The compiled `Pairing`, for the horoballs and the tubes."""

from __future__ import annotations

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.balls import UP, Ball, Doubles, norm, upper
from ..doubles.compiling import inlined, inner, kernel
from ..doubles.discs import ball, discs, four_balls
from ..doubles.products import enclosure, squared_norm
from ..space.spinors import inverse, product
from ..structure.manifold import Geometry
from ..structure.tables import Tables
from ..tiling.point_tiling_kernel import matrix_of
from ..tiling.walls import position
from .formulas import (
    LARGEST_SHADOW,
    Search,
    Shadow,
    coordinates_in,
    difference,
    end_levels,
    foot_is_elsewhere,
    greatest_separation,
    is_outside,
    midpoint_is_outside,
    misses_ball,
    projection,
    shadow_of,
)
from .frames import corners_of
from .tiles_kernel import depths_of, is_unwanted, may_be_wanted, note, put_matrix, within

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

WORK_BETWEEN_PAUSES, WORK_PER_SHIFT = 2**24, 16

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
    centres, radii = abs(table["discs"].T)
    return None if bk.rigorous and bk.refined() and not np.all(radii < 1e-14 * (1 + centres)) else table


@inlined
def _centres(m: Any) -> tuple[Any, float]:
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
    m, record.error = _centres(frame)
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


@inner
def _cosh_and_quotient(s: Any) -> tuple[Any, Any]:
    """cosh(s) and sinh(s) / s. Both series, and their derivatives, are below that of exp(size) term by term."""
    size, square = (math.sqrt(norm(s.mid)) + s.rad) * UP, s.mid * s.mid
    term, cosh, quotient, bound, exponential, n = 1 + 0j, 1 + 0j, 1 + 0j, 1.0, 1 + size, 0
    # Once n is beyond twice the size, all later terms together are less than the last one.
    while size < 100 and (bound > U or n < 2 * size):
        factor, n = 1 / ((n + 1) * (n + 2)), n + 2
        term, bound = term * square * factor, bound * size * size * factor
        cosh, quotient, exponential = cosh + term, quotient + term * (1 / (n + 1)), exponential + bound * (1 + size)
    radius = (8 * (n + 1) * U + s.rad) * exponential * 1.01 if size < 100 else math.inf
    return Ball(cosh, radius), Ball(quotient, radius)


@inner
def _shift(kappa: float, w: Any) -> Any:
    """As `frames.shift`, in a form in which a small kappa cancels nothing."""
    if not kappa:
        return Ball(1 + 0j, 0.0), w, Ball(0j, 0.0), Ball(1 + 0j, 0.0)
    s = w * kappa * 0.5
    cosh, quotient = _cosh_and_quotient(s)
    return cosh + s * quotient, w * quotient, Ball(0j, 0.0), cosh - s * quotient


@inlined
def _are_far_apart(one: Any, other: Any, limit: float) -> bool:
    """Their `separation` is at least the modulus of this bilinear form."""
    form = 2 * (one.form[0] * other.form[2] + one.form[2] * other.form[0]) - one.form[1] * other.form[1]
    reach = limit + 2 * (one.form_size * other.form_error + one.form_error * other.form_size)
    return bool(norm(form) > reach * reach * UP)


@inlined
def _times(m: Any, error: float, n: Any, other_error: float) -> tuple[Any, float]:
    """Of two matrices with bounds for the norms of their errors."""
    size, other_size = math.sqrt(squared_norm(m)), math.sqrt(squared_norm(n))
    return product(m, n), (size * (other_error + 4 * U * other_size) + error * (other_size + other_error)) * UP


@inlined
def _shadow(neighbourhood: Any) -> Shadow:
    return Shadow(neighbourhood.centre, neighbourhood.along, neighbourhood.around)


@inner
def _try(bk: Any, base: Any, search: Search, corner: Any, one: Any, other: Any, w: Any) -> tuple[bool, Any, float]:
    """Whether the element with this shift is to be kept, its matrix, and that matrix's error."""
    moved, moved_error = _centres(_shift(corner.kappa, w))
    u, u_error = _times(matrix_of(one), one.error, moved, moved_error)
    v: Any = matrix_of(other)
    g, error = _times(u, u_error, inverse(v), other.error)
    size = math.sqrt(squared_norm(g)) + error
    blur = 3 * size * (error + (8 * U + bk.tolerance) * size)
    kept = may_be_wanted(0.5 * norm(g[0] + g[3]), 0.5 * squared_norm(g), blur, base.spine_cosh, search) and not (
        midpoint_is_outside(
            bk, within(g, error), within(u, u_error), within(v, other.error), corner.kappa, ball(corner.discs, BOUND)
        )
        or is_unwanted(bk, base, within(g, error), search)
    )
    return kept, g, error


@kernel
def pair_neighbourhoods(
    tables: Tables, search: Search, corners: Any, listed: Any, cursor: tuple[int, int], finds: Any
) -> tuple[tuple[int, int], int]:
    """Each with the later ones of its cusp, from `cursor` on. Returns the next pair, and the number of finds."""
    bk: Any = Doubles(tables.tolerance)
    base, count, work = tables.tetrahedra[search.base], 0, 0
    for i in range(cursor[0], len(listed)):
        one, here = listed[i], corners[listed[i].corner]
        limit = upper(greatest_separation(bk, here.kappa, ball(here.discs, BOUND), search))  # type: ignore[arg-type]
        for j in range(cursor[1] if i == cursor[0] else i + 1, len(listed)):
            other = listed[j]
            if other.cusp != one.cusp:
                break
            work += 1
            if _are_far_apart(one, other, limit):
                continue
            box = difference(_shadow(one), _shadow(other), here.kappa)
            (a_start, a_stop), (b_start, b_stop) = (
                coordinates_in(box, here.duals[0]),
                coordinates_in(box, here.duals[1]),
            )
            shifts = (a_stop - a_start) * (b_stop - b_start)
            if work > WORK_BETWEEN_PAUSES or count + shifts > len(finds):
                return (i, j), count
            work += WORK_PER_SHIFT * shifts
            for a in range(a_start, a_stop if shifts else a_start):
                for b in range(b_start, b_stop):
                    point = ball(here.discs, BASIS) * a + ball(here.discs, BASIS + 1) * b
                    if is_outside(bk, point, box):
                        continue
                    w = point - here.offset + corners[other.corner].offset
                    kept, g, error = _try(bk, base, search, here, one, other, w)
                    if kept:
                        note(finds[count], g, error, i, j)
                        count += 1
    return (len(listed), 0), count
