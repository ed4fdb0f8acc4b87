"""Solutions with flat or inverted tetrahedra, from which a closed manifold may get a finite triangulation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..foreign.loaded import Built
from ..foreign.moves import SMALLEST_VOLUME, Description
from ..foreign.same_manifold import check_rewriting
from ..topology.triangulation import Triangulation


@dataclass(frozen=True)
class Taker:
    """Someone who can use a solution that is not geometric."""

    takes: Callable[[Triangulation], bool]
    at_once: bool
    """Whether it is offered one before any search for a geometric triangulation."""


class Offers:
    """The user's own triangulation comes first, since its words are worth something to them."""

    def __init__(self, given: Built, takes: Callable[[Triangulation], bool]) -> None:
        self.given, self.takes, self.own_volume = given, takes, given.volume

    def own(self, least_volume: float = SMALLEST_VOLUME) -> Triangulation | None:
        """It is offered only once."""
        volume, self.own_volume = self.own_volume, 0.0
        if volume < least_volume:
            return None
        return found if self.takes(found := self.given.solution()) else None

    def own_or(self, start: Description, best: Description) -> Triangulation | None:
        """The holonomy has the greatest volume of all solutions."""
        if found := self.own(best.volume - 1e-6):
            return found
        found = best.solution(self.given.name)
        check_rewriting(start, found, was_geometric=False)
        return found if self.takes(found) else None
