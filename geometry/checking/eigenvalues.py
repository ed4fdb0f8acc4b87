"""What moments and windows have to satisfy, by other means than those that made them."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ...arithmetic.arrays import Array
from ..eigenvalues.choosing import Chooser
from ..eigenvalues.moments import ORDER
from ..eigenvalues.results import Twisted

SAMPLES, SLACK = 40, 1e-2


def impossible_moments(sums: Array) -> str | None:
    """For the trivial character each weight is positive, x is between 0 and 1, and a cosine is at most 1."""
    (functions, coexact), errors = sums[..., :ORDER], sums[..., ORDER:].sum(0)
    for positive in functions + coexact, functions - coexact:
        if (np.diff(positive, append=0) > 2 * errors).any():
            return "a bin's moments are not those of positive weights"
    return None


def flaws(spectrum: Twisted) -> Iterator[str]:
    ends = [Fraction(0), *(end for w in spectrum.windows for end in (w.lower, w.upper)), spectrum.complete_up_to]
    if ends != sorted(ends) or any(a.upper == b.lower for a, b in pairwise(spectrum.windows)):
        yield "the windows are not disjoint, in order, and below their bound"
    yield from (f"a window holds {window}" for window in spectrum.windows if window.at_least > window.at_most)
    if spectrum.traces:
        chooser = Chooser(spectrum.traces)
        for start, end in zip(ends[::2], ends[1::2], strict=True):
            inside = np.linspace(float(start), float(end), SAMPLES)[1:-1]
            if start < end and chooser.multiplicity(chooser.y(inside)).max() > 1 + SLACK:
                yield f"the traces leave room for an eigenvalue between {float(start)} and {float(end)}"


def disagreements(one: Twisted, other: Twisted) -> Iterator[str]:
    """Eigenvalues that the one claims, and for which the other has no room."""
    for window in one.windows:
        room = sum(w.at_most for w in other.windows if w.lower <= window.upper and window.lower <= w.upper)
        if window.upper < other.complete_up_to and room < window.at_least:
            yield f"there are said to be {window}, and at most {room}"
        if window.at_least and other.first_above and window.upper <= other.first_above:
            yield f"there are said to be {window}, and none up to {float(other.first_above)}"
    least = other.first_above or other.least
    if one.first_below and one.first_below <= least:
        yield f"the first eigenvalue is said to be below {float(one.first_below)}, and at least {float(least)}"
