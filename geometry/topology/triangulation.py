"""Oriented triangulations as plain data: an ideal one with Dehn fillings, and a finite one of the same manifold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Protocol, TypeAlias

Row: TypeAlias = tuple[int, ...]
"""One integer for each of a tetrahedron's four vertices, or for the faces opposite them."""

Word: TypeAlias = tuple[int, ...]
"""The letter k is the k-th generator, counted from 1, and -k its inverse."""

Flow: TypeAlias = tuple[tuple[Row, ...], ...]
"""A closed curve on each cusp: [t][v][f] counts how often it enters triangle (t, v) through face f."""


def inverse_word(word: Sequence[int]) -> Word:
    return tuple(-letter for letter in reversed(word))


def reduced(word: Iterable[int]) -> Word:
    kept: list[int] = []
    for letter in word:
        if kept and kept[-1] == -letter:
            kept.pop()
        else:
            kept.append(letter)
    return tuple(kept)


class Glued(Protocol):
    """Tetrahedra whose faces are glued in pairs."""

    @property
    def neighbours(self) -> tuple[Row, ...]: ...
    @property
    def gluings(self) -> tuple[tuple[Row, ...], ...]: ...
    def __len__(self) -> int: ...


@dataclass(frozen=True, repr=False)
class Triangulation:
    """The conventions are those of SnapPea's file format. Nothing in here is trusted to be hyperbolic."""

    name: str
    """What the user called the manifold."""
    text: str
    """`snappy.Manifold(text)` is this triangulation, with these generators."""
    neighbours: tuple[Row, ...]
    """[t][f] is the tetrahedron across face f of t."""
    gluings: tuple[tuple[Row, ...], ...]
    """[t][f][v] is the vertex of that neighbour to which vertex v of t is glued."""
    cusps: tuple[Row, ...]
    """[t][v] is the cusp at vertex v of t."""
    meridians: Flow
    longitudes: Flow
    fillings: tuple[tuple[int, int] | None, ...]
    """Coprime (p, q) for each filled cusp, None for each complete one."""
    generators: tuple[Row, ...]
    """[t][f] is the letter (0, k or -k) that a path spells when it leaves t through face f."""
    approximate_shapes: tuple[complex, ...]
    """A starting point for Newton's method: the parameter of each tetrahedron's edge 01."""
    rewritten: bool = False
    """Whether words and cusp indices belong to another triangulation than the user's."""
    notes: tuple[str, ...] = ()
    """What was done to the user's triangulation, a sentence for each step, and how the input was read."""
    orientation_given: bool = True
    """False if the input describes the manifold only up to its mirror image, so that the orientation is a choice."""
    reversed_meridians: tuple[int, ...] = ()
    """Where the input's meridian was reversed to make the curves right-handed, counting the complete cusps only.

    In all else, the complete cusps have the order and the curves of the input, whatever was rewritten.
    """
    curves_given: bool = True
    """False if the input has no meridians and longitudes, so that these are a choice."""
    cusps_as_given: tuple[int, ...] = ()
    """The numbers that the complete cusps have in the input. Empty if that was not recorded."""

    def slope_as_given(self, cusp: int, slope: tuple[int, int]) -> tuple[int, int]:
        """Takes a slope on a complete cusp from our curves to those of the input, or back."""
        p, q = slope
        return (-p, q) if self.fillings[:cusp].count(None) in self.reversed_meridians else (p, q)

    @cached_property
    def num_generators(self) -> int:
        return max(map(max, self.generators))

    @property
    def ideal(self) -> Triangulation:
        return self

    @cached_property
    def crossings(self) -> tuple[tuple[Word, ...], ...]:
        """[t][f] is the word that a path spells when it leaves t through face f."""
        return tuple(tuple((letter,) if letter else () for letter in row) for row in self.generators)

    def __len__(self) -> int:
        return len(self.neighbours)

    def __repr__(self) -> str:
        return f"<Triangulation of {self.name} with {len(self)} tetrahedra>"


@dataclass(frozen=True, repr=False)
class FiniteTriangulation:
    """A closed manifold, cut into tetrahedra whose vertices are the images of one point. Nothing in here is trusted."""

    ideal: Triangulation
    """The manifold, to which the words belong. Its shapes need not be positive."""
    neighbours: tuple[Row, ...]
    gluings: tuple[tuple[Row, ...], ...]
    corners: tuple[tuple[Word, ...], ...]
    """[t][v] takes the point to vertex v of one lift of t."""
    point: tuple[complex, float]
    """Its foot and the root of its height, when the first ideal tetrahedron stands on infinity, 0, 1 and z."""

    @property
    def name(self) -> str:
        return self.ideal.name

    @property
    def text(self) -> str:
        return self.ideal.text

    @property
    def rewritten(self) -> bool:
        return self.ideal.rewritten

    @property
    def notes(self) -> tuple[str, ...]:
        return self.ideal.notes

    @property
    def orientation_given(self) -> bool:
        return self.ideal.orientation_given

    @property
    def fillings(self) -> tuple[tuple[int, int] | None, ...]:
        return self.ideal.fillings

    @property
    def num_generators(self) -> int:
        return self.ideal.num_generators

    def carriers(self, t: int, f: int) -> list[Word]:
        """For each vertex of the face, the word that takes the same vertex of the neighbour's lift to it."""
        here, there, gluing = self.corners[t], self.corners[self.neighbours[t][f]], self.gluings[t][f]
        return [reduced(here[v] + inverse_word(there[gluing[v]])) for v in range(4) if v != f]

    @cached_property
    def crossings(self) -> tuple[tuple[Word, ...], ...]:
        """[t][f] is the word that a path spells when it leaves t through face f."""
        found: dict[tuple[int, int], Word] = {}
        for t, f in product(range(len(self)), range(4)):
            if (t, f) not in found:
                found[t, f] = min(self.carriers(t, f), key=len)
                found[self.neighbours[t][f], self.gluings[t][f][f]] = inverse_word(found[t, f])
        return tuple(tuple(found[t, f] for f in range(4)) for t in range(len(self)))

    def __len__(self) -> int:
        return len(self.neighbours)

    def __repr__(self) -> str:
        return f"<Finite triangulation of {self.name} with {len(self)} tetrahedra>"


AnyTriangulation: TypeAlias = Triangulation | FiniteTriangulation
