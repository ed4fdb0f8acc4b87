"""First homology of the filled manifold, in Smith normal form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import permutations
from numbers import Integral

import numpy as np
from flint import fmpz_mat

from ...arithmetic.arrays import Array
from ...arithmetic.errors import BadInput
from .torus import cusp_tori
from .triangulation import AnyTriangulation, Glued
from .words import LONGEST_FLAT_POWER, Element, letters, word_text

LARGEST_COORDINATE = 2**24
"""Below this, sums of billions of coordinates fit in 64 bits."""


@dataclass(frozen=True, slots=True)
class HomologyClass:
    """An element of the sum of the groups Z/n, for n in `orders`. Each order divides the next, and 0 stands for Z."""

    coordinates: tuple[int, ...]
    orders: tuple[int, ...]

    def __bool__(self) -> bool:
        return any(self.coordinates)

    def __rmul__(self, k: int) -> HomologyClass:
        if not isinstance(k, Integral):
            return NotImplemented
        return _reduced([int(k) * x for x in self.coordinates], self.orders)

    __mul__ = __rmul__

    def __neg__(self) -> HomologyClass:
        return -1 * self

    def __add__(self, other: HomologyClass) -> HomologyClass:
        if not isinstance(other, HomologyClass):
            return NotImplemented
        if other.orders != self.orders:
            raise BadInput(
                f"classes of different groups cannot be added: their orders are {self.orders}, {other.orders}"
            )
        return _reduced([x + y for x, y in zip(self.coordinates, other.coordinates, strict=True)], self.orders)

    def __radd__(self, zero: int) -> HomologyClass:
        """For `sum`."""
        return self if isinstance(zero, int) and zero == 0 else NotImplemented

    def __sub__(self, other: HomologyClass) -> HomologyClass:
        return self + -other


def _reduced(coordinates: list[int], orders: tuple[int, ...]) -> HomologyClass:
    return HomologyClass(tuple(x % n if n else x for x, n in zip(coordinates, orders, strict=True)), orders)


def edge_cycles(triangulation: Glued) -> Iterator[list[tuple[int, int, int]]]:
    """The tetrahedra about each edge. We leave each through face f, and keep to the edge that it shares with face g."""
    seen: set[tuple[int, int, int]] = set()
    for base in range(len(triangulation)):
        for f, g in permutations(range(4), 2):
            t, cycle = base, []
            while (t, f, g) not in seen:
                seen |= {(t, f, g), (t, g, f)}
                cycle.append((t, f, g))
                gluing = triangulation.gluings[t][f]
                t, f, g = triangulation.neighbours[t][f], gluing[g], gluing[f]
            if cycle:
                yield cycle


def edge_loops(triangulation: AnyTriangulation) -> Iterator[Element]:
    return (Element.of(cycle[0][0], bytes(f for _, f, _ in cycle)) for cycle in edge_cycles(triangulation))


def smith(rows: list[list[int]], size: int) -> tuple[list[int], list[list[int]]]:
    """The diagonal of the normal form, and the matrix of the column operations that lead to it."""
    basis = [[int(i == j) for j in range(size)] for i in range(size)]
    diagonal: list[int] = []
    while entries := [(abs(x), i, j) for i, row in enumerate(rows) for j, x in enumerate(row) if x]:
        (_, i, j), k = min(entries), len(diagonal)
        pivot = rows.pop(i)
        for row in [pivot, *rows, *basis]:
            row[j], row[k] = row[k], row[j]
        rows = [[x - row[k] // pivot[k] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
        if not any(row[k] for row in rows):
            if not any(x % pivot[k] for x in pivot):
                # An entry that the pivot does not divide is brought into its row, to leave a smaller remainder.
                stubborn = next((row for row in rows if any(x % pivot[k] for x in row)), [0] * size)
                pivot = [x + y for x, y in zip(pivot, stubborn, strict=True)]
            for j in range(k + 1, size):
                if quotient := pivot[j] // pivot[k]:
                    for row in [pivot, *basis]:
                        row[j] -= quotient * row[k]
            if not any(pivot[k + 1 :]):
                diagonal.append(abs(pivot[k]))
                continue
        rows.append(pivot)
    return diagonal + [0] * (size - len(diagonal)), basis


def _exponents(triangulation: AnyTriangulation, element: Element) -> list[int]:
    sums = [0] * triangulation.num_generators
    for word, exponent in letters(triangulation, element):
        for letter in word:
            sums[abs(letter) - 1] += exponent if letter > 0 else -exponent
    return sums


class Homology:
    """The generators, modulo the edges and the fillings. The basis depends only on the triangulation."""

    def __init__(self, triangulation: AnyTriangulation) -> None:
        self.triangulation, ideal = triangulation, triangulation.ideal
        slopes = zip(cusp_tori(ideal), ideal.fillings, strict=True)
        relations = [*edge_loops(ideal), *(torus.element(*slope) for torus, slope in slopes if slope)]
        diagonal, basis = smith([_exponents(ideal, relation) for relation in relations], triangulation.num_generators)
        self.orders = tuple(n for n in diagonal if n != 1)
        self._functionals = [[row[j] for row in basis] for j, n in enumerate(diagonal) if n != 1]
        self._operations, self._diagonal = basis, diagonal

    def basis_words(self) -> tuple[str, ...]:
        """For each coordinate, a word that has 1 there and 0 in the others."""
        inverse, exponent = fmpz_mat(self._operations).inv().tolist(), self.orders[-1] if self.orders else 0

        def power(generator: int, k: int) -> str:
            k = (k + exponent // 2) % exponent - exponent // 2 if exponent else k
            letter = word_text(self.triangulation, (generator if k > 0 else -generator,))
            return letter * abs(k) if abs(k) <= LONGEST_FLAT_POWER else f"({letter})^{abs(k)}"

        rows = (row for row, n in zip(inverse, self._diagonal, strict=True) if n != 1)
        return tuple("".join(power(i, int(k)) for i, k in enumerate(row, 1)) for row in rows)

    def class_of(self, element: Element) -> HomologyClass:
        sums = _exponents(self.triangulation, element)
        return _reduced([sum(x * y for x, y in zip(sums, f, strict=True)) for f in self._functionals], self.orders)

    def coordinates(self, elements: Iterable[Element]) -> Array:
        """A row for each. The entries are Python's integers if they are too large for NumPy's to add safely."""
        rows = [self.class_of(element).coordinates for element in elements]
        small = all(abs(x) < LARGEST_COORDINATE for row in [self.orders, *rows] for x in row)
        return np.array(rows, np.int64 if small else object).reshape(len(rows), len(self.orders))

    def reduced(self, rows: Array) -> Array:
        """Modulo the orders, in place."""
        for column, order in enumerate(self.orders):
            if order:
                rows[:, column] %= order
        return rows
