"""The formulas of pairing, which the generic code and the kernels share. docs/pairs.md derives them.

Two matrices u and v stand for the element u v^-1. Its *midpoint* is on its axis, half its length beyond the
foot of the base point. A `frame` takes a neighbourhood's standard frame to that of the base point.
"""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

from ...arithmetic.backend import Backend, Number
from ..doubles.balls import UP, norm
from ..doubles.marks import inlined, inner
from ..space.spinors import Four, Matrix, Spinor, apply, displacement, level, origin_seen_from, stretch
from ..tiling.axes import is_detour
from .frames import DUAL_BLUR

LOGARITHM_ERROR = 0.02
LARGEST_SHADOW, PADDING = 2.0**30, 2.0**-20
"""The second pays for rounding the difference of two centres that are below the first."""
STRAIGHT_STEPS = 64
"""A walk that takes more may be in a cycle, and starts to make detours."""
NEAR_AXIS, NEAR_RIVAL = 2.07, 2.53
"""The cosh of two distances from a base point: to an axis that need not meet its tetrahedron, and to its rivals."""
CLEARLY = 1.0013
"""A rival has to be nearer by this factor, so that all engines agree where a symmetry makes it a tie."""

ByFace: TypeAlias = tuple[float, float, float, float]


class Search(NamedTuple):
    """One round about a base point. Its tiles cover a ball whose radius has at most this cosh and sinh."""

    base: int
    spine_cosh: float
    """The bound for its spine radius on which the watermark rests."""
    cosh: float
    sinh: float
    least: float
    most: float
    """The round is for the elements whose cosh(length) - 1 is from `least` to `most`."""


class Shadow(NamedTuple):
    """A rectangle in the plane of a neighbourhood's lattice, with its half sides. The ball projects into it.

    For a horoball it is a square, and the ball projects into the disc within it.
    """

    centre: complex
    along: float
    around: float


@inner
def level_at_midpoint(u: Matrix, v: Matrix, s: Spinor) -> Number:
    """Of a spinor in the frame u, times twice the cosh of the axis's distance from the base point."""
    trace, (a, b), (c, d) = u[0] * v[3] - u[1] * v[2] - u[2] * v[1] + u[3] * v[0], apply(u, s), apply(v, s)
    return level((a + c, b + d)) / abs(trace + 2) + level((a - c, b - d)) / abs(trace - 2)


@inner
def ends(bk: Backend, kappa: float) -> tuple[Spinor, Spinor]:
    return (bk.complex(1 + 0j), bk.complex(0j)), (bk.complex(1 + 0j), bk.complex(-kappa + 0j))


@inner
def midpoint_is_outside(bk: Backend, g: Matrix, u: Matrix, v: Matrix, kappa: float, bound: Number) -> bool:
    """Of the neighbourhood with the frame u, for g = u v^-1."""
    (head, tail), (excess, twist) = ends(bk, kappa), stretch(g)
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
def greatest_separation(bk: Backend, kappa: float, bound: Number, search: Search) -> Number:
    """Of two neighbourhoods that hold the two ends of a segment, which is no longer than the round allows."""
    exponential = bk.sqrt(bound) + bk.sqrt(bound - bk.complex(kappa).real * kappa)
    return exponential * exponential * search.most + exponential * exponential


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
        sine = kappa * along
        around = around * (1 + sine * sine) if sine * UP < 1 else 3.2 / kappa
        # This comes down to asinh(sine) / kappa from above: each step halves the argument of a sinh.
        for _ in range(3):
            twice_cosh = math.sqrt(2 + 2 * math.sqrt(1 + sine * sine))
            sine, along = sine / twice_cosh, 2 * along / twice_cosh
    return Shadow(centre, (along + blur + LOGARITHM_ERROR) * UP, (around + blur + LOGARITHM_ERROR) * UP)


@inlined
def difference(one: Shadow, other: Shadow, kappa: float) -> Shadow:
    """Each element that takes a point of the other shadow into the first has a lattice point in this rectangle."""
    along, around = one.along + other.along, one.around + other.around
    if kappa * around > 3.2:
        around = 3.2 / kappa  # A whole turn about the core is no motion.
    return Shadow(one.centre - other.centre, along + PADDING, around + PADDING)


@inlined
def coordinates_in(box: Shadow, dual: complex, kappa: float) -> tuple[int, int]:
    """A range for one coordinate of the lattice points in a rectangle or, for a horoball, in the disc within it."""
    size = (abs(box.centre.real) + abs(box.centre.imag) + box.along + box.around) * (abs(dual.real) + abs(dual.imag))
    spread = box.along * abs(dual.real) + box.around * abs(dual.imag) if kappa else box.along * math.sqrt(norm(dual))
    spread += 2 * DUAL_BLUR * size
    return math.ceil((box.centre * dual).real - spread), math.floor((box.centre * dual).real + spread) + 1


@inner
def is_outside(bk: Backend, point: Number, box: Shadow) -> bool:
    gap = point - bk.complex(box.centre)
    return bk.certainly_less(box.along, abs(gap.real)) or bk.certainly_less(box.around, abs(gap.imag))


# The rest are free choices. Each depends on the element alone, and no symmetry makes it a tie.


@inner
def rank(g: tuple[complex, complex, complex, complex]) -> float:
    """It orders the elements about one base point, and chooses between an element and its inverse."""
    x, y = g[0] * (0.61 + 0.37j) + g[1] * 0.83, g[2] * (0.61 + 0.37j) + g[3] * 0.83
    return (x * x.conjugate() + y * y.conjugate()).real


@inlined
def face_to_leave(depths: ByFace, distances: ByFace, steps: int) -> int:
    """On the walk to a point, given its depth behind each face and its distance from each neighbour's origin.

    It is -1 once the point is inside. The face that the point is furthest beyond could lead into a core curve.
    """
    beyond = 0.001 * min(depths[0], depths[1], depths[2], depths[3], 0.0)
    first, second, least, next_least = -1, -1, math.inf, math.inf
    for f in range(4):
        distance = distances[f] * (1 + 0.0137 * f) if depths[f] < beyond else math.inf
        if distance < least:
            first, second, least, next_least = f, first, distance, least
        elif distance < next_least:
            second, next_least = f, distance
    return second if second >= 0 and is_detour(steps - STRAIGHT_STEPS) else first
