"""Ortholines measured from words alone, and found by brute force. Two are told apart by where their far ends lie."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Number
from ..ortholines.stabilisers import stabiliser_of
from ..space.spinors import Matrix, inverse, product
from ..structure.group import Holonomy
from ..structure.manifold import Geometry
from ..tiling.centres import Horoball, Line
from ..topology.triangulation import Word
from ..topology.words import word_text
from .measuring import doubles

ELEMENTS = 300
SAME = 1e-20
"""Two numbers that the referee finds this near count as equal."""


class Perpendicular(NamedTuple):
    word: str
    distance: float
    cosh: complex | None
    """Of the complex distance between two lines."""
    matrix: Matrix
    """Between the two centres' standard frames."""


class Perpendiculars:
    """To be used with the geometry that it was made with."""

    def __init__(self, geometry: Geometry, start: Horoball | Line, end: Horoball | Line) -> None:
        self.geometry, self.bk, self.holonomy = geometry, geometry.bk, Holonomy(geometry)
        self.near, far = stabiliser_of(geometry, start), stabiliser_of(geometry, end)
        self._frames = [product(self.holonomy.frames[s.base], s.frame) for s in (self.near, far)]
        self._cusps = isinstance(start, Horoball), isinstance(end, Horoball)

    def of_word(self, word: str) -> Perpendicular | None:
        """None if the two lifts share an end, and so are one."""
        m = product(product(inverse(self._frames[0]), self.holonomy.of_word(word)), self._frames[1])
        a, b, c, d = doubles(self.bk, m)
        if min(abs(c), 1 if any(self._cusps) else abs(a * d)) < SAME:
            return None
        if any(self._cusps):
            factor = {(True, True): c, (True, False): 2 * d, (False, True): 2 * a}[self._cusps]
            return Perpendicular(word, float(np.log(abs(c * factor))), None, m)
        return Perpendicular(word, abs(np.arccosh(a * d + b * c).real), a * d + b * c, m)

    def _vanishes(self, z: Number) -> bool:
        return abs(self.bk.approx(z)) < SAME

    def are_one(self, m: Matrix, n: Matrix) -> bool:
        """Whether the start's stabiliser takes one far lift to the other."""
        here, there = m[0] / m[2], n[0] / n[2]
        shift = self.near.between(self.near.coordinates(here), self.near.coordinates(there))
        return shift is not None and self._vanishes((shift[0] * here + shift[1]) / shift[3] - there)

    def by_brute_force(self) -> Iterator[Perpendicular]:
        """Those of the words that move the base point least, with repeats."""
        steps = {k: np.reshape(doubles(self.bk, m), (2, 2)) for k, m in self.holonomy.generators.items()}
        heap: list[tuple[float, Word]] = [(0.0, ())]
        matrices: dict[Word, Array] = {(): np.eye(2, dtype=complex)}
        seen: set[tuple[float, ...]] = set()
        while len(seen) < ELEMENTS:
            m = matrices.pop(word := heapq.heappop(heap)[1])
            # An element that rounding lets in twice only wastes a place.
            if (key := tuple((m @ m.conj().T + 0.123456789).view(float).round(4).flat)) not in seen:
                seen.add(key)
                for k, step in steps.items():
                    matrices[(*word, k)] = n = m @ step
                    heapq.heappush(heap, (np.vdot(n, n).real, (*word, k)))
                if found := self.of_word(word_text(self.geometry.triangulation, word)):
                    yield found
