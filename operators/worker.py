"""What the stages after tiling have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TypeVar

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput
from ..geometry.structure.manifold import HyperbolicManifold
from ..streams import Tally, Worker
from .events import Progress, expect, insist_on_one

A = TypeVar("A", bound=Progress)
B = TypeVar("B")


class ManifoldWorker(Worker[A, B]):
    """Insists on events of one kind about one manifold, and never claims more proof than all of them have."""

    name = "this stage"
    takes: type[A]
    manifold: HyperbolicManifold
    is_first: bool
    """A stage answers its first event at once. Then two spectra that were merged are noticed before either ends."""

    def __init__(self, backend: Backend, tally: Tally) -> None:
        self.backend, self.tally = backend, tally
        self.proven = backend.rigorous

    def start(self) -> None:
        """Called before the first event, once there is a manifold."""

    def work(self, event: A) -> Iterable[B]:
        raise NotImplementedError

    def consume(self, event: A) -> Iterable[B]:
        expect(event, self.takes, self.name)
        if not event.watermark < math.inf:
            raise BadInput(f"{event.watermark} is not a watermark: a length spectrum has no end")
        self.is_first = not hasattr(self, "manifold")
        if self.is_first:
            self.manifold = event.manifold
            self.start()
        insist_on_one(self.manifold, event)
        self.proven = self.proven and event.proven
        return self.work(event)
