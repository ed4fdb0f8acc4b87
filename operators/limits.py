"""Limits on time and memory. Every stage emits several events a second, so checking at events is prompt."""

from __future__ import annotations

import math
import time
from functools import cache

import psutil

from ..arithmetic.errors import LimitReached

GIGABYTE = 2**30
SECONDS_BETWEEN_LOOKS_AT_MEMORY = 0.1


@cache
def _default_memory() -> float:
    return 0.8 * float(psutil.virtual_memory().total) / GIGABYTE


class Limits:
    """The clock starts when this is made."""

    def __init__(self, timeout: float | None, max_memory: float | None) -> None:
        self.timeout = timeout or math.inf
        self.max_memory = max_memory or _default_memory()
        self._started = self._looked = time.monotonic()

    def check(self, _: object = None) -> None:
        now = time.monotonic()
        if now - self._started > self.timeout:
            raise LimitReached(f"the time limit of {self.timeout:g} s was reached")
        if now - self._looked > SECONDS_BETWEEN_LOOKS_AT_MEMORY:
            self._looked = now
            if psutil.Process().memory_info().rss > self.max_memory * GIGABYTE:
                raise LimitReached(f"the memory limit of {self.max_memory:.3g} GB was reached")
