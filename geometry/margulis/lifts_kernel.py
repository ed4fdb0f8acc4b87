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


@inner
def _rounded(lift: Any) -> Any:
    line = lift["line"]
    return (line[0], line[1], line[2], line[3]), lift["size"], lift["blur"]


def compare(lifts: Array, part: int, tetrahedra: Array, discs: Array, best: Array) -> list[tuple[int, int, int, float]]:
    """Puts new lifts of a part at the end of `lifts`, and compares each with the earlier ones in its tetrahedron.

    `best` holds and gets upper bounds for the least separation from each part. Returns the pairs that may be nearest:
    the two lifts' numbers, the second one's part, and a lower bound for their separation.
    """
    found, first, places = [], len(lifts) - len(discs), lifts["t"]
    for i in range(first, len(lifts)):
        lift, entries = lifts[i], discs[i - first, :, 0]
        lift["line"][:], lift["t"], lift["part"] = entries, tetrahedra[i - first], part
        lift["size"], lift["blur"] = size_and_blur(entries, discs[i - first, :, 1].real)
        for j in np.flatnonzero(places[:i] == places[i]):
            one, other, error = separation_terms(_rounded(lift), _rounded(lifts[j]))
            rough, partner = math.sqrt(norm(one)) + math.sqrt(norm(other)), lifts[j]["part"]
            lower, upper = (rough - error, rough + error) if rough + error < math.inf else (0.0, math.inf)
            best[partner] = min(best[partner], upper)
            if lower <= best[partner]:
                found.append((i, int(j), int(partner), float(lower)))
    # The other lifts are provably not the nearest.
    return [pair for pair in found if pair[3] <= best[pair[2]]]


compare_compiled = kernel(compare)
