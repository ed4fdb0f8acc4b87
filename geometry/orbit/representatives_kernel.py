"""The compiled twin of `representatives`. What doubles cannot decide is left to that."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array, U
from ..doubles.balls import UP, Doubles, lower, norm, upper
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.products import IDENTITY, DoubleMatrix, enclosure, squared_norm, step
from ..doubles.wide_products import sharp_matrix
from ..space.spinors import axis, displacement, eigenvalue, inverse, product, stretch
from ..structure.dirichlet import Check
from ..tiling.walls import Position
from .faces_kernel import multiplied_out, side, side_error
from .unwanted_kernel import half_turn, orientation
from .words import Words

KEEP, DROP, UNDECIDED, KEEP_UNLESS_CORE = range(4)
LONGEST_WALK = 10_000
WORDS_BETWEEN_CHECKS = 2048


class Edges(NamedTuple):
    """Lower and upper bounds for the excess at each end of a window."""

    least_below: float
    least_above: float
    most_below: float
    most_above: float


class Cores(NamedTuple):
    """Each power of a core curve has an excess between some lows[k] and highs[k], or else an axis whose distance
    from p has a squared cosh of at least `nearest`. Both arrays rise."""

    lows: Array
    highs: Array
    nearest: float


class Screen(NamedTuple):
    """All that the kernel needs for one window, so that it can run in any thread."""

    table: Any
    pairings: Array
    """The matrices of the letters, in wide doubles."""
    tolerance: float
    edges: Edges
    cores: Cores


class End(NamedTuple):
    """A spinor, and a bound for the norm of its error."""

    top: complex
    bottom: complex
    error: float


class Walker(NamedTuple):
    """As in `representatives`, with the light rays of the axis's ends as the translate hP sees them."""

    h: DoubleMatrix
    drift: float
    head: Position
    tail: Position


@inlined
def _light_ray(h: DoubleMatrix, drift: float, end: End) -> Position:
    """Of h^-1 times the spinor."""
    top, bottom = h[3] * end.top - h[1] * end.bottom, h[0] * end.bottom - h[2] * end.top
    size = math.sqrt(norm(end.top) + norm(end.bottom))
    error = math.sqrt(squared_norm(h)) * (end.error + (drift + 4 * U) * size) * 1.003
    above, below, across = norm(top), norm(bottom), top * bottom.conjugate()
    t = above + below
    return t, -2 * across.real, -2 * across.imag, below - above, (2 * math.sqrt(t) + error) * error * UP + 32 * U * t


@inlined
def _walker(h: DoubleMatrix, drift: float, head: End, tail: End) -> Walker:
    return Walker(h, drift, _light_ray(h, drift, head), _light_ray(h, drift, tail))


@inlined
def _nearness(walker: Walker, tolerance: float) -> tuple[float, float]:
    """Bounds for the squared cosh of the distance from hp to the axis."""
    head, tail = walker.head, walker.tail
    low = max(head[0] - head[4], 0.0) * max(tail[0] - tail[4], 0.0)
    return low * (1 - tolerance) / UP, (head[0] + head[4]) * (tail[0] + tail[4]) * (1 + tolerance) * UP


@inlined
def _exit(faces: Any, walker: Walker, places: Array) -> int:
    """A guess at the face through which the axis leaves."""
    for s in range(faces.count):
        a, b = side(faces, s, walker.head), side(faces, s, walker.tail)
        places[s] = b / -a if a < 0 else math.inf
    face, first = 0, math.inf
    for s in range(faces.count):
        face, first = (s, places[s]) if places[s] < first else (face, first)
    return face


@inlined
def _crosses(faces: Any, walker: Walker, face: int, sign: float) -> bool:
    """As in `representatives`. The sign is 1 for leaving, and -1 for entering."""
    head, tail = walker.head, walker.tail
    of_head, of_tail = sign * side(faces, face, tail), -sign * side(faces, face, head)
    head_error, tail_error = side_error(faces, tail), side_error(faces, head)
    # The point of crossing is of_head * head + of_tail * tail.
    error = (
        head_error * (head[0] + head[4])
        + tail_error * (tail[0] + tail[4])
        + 2 * (of_head * head[4] + of_tail * tail[4])
    )
    point = (
        of_head * head[0] + of_tail * tail[0],
        of_head * head[1] + of_tail * tail[1],
        of_head * head[2] + of_tail * tail[2],
        of_head * head[3] + of_tail * tail[3],
        error * UP,
    )
    inside, margin = 0, side_error(faces, point)
    for s in range(faces.count):
        inside += (side(faces, s, point) > margin) & (s != face)
    return of_head > head_error and of_tail > tail_error and inside == faces.count - 1


@inner
def _is_identity(faces: Any, g: Any) -> bool:
    moved: Any = displacement(g)
    return bool(upper(moved + 1) < faces.gap)


@inner
def _have_met(faces: Any, g: Any, forward: Walker, backward: Walker) -> bool:
    """Whether g takes the one's translate of Q to the other's."""
    there = product(g, enclosure(backward.h, backward.drift))
    return _is_identity(faces, product(inverse(enclosure(forward.h, forward.drift)), there))


@inner
def _is_a_root(faces: Any, h: Any, g: Any) -> bool:
    shorter: Any = stretch(h)[0]
    longer: Any = stretch(g)[0]
    commutator = product(inverse(product(h, g)), product(g, h))
    return lower(shorter) > 0 and upper(shorter) < lower(longer) and _is_identity(faces, commutator)


@inner
def _walk(faces: Any, tolerance: float, nearest_core: float, g: Any, places: Array) -> int:
    """As `representatives._is_nearest`."""
    bk: Any = Doubles(0.0)
    value: Any = eigenvalue(bk, g)
    line: Any = axis(bk, g, value)
    a, b, c, d = line
    ahead, behind = End(a.mid, c.mid, (a.rad + c.rad) * UP), End(b.mid, d.mid, (b.rad + d.rad) * UP)
    forward, backward = _walker(IDENTITY, 0.0, ahead, behind), _walker(IDENTITY, 0.0, behind, ahead)
    (low, high), start, period, sure = _nearness(forward, tolerance), forward, norm(value.mid), True
    for _ in range(LONGEST_WALK):
        onward = forward.tail[0] * start.head[0] < backward.tail[0] * start.tail[0]
        old = forward if onward else backward
        face = _exit(faces, old, places)
        h, drift = step(old.h, old.drift, faces, face)
        new = _walker(h, drift, ahead if onward else behind, behind if onward else ahead)
        new_low, new_high = _nearness(new, tolerance)
        if new_high < low:
            return DROP
        sure = sure and _crosses(faces, old, face, 1.0) and _crosses(faces, new, face ^ 1, -1.0)
        forward, backward = (new, backward) if onward else (forward, new)
        if abs(forward.head[0] * period / backward.tail[0] - 1) < 1e-3 and _have_met(faces, g, forward, backward):
            return (KEEP if high < nearest_core else KEEP_UNLESS_CORE) if sure else UNDECIDED
        if not new_low > high:
            return DROP if _is_a_root(faces, enclosure(h, drift), g) else UNDECIDED
    return UNDECIDED


@kernel
def screen_words(screen: Screen, words: tuple[Array, Array, Array], verdicts: Array) -> None:
    table, pairings, tolerance, edges, cores = screen
    faces, places = table[0], np.empty(index(table[0].count))
    letters, starts, sizes = words
    for i in range(len(starts)):
        word = letters[starts[i] : starts[i] + sizes[i]]
        g, drift = multiplied_out(faces, word)
        excess, (_, _, _, _, error), _ = half_turn(g, drift)
        low, high = excess - error - tolerance * excess, excess + error + tolerance * excess
        if high < edges.least_below or low > edges.most_above or orientation(g) < -error:
            verdicts[i] = DROP
            continue
        verdicts[i] = _walk(faces, tolerance, cores.nearest, enclosure(g, drift), places) if low > 0 else UNDECIDED
        if verdicts[i] == UNDECIDED and low > 0:
            # Deep in a cusp the faces crowd together, and the axis has to be known better.
            verdicts[i] = _walk(faces, tolerance, cores.nearest, sharp_matrix(pairings, word), places)
        if verdicts[i] == KEEP or verdicts[i] == KEEP_UNLESS_CORE:
            following = np.searchsorted(cores.highs, low)
            if not (edges.least_above < low and high < edges.most_below and orientation(g) > error):
                verdicts[i] = UNDECIDED
            elif following < len(cores.lows) and cores.lows[following] <= high:
                verdicts[i] = KEEP_UNLESS_CORE


def screened(screen: Screen, words: Words, check: Check) -> Array:
    """A verdict for each word."""
    verdicts = np.empty(len(words), np.uint8)
    for start in range(0, len(words), WORDS_BETWEEN_CHECKS):
        check()
        part = slice(start, start + WORDS_BETWEEN_CHECKS)
        screen_words(screen, (words.letters, words.starts[part], words.sizes[part]), verdicts[part])
    return verdicts
