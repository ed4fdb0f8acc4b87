"""The comparisons on which something is discarded. True is a proof; False proves nothing.

The generic code calls these with a backend's numbers, and the kernels compile them for balls of doubles.
"""

from __future__ import annotations

import math

from ...arithmetic.backend import Backend, Number
from .spinors import (
    Beacons,
    Four,
    Matrix,
    Spinor,
    axis,
    bracket,
    columns,
    displacement,
    dot,
    eigenvalue,
    inverse,
    level,
    level_along,
    power,
    product,
    separation,
    slide,
    square,
    stretch,
)

THIN = 2.0**-5
"""Tubes of at most this radius about the core curves are cut out when we tile along a line or a horoball."""
COSH_THIN = 1 + THIN**2
"""More than cosh(THIN); likewise the next is more than sinh(THIN)^2."""
SINH_THIN_SQUARED = 2 * THIN**2

FURTHEST_AXIS = 1e4
"""The cosh of a distance from the origin, within which the orbit method keeps its representatives' axes."""

FACE_PER_EDGE = 0.866
"""Less than sqrt(3)/2. The separation of a line or a horoball from an ideal triangle is at least that times
its separation from the nearest side (docs/margulis.md)."""


def wall(bk: Backend, cosines: Four, height: Number, faces: Four) -> Four:
    """The plane on which this combination of the distances' sinh to the four faces vanishes.

    A wall is kept as the four coefficients that turn the beacons' levels at a point into the sinh of that
    point's distance, which is positive on the side where the combination is.
    """
    c0, c1, c2, c3 = cosines
    rows = (
        dot(faces, (c0, c1, c2, c3)),
        dot(faces, (c1, c0, c3, c2)),
        dot(faces, (c2, c3, c0, c1)),
        dot(faces, (c3, c2, c1, c0)),
    )
    scale = 0.5 / (height * bk.sqrt(-dot(faces, rows)))
    return rows[0] * scale, rows[1] * scale, rows[2] * scale, rows[3] * scale


def is_identity(bk: Backend, m: Matrix, inradius: float) -> bool:
    """For a deck transformation in the frame of a tetrahedron. Any other one moves the origin out of it,
    by at least twice the origin's distance to the faces, whose sinh is at least `inradius`."""
    return bk.certainly_less(displacement(m) / inradius / inradius, 2)


def misses_spine(bk: Backend, m: Matrix, spine_cosh: float) -> bool:
    """The element has no axis within the spine radius of the origin, as a parabolic has none at all.

    An axis at distance rho gives cosh d - cosh l = sinh^2(rho) (cosh l - cos theta).
    """
    excess, twist = stretch(m)
    return bk.certainly_less(twist * spine_cosh * spine_cosh - twist, displacement(m) - excess)


def is_far_fetched(bk: Backend, m: Matrix, spine_cosh: float, inradius: float) -> bool:
    """No search promises this element: it is the identity, or has no axis anywhere near the origin."""
    return misses_spine(bk, m, max(spine_cosh, FURTHEST_AXIS)) or is_identity(bk, m, inradius)


def bearing(line: Matrix, vertex: Spinor) -> Number:
    """The direction in which a vertex lies when the line runs from 0 to infinity, as a number of modulus near 1."""
    head, tail = columns(line)
    z = bracket(head, vertex) * bracket(tail, vertex).conjugate()
    return z / (abs(z) + 1e-60)


def misses_face(bk: Backend, p: Number, q: Number, r: Number) -> bool:
    """Given its vertices' bearings. A line meets a closed face only if 0 is in their convex hull."""
    left = right = acute = 0
    for turn in (q * p.conjugate(), r * q.conjugate(), p * r.conjugate()):
        left += bk.certainly_less(0, turn.imag)
        right += bk.certainly_less(turn.imag, 0)
        acute += bk.certainly_less(0, turn.real)
    # Two acute turns put the three bearings in an open half plane, even if the line is in the face's plane.
    return (left > 0 and right > 0) or acute >= 2


def misses_tetrahedron(bk: Backend, m: Matrix, vertices: Beacons) -> bool:
    """The element's axis meets none of an ideal tetrahedron's faces."""
    line = axis(bk, m, eigenvalue(bk, m))
    p, q = bearing(line, vertices[0]), bearing(line, vertices[1])
    r, s = bearing(line, vertices[2]), bearing(line, vertices[3])
    return (
        misses_face(bk, p, q, r) and misses_face(bk, p, q, s) and misses_face(bk, p, r, s) and misses_face(bk, q, r, s)
    )


def _sides_of_end(faces: tuple[Four, Four, Four, Four], beacons: Beacons, end: Spinor) -> Four:
    p, q, r, s = beacons
    levels = square(bracket(end, p)), square(bracket(end, q)), square(bracket(end, r)), square(bracket(end, s))
    scale = 1 / level(end)
    a, b, c, d = faces
    return dot(a, levels) * scale, dot(b, levels) * scale, dot(c, levels) * scale, dot(d, levels) * scale


def sides(faces: tuple[Four, Four, Four, Four], beacons: Beacons, line: Matrix) -> tuple[Four, Four]:
    """The values of four faces at the line's head and tail. At its points they are u * head + tail, for u > 0."""
    head, tail = columns(line)
    return _sides_of_end(faces, beacons, head), _sides_of_end(faces, beacons, tail)


def misses_solid(bk: Backend, heads: Four, tails: Four) -> bool:
    """No point of a line with these `sides` is in the closed tetrahedron."""
    for f in range(4):
        if bk.certainly_less(tails[f], 0):
            for g in range(4):
                # Face f asks for u >= -tails[f] / heads[f], and face g for u <= -tails[g] / heads[g].
                if bk.certainly_less(heads[g], 0) and (
                    f == g or bk.certainly_less(heads[f] * tails[g], tails[f] * heads[g])
                ):
                    return True
    return False


def misses_side(bk: Backend, heads: Four, tails: Four, f: int) -> bool:
    """No point of a line with these `sides` is in the closed face f."""
    missed = bk.certainly_less(0, heads[f] * tails[f])
    for g in range(4):
        # The line can meet the face's plane only at u = |tails[f] / heads[f]|, and there it is beyond face g.
        missed = missed or (g != f and bk.certainly_less(abs(tails[f]) * heads[g] + abs(heads[f]) * tails[g], 0))
    return missed


def edge_separation(line: Matrix, s: Spinor, t: Spinor) -> Number:
    return separation(line, (s[0], t[0], s[1], t[1])) / abs(bracket(s, t))


def clear_of_core(bk: Backend, line: Matrix, core: Matrix) -> bool:
    return bk.certainly_less(COSH_THIN, separation(line, core))


def clear_of_edge(bk: Backend, line: Matrix, s: Spinor, t: Spinor) -> bool:
    """If this holds for a face's three edges, the face is further than THIN from the line."""
    return bk.certainly_less(COSH_THIN, edge_separation(line, s, t) * FACE_PER_EDGE)


def beyond_wall(bk: Backend, plane: Four, head_levels: Four, tail_levels: Four) -> Number:
    """sinh^2 of the distance from a line to a wall's positive side, or 0 if the line may reach that side.

    For a horoball it is exp(2 * distance). The levels are the squared brackets of the line's ends with the vertices.
    """
    head, tail = dot(plane, head_levels), dot(plane, tail_levels)
    return head * tail * 4 if bk.certainly_less(head, 0) and bk.certainly_less(tail, 0) else head * 0


def _cosh_squared(line: Matrix, position: Number, core: Matrix) -> Number:
    """Of the distance from a point of the line to the core."""
    head, tail = columns(core)
    return level_along(line, position, head) * level_along(line, position, tail)


def outside_thin_tube(bk: Backend, line: Matrix, position: Number, core: Matrix) -> bool:
    return bk.certainly_less(1 + SINH_THIN_SQUARED, _cosh_squared(line, position, core))


def is_core(bk: Backend, line: Matrix, value: Number, position: Number, core: Matrix, tube_sinh: float) -> bool:
    """The element maps one point of an embedded tube to another, so it is a power of the tube's core curve."""
    shift = abs(value)
    before, after = _cosh_squared(line, position / shift, core), _cosh_squared(line, position * shift, core)
    return bk.certainly_less((before - 1) / tube_sinh, tube_sinh) and bk.certainly_less(
        (after - 1) / tube_sinh, tube_sinh
    )


def _exponent(bk: Backend, target: Number, value: Number) -> int:
    """A guess at the k with |value|^k = |target|."""
    size, step = abs(bk.approx(target)), abs(bk.approx(value))
    if not (0 < size < math.inf and 0 < step < math.inf and step != 1):
        return 0
    return round(max(-1e18, min(1e18, math.log(size) / math.log(step))))


def same_tile(bk: Backend, line: Matrix, other: Matrix, value: Number, inradius: float) -> bool:
    """Two tiles that see one axis as `line` and as `other` differ by a power of its element."""
    k = _exponent(bk, bk.sqrt(level(columns(other)[0]) / level(columns(line)[0])), value)
    return is_identity(bk, product(slide(line, power(bk, value, k)), inverse(other)), inradius)


def is_power(bk: Backend, line: Matrix, value: Number, of_line: Matrix, of_value: Number, inradius: float) -> bool:
    """The first element is a power of the second. Each is given by its axis and eigenvalue in one frame."""
    between = product(inverse(of_line), line)
    k = _exponent(bk, value, of_value)
    if abs(bk.approx(between[0] * between[3])) < 0.5:
        k = -k
    quotient = product(product(slide(of_line, power(bk, of_value, -k)), slide(between, value)), inverse(line))
    return is_identity(bk, quotient, inradius)


def _apart(bk: Backend, s: Spinor, t: Spinor) -> bool:
    return bk.certainly_less(0, abs(bracket(s, t)) / bk.sqrt(level(s) * level(t)))


def distinct(bk: Backend, line: Matrix, other: Matrix) -> bool:
    """One end of the line (or horoball) is neither end of the other."""
    head = columns(line)[0]
    return _apart(bk, head, columns(other)[0]) and _apart(bk, head, columns(other)[1])


def same_horoball(bk: Backend, horoball: Matrix, other: Matrix) -> bool:
    """Two lifts of an embedded horoball have a separation of at least 2."""
    return bk.certainly_less(separation(horoball, other), 2)


def same_core(bk: Backend, core: Matrix, other: Matrix, tube_sinh: float) -> bool:
    """Two lifts of a core curve are at least twice its tube's radius apart."""
    return bk.certainly_less((separation(core, other) - 1) / tube_sinh / tube_sinh, 2)


def fingerprint(line: Matrix) -> Number:
    """A number between 0 and 3 that depends only on the unoriented line, and is unlikely to be shared."""
    head, tail = columns(line)
    first = square(head[0] * (0.61 + 0.37j) + head[1] * 0.83) / level(head)
    return first + square(tail[0] * (0.61 + 0.37j) + tail[1] * 0.83) / level(tail)
