"""Limits on time and memory. Every stage emits several events a second, so checking at events is prompt."""

from __future__ import annotations

import math

from ..arithmetic.errors import LimitReached
from ..geometry.doubles import clock
from ..geometry.foreign.stopping import resident_bytes
from .memory import GIGABYTE, memory_share, room_under_ulimit

SECONDS_BETWEEN_LOOKS_AT_MEMORY = 0.1


class Limits:
    """The clock starts when this is made."""

    def __init__(self, timeout: float | None, max_memory: float | None) -> None:
        self.timeout = timeout or math.inf
        self.max_memory = min(max_memory or memory_share(), room_under_ulimit())
        self._started = self._looked = clock.now()

    @property
    def seconds_left(self) -> float:
        return self.timeout - (clock.now() - self._started)

    def check(self, _: object = None) -> None:
        now = clock.now()
        if now - self._started > self.timeout:
            raise LimitReached(f"the time limit of {self.timeout:g} s was reached")
        if now - self._looked > SECONDS_BETWEEN_LOOKS_AT_MEMORY:
            self._looked = now
            if resident_bytes() > self.max_memory * GIGABYTE:
                raise LimitReached(f"the memory limit of {self.max_memory:.3g} GB was reached")
