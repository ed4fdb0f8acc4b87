"""Characters of the first homology, each given by how far it turns the elements of a basis."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from ...arithmetic import foreign
from ...arithmetic.errors import BadInput

Character: TypeAlias = tuple[Fraction, ...]
"""In turns, from 0 up to 1."""

GREATEST_ORDER = 10**9
MOST_CHARACTERS = 1000


def group_name(orders: tuple[int, ...]) -> str:
    return " + ".join(f"Z/{n}" if n else "Z" for n in orders) or "0"


def turns_text(character: Character) -> str:
    return ",".join(map(str, character))


def order(characters: Iterable[Character]) -> int:
    return math.lcm(*(turn.denominator for character in characters for turn in character))


def conjugate(character: Character) -> Character:
    return tuple(-turn % 1 for turn in character)


def up_to_conjugation(characters: Iterable[Character]) -> tuple[Character, ...]:
    """A character and its conjugate have the same real part, and so the same spectrum."""
    return tuple(dict.fromkeys(min(character, conjugate(character)) for character in characters))


def turns_of(given: object) -> Character:
    """From "1/5,0", or from a sequence of numbers."""
    parts = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    try:
        return tuple(foreign.parsed(str(part).strip()) % 1 for part in parts)
    except (TypeError, ValueError, ZeroDivisionError):
        raise BadInput(f"a character is 'all', or a list of turns such as 1/5,0, not {given!r}") from None


def characters_of(given: object, orders: tuple[int, ...]) -> tuple[Character, ...]:
    """None is the trivial character, and "all" is every one. `orders` are those of the basis, with 0 for Z."""
    homology = f"the first homology is {group_name(orders)}"
    if given is None:
        return ((Fraction(0),) * len(orders),)
    if isinstance(given, str) and given == "all":
        if not 0 < math.prod(orders) <= MOST_CHARACTERS:
            raise BadInput(f"{homology}, which has {math.prod(orders) or 'infinitely many'} characters: choose one")
        return tuple(product(*([Fraction(k, n) for k in range(n)] for n in orders)))
    if len(character := turns_of(given)) != len(orders):
        raise BadInput(f"{homology}, so a character has {len(orders)} turn{'s' * (len(orders) != 1)}")
    for turn, n in zip(character, orders, strict=True):
        if (turn * n).denominator != 1:
            raise BadInput(
                f"{homology}, and a character turns an element of order {n} by a multiple of 1/{n}, not {turn}"
            )
    if order([character]) > GREATEST_ORDER:
        raise BadInput(f"a character's order must be at most {GREATEST_ORDER:,}: write its turns as fractions")
    return (character,)
