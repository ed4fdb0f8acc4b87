"""The powers of primitive geodesics, in order of length."""

from __future__ import annotations

import heapq
import itertools
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from ...arithmetic import Arb, Backend, ComplexInterval, Interval
from ..structure.home import Rows
from ..topology.homology import HomologyClass
from ..topology.packed import Packed
from .geodesic import Geodesic, trace_of
from .geodesic_array import length_at


@dataclass(frozen=True, slots=True)
class Iterate:
    """A geodesic run through `power` times, backwards if that is negative, which changes no complex length."""

    geodesic: Geodesic
    power: int
    length: Interval
    torsion: Interval

    def __complex__(self) -> complex:
        return complex(float(self.length), float(self.torsion))

    @property
    def trace(self) -> ComplexInterval:
        """Up to sign, as for a geodesic."""
        return trace_of(self.length, self.torsion)

    @property
    def homology(self) -> HomologyClass:
        """Its class in the first homology of the filled manifold."""
        return homology_of(self)

    @property
    def matrix(self) -> Rows:
        """Its two rows, as `with_matrices()` gives them."""
        return rows_of(self, Arb(), self.length.digits)


def homology_of(item: Geodesic | Iterate) -> HomologyClass:
    if isinstance(item, Geodesic):
        return item.at_home().homology.class_of(item.element)
    return item.power * homology_of(item.geodesic)


def rows_of(item: Geodesic | Iterate, backend: Backend, digits: int) -> Rows:
    if isinstance(item, Geodesic):
        return item.at_home().rows(item.element, backend, digits)
    (a, b), (c, d) = rows = item.geodesic.at_home().rows(item.geodesic.element ** abs(item.power), backend, digits)
    return rows if item.power > 0 else ((d, -b), (-c, a))


@cache
def _pi(digits: int) -> Interval:
    bk = Arb(4 * digits + 128)
    with bk.working():
        return bk.interval(bk.pi(), digits)


def _times(k: int, x: Interval) -> Interval:
    return replace(x, lower=k * x.lower, upper=k * x.upper)


def iterate_of(geodesic: Geodesic, power: int) -> Iterate:
    if abs(power) == 1:
        return Iterate(geodesic, power, geodesic.length, geodesic.torsion)
    torsion, pi = _times(abs(power), geodesic.torsion), _pi(geodesic.torsion.digits)
    # As for a primitive geodesic, a torsion that may be pi is reported near +pi.
    turns = -((pi.upper - torsion.lower) // (2 * pi.value))
    shifts = sorted(2 * turns * end for end in (pi.lower, pi.upper))
    torsion = replace(torsion, lower=torsion.lower - shifts[1], upper=torsion.upper - shifts[0])
    return Iterate(geodesic, power, _times(abs(power), geodesic.length), torsion)


@dataclass(frozen=True, eq=False, repr=False)
class Powers(Packed[Iterate]):
    """The same power of several geodesics. If `oriented`, each is followed by its inverse."""

    geodesics: Sequence[Geodesic]
    power: int
    oriented: bool

    holds = "iterates"

    def __len__(self) -> int:
        return len(self.geodesics) * (1 + self.oriented)

    def unpack(self, index: int) -> Iterate:
        place, backwards = divmod(range(len(self))[index], 1 + self.oriented)
        return iterate_of(self.geodesics[place], -self.power if backwards else self.power)


class PowerQueue:
    """Merges the first, second, third ... powers of batches of geodesics, each of which is in order of length."""

    def __init__(self, oriented: bool) -> None:
        self.oriented, self._serials = oriented, itertools.count()
        self._heap: list[tuple[Fraction, int, int, int, Sequence[Geodesic]]] = []
        """The least length still to come of a batch's power, the batch's number, the power, and the place."""

    def put(self, batch: Sequence[Geodesic]) -> None:
        self._push(next(self._serials), 1, 0, batch)

    def _push(self, serial: int, power: int, place: int, batch: Sequence[Geodesic]) -> None:
        if place < len(batch):
            heapq.heappush(self._heap, (power * length_at(batch, place).lower, serial, power, place, batch))

    @property
    def least(self) -> Fraction | None:
        """No length in the queue is below this."""
        return self._heap[0][0] if self._heap else None

    def take(self, is_due: Callable[[Fraction], bool]) -> Iterator[Powers]:
        """Those whose lengths' lower ends are due, in the order of these."""
        while self._heap and is_due(self._heap[0][0]):
            _, serial, power, start, batch = heapq.heappop(self._heap)
            if start == 0:
                self._push(serial, power + 1, 0, batch)

            def has_to_wait(place: int, power: int = power, batch: Sequence[Geodesic] = batch) -> bool:
                length = power * length_at(batch, place).lower
                return length > self._heap[0][0] or not is_due(length)

            stop = bisect_left(range(len(batch)), True, start + 1, key=has_to_wait)
            self._push(serial, power, stop, batch)
            yield Powers(batch[start:stop], power, self.oriented)
