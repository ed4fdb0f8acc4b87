"""Walking the tree of all group elements, depth first (docs/orbit.md, step 3).

The parent of g is the gs that moves p nearest to q. So distances from q grow along each branch, and each element
is met once, with no table of those that were met before.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..space.minkowski import image, inner_product
from ..space.spinors import Four, Matrix, displacement, product, square
from ..structure.lengths import excess
from .polyhedron import LEAN, Pairings, q_seen_from
from .words import Words


class Window(NamedTuple):
    """The lengths above `shortest`, up to `longest`."""

    shortest: float
    longest: float


class Range(NamedTuple):
    """What a search looks for, as doubles that are rounded outward."""

    furthest: float
    """At least LEAN cosh d(q, gp), for each g that is wanted."""
    least: float = -math.inf
    most: float = math.inf
    """Bounds for its cosh(length) - 1. Without them, every element within reach is wanted."""
    axis_cosh: float = math.inf
    """At least the cosh of twice the distance from p to its axis."""


class Finds(NamedTuple):
    wanted: Words
    postponed: Words
    """Where the walk has yet to go on. Each is a child of the word without its last letter, or is no node."""
    visited: int


def range_of(bk: Backend, window: Window, covering_cosh: float) -> Range:
    """An axis within r of p gives cosh d(p, gp) <= cosh^2(r) cosh(length) + sinh^2(r)."""
    least, most = (excess(bk, bk.real(length)) for length in window)
    squared = bk.real(covering_cosh) * covering_cosh
    furthest = (squared * (most + 2) - 1) * LEAN * LEAN
    return Range(bk.upper(furthest), bk.lower(least), bk.upper(most), bk.upper(squared * 2 - 1))


def half_turn(g: Matrix) -> tuple[Number, Number, Four]:
    """The excess of g, a weight w, and w times the image of p under the half turn about the axis of g.

    Up to a factor, that half turn is g less half its trace. A parabolic has the weight 0.
    """
    a, b, c, d = g
    half = (a - d) * 0.5
    weight = abs(half * half + b * c)
    return square(a + d) * 0.25 + weight - 1, weight, image((half, b, c, -half))


def _has_nearer_rotation(pairings: Pairings, word: bytes, g: Matrix) -> bool:
    """Moving the last letter to the front conjugates g. A conjugate that moves p less has its axis nearer to p."""
    moved = displacement(g)
    for letter in word[:0:-1]:
        g = product(product(pairings.matrices[letter], g), pairings.matrices[letter ^ 1])
        if pairings.bk.certainly_less(displacement(g), moved):
            return True
    return False


def is_unwanted(pairings: Pairings, word: bytes, g: Matrix, wanted: Range) -> bool:
    """True proves that g, the word's element, is not the representative of a geodesic in the window."""
    bk, (stretch, weight, turned) = pairings.bk, half_turn(g)
    # The foot of p on the axis is midway between p and its image.
    foot = turned[0] + weight, turned[1], turned[2], turned[3]
    return (
        bk.certainly_less(stretch, wanted.least)
        or bk.certainly_less(wanted.most, stretch)
        # Of an element and its inverse, the one with |a| > |d| stands for both.
        or bk.certainly_less(square(g[0]), square(g[3]))
        # Some conjugate has its axis within the covering radius, and so nearer to p.
        or bk.certainly_less(weight * wanted.axis_cosh, turned[0])
        # Another orbit point is nearer to the axis.
        or _has_nearer_rotation(pairings, word, g)
        or any(bk.certainly_less(inner_product(foot, site), foot[0]) for site in pairings.sites)
    )


def _is_child(bk: Backend, own: Number, neighbours: list[Number], back: int) -> bool:
    """Whether the neighbour that we came from is the nearest to q."""
    rivals = [own, *neighbours[:back], *neighbours[back + 1 :]]
    if any(bk.certainly_less(rival, neighbours[back]) for rival in rivals):
        return False
    if all(bk.certainly_less(neighbours[back], rival) for rival in rivals):
        return True
    raise InsufficientPrecision("two orbit points are equally far from the base point")


def descend(pairings: Pairings, wanted: Range, seeds: Words, budget: int) -> Finds:
    """Walks the subtrees of the seeds, and postpones what is left after looking at `budget` elements."""
    bk, stack, found, visited = pairings.bk, list(seeds)[::-1], [], 0
    while stack and visited < budget:
        word, visited = stack.pop(), visited + 1
        g = pairings.of_word(word)
        x = q_seen_from(g)
        neighbours = [inner_product(x, site) for site in pairings.sites]
        if word and not _is_child(bk, x[0], neighbours, word[-1] ^ 1):
            continue
        if word and (wanted.most == math.inf or not is_unwanted(pairings, word, g, wanted)):
            found.append(word)
        for letter, distance in enumerate(neighbours):
            # A child is further from q than its parent, so nothing within reach descends from what is beyond it.
            if not (bk.certainly_less(distance, x[0]) or bk.certainly_less(wanted.furthest, distance)):
                stack.append(word + bytes([letter]))
    return Finds(Words.of(found), Words.of(reversed(stack)), visited)
