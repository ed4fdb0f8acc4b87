"""Measuring geodesics one by one, and putting those whose lengths overlap in order."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from ...arithmetic import Backend, Interval
from ...arithmetic.errors import BadInput, InsufficientPrecision
from ...streams.events import Tally
from ..structure.home import Home
from ..structure.lengths import complex_length, reported
from ..structure.manifold import Geometry, HyperbolicManifold
from ..topology.words import Element, spell
from .core_curves import CoreMarker
from .fixed_point import MOST_DIGITS, RADIUS, SHORTEST, UNIT_IN_ONE
from .geodesic import Geodesic

ARRAYS_BLUR = Fraction(2 * RADIUS, UNIT_IN_ONE)


class Measured(NamedTuple):
    low: float
    high: float
    """Bounds for the length."""
    length: Interval
    torsion: Interval
    element: Element
    core_curve: int | None
    letters: bytes | None = None
    """Its word in the orbit method's alphabet."""


def insist_on_distinct(are_distinct: bool) -> None:
    if not are_distinct:
        raise BadInput("sort was given one element twice: put remove_repeats before it")


class Measurer:
    def __init__(self, manifold: HyperbolicManifold, backend: Backend, digits: int, tally: Tally) -> None:
        self.manifold, self.backend, self.digits, self.tally = manifold, backend, digits, tally
        self.cores = CoreMarker(manifold, backend, tally)

    @cached_property
    def home(self) -> Home:
        return Home(self.manifold)

    def measured(self, element: Element, core_curve: int | None = None, apart_from: float = 0.0) -> Measured:
        """The precision rises until the length `apart_from` is not inside the bounds."""
        work = partial(self._measured, element, core_curve, apart_from)
        found = self.manifold.attempt(self.backend, work, self.tally)
        cusp = self.cores.cusp_of(element, found.low, found.high)
        return found if cusp is None else found._replace(core_curve=cusp)

    def _measured(self, element: Element, core_curve: int | None, apart_from: float, geometry: Geometry) -> Measured:
        bk = geometry.bk
        measured = complex_length(geometry, element, core_curve)
        low, high = bk.lower(measured.length), bk.upper(measured.length)
        if low < apart_from < high:
            raise InsufficientPrecision("a length cannot be told from one that was delivered before")
        length = reported(bk, measured.length, self.digits)
        torsion = reported(bk, measured.torsion(bk), self.digits, significant=False)
        self.backend = bk
        return Measured(low, high, length, torsion, element, core_curve)

    def in_order(self, run: list[Measured]) -> tuple[Geodesic, ...]:
        """By lower endpoint. Lengths that overlap get the same one, so that torsion orders them, not noise.

        Then the shorter word comes first, whenever it arrived.
        """
        insist_on_distinct(len({item.element for item in run}) == len(run))
        run.sort(key=lambda item: item.length.lower)
        first, place, ranked = run[0].length, 0, []
        # What an array could not tell apart ties here too, so that the order does not depend on the engine.
        blur = ARRAYS_BLUR if self.digits <= MOST_DIGITS and run[0].low > SHORTEST else 0
        for _, _, length, torsion, element, core_curve, letters in run:
            if length is not first and length.lower > first.upper + blur:
                first, place = length, place + 1
            shared = replace(length, lower=first.lower) if length is not first else length
            word = spell(self.manifold.triangulation, element)
            name = letters or word.encode()
            rank = place, round(float(torsion), 7), len(name), name
            ranked.append((rank, Geodesic(shared, torsion, word, core_curve, element, home=self.home)))
        return tuple(geodesic for _, geodesic in sorted(ranked, key=lambda pair: pair[0]))
