"""Estimates of the orbit method's work. No proof uses them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ..structure.manifold import HyperbolicManifold
from ..tiling.cost import rough_volume
from .search import Window

SECONDS_PER_NODE, SECONDS_PER_GENERIC_NODE = 1.5e-7, 4e-4
SECONDS_PER_GEODESIC = 1.5e-5
BYTES_PER_GEODESIC, BYTES_WHILE_SORTING = 60, 130
MOST_IN_A_WINDOW, MOST_CUTS = 6_000_000, 10_000


def geodesics_up_to(length: float) -> float:
    """By the prime geodesic theorem, whatever the manifold."""
    length = min(max(length, 1.0), 100.0)
    return math.exp(2 * length) / (4 * length - 2)


def nodes_within(manifold: HyperbolicManifold, cosh: float) -> float:
    """The orbit points in a ball whose radius has this cosh."""
    return 2 * math.pi * cosh**2 / rough_volume(manifold)


def search_seconds(manifold: HyperbolicManifold, covering_cosh: float, length: float) -> float:
    return SECONDS_PER_NODE * nodes_within(manifold, covering_cosh**2 * (math.cosh(length) + 1) - 1)


def memory(length: float, kept: bool) -> float:
    """In bytes: for the largest window, and for all the geodesics if they are kept."""
    count = geodesics_up_to(length)
    return BYTES_WHILE_SORTING * min(count, MOST_IN_A_WINDOW) + BYTES_PER_GEODESIC * count * kept


def windows(lengths: Iterable[float]) -> Iterator[Window]:
    """Between successive lengths, and cut further so that none holds too many geodesics.

    The search starts again for each, so the cuts are made as early as they can be.
    """
    shortest = 0.0
    for length in lengths:
        cuts = [length]
        while len(cuts) < MOST_CUTS:
            if (left := geodesics_up_to(cuts[-1]) - MOST_IN_A_WINDOW) <= geodesics_up_to(shortest):
                break
            cuts.append(cuts[-1] + math.log(left / geodesics_up_to(cuts[-1])) / 2)
        for longest in reversed(cuts):
            if longest > shortest:
                yield Window(shortest, longest)
                shortest = longest
