"""Multiplicities: the geodesics of a spectrum, or their iterates, by complex length."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from reactivex import Observable

from ..arithmetic import Interval
from ..arithmetic.interval import round_down
from ..streams import Worker, stage
from ..streams.stages import Operator
from .events import Geodesics, Iterates
from .members import Group, members, subject
from .one_by_one import GeodesicStream
from .order import in_order_so_far, insist_on_order


def _runs(run: Sequence[Any], part: str) -> Iterator[tuple[Interval, list[Any]]]:
    """Chains of overlapping intervals, with their hulls. The members of each keep their order."""
    intervals: list[Interval] = [getattr(subject(member), part) for member in run]
    chains: list[tuple[Interval, list[int]]] = []
    for i in sorted(range(len(run)), key=lambda i: intervals[i].lower):
        hull, chain = chains.pop() if chains and intervals[i].lower <= chains[-1][0].upper else (intervals[i], [])
        chains.append((replace(hull, upper=max(hull.upper, intervals[i].upper)), [*chain, i]))
    return ((hull, [run[i] for i in sorted(chain)]) for hull, chain in chains)


def groups(geodesics: Iterable[Any]) -> list[Group]:
    """In order of length, then of torsion. A torsion that may be pi is always reported near +pi."""
    return [
        Group(length, torsion, tuple(chain))
        for length, run in _runs(list(geodesics), "length")
        for torsion, chain in _runs(run, "torsion")
    ]


class _Grouped(Worker[Any, Group]):
    """A run waits for a length or a watermark that is provably beyond it."""

    def __init__(self) -> None:
        self.run: list[Any] = []
        self.longest, self.reached = Fraction(0), 0.0
        self.manifold: object = None

    def consume(self, item: Any) -> Iterator[Group]:
        if type(item) is Geodesics and item.manifold is not self.manifold:
            # One manifold's events may follow another's.
            yield from self.finish()
            self.manifold, self.longest, self.reached = item.manifold, Fraction(0), 0.0
        for member in members(item, "grouped"):
            length = subject(member).length
            if length.lower > self.longest:
                yield from self.finish()
                self.reached = round_down(length.lower)
            else:
                insist_on_order(length, self.reached, "grouped")
            self.run.append(member)
            self.longest = max(self.longest, length.upper)
        if self.run and isinstance(item, Geodesics | Iterates) and item.watermark > self.longest:
            yield from self.finish()
            self.reached = item.watermark

    def finish(self) -> Iterable[Group]:
        run, self.run = self.run, []
        return groups(run)


def grouped() -> Operator[Any, Group]:
    """The complex lengths with their multiplicities, from geodesics or iterates in order of length.

    Each has a `length`, `torsion`, `multiplicity` and `geodesics`, which keep the invariants that they came with.
    That these are indistinguishable at this precision does not prove their complex lengths equal.

    >>> [group.multiplicity for group in lenspec.geodesics("m004", max_len=2).pipe(operators.grouped())]
    [1, 1, 2, 2, 1, 1]
    """

    ordering, grouping = in_order_so_far("grouped"), stage(_Grouped)

    def operator(source: Observable[Any]) -> Observable[Group]:
        if not isinstance(source, GeodesicStream):
            return grouping(ordering(source))
        # The watermarks end a run sooner than the next geodesic would.
        return GeodesicStream(source.events, (ordering, grouping)) if source.is_bare else source.then(grouping)

    return operator
