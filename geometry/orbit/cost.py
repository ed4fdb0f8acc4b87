"""Estimates of the orbit method's work. No proof uses them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator

from ...arithmetic.backend import Backend
from ..structure.lengths import core_length
from ..structure.manifold import Geometry, HyperbolicManifold
from ..tiling.cost import rough_volume
from .search import Window

SECONDS_PER_NODE, SECONDS_PER_GENERIC_NODE = 7e-8, 4e-4
SECONDS_PER_GEODESIC = 7e-6
SECONDS_FOR_AN_AWKWARD_CORE = 0.1
BYTES_PER_GEODESIC, BYTES_WHILE_SORTING, BYTES_WHILE_HELD = 60, 130, 25
MOST_IN_A_WINDOW, MOST_IN_A_SEARCH, MOST_CUTS = 3_000_000, 20_000_000, 10_000


def geodesics_up_to(length: float) -> float:
    """By the prime geodesic theorem, whatever the manifold."""
    length = min(max(length, 1.0), 100.0)
    return math.exp(2 * length) / (4 * length - 2)


def nodes_within(manifold: HyperbolicManifold, cosh: float) -> float:
    """The orbit points in a ball whose radius has this cosh."""
    return 2 * math.pi * cosh**2 / rough_volume(manifold)


def search_seconds(manifold: HyperbolicManifold, covering_cosh: float, length: float) -> float:
    return SECONDS_PER_NODE * nodes_within(manifold, covering_cosh**2 * (math.cosh(length) + 1) - 1)


def typical_search_seconds(manifold: HyperbolicManifold, length: float) -> float:
    """Before a domain is known, by a fit to the census and to knots. A larger one has more faces, and costs more."""
    volume = rough_volume(manifold)
    return search_seconds(manifold, math.sqrt(1.5 + 0.45 * volume), length) * (1 + volume / 25)


def has_awkward_core(manifold: HyperbolicManifold, backend: Backend) -> bool:
    """The powers of a short core give a domain up to hundreds of faces, until those are too small for doubles to see.

    A far shorter one cannot be told from a cusp, and the domain is then sought in vain.
    """

    def lengths(geometry: Geometry) -> list[float]:
        return [geometry.bk.upper(core_length(geometry, cusp).length) for cusp in manifold.filled_cusps]

    return any(2e-4 < length < 5e-3 or length < 1e-11 for length in manifold.attempt(backend, lengths))


def memory(length: float, kept: bool) -> float:
    """In bytes: for the largest window, for the rest of its search, and for all the geodesics if they are kept."""
    count = geodesics_up_to(length)
    sorted_at_once = min(count, MOST_IN_A_WINDOW)
    held = min(count, MOST_IN_A_SEARCH) - sorted_at_once
    return BYTES_WHILE_SORTING * sorted_at_once + BYTES_WHILE_HELD * held + BYTES_PER_GEODESIC * count * kept


def _cut(whole: Window, most: float) -> list[Window]:
    """Into parts with at most so many geodesics. The cuts are made as early as they can be."""
    cuts = [whole.longest]
    while len(cuts) < MOST_CUTS:
        if (left := geodesics_up_to(cuts[-1]) - most) <= geodesics_up_to(whole.shortest):
            break
        cuts.append(cuts[-1] + math.log(left / geodesics_up_to(cuts[-1])) / 2)
    ends = sorted({whole.shortest, *(cut for cut in cuts if cut > whole.shortest)})
    return [Window(*pair) for pair in itertools.pairwise(ends)]


def searches(lengths: Iterable[float]) -> Iterator[Window]:
    """Between successive lengths, and cut further so that no search finds more words than can be held."""
    shortest = 0.0
    for length in lengths:
        yield from _cut(Window(shortest, length), MOST_IN_A_SEARCH)
        shortest = max(shortest, length)


def windows(search: Window) -> list[Window]:
    """Its parts, each with no more geodesics than can be sorted at once."""
    return _cut(search, MOST_IN_A_WINDOW)
