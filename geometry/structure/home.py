"""What a geodesic keeps of its manifold, so that it can be asked for its homology class and its matrix."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

from ...arithmetic import Backend, ComplexInterval
from ..topology.homology import Homology
from ..topology.words import Element
from .group import Holonomy
from .manifold import Geometry, HyperbolicManifold

Rows: TypeAlias = tuple[tuple[ComplexInterval, ComplexInterval], ...]


def _gone() -> None:
    """As a dead reference, but it pickles."""


class Home:
    """Exact data only. A list of results would otherwise keep the geometry of every manifold in memory."""

    def __init__(self, manifold: HyperbolicManifold) -> None:
        self.triangulation, self.choices = manifold.triangulation, manifold.choices
        self._loaded: Callable[[], HyperbolicManifold | None] = weakref.ref(manifold)

    def __getstate__(self) -> dict[str, Any]:
        return {"triangulation": self.triangulation, "choices": self.choices, "_loaded": _gone}

    @cached_property
    def homology(self) -> Homology:
        return Homology(self.triangulation)

    @property
    def manifold(self) -> HyperbolicManifold:
        """The same one if it is still there, and otherwise a copy with its free choices. From now on it is kept."""
        if (manifold := self._loaded()) is None:
            manifold = HyperbolicManifold(self.triangulation)
            manifold.choices = self.choices
        self._loaded, self._kept = weakref.ref(manifold), manifold
        return manifold

    def rows(self, element: Element, backend: Backend, digits: int) -> Rows:
        holonomies: dict[Backend, Holonomy] = vars(self).setdefault("_holonomies", {})

        def entries(geometry: Geometry) -> Rows:
            if geometry.bk not in holonomies:
                holonomies[geometry.bk] = Holonomy(geometry)
            return holonomies[geometry.bk].entries(element, digits)

        return self.manifold.attempt(backend, entries)
