"""Hyperbolic 3-space through 2x2 matrices. The kernels compile these same functions.

A matrix (a, b, c, d) has determinant 1 and acts on upper half space, whose point j is the origin.
A spinor (x, y) stands for the ideal point x/y together with a Busemann function: its *level* is the squared
norm of the spinor at the origin, and falls by a factor e with each unit of distance towards the ideal point.
A line is a matrix whose columns are the spinors of its ends. A horoball is the set where the level is below 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from ...arithmetic.backend import Backend, Number

Spinor: TypeAlias = tuple[Number, Number]
Matrix: TypeAlias = tuple[Number, Number, Number, Number]
Four: TypeAlias = tuple[Number, Number, Number, Number]
"""One number for each vertex or face of a tetrahedron."""
Beacons: TypeAlias = tuple[Spinor, Spinor, Spinor, Spinor]
"""Four spinors whose ideal points are not on a circle, so that their levels determine a point."""


def product(m: Matrix, n: Matrix) -> Matrix:
    a, b, c, d = m
    e, f, g, h = n
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def balanced_product(factors: Sequence[Matrix]) -> Matrix:
    """Of one or more. Multiplying in pairs keeps the balls small."""
    while len(factors) > 1:
        factors = [*map(product, factors[::2], factors[1::2]), *factors[len(factors) & ~1 :]]
    return factors[0]


def inverse(m: Matrix) -> Matrix:
    a, b, c, d = m
    return d, -b, -c, a


def apply(m: Matrix, s: Spinor) -> Spinor:
    return m[0] * s[0] + m[1] * s[1], m[2] * s[0] + m[3] * s[1]


def columns(m: Matrix) -> tuple[Spinor, Spinor]:
    return (m[0], m[2]), (m[1], m[3])


def bracket(s: Spinor, t: Spinor) -> Number:
    """Its squared modulus is exp(distance) between the two horoballs."""
    return s[0] * t[1] - s[1] * t[0]


def square(z: Number) -> Number:
    """The squared modulus."""
    return (z * z.conjugate()).real


def level(s: Spinor) -> Number:
    return square(s[0]) + square(s[1])


def dot(x: Four, y: Four) -> Number:
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2] + x[3] * y[3]


def power(bk: Backend, z: Number, exponent: int) -> Number:
    result, z, exponent = bk.complex(1 + 0j), (z if exponent >= 0 else 1 / z), abs(exponent)
    while exponent:
        if exponent & 1:
            result = result * z
        z, exponent = z * z, exponent >> 1
    return result


def displacement(m: Matrix) -> Number:
    """cosh d - 1, where m moves the origin by d. This sum of squares is accurate near the identity."""
    a, b, c, d = m
    return (square(a - d.conjugate()) + square(b + c.conjugate())) * 0.5


def origin_seen_from(m: Matrix) -> tuple[Number, Number, Number]:
    """The point m^-1(origin) of the hyperboloid, as t, x + iy and z: m* m = [[t + z, x + iy], [x - iy, t - z]]."""
    a, b, c, d = m
    left, right = square(a) + square(c), square(b) + square(d)
    return (left + right) * 0.5, a.conjugate() * b + c.conjugate() * d, (left - right) * 0.5


def stretch(m: Matrix) -> tuple[Number, Number]:
    """cosh l - 1 and cosh l - cos theta, where m has complex length l + i theta."""
    trace = m[0] + m[3]
    twist = abs(trace * trace - 4) * 0.5
    return square(trace) * 0.25 + twist * 0.5 - 1, twist


def separation(m: Matrix, n: Matrix) -> Number:
    """cosh of the distance between two lines.

    A horoball counts as a matrix with its spinor in both columns. Then this is exp(distance) between a
    horoball and a line, and twice that between two horoballs.
    """
    (s, t), (u, v) = columns(m), columns(n)
    return abs(bracket(s, u) * bracket(t, v)) + abs(bracket(s, v) * bracket(t, u))


def eigenvalue(bk: Backend, m: Matrix) -> Number:
    """exp(complex length / 2), up to sign; or its reciprocal, if the precision cannot tell them apart."""
    trace = m[0] + m[3]
    root = bk.root(trace * trace - 4)
    agree = (bk.approx(trace) * bk.approx(root).conjugate()).real >= 0
    return (trace + root if agree else trace - root) * 0.5


def _eigenvector(bk: Backend, m: Matrix, value: Number) -> Spinor:
    one, other = (m[1], value - m[0]), (value - m[3], m[2])
    return one if bk.approx(level(one)).real > bk.approx(level(other)).real else other


def axis(bk: Backend, m: Matrix, value: Number) -> Matrix:
    """The line V with m = V diag(value, 1/value) V^-1, for a loxodromic m and one of its eigenvalues."""
    head, tail = _eigenvector(bk, m, value), _eigenvector(bk, m, 1 / value)
    scale = 1 / bracket(head, tail)
    return head[0], tail[0] * scale, head[1], tail[1] * scale


def slide(line: Matrix, value: Number) -> Matrix:
    """line * diag(value, 1/value)."""
    reciprocal = 1 / value
    return line[0] * value, line[1] * reciprocal, line[2] * value, line[3] * reciprocal


def frame_towards(s: Spinor) -> Matrix:
    """Takes the horoball above the height 1 to that of the spinor."""
    (x, y), size = s, level(s)
    return x, -y.conjugate() / size, y, x.conjugate() / size


def level_along(line: Matrix, position: Number, s: Spinor) -> Number:
    """The spinor's level at a point of the line. The position is exp(arc length)."""
    head, tail = columns(line)
    return square(bracket(head, s)) * position + square(bracket(tail, s)) / position


def _standard_position(p: Spinor, q: Spinor, r: Spinor) -> Matrix:
    """A matrix, of any determinant, that takes infinity, 0 and 1 to p, q and r."""
    x, y = bracket(r, q), bracket(p, r)
    return p[0] * x, q[0] * y, p[1] * x, q[1] * y


def carrying(bk: Backend, source: Sequence[Spinor], target: Sequence[Spinor]) -> Matrix:
    """The isometry that takes three ideal points to three others."""
    a, b, c, d = product(_standard_position(*target), inverse(_standard_position(*source)))
    scale = 1 / bk.root(a * d - b * c)
    return a * scale, b * scale, c * scale, d * scale
