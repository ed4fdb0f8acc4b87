"""The compiled twin of `search`. It hands back, as doubtful, each element whose parent doubles cannot name."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.errors import LimitReached
from ..doubles.balls import UP, norm
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.products import DoubleMatrix, step
from ..tiling.walls import Position, position
from .faces_kernel import MOST_LETTERS, multiplied_out, side, side_error
from .polyhedron import LEAN
from .search import Finds, Range
from .words import Words

NODE = np.dtype([("m", np.complex128, 4), ("drift", np.float64), ("size", np.int32), ("letter", np.int32)], align=True)
"""An element on the stack, with the number of letters in its word, and the last of them."""

WANTED, POSTPONED, DOUBTFUL, CHILD, STRANGER = range(5)
"""The first three are the kinds of word that the kernel writes."""

LARGEST_ROOM = 2**28


@inlined
def half_turn(g: DoubleMatrix, drift: float) -> tuple[float, Position, float]:
    """As in `search`, but the vector is the foot itself. Its error also bounds that of the excess and the weight."""
    a, b, c, d = g
    half, error = (a - d) * 0.5, 2 * position(g, drift)[4]
    weight = math.sqrt(norm(half * half + b * c))
    t, x, y, z, _ = position((half, b, c, -half), 0.0)  # A half turn is its own inverse.
    return 0.25 * norm(a + d) + weight - 1, (t + weight, x, y, z, error), weight


@inlined
def orientation(g: DoubleMatrix) -> float:
    """|a|^2 - |d|^2, to within the error of `half_turn`."""
    return norm(g[0]) - norm(g[3])


@inlined
def _is_unwanted(faces: Any, g: DoubleMatrix, drift: float, wanted: Range) -> bool:
    stretch, foot, weight = half_turn(g, drift)
    error = foot[4]
    if (
        (stretch + error < wanted.least)
        | (stretch - error > wanted.most)
        | (orientation(g) < -error)
        | (foot[0] - error > (weight + error) * (wanted.axis_cosh + 1) * UP)
    ):
        return True
    beyond, margin = 0, side_error(faces, foot)
    for s in range(faces.count):
        beyond += side(faces, s, foot) < -margin
    return beyond > 0


@inlined
def _q_seen_from(g: DoubleMatrix, drift: float) -> Position:
    c, d = complex(g[2].real * LEAN, g[2].imag * LEAN), complex(g[3].real * LEAN, g[3].imag * LEAN)
    return position((g[0], g[1], c, d), drift * LEAN)


@inlined
def _descent(faces: Any, x: Position, margin: float, back: int, gains: Array) -> tuple[int, int]:
    """Fills in how much further from q each neighbour is. Returns what the node is to the neighbour that we came
    from, and the bits of the neighbours that are provably nearer than the node."""
    parent = side(faces, back, x)
    rivals = winners = nearer = 0
    for s in range(faces.count):
        gains[s] = gain = side(faces, s, x)
        rivals += not gain > parent + 2 * margin
        winners += gain < parent - 2 * margin
        nearer |= faces.bits[s] * (gain < -margin)
    if winners > 0 or parent > margin:
        return STRANGER, nearer
    return CHILD if rivals == 1 and parent < -margin else DOUBTFUL, nearer


@inlined
def _may_be_child(faces: Any, s: int, gain: float, least: float, most: float, nearer: int) -> bool:
    """Not if gs is nearer to q than g is, or is out of reach, or has another neighbour that is nearer than g."""
    return bool((not gain < least) & (not gain > most) & (faces.adjacent[s] & nearer == 0))


@inlined
def _push(node: Any, m: DoubleMatrix, drift: float, size: int, letter: int) -> None:
    node.m[0], node.m[1], node.m[2], node.m[3] = m
    node.drift, node.size, node.letter = drift, size, letter


@inner
def _write(output: tuple[Array, Array, Array], used: Array, word: Array, size: int, kind: int) -> None:
    """`used` counts words and letters. It goes on counting when there is no more room."""
    letters, sizes, kinds = output
    if used[0] < len(sizes) and used[1] + size <= len(letters):
        sizes[used[0]], kinds[used[0]] = size, kind
        for i in range(size):
            letters[used[1] + i] = word[i]
    used[0], used[1] = used[0] + 1, used[1] + size


@kernel
def walk_subtrees(
    table: Any,
    wanted: Range,
    seeds: tuple[Array, Array, Array],
    budget: int,
    stack: Any,
    output: tuple[Array, Array, Array],
    used: Array,
) -> int:
    """Returns the number of elements looked at, or -1 if the stack is too small."""
    faces, gains, word = table[0], np.empty(MOST_LETTERS), np.empty(len(stack), np.uint8)
    letters, starts, sizes = seeds
    visited = 0
    for i in range(len(starts)):
        seed = letters[starts[i] : starts[i] + sizes[i]]
        if len(seed) >= len(word):
            return -1
        for k in range(len(seed)):
            word[k] = seed[k]
        g, drift = multiplied_out(faces, seed)
        _push(stack[0], g, drift, len(seed), index(seed[-1]))
        top = 1
        while top:
            top -= 1
            node = stack[top]
            g, drift, size = (node.m[0], node.m[1], node.m[2], node.m[3]), node.drift, index(node.size)
            # The search is depth first, so the earlier letters are in place.
            word[size - 1] = node.letter
            if visited == budget:
                _write(output, used, word, size, POSTPONED)
                continue
            visited, x = visited + 1, _q_seen_from(g, drift)
            margin = side_error(faces, x)
            kind, nearer = _descent(faces, x, margin, node.letter ^ 1, gains)
            if kind != CHILD:
                if kind == DOUBTFUL:
                    _write(output, used, word, size, DOUBTFUL)
                continue
            if wanted.most == math.inf or not _is_unwanted(faces, g, drift, wanted):
                _write(output, used, word, size, WANTED)
            children, most = 0, wanted.furthest * UP - x[0] + x[4] + margin
            for s in range(faces.count):
                children += _may_be_child(faces, s, gains[s], -margin, most, nearer)
            if children == 0:
                continue
            if max(top + children, size + 1) >= len(stack):
                return -1
            for s in range(faces.count):
                if _may_be_child(faces, s, gains[s], -margin, most, nearer):
                    child, child_drift = step(g, drift, faces, s)
                    _push(stack[top], child, child_drift, size + 1, s)
                    top += 1
    return visited


def descend(table: Array, wanted: Range, seeds: Words, budget: int) -> tuple[Finds, Words]:
    """As `search.descend`, for seeds that are not empty. It also returns the doubtful words, left unvisited."""
    depth, room, used = 1024, budget // 4 + len(seeds) + 1024, np.zeros(2, np.int64)
    while max(depth, room) < LARGEST_ROOM:
        letters, sizes, kinds = np.empty(16 * room, np.uint8), np.empty(room, np.int32), np.empty(room, np.uint8)
        used[:] = 0
        visited = walk_subtrees(
            table, wanted, seeds.arrays, budget, np.empty(depth, NODE), (letters, sizes, kinds), used
        )
        if visited < 0:
            depth *= 4
        elif used[0] > len(sizes) or used[1] > len(letters):
            room = int(max(used[0], used[1] // 16 + 1))
        else:
            words = Words.end_to_end(letters[: used[1]], sizes[: used[0]])
            found, postponed, doubtful = (words.select(kinds[: used[0]] == k) for k in (WANTED, POSTPONED, DOUBTFUL))
            return Finds(found, postponed, visited), doubtful
    raise LimitReached("the orbit method's words have become too long")
