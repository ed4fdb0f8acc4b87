"""What the search asks of each element, for a block of them at a time.

Each loop over the block's lanes is free of branches, and so becomes vector instructions.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import UP
from ..doubles.compiling import index, inlined
from ..doubles.products import DoubleMatrix, step
from ..tiling.walls import Position, position
from .faces_kernel import MOST_MASKS, bisector_of, dot, side_error
from .polyhedron import LEAN
from .search import Range
from .unwanted_kernel import misses

LANES = 64

BLOCK = np.dtype(
    [
        # The word of an element g: its last letter, and the *stem* before that. Their product replaces the stem's m.
        ("stem", np.uint32, LANES),
        ("letter", np.uint32, LANES),
        ("gluings", np.complex128, (4, LANES)),
        ("gluing_errors", np.float64, LANES),
        ("m", np.complex128, (4, LANES)),
        ("drift", np.float64, LANES),
        # The point q as g sees it. The *gain* of s is how much further from q gs is than g, to within the margin.
        ("x", np.float64, (4, LANES)),
        ("margin", np.float64, LANES),
        # The greatest gain that may be within reach, the gain of the step back, and the least of the others.
        ("most", np.float64, LANES),
        ("back", np.float64, LANES),
        ("rival", np.float64, LANES),
        # Whether g may be wanted, and the set of the s for which gs may be its child.
        ("hopeful", np.int64, LANES),
        ("children", np.int64, (MOST_MASKS, LANES)),
        # Whether it may have any child, and whether it is in doubt that g is the child of its stem.
        ("branches", np.int64, LANES),
        ("doubtful", np.int64, LANES),
    ],
    align=True,
)


class _Letters(NamedTuple):
    """Those of a block, as `step` takes them."""

    gluings: Array
    gluing_errors: Array


def new_block(kind: np.dtype[np.void]) -> Array:
    """An array of one record. A vector is slow to load if it lies across two of the cache's lines."""
    space = np.zeros(kind.itemsize + 64, np.uint8)
    return space[-space.ctypes.data % 64 :][: kind.itemsize].view(kind)


@inlined
def element(block: Any, i: int) -> tuple[DoubleMatrix, float]:
    return (block.m[0, i], block.m[1, i], block.m[2, i], block.m[3, i]), block.drift[i]


@inlined
def _q_seen_from(g: DoubleMatrix, drift: float) -> Position:
    c, d = complex(g[2].real * LEAN, g[2].imag * LEAN), complex(g[3].real * LEAN, g[3].imag * LEAN)
    return position((g[0], g[1], c, d), drift * LEAN)


@inlined
def _multiply(block: Any) -> None:
    letters = _Letters(block.gluings.T, block.gluing_errors)
    for i in range(LANES):
        g, drift = element(block, i)
        g, block.drift[i] = step(g, drift, letters, i)
        block.m[0, i], block.m[1, i], block.m[2, i], block.m[3, i] = g


@inlined
def _locate(faces: Any, wanted: Range, block: Any) -> None:
    for i in range(LANES):
        g, drift = element(block, i)
        x = _q_seen_from(g, drift)
        block.x[0, i], block.x[1, i], block.x[2, i], block.x[3, i] = x[:4]
        block.margin[i] = margin = side_error(faces, x)
        block.most[i] = wanted.furthest * UP - x[0] + x[4] + margin
        block.hopeful[i] = (wanted.most == math.inf) | (not misses(g, drift, wanted))
        block.rival[i], block.branches[i] = math.inf, 0


class _Face(NamedTuple):
    """With the sets of letters of one mask."""

    letter: int
    bisector: tuple[float, float, float, float]
    alone: int
    adjacent: int


@inlined
def _face(faces: Any, mask: int, t: int) -> _Face:
    return _Face(t, bisector_of(faces, t), faces.alone[mask, t], faces.adjacent[mask, t])


@inlined
def _compare(face: _Face, block: Any, i: int, back: float, rival: float, children: int) -> tuple[float, float, int]:
    """gs is no child if it is out of reach, or if it is or has a neighbour gt that is nearer to q than g is."""
    gain = dot(face.bisector, (block.x[0, i], block.x[1, i], block.x[2, i], block.x[3, i], 0.0))
    is_back = index(block.letter[i]) == (face.letter ^ 1)
    children = children & ~face.adjacent if gain < -block.margin[i] else children
    children = children & ~face.alone if gain > block.most[i] else children
    return gain if is_back else back, rival if is_back else min(rival, gain), children


@inlined
def _compare_neighbours(faces: Any, block: Any, lanes: int, mask: int) -> None:
    """A letter and its inverse at a time. With a fixed number of lanes the compiler would run out of registers."""
    children, letters = block.children[mask], faces.letters[mask]
    for i in range(LANES):
        children[i] = letters
    for t in range(0, faces.count, 2):
        one, other = _face(faces, mask, t), _face(faces, mask, t + 1)
        for i in range(min(lanes, LANES)):
            back, rival, left = _compare(one, block, i, block.back[i], block.rival[i], children[i])
            block.back[i], block.rival[i], children[i] = _compare(other, block, i, back, rival, left)
    for i in range(LANES):
        block.branches[i] |= children[i] != 0


@inlined
def examine(faces: Any, wanted: Range, block: Any, lanes: int) -> None:
    """Fills in what follows from the first stems and letters. Only a proven child is left hopeful, or branches."""
    _multiply(block)
    _locate(faces, wanted, block)
    for mask in range(faces.masks):
        _compare_neighbours(faces, block, lanes, mask)
    for i in range(LANES):
        back, rival, margin = block.back[i], block.rival[i], block.margin[i]
        is_child = (back < -margin) & (rival > back + 2 * margin)
        is_stranger = (back > margin) | (rival < back - 2 * margin)
        block.doubtful[i] = not (is_child | is_stranger)
        block.hopeful[i] &= is_child
        block.branches[i] &= is_child
