"""Telling oriented manifolds apart by their complex length spectra.

An isometry that keeps the orientation matches the primitive geodesics of A one to one with those of B,
and keeps each length, and each torsion modulo 2 pi. We look for a set on which no such matching exists.

Pool the geodesics that the two streams have delivered. Partners have the same length, which lies in both
of their intervals, so the intervals overlap; and likewise for the torsions. Split the pool into classes
so that overlapping geodesics always share a class: a geodesic's partner, if delivered, is then in its class.

It has been delivered if the geodesic's interval lies below both watermarks. So a class that lies wholly
below them is matched with itself, and holds as many geodesics of A as of B. One that does not is a witness.
A class that passes is set aside: it holds the partner of each member, so the rest keep theirs.

For the mirror image of B, negate its torsions. All of this needs certified intervals, proven watermarks,
and each geodesic delivered once: that is, verified streams.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ..arithmetic import Interval
from ..arithmetic.decimals import leading_zeros
from ..geometry.spectrum.geodesic import Geodesic
from .verdicts import Witness

T = TypeVar("T")

ALMOST_TWO_PI = Fraction(6283185307179586, 10**15)
"""Less than 2 pi."""


class _Member(NamedTuple):
    side: int
    geodesic: Geodesic
    torsion: Interval


def chained(members: Iterable[T], interval: Callable[[T], Interval]) -> list[list[T]]:
    """In increasing order, the classes of the members whose intervals are joined by overlaps."""
    chains: list[list[T]] = []
    reach: Fraction | float = -math.inf
    for member in sorted(members, key=lambda member: interval(member).lower):
        if interval(member).lower > reach:
            chains.append([])
        chains[-1].append(member)
        reach = max(reach, interval(member).upper)
    return chains


def _torsion_classes(members: list[_Member]) -> list[list[_Member]]:
    """Chains on the circle: those that may meet across the cut at pi make one class."""

    def size(chain: list[_Member]) -> Fraction:
        return max(max(-member.torsion.lower, member.torsion.upper) for member in chain)

    # If x and y differ by a nonzero multiple of 2 pi, then |x| >= 2 pi - |y| >= cut, and so is |y|.
    cut = ALMOST_TWO_PI - size(members)
    chains = chained(members, lambda member: member.torsion)
    at_cut = [member for chain in chains if size(chain) >= cut for member in chain]
    return [chain for chain in chains if size(chain) < cut] + [at_cut] * bool(at_cut)


def _hull(intervals: Iterable[Interval]) -> Interval:
    first, *rest = intervals
    for other in rest:
        first = replace(first, lower=min(first.lower, other.lower), upper=max(first.upper, other.upper))
    return first


def _negated(x: Interval) -> Interval:
    return replace(x, lower=-x.upper, upper=-x.lower)


def gap_between(x: Interval, y: Interval) -> Fraction:
    return max(x.lower - y.upper, y.lower - x.upper)


def set_apart(x: Interval, gap: Fraction) -> Interval:
    """With so many digits that, once printed, it cannot be taken for a number that is `gap` away."""
    return replace(x, digits=max(x.digits, leading_zeros(gap / 2) + 1))


def _torsion_hull(members: list[_Member]) -> Interval:
    """A class at the cut is reported near pi, and not as the whole circle."""
    hull = _hull(member.torsion for member in members)
    if hull.upper - hull.lower < ALMOST_TWO_PI / 2:
        return hull
    below, above = ALMOST_TWO_PI, ALMOST_TWO_PI + Fraction(1, 10**15)
    torsions = (member.torsion for member in members)
    return _hull(replace(x, lower=x.lower + below, upper=x.upper + above) if x.upper < 0 else x for x in torsions)


class Matching:
    """Takes the geodesics of two streams, and keeps the first witness for B and for its mirror image."""

    def __init__(self, max_len: Fraction) -> None:
        self.max_len = max_len
        self.pool: list[_Member] = []
        self.settled: Interval | None = None
        """Holds the lengths of the last chain that has left the pool."""
        self.witness: Witness | None = None
        self.mirror_witness: Witness | None = None

    def add(self, side: int, geodesics: Iterable[Geodesic]) -> None:
        self.pool += [_Member(side, geodesic, geodesic.torsion) for geodesic in geodesics]

    def settle(self, watermark: float) -> None:
        """Both streams have delivered every geodesic that is shorter than the watermark."""
        chains = chained(self.pool, lambda member: member.geodesic.length)
        while chains and all(member.geodesic.length.upper < watermark for member in chains[0]):
            chain = chains.pop(0)
            before, length = self.settled, _hull(member.geodesic.length for member in chain)
            self.settled = length
            if length.lower > self.max_len:
                continue
            beside = [later[0].geodesic.length for later in chains[:1]] + ([before] if before else [])
            room = Fraction(watermark) - length.upper if math.isfinite(watermark) else Fraction(1)
            gap = min([room, *(gap_between(length, other) for other in beside)])
            mirrored = [m._replace(torsion=_negated(m.torsion)) if m.side else m for m in chain]
            self.witness = self.witness or next(_witnesses(chain, gap), None)
            self.mirror_witness = self.mirror_witness or next(_witnesses(mirrored, gap), None)
        self.pool = [member for chain in chains for member in chain]


def _witnesses(chain: list[_Member], gap: Fraction) -> Iterator[Witness]:
    """No other geodesic's length is within `gap` of the chain's."""
    classes = _torsion_classes(chain)
    for members in classes:
        first, second = (tuple(m.geodesic for m in members if m.side == side) for side in (0, 1))
        if len(first) != len(second):
            length, torsion = _hull(m.geodesic.length for m in members), _torsion_hull(members)
            others = [m.torsion for other in classes if other is not members for m in other]
            gaps = [gap_between(torsion, x + turns * ALMOST_TWO_PI) for x in others for turns in (-1, 0, 1)]
            torsion = set_apart(torsion, min(map(abs, gaps), default=Fraction(1)))
            yield Witness(set_apart(length, gap), torsion, (first, second))
