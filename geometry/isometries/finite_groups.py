"""The name of a finite group, from its multiplication table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from flint import fmpz

Table: TypeAlias = tuple[tuple[int, ...], ...]
"""[i][j] is the product of elements i and j. Element 0 is the identity."""


class _Familiar(NamedTuple):
    """The group of this order that is presented by a and b of these orders, and further relators."""

    name: str
    order: int
    orders: tuple[int, int]
    relators: Sequence[str]


def _familiar(order: int) -> Iterator[_Familiar]:
    """Those of this order. None of them is abelian."""
    if order >= 6 and order % 2 == 0:
        yield _Familiar(f"D{order // 2}", order, (2, order // 2), ["abab"])
    if order >= 8 and order % 4 == 0:
        name = "Q8" if order == 8 else f"Dic{order // 4}"
        yield _Familiar(name, order, (4, order // 2), ["aa" + "b" * (order // 4), "abAb"])
    if order >= 16 and order.bit_count() == 1:
        yield _Familiar(f"SD{order}", order, (2, order // 2), ["aba" + "B" * (order // 4 - 1)])
    sporadic = [
        _Familiar("A4", 12, (2, 3), ["ab" * 3]),
        _Familiar("S4", 24, (2, 3), ["ab" * 4]),
        _Familiar("A5", 60, (2, 3), ["ab" * 5]),
        _Familiar("S5", 120, (2, 5), ["ab" * 4, "aBab" * 3, "aBBabb" * 2]),
    ]
    yield from (group for group in sporadic if group.order == order)


class _Group:
    def __init__(self, table: Table, check: Callable[[], None]) -> None:
        self.table, self.check, self.elements = table, check, range(len(table))
        self.inverses = [row.index(0) for row in table]
        self.orders = [len(self.generated(x)) for x in self.elements]
        self.centre = [z for z in self.elements if all(table[z][x] == table[x][z] for x in self.elements)]

    def generated(self, *generators: int) -> set[int]:
        self.check()
        found, queue = {0}, [0]
        for x in queue:
            new = {self.table[x][generator] for generator in generators} - found
            found |= new
            queue += new
        return found

    def satisfies(self, relator: str, a: int, b: int) -> bool:
        x, letters = 0, {"a": a, "b": b, "A": self.inverses[a], "B": self.inverses[b]}
        for letter in relator:
            x = self.table[x][letters[letter]]
        return x == 0

    def is_product(self, familiar: _Familiar) -> bool:
        """Whether it is that group times a cyclic one, which may be trivial."""
        cycles = [self.generated(z) for z in self.centre if self.orders[z] * familiar.order == len(self.table)]
        pairs = product(*([x for x in self.elements if self.orders[x] == order] for order in familiar.orders))
        for a, b in pairs if cycles else ():
            self.check()
            if all(self.satisfies(relator, a, b) for relator in familiar.relators):
                # It is a quotient of the familiar group, and so that group itself if it is as large.
                subgroup = self.generated(a, b)
                if len(subgroup) == familiar.order and any(subgroup & cycle == {0} for cycle in cycles):
                    return True
        return False

    def invariant_factors(self) -> list[int]:
        """Of an abelian group, smallest first. They follow from how many elements each prime power kills."""
        factors = [1] * len(self.table).bit_length()
        for prime, most in fmpz(len(self.table)).factor():
            p = int(prime)
            killed = [sum(p**k % order == 0 for order in self.orders) for k in range(most + 1)]
            for k, i in product(range(most), range(len(factors))):
                # So many factors are divisible by p^(k+1) that p to their number is this quotient.
                if p**i < killed[k + 1] // killed[k]:
                    factors[i] *= p
        return [factor for factor in reversed(factors) if factor > 1]


def group_name(table: Table, check: Callable[[], None] = lambda: None) -> str | None:
    """Such as "1", "Z/2 x Z/4", "D6" (of order 12) or "Z/2 x S4". None if it is no familiar group."""
    group, order = _Group(table, check), len(table)
    if len(group.centre) == order:
        return " x ".join(f"Z/{n}" for n in group.invariant_factors()) or "1"
    for n in (n for n in range(1, order) if order % n == 0):
        for familiar in _familiar(order // n):
            if group.is_product(familiar):
                return familiar.name if n == 1 else f"Z/{n} x {familiar.name}"
    return None
