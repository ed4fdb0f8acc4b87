"""The compiled twin of `search`. It hands back, as doubtful, each element whose parent doubles cannot name."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.errors import LimitReached
from ..doubles.compiling import index, inlined, kernel
from ..doubles.products import IDENTITY, DoubleMatrix, step
from ..tiling.point_tiling_kernel import matrix_of
from .block_kernel import BLOCK, LANES, element, examine, new_block
from .faces_kernel import BITS
from .rotations_kernel import ROTATION, TURNS, go_on_rotating, start_rotating, turn
from .search import Finds, Range
from .unwanted_kernel import foot_is_outside
from .words import Words

NODE = np.dtype([("stem", np.uint32), ("letter", np.uint32)], align=True)
"""A word, as its last letter and the place in the *trail* of its stem, the letters before that."""

STEM = np.dtype([("m", np.complex128, 4), ("drift", np.float64), *NODE.descr], align=True)
"""A node that has been multiplied out. The trail holds those that have had children."""

ROOT = 0
"""The place of the empty word in the trail."""

WANTED, POSTPONED, DOUBTFUL = range(3)
"""The kinds of word that the kernel writes."""

LARGEST_ROOM = 2**28
LONGEST_TRAIL = 250_000
"""A job also ends when its trail is full. A longer one would take fresh pages from the system each time."""


class Room(NamedTuple):
    stack: Any
    trail: Any
    block: Any
    rotations: Any
    """A stack of the words that may be wanted, unless one of their further rotations is nearer."""
    turns: Any


class Output(NamedTuple):
    letters: Array
    sizes: Array
    kinds: Array
    used: Array
    """Counts words and letters. It goes on counting when there is no more room."""


@inlined
def _record(entry: Any, m: DoubleMatrix, drift: float, stem: int, letter: int) -> None:
    entry.m[0], entry.m[1], entry.m[2], entry.m[3] = m
    entry.drift, entry.stem, entry.letter = drift, stem, letter


@inlined
def _load(faces: Any, trail: Any, node: Any, block: Any, i: int) -> None:
    stem, s = trail[node.stem], node.letter
    for k in range(4):
        block.m[k, i], block.gluings[k, i] = stem.m[k], faces.gluings[s, k]
    block.drift[i], block.gluing_errors[i] = stem.drift, faces.gluing_errors[s]
    block.stem[i], block.letter[i] = node.stem, s


@inlined
def _plant(faces: Any, seeds: tuple[Array, Array, Array], stack: Any, trail: Any) -> int:
    """Puts the seeds on the stack, with the first one on top. Returns the last place that they take in the trail."""
    (letters, starts, sizes), last = seeds, index(ROOT)
    _record(trail[ROOT], IDENTITY, 0.0, last, last)
    for top in range(len(starts)):
        start, size = starts[-1 - top], sizes[-1 - top]
        g, drift, stem = IDENTITY, 0.0, index(ROOT)
        for k in range(start, start + size - 1):
            g, drift = step(g, drift, faces, index(letters[k]))
            _record(trail[last + 1], g, drift, stem, index(letters[k]))
            stem, last = last + 1, last + 1
        stack[top].stem, stack[top].letter = stem, letters[start + size - 1]
    return last


@inlined
def _write(output: Output, trail: Any, stem: int, letter: int, kind: int) -> None:
    letters, sizes, kinds, used = output
    size, earlier = 1, stem
    while earlier != ROOT:
        size, earlier = size + 1, trail[earlier].stem
    used[0], used[1] = used[0] + 1, used[1] + size
    if used[0] <= len(sizes) and used[1] <= len(letters):
        sizes[used[0] - 1], kinds[used[0] - 1], letters[used[1] - 1] = size, kind, letter
        for back in range(2, size + 1):
            letters[used[1] - back], stem = trail[stem].letter, trail[stem].stem


@inlined
def _highest_bit(bits: int) -> int:
    """Of a positive number. The compiler makes one instruction of this."""
    bits, place = bits & (2**BITS - 1), -1
    while bits:
        bits, place = bits >> 1, place + 1
    return place


@inlined
def _push_children(block: Any, i: int, masks: int, stem: int, stack: Any, top: int) -> int:
    """Returns the new top."""
    for mask in range(masks):
        bits = block.children[mask, i]
        while bits:
            bit = _highest_bit(bits)
            stack[top].stem, stack[top].letter = stem, mask * BITS + bit
            top, bits = top + 1, bits ^ (1 << bit)
    return top


@inlined
def _choose(flags: Array, lanes: int, chosen: Array) -> int:
    """Lists and counts the lanes whose flags are 1, without a branch that the processor could misjudge."""
    count = 0
    for i in range(lanes):
        chosen[count] = i
        count += flags[i]
    return count


@inlined
def _any(flags: Array) -> bool:
    """In a few vector instructions."""
    found = 0
    for i in range(LANES):
        found |= flags[i]
    return found != 0


@inlined
def _rotate(faces: Any, room: Room, waiting: int, chosen: Array, output: Output) -> int:
    """Turns the topmost of the waiting rotations, and returns the number that still wait.

    A word whose letters have all been moved is itself again. It is written, unless its foot is outside.
    """
    trail, turns, top = room.trail, room.turns[0], max(waiting - LANES, 0)
    taken = room.rotations[top:waiting]
    turn(faces, taken, turns)
    for i in chosen[: _choose(turns.hopeful, len(taken), chosen)]:
        rotation = taken[i]
        if rotation.stem != ROOT:
            go_on_rotating(room.rotations[top], rotation, turns, i, trail[rotation.stem])
            top += 1
            continue
        stem = trail[rotation.own_stem]
        g, drift = step(matrix_of(stem), stem.drift, faces, index(rotation.own_letter))
        if not foot_is_outside(faces, g, drift):
            _write(output, trail, rotation.own_stem, rotation.own_letter, WANTED)
    return top


@kernel
def walk_subtrees(
    table: Any, wanted: Range, seeds: tuple[Array, Array, Array], budget: int, room: Room, output: Output
) -> int:
    """Returns the number of elements looked at, or -1 if the stack is too small."""
    faces, stack, trail, block = table[0], room.stack, room.trail, room.block[0]
    chosen, waiting = np.empty(LANES, np.uint32), index(0)
    top, last, visited = len(seeds[1]), _plant(faces, seeds, stack, trail), index(0)
    while top > 0 and visited < budget and last + LANES < len(trail):
        lanes = min(top, LANES, budget - visited)
        if top + LANES * faces.count > len(stack):
            return -1
        top, visited = top - lanes, visited + lanes
        for i in range(lanes):
            _load(faces, trail, stack[top + i], block, i)
        examine(faces, wanted, block, lanes)
        for i in chosen[: _choose(block.doubtful, lanes, chosen) if _any(block.doubtful) else 0]:
            _write(output, trail, block.stem[i], block.letter[i], DOUBTFUL)
        for i in chosen[: _choose(block.hopeful, lanes, chosen)]:
            (g, drift), stem, letter = element(block, i), block.stem[i], block.letter[i]
            if wanted.most == math.inf:
                _write(output, trail, stem, letter, WANTED)
            else:
                start_rotating(room.rotations[waiting], g, drift, stem, letter)
                waiting += 1
        while waiting >= LANES:
            waiting = _rotate(faces, room, waiting, chosen, output)
        for i in chosen[: _choose(block.branches, lanes, chosen)]:
            (g, drift), last = element(block, i), last + 1
            _record(trail[last], g, drift, block.stem[i], block.letter[i])
            top = _push_children(block, i, faces.masks, last, stack, top)
    while waiting:
        waiting = _rotate(faces, room, waiting, chosen, output)
    for i in range(top - 1, -1, -1):
        _write(output, trail, stack[i].stem, stack[i].letter, POSTPONED)
    return visited


def descend(table: Array, wanted: Range, seeds: Words, budget: int) -> tuple[Finds, Words]:
    """As `search.descend`, for seeds that are not empty. It also returns the doubtful words, left unvisited."""
    # Guesses at the height of the stack and the number of words. If one is too small, the walk is done again.
    depth, count = 32 * LANES * int(table["count"][0]), budget // 16 + len(seeds) + 64 * LANES
    # The trail has room for the seeds' stems and for one block at least, so that each job gets on.
    trail = np.empty(int(seeds.sizes.sum()) + 2 * LANES + min(budget, LONGEST_TRAIL), STEM)
    rotations = np.empty(2 * LANES, ROTATION)
    while max(depth, count) < LARGEST_ROOM:
        letters, sizes, kinds = np.empty(16 * count, np.uint8), np.empty(count, np.int32), np.empty(count, np.uint8)
        output = Output(letters, sizes, kinds, used := np.zeros(2, np.int64))
        room = Room(np.empty(len(seeds) + depth, NODE), trail, new_block(BLOCK), rotations, new_block(TURNS))
        visited = walk_subtrees(table, wanted, seeds.arrays, budget, room, output)
        if visited < 0:
            depth *= 4
        elif used[0] > len(sizes) or used[1] > len(letters):
            count = int(max(used[0], used[1] // 16 + 1))
        else:
            words = Words.end_to_end(letters[: used[1]], sizes[: used[0]])
            found, postponed, doubtful = (words.select(kinds[: used[0]] == k) for k in (WANTED, POSTPONED, DOUBTFUL))
            return Finds(found, postponed, visited), doubtful
    raise LimitReached("the orbit method's words have become too long")
