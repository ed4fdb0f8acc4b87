"""Handing jobs to threads or to other machines, and getting their results back."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import Generic, TypeVar

from ...arithmetic.errors import LenspecError, Undecided
from .words import Words

R = TypeVar("R")

PATIENCE = 0.25
"""The seconds for which we wait for a result at a time."""
MOST_FAILURES = 3


class Jobs(Generic[R]):
    """Without workers, a job is done when its result is asked for."""

    def __init__(self, workers: Executor | None, job: Callable[[Words], R], retried: bool) -> None:
        self.workers, self._job, self._retried = workers, job, retried
        self._running: dict[Words, tuple[Future[R], int]] = {}

    def submit(self, seeds: Words, failures: int = 0) -> Callable[[], R | None]:
        """The function that gives the result, or None while that is not ready."""
        if self.workers is None:
            return partial(self._job, seeds)
        try:
            self._running[seeds] = self.workers.submit(self._job, seeds), failures
        except Exception as error:
            raise Undecided(f"the workers take no more jobs: {error!r}") from error
        return partial(self._result, seeds)

    def _result(self, seeds: Words) -> R | None:
        future, failures = self._running[seeds]
        if not (future.done() or wait([future], PATIENCE).done):
            return None
        try:
            return self._running.pop(seeds)[0].result()
        except Exception as error:
            if isinstance(error, LenspecError) or not self._retried:
                raise
            if failures + 1 == MOST_FAILURES:
                raise Undecided(f"the workers failed, or were lost: {error!r}") from error
        self.submit(seeds, failures + 1)
        return None

    def cancel(self) -> None:
        for future, _ in self._running.values():
            future.cancel()
