"""The formulas of pairing, which the generic code and the kernels share. docs/pairs.md derives them.

Two matrices u and v stand for the element u v^-1. Its *midpoint* is on its axis, half its length beyond the
foot of the base point. A `frame` takes a neighbourhood's standard frame to that of the base point.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ...arithmetic.backend import Backend, Number
from ..doubles.balls import UP
from ..doubles.marks import inlined, inner
from ..space.spinors import Four, Matrix, Spinor, apply, displacement, level, origin_seen_from, stretch
from ..tiling.axes import is_detour
from .frames import DUAL_BLUR

LOGARITHM_ERROR = 0.02
STRAIGHT_STEPS = 64
"""A walk that takes more may be in a cycle, and starts to make detours."""

inner(is_detour)


class Search(NamedTuple):
    """One round about a base point. Its tiles cover a ball of this radius, which has at most this cosh and sinh."""

    base: int
    radius: float
    cosh: float
    sinh: float
    least: float
    most: float
    """The round is for the elements whose cosh(length) - 1 is from `least` to `most`."""


class Shadow(NamedTuple):
    """A rectangle in the plane of a neighbourhood's lattice, with its half sides. The ball projects into it."""

    centre: complex
    along: float
    around: float


@inner
def level_at_midpoint(u: Matrix, v: Matrix, s: Spinor) -> Number:
    """Of a spinor in the frame u, times twice the cosh of the axis's distance from the base point."""
    trace, (a, b), (c, d) = u[0] * v[3] - u[1] * v[2] - u[2] * v[1] + u[3] * v[0], apply(u, s), apply(v, s)
    return level((a + c, b + d)) / abs(trace + 2) + level((a - c, b - d)) / abs(trace - 2)


@inner
def _ends(bk: Backend, kappa: float) -> tuple[Spinor, Spinor]:
    return (bk.complex(1 + 0j), bk.complex(0j)), (bk.complex(1 + 0j), bk.complex(-kappa + 0j))


@inner
def midpoint_is_outside(bk: Backend, g: Matrix, u: Matrix, v: Matrix, kappa: float, bound: Number) -> bool:
    """Of the neighbourhood with the frame u, for g = u v^-1."""
    (head, tail), (excess, twist) = _ends(bk, kappa), stretch(g)
    cosh_squared = (displacement(g) - excess) / twist + 1
    return bk.certainly_less(bound, level_at_midpoint(u, v, head) * level_at_midpoint(u, v, tail) / (cosh_squared * 4))


@inner
def end_levels(frame: Matrix, kappa: float) -> tuple[Number, Number]:
    """At the base point. For a tube, the root of their product is kappa times the cosh of its distance to the core."""
    a, b, c, d = frame
    return level((a, c)), level((a - b * kappa, c - d * kappa))


@inner
def misses_ball(bk: Backend, levels: tuple[Number, Number], kappa: float, bound: Number, search: Search) -> bool:
    reach = bk.sqrt(bound) * search.cosh + bk.sqrt(bound - bk.complex(kappa).real * kappa) * search.sinh
    return bk.certainly_less(reach * reach, levels[0] * levels[1])


@inner
def foot_is_elsewhere(
    bk: Backend, levels: tuple[Number, Number], kappa: float, bound: Number, vertex: int, depths: Four, far_end: Four
) -> bool:
    """The point of the neighbourhood's boundary that is nearest the base point is not in this tile.

    `depths` are at least the faces' values at the base point.
    """
    both, kappa_squared = levels[0] * levels[1], bk.complex(kappa).real * kappa
    cosh_a, sinh_a = bk.sqrt(both), bk.sqrt(both - kappa_squared)
    cosh_rho, sinh_rho = bk.sqrt(bound), bk.sqrt(bound - kappa_squared)
    pull = (both - bound) * levels[0] / ((sinh_a * cosh_rho + cosh_a * sinh_rho) * cosh_a * sinh_rho)
    elsewhere = False
    for f in range(4):
        elsewhere = elsewhere or (f != vertex and bk.certainly_less(depths[f] + pull * far_end[f], 0))
    return elsewhere


@inner
def projection(bk: Backend, frame: Matrix, kappa: float) -> tuple[Number, Number, bool]:
    """Where the base point lies in the plane of the lattice, to within `LOGARITHM_ERROR`, unless the last is False.

    Between them comes its height over the plane, which for a tube is 1 / kappa sinh(distance to the core).
    """
    t, across, up = origin_seen_from(frame)
    z = -across / (t + up)
    height = 1 / ((t + up) * abs(z * kappa + 1))
    coth = bk.sqrt(height * kappa * height * kappa + 1)
    # The point is log(1 + kappa b) / kappa. Each root halves that, and in the end it is close to b.
    b, scale = z * coth + height * height * kappa / (coth + 1), 1.0
    for _ in range(200):
        if bk.certainly_less(abs(b) * kappa * (abs(b) * scale + 1), LOGARITHM_ERROR):
            return b * scale, height, True
        root = bk.root(b * kappa + 1)
        b, scale = b / (1 + root if bk.approx(root).real >= 0 else 1 - root), 2 * scale
    return b, height, False


@inner
def shadow_of(centre: complex, blur: float, height: float, kappa: float, search: Search) -> Shadow:
    """From a disc around the `projection`, and a bound for its height."""
    along = around = height * search.sinh
    if kappa:
        sine = kappa * around * UP
        along, around = min(along, search.radius / kappa), around * (1 + sine * sine) if sine < 1 else 3.2 / kappa
    return Shadow(centre, (along + blur + LOGARITHM_ERROR) * UP, (around + blur + LOGARITHM_ERROR) * UP)


@inlined
def coordinates_between(one: Shadow, other: Shadow, kappa: float, dual: complex) -> tuple[int, int]:
    """A range for one coordinate of the lattice points that take a point of the other shadow into the first."""
    gap, along, around = one.centre - other.centre, one.along + other.along, one.around + other.around
    if kappa * around > 3.2:
        around = 3.2 / kappa  # A whole turn about the core is no motion.
    size = (abs(gap.real) + abs(gap.imag) + along + around) * (abs(dual.real) + abs(dual.imag))
    middle, spread = (gap * dual).real, along * abs(dual.real) + around * abs(dual.imag) + 2 * DUAL_BLUR * size
    return math.ceil(middle - spread), math.floor(middle + spread) + 1


# The rest are free choices. Each depends on the element alone, and no symmetry makes it a tie.


@inner
def rank(g: tuple[complex, complex, complex, complex]) -> float:
    """It orders the elements about one base point, and chooses between an element and its inverse."""
    x, y = g[0] * (0.61 + 0.37j) + g[1] * 0.83, g[2] * (0.61 + 0.37j) + g[3] * 0.83
    return (x * x.conjugate() + y * y.conjugate()).real


@inlined
def face_to_leave(depths: tuple[float, float, float, float], steps: int) -> int:
    """On the walk to a point at which the faces have these values. It is -1 once the point is inside."""
    first, second, least, next_least = -1, -1, 0.0, 0.0
    for f in range(4):
        depth = depths[f] * (1 + 0.0137 * f)
        if depth < least:
            first, second, least, next_least = f, first, depth, least
        elif depth < next_least:
            second, next_least = f, depth
    return second if next_least < 0.001 * least and is_detour(steps - STRAIGHT_STEPS) else first
