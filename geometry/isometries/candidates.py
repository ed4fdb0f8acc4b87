"""A finite list that holds every isometry: one candidate for each flag that looks like a chosen one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ...arithmetic import Backend, Interval
from ..ortholines.deck_group import DeckGroup
from ..ortholines.results import Ortholine
from ..ortholines.stabilisers import oriented_axis
from ..space.spinors import Matrix, Spinor, apply, columns, inverse
from ..spectrum.geodesic import Geodesic
from ..topology.words import Element

ROUNDING = 1e-12
"""More than the error of a few operations on angles, in doubles."""


class Flag(NamedTuple):
    """An oriented geodesic with a directed ortholine to itself. Only the identity keeps one."""

    geodesic: Geodesic
    ortholine: Ortholine
    against_the_geodesic: bool = False
    against_the_ortholine: bool = False

    @property
    def elements(self) -> tuple[Element, Element]:
        """Before either is reversed."""
        return self.geodesic.element, Element.of(self.geodesic.element.base, self.ortholine.path)

    def directed(self, g: Matrix, f: Matrix) -> tuple[Matrix, Matrix]:
        """Takes matrices of the `elements`. Then g has the flag's oriented axis, and f takes that to the other lift."""
        return inverse(g) if self.against_the_geodesic else g, inverse(f) if self.against_the_ortholine else f

    def matrices(self, group: DeckGroup) -> tuple[Matrix, Matrix]:
        return self.directed(*map(group.of_element, self.elements))


def three_ends(bk: Backend, g: Matrix, f: Matrix) -> list[Spinor]:
    """Both ends of g's axis, and the attracting end of the other lift. Distinct lifts share no end."""
    head, tail = columns(oriented_axis(bk, g)[0])
    return [head, tail, apply(f, head)]


class Candidate(NamedTuple):
    """The motion of this hand that takes the three ends of one flag to those of the other."""

    source: Flag
    target: Flag
    reversing: bool


def _may_match(angle: Interval, other: Interval, reversing: bool) -> bool:
    """False proves that they differ modulo 2 pi, once a mirror has changed the sign of the first."""
    gap = math.remainder(float(other) + (float(angle) if reversing else -float(angle)), math.tau)
    return abs(gap) <= float(angle.upper - angle.lower) + float(other.upper - other.lower) + ROUNDING


def _may_be_the_image(ortholine: Ortholine, other: Ortholine, reversing: bool) -> bool:
    assert ortholine.twist is not None and other.twist is not None
    # Where lines may cross, only the absolute value of the twist is known.
    hands = (False, True) if min(ortholine.distance.lower, other.distance.lower) <= 0 else (reversing,)
    return ortholine.distance.overlaps(other.distance) and any(
        _may_match(ortholine.twist, other.twist, hand) for hand in hands
    )


def candidates(
    geodesic: Geodesic,
    flag_on: Callable[[Geodesic], Flag],
    geodesics: Iterable[Geodesic],
    ortholines_up_to: Callable[[Geodesic, Interval], Sequence[Ortholine]],
    reversing: bool,
) -> Iterator[Candidate]:
    """Every isometry of this hand is exactly one of them, up to deck transformations.

    `geodesic` and its flag are in the first manifold. The `geodesics` of the second, and their ortholines, must
    include all that may be as short as the flag's. Flags and ortholines are asked for only if they are needed.
    """
    for image in geodesics:
        if geodesic.length.overlaps(image.length) and _may_match(geodesic.torsion, image.torsion, reversing):
            source = flag_on(geodesic)
            for ortholine in ortholines_up_to(image, source.ortholine.distance):
                if _may_be_the_image(source.ortholine, ortholine, reversing):
                    for directions in ((False, False), (True, False), (False, True), (True, True)):
                        yield Candidate(source, Flag(image, ortholine, *directions), reversing)
