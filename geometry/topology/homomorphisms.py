"""Counting the homomorphisms from a finitely presented group to PSL(2,p).

These see quotients whose covers have too high a degree to be listed: PSL(2,13) acts on no fewer than 14 points.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from .presentations import Presentation

MOST_PRODUCTS = 5 * 10**8
"""They take a few seconds."""
BATCH = 2**16


class FiniteGroup(NamedTuple):
    """Its elements are numbered from 0."""

    products: Array
    inverses: Array
    identity: int
    classes: dict[int, int]
    """One element of each conjugacy class, with the size of the class."""


@cache
def psl2(p: int) -> FiniteGroup:
    """For a small prime p."""
    shape = (p,) * 4
    a, b, c, d = entries = np.indices(shape).reshape(4, -1)
    negatives = np.asarray(np.ravel_multi_index(tuple(-entries), shape, mode="wrap"))
    chosen = np.flatnonzero(((a * d - b * c) % p == 1) & (np.arange(p**4) <= negatives))
    numbers = np.zeros(p**4, np.int16)
    numbers[chosen] = numbers[negatives[chosen]] = np.arange(len(chosen))

    def number(*matrix: Array | int) -> Array:
        return np.asarray(numbers[np.ravel_multi_index(matrix, shape, mode="wrap")])

    a, b, c, d = matrices = entries[:, chosen]
    products = np.array(
        [number(w * a + x * c, w * b + x * d, y * a + z * c, y * b + z * d) for w, x, y, z in matrices.T]
    )
    inverses = number(d, -b, -c, a)
    least_conjugates = products[products, inverses[:, None]].min(axis=0)
    elements, sizes = (x.tolist() for x in np.unique(least_conjugates, return_counts=True))
    return FiniteGroup(products, inverses, int(number(1, 0, 0, 1)), dict(zip(elements, sizes, strict=True)))


def count_homomorphisms(group: Presentation, target: FiniteGroup, check_time: Callable[[], None]) -> int | None:
    """None if that would take too long."""
    if not group.generators:
        return 1
    relators, order = sorted(filter(None, group.relators), key=len), len(target.inverses)
    choices = order ** (group.generators - 1)
    # Few choices survive the first relator.
    if len(target.classes) * choices * (len(relators[0]) if relators else 1) > MOST_PRODUCTS:
        return None
    count = 0
    for start in range(0, choices, BATCH):
        batch = np.arange(start, min(start + BATCH, choices))
        others = [batch // order**k % order for k in range(group.generators - 1)]
        # Conjugate images of the first generator extend in equally many ways.
        for first, conjugates in target.classes.items():
            check_time()
            images = np.array([np.full_like(batch, first), *others])
            for relator in relators:
                value, inverses = np.full(images.shape[1], target.identity), target.inverses[images]
                for letter in relator:
                    value = target.products[value, (images if letter > 0 else inverses)[abs(letter) - 1]]
                images = images[:, value == target.identity]
            count += conjugates * images.shape[1]
    return count
