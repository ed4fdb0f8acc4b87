"""Comparing lifts in doubles. Python runs the same function where no kernel is wanted."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import norm
from ..doubles.compiling import inner, kernel
from ..doubles.lines import separation_terms, size_and_blur

LIFT = np.dtype([("line", np.complex128, 4), ("size", float), ("blur", float), ("t", np.int64), ("part", np.int64)])
"""A `RoundedLine`, as a tile of tetrahedron t sees it."""

Sighting = tuple[float, int, int]
"""A lower bound for the separation of two lifts, and their numbers. That of the earlier part comes first."""


@inner
def _rounded(lift: Any) -> Any:
    line = lift["line"]
    return (line[0], line[1], line[2], line[3]), lift["size"], lift["blur"]


@inner
def _separation_bounds(lift: Any, other: Any) -> tuple[float, float]:
    first, second, error = separation_terms(_rounded(lift), _rounded(other))
    rough = math.sqrt(norm(first)) + math.sqrt(norm(second))
    return (rough - error, rough + error) if rough + error < math.inf else (0.0, math.inf)


def compare(lifts: Array, part: int, tetrahedra: Array, discs: Array, uppers: Array) -> list[list[Sighting]]:
    """Puts new lifts of a part at the end of `lifts`, and compares each with the earlier ones in its tetrahedron.

    For each part, `uppers` holds and gets an upper bound for the least separation from it, and the result has
    the new sightings that may attain the least.
    """
    found = [[(0.0, 0, 0) for _ in range(0)] for _ in uppers]  # Empty, but of a type that Numba can tell.
    first, places = len(lifts) - len(discs), lifts["t"]
    for i in range(first, len(lifts)):
        lift, entries = lifts[i], discs[i - first, :, 0]
        lift["line"][:], lift["t"], lift["part"] = entries, tetrahedra[i - first], part
        lift["size"], lift["blur"] = size_and_blur(entries, discs[i - first, :, 1].real)
        for j in np.flatnonzero(places[:i] == places[i]):
            partner, (lower, upper) = lifts[j]["part"], _separation_bounds(lift, lifts[j])
            uppers[partner] = min(uppers[partner], upper)
            # Other lifts are provably not the nearest.
            if lower <= uppers[partner]:
                found[partner].append((float(lower), i, int(j)) if part <= partner else (float(lower), int(j), i))
    return [[sighting for sighting in found[k] if sighting[0] <= uppers[k]] for k in range(len(found))]


compare_compiled = kernel(compare)
