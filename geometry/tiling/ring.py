"""The tiles of a compiled round that have been reached, and wait to be expanded."""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import joined_records
from .point_tiling_kernel import TILE


class Ring:
    """They wait in `tiles`, whose length is a power of 2, from `head` to `tail` modulo that."""

    tiles, head, tail = np.empty(0, TILE), 0, 0

    def __init__(self, expected_tiles: int) -> None:
        # A larger ring than is needed at first saves copying later.
        self._planned = expected_tiles // 5

    def make_room(self, room: int) -> None:
        """For so many more tiles."""
        waiting, old = self.tail - self.head, self.tiles
        if waiting + room > len(old):
            size = 1 << (max(waiting + room, self._planned) - 1).bit_length()
            if waiting:
                to_the_end = old[self.head % len(old) :][:waiting]
                self.tiles = joined_records([to_the_end, old[: waiting - len(to_the_end)]], size)
            else:
                self.tiles = np.empty(size, TILE)
            self.head, self.tail = 0, waiting
