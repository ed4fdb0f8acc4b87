"""The tiles of a compiled round that have been reached, and wait to be expanded."""

from __future__ import annotations

from collections import deque

import numpy as np

from ...arithmetic.arrays import Array
from .point_tiling_kernel import TILE

LONGEST_RING = 2**19
"""Beyond this many waiting tiles, their matrices are not kept but multiplied out again."""
_NO_RING = np.empty(0, TILE)


class Frontier:
    """A tile waits in the ring, from `head` to `tail`, with its matrix. Or it is *deferred*, and only a node."""

    def __init__(self, expected_tiles: int) -> None:
        self.ring = _NO_RING
        self.head = self.tail = 0
        self._deferred: deque[range] = deque()
        # A larger ring than is needed at first saves copying later.
        self._planned = min(expected_tiles // 5, LONGEST_RING)

    def is_empty(self) -> bool:
        return self.head == self.tail and not self._deferred

    def is_too_long_for_the_ring(self) -> bool:
        return bool(self._deferred) or self.tail - self.head > LONGEST_RING

    def make_room(self, room: int) -> None:
        """In the ring, for so many more tiles."""
        waiting, old = self.tail - self.head, self.ring
        if waiting + room > len(old):
            self.ring = _new_ring(max(waiting + room, self._planned))
            if waiting:
                to_the_end = old[self.head % len(old) :][:waiting]
                parts = to_the_end, old[: waiting - len(to_the_end)]
                # NumPy would copy records field by field.
                np.concatenate([part.view(np.uint8) for part in parts], out=self.ring[:waiting].view(np.uint8))
            self.head, self.tail = 0, waiting

    def defer_all(self, nodes: int) -> None:
        """Empties the ring, which has to hold the newest of so many nodes."""
        if self.head < self.tail:
            self._deferred.append(range(nodes - (self.tail - self.head), nodes))
        self.head = self.tail = 0

    def resume(self, most: int, room: int) -> range:
        """Gives the oldest deferred nodes the front of the empty ring, where the caller has to multiply them out."""
        oldest = self._deferred.popleft()
        if oldest[most:]:
            self._deferred.appendleft(oldest[most:])
        self.tail = len(oldest[:most])
        if not room + self.tail <= len(self.ring) <= 4 * room:
            self.ring = _new_ring(room + self.tail)
        return oldest[:most]


def _new_ring(size: int) -> Array:
    return np.empty(1 << (size - 1).bit_length(), TILE)
