"""Geodesics that stay in arrays. A `Geodesic`, with its word, is built only when it is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import overload

import numpy as np

from ...arithmetic import Interval
from ...arithmetic.arrays import Array
from ..doubles.engine import COMPILED
from ..orbit.words import Alphabet, Words
from ..structure.home import Home
from ..topology.words import spell
from .fixed_point import FINE, UNIT_IN_ONE
from .geodesic import Geodesic
from .spelling_kernel import spell_out, spelled
from .steps import Steps

LENGTH, TORSION = range(2)


@dataclass(frozen=True, eq=False, repr=False)
class GeodesicArray(Sequence[Geodesic]):
    """In the order of a spectrum. None is a core curve. Numbers are in the units of `fixed_point`."""

    alphabet: Alphabet | Steps
    words: Words
    rows: Array
    radius: int
    """Each interval reaches so far both ways from its entry in `rows`."""
    slack: Array
    """Each length's reaches so much further down, to the lower end that it shares with those that it overlaps."""
    gaps: Array
    """Whether there is room for a watermark between each geodesic and all those before it."""
    certified: bool
    digits: int
    home: Home | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, index: int) -> Geodesic: ...
    @overload
    def __getitem__(self, index: slice) -> GeodesicArray: ...
    def __getitem__(self, index: int | slice) -> Geodesic | GeodesicArray:
        if isinstance(index, slice):
            rows, slack, gaps = self.rows[index], self.slack[index], self.gaps[index]
            return replace(self, words=self.words.select(index), rows=rows, slack=slack, gaps=gaps)
        element = self.alphabet.shortened(self.words[index])
        word = spell(self.alphabet.triangulation, element)
        return Geodesic(
            self.interval(index, LENGTH), self.interval(index, TORSION), word, None, element, home=self.home
        )

    def __iter__(self) -> Iterator[Geodesic]:
        return (self[i] for i in range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self)} geodesics>"

    def interval(self, index: int, part: int) -> Interval:
        coarse, fine = self.rows[index].tolist()
        centre, slack = int(coarse[part]) * FINE + int(fine[part]), int(self.slack[index]) * (part == LENGTH)
        lower, upper = centre - self.radius - slack, centre + self.radius
        return Interval(Fraction(lower, UNIT_IN_ONE), Fraction(upper, UNIT_IN_ONE), self.certified, self.digits)

    def ends(self, part: int) -> tuple[Array, Array, Array]:
        """The coarse column, and the units to add to it for the lower and for the upper ends."""
        coarse, fine = self.rows["coarse"][:, part], self.rows["fine"][:, part].astype(np.int64)
        return coarse, fine - self.radius - self.slack * (part == LENGTH), fine + self.radius

    def gap_before(self, index: int) -> int:
        """The greatest number of geodesics, up to `index`, after which the array can be cut."""
        return index if index == len(self) else int(np.flatnonzero(self.gaps[: index + 1]).max(initial=0))

    def gap_after(self, index: int) -> int:
        """The least such number from `index` on."""
        return index + int(np.flatnonzero(self.gaps[index:]).min(initial=len(self) - index))

    def spelled(self) -> bytes:
        """The words, with a space between each two."""
        if COMPILED.runs(spell_out):
            return spelled(self.alphabet, self.words)
        triangulation = self.alphabet.triangulation
        return " ".join(spell(triangulation, self.alphabet.shortened(word)) for word in self.words).encode()


def length_at(geodesics: Sequence[Geodesic], index: int) -> Interval:
    """Without building a geodesic of an array."""
    return geodesics.interval(index, LENGTH) if isinstance(geodesics, GeodesicArray) else geodesics[index].length
