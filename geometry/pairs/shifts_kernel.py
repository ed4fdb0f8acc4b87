"""The compiled `Pairing`, for pairs of horoballs or of tubes, and the shifts that each pair has to try."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array, U
from ..doubles.balls import UP, Ball, Doubles, norm, upper
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.discs import ball
from ..doubles.products import DoubleMatrix, squared_norm
from ..space.spinors import inverse
from ..structure.tables import Tables
from ..tiling.point_tiling_kernel import matrix_of
from .formulas import Search, Shadow, coordinates_in, difference, greatest_separation, midpoint_is_outside
from .neighbourhoods_kernel import BASIS, BOUND, centres
from .tiles_kernel import keep_marked, note
from .unwanted_kernel import GREATEST_BLUR, is_unwanted, may_be_wanted, midpoint, times, within

WORK_BETWEEN_PAUSES, WORK_PER_SHIFT = 2**24, 8
LANES = 32

TRIALS = np.dtype(
    [
        # For one neighbourhood: its partners, and the w of a shift for each. Every number has a bound for its error.
        ("partner", np.uint32, LANES),
        ("w", np.complex128, LANES),
        ("w_error", np.float64, LANES),
        # The shifts' matrices, and the partners' frames.
        ("shift", np.complex128, (3, LANES)),
        ("shift_error", np.float64, LANES),
        ("frame", np.complex128, (4, LANES)),
        ("frame_error", np.float64, LANES),
        ("hopeful", np.int64, LANES),
    ],
    align=True,
)
"""So many are tested at a time, in vector instructions."""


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


@inlined
def _shift(kappa: float, w: Any) -> Any:
    """As `frames.shift`, in a form in which a small kappa cancels nothing."""
    if not kappa:
        return Ball(1 + 0j, 0.0), w, Ball(0j, 0.0), Ball(1 + 0j, 0.0)
    s = w * kappa * 0.5
    cosh, quotient = _cosh_and_quotient(s)
    return cosh + s * quotient, w * quotient, Ball(0j, 0.0), cosh - s * quotient


@inner
def _columns(listed: Any) -> Array:
    """For vector instructions: each one's form with its two bounds, and its shadow."""
    columns = np.empty((12, len(listed)))
    for j, one in enumerate(listed):
        for k, z in enumerate((one.form[0], one.form[1], one.form[2], one.centre)):
            columns[2 * k, j], columns[2 * k + 1, j] = z.real, z.imag
        columns[8, j], columns[9, j] = one.form_size, one.form_error
        columns[10, j], columns[11, j] = one.along, one.around
    return columns


@inlined
def _entry(columns: Array, k: int, j: int) -> complex:
    return complex(columns[2 * k, j], columns[2 * k + 1, j])


@inlined
def _shadow(columns: Array, j: int) -> Shadow:
    return Shadow(_entry(columns, 3, j), columns[10, j], columns[11, j])


@inlined
def _mark_partners(columns: Array, i: int, corner: Any, limit: float, marks: Array) -> None:
    """Of those before row i, the ones that may be near enough, and leave a shift to try."""
    a, b, c = _entry(columns, 0, i), _entry(columns, 1, i), _entry(columns, 2, i)
    size, error, shadow = columns[8, i], columns[9, i], _shadow(columns, i)
    kappa, one_dual, other_dual = corner.kappa, corner.duals[0], corner.duals[1]
    for j in range(i):
        # Their `separation` is at least the modulus of this bilinear form.
        form = 2 * (a * _entry(columns, 2, j) + c * _entry(columns, 0, j)) - b * _entry(columns, 1, j)
        reach = limit + 2 * (size * columns[9, j] + error * columns[8, j])
        box = difference(shadow, _shadow(columns, j), kappa)
        a_start, a_stop = coordinates_in(box, one_dual, kappa)
        b_start, b_stop = coordinates_in(box, other_dual, kappa)
        marks[j] = (not norm(form) > reach * reach * UP) & (a_start < a_stop) & (b_start < b_stop)


@inlined
def _lattice_point(corner: Any, a: int, b: int) -> Ball:
    """As a sum of products of balls, in fewer operations."""
    u, v = ball(corner.discs, BASIS), ball(corner.discs, BASIS + 1)
    u_error = u.rad + 3 * U * (abs(u.mid.real) + abs(u.mid.imag))
    v_error = v.rad + 3 * U * (abs(v.mid.real) + abs(v.mid.imag))
    point = complex(a * u.mid.real + b * v.mid.real, a * u.mid.imag + b * v.mid.imag)
    return Ball(point, (abs(a) * u_error + abs(b) * v_error) * UP)


@inlined
def _is_outside(point: Ball, box: Shadow) -> bool:
    gap = point.mid - box.centre
    return (abs(gap.real) > (box.along + point.rad) * UP) | (abs(gap.imag) > (box.around + point.rad) * UP)


@inlined
def _load(kappa: float, listed: Any, trials: Any, lanes: int) -> None:
    for lane in range(lanes):
        m, trials.shift_error[lane] = centres(_shift(kappa, Ball(trials.w[lane], trials.w_error[lane])))
        trials.shift[0, lane], trials.shift[1, lane], trials.shift[2, lane] = m[0], m[1], m[3]
        other = listed[trials.partner[lane]]
        for k in range(4):
            trials.frame[k, lane] = other.m[k]
        trials.frame_error[lane] = other.error


@inlined
def _frames(one: DoubleMatrix, error: float, trials: Any, lane: int) -> tuple[Any, float, Any, float]:
    """The u and v of the element u v^-1, each with its error."""
    s, v = trials.shift, trials.frame
    u, u_error = times(one, error, (s[0, lane], s[1, lane], 0j, s[2, lane]), trials.shift_error[lane])
    return u, u_error, (v[0, lane], v[1, lane], v[2, lane], v[3, lane]), trials.frame_error[lane]


@inlined
def _midpoint_may_be_inside(u: Any, v: Any, blur: float, kappa: float, bound: float) -> bool:
    """`bound` is for the product of the two ends' levels at the `midpoint`, with its factor."""
    t, x, _, z, error = midpoint(u, v, blur)
    head = t + z - 2 * error
    tail = head + kappa * kappa * (t - z - 2 * error) - 2 * kappa * (x + error)
    return not ((blur < GREATEST_BLUR) & (head > 0) & (head * tail > bound))


@inlined
def _mark_hopefuls(one: Any, kappa: float, bound: float, search: Search, tolerance: float, trials: Any) -> None:
    frame, frame_error = matrix_of(one), one.error
    for lane in range(LANES):
        u, u_error, v, v_error = _frames(frame, frame_error, trials, lane)
        g, error = times(u, u_error, inverse(v), v_error)
        size = math.sqrt(squared_norm(g)) + error
        q, cosh_d = 0.5 * norm(g[0] + g[3]), 0.5 * squared_norm(g)
        error = 3 * size * (error + (8 * U + tolerance) * size)
        # No frame has a norm below 1, and the square of the midpoint's factor is at most 16 (q + 2) (cosh d + 1).
        blur, factor = u_error + v_error + 32 * U + tolerance, 16 * (q + 2 + error) * (cosh_d + 1 + error) * UP
        inside = _midpoint_may_be_inside(u, v, blur, kappa, bound * factor)
        trials.hopeful[lane] = may_be_wanted(q, cosh_d, error, search) & inside


@inner
def _try(
    bk: Any,
    base: Any,
    search: Search,
    rivals: Any,
    corner: Any,
    listed: Any,
    i: int,
    trials: Any,
    lanes: int,
    finds: Any,
) -> int:
    """The first lanes. Returns the number of finds."""
    one, bound, count = listed[i], ball(corner.discs, BOUND), 0
    _load(corner.kappa, listed, trials, lanes)
    _mark_hopefuls(one, corner.kappa, upper(bound), search, bk.tolerance, trials)
    for lane in range(lanes):
        if trials.hopeful[lane]:
            u, u_error, v, v_error = _frames(matrix_of(one), one.error, trials, lane)
            g, error = times(u, u_error, inverse(v), v_error)
            if not (
                is_unwanted(bk, base, g, error, search, rivals)
                or midpoint_is_outside(
                    bk, within(g, error), within(u, u_error), within(v, v_error), corner.kappa, bound
                )
            ):
                note(finds[count], g, error, i, index(trials.partner[lane]))
                count += 1
    return count


@kernel
def pair_neighbourhoods(
    tables: Tables, search: Search, rivals: Any, corners: Any, listed: Any, cursor: tuple[int, int], finds: Any
) -> tuple[tuple[int, int], int]:
    """Of one cusp, each with those before it, from `cursor` on. Returns the next pair, and the number of finds."""
    bk: Any = Doubles(tables.tolerance)
    base, columns = tables.tetrahedra[search.base], _columns(listed)
    room, count, work = np.zeros(1, TRIALS), index(0), 0
    partners, marks = np.empty(len(listed), np.uint32), np.empty(len(listed), np.bool_)
    for i in range(cursor[0], len(listed)):
        here, trials = corners[listed[i].corner], room[0]
        limit = upper(greatest_separation(bk, here.kappa, ball(here.discs, BOUND), search))  # type: ignore[arg-type]
        _mark_partners(columns, i, here, limit, marks)
        marks[: cursor[1] if i == cursor[0] else 0] = False
        lanes, work = index(0), work + i
        for j in partners[: keep_marked(i, marks, partners)]:
            box = difference(_shadow(columns, i), _shadow(columns, index(j)), here.kappa)
            a_start, a_stop = coordinates_in(box, here.duals[0], here.kappa)
            b_start, b_stop = coordinates_in(box, here.duals[1], here.kappa)
            shifts = (a_stop - a_start) * (b_stop - b_start)
            if work > WORK_BETWEEN_PAUSES or count + lanes + shifts > len(finds):
                count += _try(bk, base, search, rivals, here, listed, i, trials, lanes, finds[count:])
                return (i, index(j)), count
            work += WORK_PER_SHIFT * shifts
            offset = Ball(corners[listed[j].corner].offset, 0.0) - here.offset
            for b in range(b_start, b_stop):
                for a in range(a_start, a_stop):
                    point: Any = _lattice_point(here, a, b)
                    trials.partner[lanes], (trials.w[lanes], trials.w_error[lanes]) = j, point + offset
                    lanes += not _is_outside(point, box)
                    if lanes == LANES:
                        count += _try(bk, base, search, rivals, here, listed, i, trials, lanes, finds[count:])
                        lanes = index(0)
        count += _try(bk, base, search, rivals, here, listed, i, trials, lanes, finds[count:])
    return (len(listed), 0), count
