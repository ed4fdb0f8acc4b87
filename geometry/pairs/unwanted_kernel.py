"""The compiled tests of an element, whichever pair it comes from. Each that holds proves that it is not needed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import U
from ..doubles.balls import UP, Ball, lower, norm
from ..doubles.compiling import inlined, inner
from ..doubles.products import DoubleMatrix, squared_norm
from ..space.predicates import is_identity, misses_spine
from ..space.spinors import displacement, inverse, origin_seen_from, product, stretch
from ..structure.tetrahedron_kernel import is_missed_by_axis
from ..tiling.point_tiling_kernel import matrix_of
from ..tiling.walls import Position
from .formulas import CLEARLY, NEAR_AXIS, Search

GREATEST_BLUR = 2.0**-16

RIVAL = np.dtype([("m", np.complex128, 4), ("error", np.float64), ("reach", np.float64)])
"""A `pairing.Rival`, with a bound for the norm of its matrix's error."""


@inlined
def within(m: DoubleMatrix, error: float) -> Any:
    return Ball(m[0], error), Ball(m[1], error), Ball(m[2], error), Ball(m[3], error)


@inlined
def times(m: Any, error: float, n: Any, other_error: float) -> tuple[Any, float]:
    """Of two matrices with bounds for the norms of their errors."""
    size, other_size = math.sqrt(squared_norm(m)), math.sqrt(squared_norm(n))
    return product(m, n), (size * (other_error + 4 * U * other_size) + error * (other_size + other_error)) * UP


@inlined
def trace_of_pair(u: DoubleMatrix, v: DoubleMatrix) -> complex:
    """Of u v^-1."""
    return (u[0] * v[3] - u[1] * v[2]) + (u[3] * v[0] - u[2] * v[1])


@inlined
def midpoint(u: Any, v: Any, blur: float) -> Position:
    """Of u v^-1 in the frame u, times 2 cosh(rho) |trace^2 - 4|. Neither has a greater relative error than `blur`."""
    trace = trace_of_pair(u, v)
    a, b = math.sqrt(norm(trace - 2)), math.sqrt(norm(trace + 2))
    p: Any = origin_seen_from((u[0] + v[0], u[1] + v[1], u[2] + v[2], u[3] + v[3]))
    q: Any = origin_seen_from((u[0] - v[0], u[1] - v[1], u[2] - v[2], u[3] - v[3]))
    x, y, size = a * p[1].real + b * q[1].real, a * p[1].imag + b * q[1].imag, p[0] + q[0]
    return a * p[0] + b * q[0], x, y, a * p[2] + b * q[2], 8 * blur * size * size


@inlined
def may_be_wanted(q: float, cosh_d: float, error: float, search: Search) -> bool:
    """By q = |trace|^2 / 2, which is within 1 of cosh(length), and the distance that the base point is moved."""
    too_far = cosh_d > (search.spine_cosh * search.spine_cosh * (q + 2 + error) + error) * UP
    return not ((q > (search.most + 2 + error) * UP) | ((q + error) * UP < search.least) | too_far)


@inlined
def _has_nearer_rival(g: Any, error: float, excess: Any, twist: Any, rivals: Any) -> bool:
    """As in `Pairing`. `CLEARLY` pays for the rounding of the last comparisons."""
    own = lower(displacement(within(g, error)) - excess + twist)
    cosine, least_twist = lower(excess + 1 - twist), lower(twist)
    for i in range(len(rivals)):
        u: Any = matrix_of(rivals[i])
        moved, moved_error = times(g, error, u, rivals[i].error)
        seen, seen_error = times(inverse(u), rivals[i].error, moved, moved_error)
        size = math.sqrt(squared_norm(seen)) + seen_error
        theirs = (0.5 * size * size * UP - cosine) * CLEARLY
        if theirs < own and theirs < least_twist * rivals[i].reach * rivals[i].reach:
            return True
    return False


@inner
def is_unwanted(bk: Any, base: Any, g: DoubleMatrix, error: float, search: Search, rivals: Any) -> bool:
    """As `Pairing._is_unwanted` and its rivals, for a matrix with a bound for the norm of its error."""
    m = within(g, error)
    excess, twist = stretch(m)
    return bool(
        bk.certainly_less(excess, search.least)
        or bk.certainly_less(search.most, excess)
        or _has_nearer_rival(g, error, excess, twist, rivals)
        or misses_spine(bk, m, search.spine_cosh)
        or is_identity(bk, m, base.inradius)
        or (misses_spine(bk, m, NEAR_AXIS) and is_missed_by_axis(bk, base, m))
    )
