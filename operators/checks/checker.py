"""What the checkers have in common."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeVar

from ...arithmetic.errors import CheckFailed
from ...geometry.checking.measuring import Ruler
from ...streams import Worker
from ..events import Progress, expect, insist_on_one

E = TypeVar("E", bound=Progress)


class Checker(Worker[E, E]):
    stage: str
    takes: type[E]
    ruler: Ruler

    def start(self) -> None:
        """Called before the first event, once there is a ruler."""

    def faults(self, event: E) -> Iterable[str | None]:
        """The outcome of each test: what is wrong, or None."""
        raise NotImplementedError

    def report(self, faults: Iterable[str | None]) -> None:
        if fault := next(filter(None, faults), None):
            raise CheckFailed(f"{self.stage}: {fault}")

    def consume(self, event: E) -> Iterator[E]:
        expect(event, self.takes, f"check_{self.stage}")
        if not hasattr(self, "ruler"):
            self.ruler = Ruler(event.manifold)
            self.start()
        insist_on_one(self.ruler.manifold, event)
        self.report(self.faults(event))
        yield event
