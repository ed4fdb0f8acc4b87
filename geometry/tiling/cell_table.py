"""The hash table in which the compiled search files the cells of the tiles that it has reached.

A row holds a cell's three coordinates, each times TAG. The room below the first two holds the two digits of the
tetrahedron. The room below the third holds the last round that reached the cell, which is 0 in an empty row.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TypeAlias

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.compiling import index, inlined, kernel, prefetch
from .cells import Cell

TAG = 64
MOST_TETRAHEDRA, MOST_ROUNDS = TAG * TAG, TAG - 1
LARGEST_COORDINATE = 2.0**31 / TAG - 2

GREATEST_LOAD, SPARE_ROWS = 0.9, 2**23
"""An emptier table is faster, so it gets spare rows while those cost little memory."""
ROWS_BETWEEN_PAUSES = 2**21

Key: TypeAlias = tuple[int, int, int]
"""A row without its round."""

# The hash wraps around, which only unsigned integers are defined to do.
_A, _B, _C, _D = map(np.uint64, (0x2545F4914F6CDD1D, 0x1B03738712FAD5C9, 0x5851F42D4C957F2D, 0x369DEA0F31A53F85))


@inlined
def key_of(t: int, x: int, y: int, z: int) -> Key:
    return x * TAG + t // TAG, y * TAG + t % TAG, z * TAG


@inlined
def home_row(rows: Array, key: Key) -> int:
    """Where the search for this key starts."""
    mixed = np.uint64(key[0]) * _A + np.uint64(key[1]) * _B + np.uint64(key[2]) * _C
    mixed = (mixed ^ (mixed >> np.uint64(29))) * _D
    return index(mixed >> np.uint64(33)) * len(rows) >> 31


@inlined
def fetch_ahead(rows: Array, row: int) -> None:
    for offset in (0, 64, 128):
        prefetch(index(rows.ctypes.data) + rows.strides[0] * row + offset)


@inlined
def last_round(rows: Array, row: int) -> int:
    return index(rows[row, 2]) % TAG


@inlined
def find_row(rows: Array, row: int, key: Key) -> int:
    """From the key's home row on, the row that holds it, or the empty one where it belongs."""
    x, y, z = key
    while last_round(rows, row) and not (rows[row, 0] == x and rows[row, 1] == y and rows[row, 2] & -TAG == z):
        row = row + 1 if row + 1 < len(rows) else 0
    return row


@inlined
def write_row(rows: Array, row: int, key: Key, round_number: int) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2] = key[0], key[1], key[2] + round_number


@kernel
def copy_rows(old: Array, new: Array) -> None:
    for i in range(len(old)):
        round_number = last_round(old, i)
        if round_number > 0:
            key = index(old[i, 0]), index(old[i, 1]), index(old[i, 2]) - round_number
            write_row(new, find_row(new, home_row(new, key), key), key, round_number)


class CellTable:
    """It starts with the cells that were reached before, which count as round 1, and with no room for more."""

    rows, size, capacity = np.empty((0, 3), np.int32), 0, 0

    def __init__(self, reached: Collection[Cell]) -> None:
        if not reached:
            return
        # The kernel gives up before it gets to any other cell.
        fitting = [c for c in reached if c[0] < MOST_TETRAHEDRA and max(map(abs, c[1:])) <= LARGEST_COORDINATE + 1]
        self.rows = np.empty((len(fitting), 3), np.int32)
        for row, cell in enumerate(fitting):
            write_row(self.rows, row, key_of(*cell), 1)
        self.size = self.capacity = len(fitting)

    def enlarge(self, capacity: int) -> Iterator[None]:
        """Pauses now and then, if that takes long."""
        self.capacity, count = capacity, int(capacity / GREATEST_LOAD) + min(capacity, SPARE_ROWS)
        old, self.rows = self.rows, np.zeros((count, 3), np.int32)
        for start in range(0, len(old), ROWS_BETWEEN_PAUSES):
            if start:
                yield
            copy_rows(old[start : start + ROWS_BETWEEN_PAUSES], self.rows)

    def cells(self) -> set[Cell]:
        filled = self.rows[self.rows[:, 2] % TAG != 0].tolist()
        return {(x % TAG * TAG + y % TAG, x // TAG, y // TAG, z // TAG) for x, y, z in filled}
