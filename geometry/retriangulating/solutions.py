"""Solutions with flat or inverted tetrahedra, from which a closed manifold may get a finite triangulation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..foreign.export import export, shapes_of, text_of
from ..foreign.labels import with_text
from ..foreign.library import Manifold, is_snappy_object, snappy
from ..foreign.loaded import Loaded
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

    def __init__(
        self, source: Manifold, name: str, loaded: Loaded, taker: Taker, check_time: Callable[[], None]
    ) -> None:
        self.source, self.name, self.loaded, self.taker, self.check_time = source, name, loaded, taker, check_time
        own = Description(loaded.manifold)
        self.own_volume = abs(float(own.manifold.volume())) if own.is_solved else 0.0

    def own(self, least_volume: float = SMALLEST_VOLUME) -> Triangulation | None:
        """It is offered only once."""
        volume, self.own_volume, loaded = self.own_volume, 0.0, self.loaded
        if volume < least_volume:
            return None
        shapes = shapes_of(loaded.manifold)
        if is_snappy_object(self.source) and not loaded.notes:
            found = with_text(export(loaded.manifold, shapes, self.name, ""), self.source.name(), self.check_time)
        elif loaded.text is None:
            found = self._reloaded(loaded.manifold)
        else:
            found = export(loaded.manifold, shapes, self.name, loaded.text)
        found = replace(found, rewritten=True, notes=loaded.notes) if loaded.notes else found
        return found if self.taker.takes(found) else None

    def own_or(self, start: Description, best: Description) -> Triangulation | None:
        """The holonomy has the greatest volume of all solutions."""
        if found := self.own(best.volume - 1e-6):
            return found
        found = replace(self._reloaded(best.manifold), rewritten=True, notes=best.notes)
        check_rewriting(start, found, was_geometric=False)
        return found if self.taker.takes(found) else None

    def _reloaded(self, manifold: Manifold) -> Triangulation:
        text = text_of(manifold, self.name)
        return export(snappy().Manifold(text), shapes_of(manifold), self.name, text)
