"""One element for each geodesic: of all its conjugates, the one whose axis is nearest to p (docs/orbit.md, step 4).

We follow the axis both ways through the translates of Q, until the two walks have covered one period.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision, LimitReached
from ..space.minkowski import image, inner_product, light_ray
from ..space.spinors import Matrix, axis, columns, displacement, eigenvalue, inverse, level, product, square
from ..structure.lengths import excess
from . import faces_kernel
from .certificate import Certificate
from .search import Window, half_turn

LONGEST_WALK = 100_000


class Completed:
    """Q: P with its `further_faces`, which make it the Dirichlet domain wherever it is outside the neighbourhoods."""

    def __init__(self, certificate: Certificate, further: Sequence[bytes]) -> None:
        self.certificate, self.bk = certificate, certificate.bk
        added = [m for g in map(certificate.of_word, further) for m in (g, inverse(g))]
        self.matrices, self.sites = certificate.matrices + added, certificate.sites + [image(m) for m in added]

    def is_identity(self, g: Matrix) -> bool:
        """Any other element moves p by the gap or more."""
        return self.bk.certainly_less(displacement(g) + 1, self.certificate.gap)

    @cached_property
    def table(self) -> Array:
        if len(self.matrices) == len(self.certificate.matrices):
            return self.certificate.table
        return faces_kernel.tabulate(self.bk, self.matrices, self.sites, self.certificate.gap)


class _Walker(NamedTuple):
    """The translate hP that a walk has reached. It sees the axis as `line`, and heads for that line's first column."""

    h: Matrix
    line: Matrix

    def sides(self, domain: Completed) -> list[tuple[Number, Number]]:
        """For each face the (a, b) with which the point w * head + tail is on the inner side if a w + b > 0."""
        head, tail = map(light_ray, columns(self.line))
        return [(inner_product(head, site) - head[0], inner_product(tail, site) - tail[0]) for site in domain.sites]

    def nearness(self) -> Number:
        """The squared cosh of the distance from hp to the axis."""
        head, tail = columns(self.line)
        return level(head) * level(tail)

    def progress(self) -> Number:
        """The w at which the axis is nearest to hp."""
        head, tail = columns(self.line)
        return level(tail) / level(head)

    def across(self, s: Matrix) -> _Walker:
        return _Walker(product(self.h, s), product(inverse(s), self.line))


def _exit(bk: Backend, sides: list[tuple[Number, Number]]) -> int:
    """A guess at the face through which the axis leaves."""
    rough = [(bk.approx(a).real, bk.approx(b).real) for a, b in sides]
    return int(np.argmin([b / -a if a < 0 else np.inf for a, b in rough]))


def _crosses(bk: Backend, sides: list[tuple[Number, Number]], face: int, leaving: bool) -> bool:
    """The axis passes through this face, in this direction, at a point strictly inside all the others."""
    a, b = (x if leaving else -x for x in sides[face])
    return (
        bk.certainly_less(a, 0)
        and bk.certainly_less(0, b)
        and all(
            bk.certainly_less(0, (d * -a + c * b) / (abs(a * d) + abs(b * c)))
            for c, d in sides[:face] + sides[face + 1 :]
        )
    )


def _is_a_root(domain: Completed, h: Matrix, g: Matrix) -> bool:
    """h has the axis of g, as it commutes with g, and is shorter. So g is not primitive."""
    shorter, bk = half_turn(h)[0], domain.bk
    return (
        bk.certainly_less(0, shorter)
        and bk.certainly_less(shorter, half_turn(g)[0])
        and domain.is_identity(product(inverse(product(h, g)), product(g, h)))
    )


def _is_nearest(domain: Completed, g: Matrix) -> bool:
    """True proves that g is primitive, and that no other orbit point is as near to its axis as p and its images
    under g. False proves that one is nearer, or that g is a power."""
    bk, identity = domain.bk, domain.certificate.geometry.identity
    a, b, c, d = line = axis(bk, g, eigenvalue(bk, g))
    walkers, sure = [_Walker(identity, line), _Walker(identity, (b, -a, d, -c))], True
    nearness, starts = walkers[0].nearness(), [walker.progress() for walker in walkers]
    for _ in range(LONGEST_WALK):
        domain.certificate.check()
        i = min((0, 1), key=lambda i: bk.approx(walkers[i].progress() / starts[i]).real)
        sides = walkers[i].sides(domain)
        face = _exit(bk, sides)
        walkers[i] = walker = walkers[i].across(domain.matrices[face])
        sure = sure and _crosses(bk, sides, face, True) and _crosses(bk, walker.sides(domain), face ^ 1, False)
        if bk.certainly_less(walker.nearness(), nearness):
            return False
        if domain.is_identity(product(inverse(walkers[0].h), product(g, walkers[1].h))):
            if sure:
                return True
            break
        if not bk.certainly_less(nearness, walker.nearness()):
            if _is_a_root(domain, walker.h, g):
                return False
            sure = False
        if bk.approx(walker.progress() / starts[i] / square(eigenvalue(bk, g)) / square(eigenvalue(bk, g))).real > 1e6:
            break
    else:
        raise LimitReached(f"a geodesic crosses more than {LONGEST_WALK:,} Dirichlet domains")
    raise InsufficientPrecision("two orbit points are equally near to an axis")


def represents(domain: Completed, word: bytes, window: Window) -> bool:
    """Whether this element is the one that stands for a geodesic in the window. Both answers are proofs."""
    bk, g = domain.bk, domain.certificate.of_word(word)
    (stretch, weight, turned), (least, most) = half_turn(g), (excess(bk, bk.real(length)) for length in window)
    foot = turned[0] + weight, turned[1], turned[2], turned[3]
    conditions = [(least, stretch), (stretch, most), (square(g[3]), square(g[0]))]
    radius = bk.real(domain.certificate.cover.cosh)
    # As in `search.is_unwanted`: the last two leave out the parabolics, and each axis that misses P.
    if (
        any(bk.certainly_less(y, x) for x, y in conditions)
        or bk.certainly_less(weight * (radius * radius * 2 - 1), turned[0])
        or any(bk.certainly_less(inner_product(foot, site), foot[0]) for site in domain.sites)
        or not _is_nearest(domain, g)
    ):
        return False
    if not all(bk.certainly_less(x, y) for x, y in conditions):
        raise InsufficientPrecision("an element cannot be told from its inverse, or its length from a watermark")
    return True
