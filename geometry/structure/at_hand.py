"""What a stage looks up for each base point. It is fetched once, for entering a backend takes time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ...arithmetic.backend import Backend
from ...streams.events import Tally
from ..doubles.engine import Engine
from .manifold import Geometry, HyperbolicManifold
from .tables import Tabulated, radii_of, tabulated
from .tetrahedron import Radii, Tetrahedron

T = TypeVar("T")


class GeometryAtHand:
    # No cached_property: its lock would be taken before the backend's, which another thread's caller may hold.

    def __init__(self, manifold: HyperbolicManifold, backend: Backend, engine: Engine, tally: Tally) -> None:
        self.manifold, self.backend, self.engine, self.tally = manifold, backend, engine, tally
        self._radii: Sequence[Radii | Tetrahedron] = ()
        self._tabulated: Tabulated | None = None

    def attempt(self, work: Callable[[Geometry], T]) -> T:
        return self.manifold.attempt(self.backend, work, self.tally, self.engine)

    def radii(self) -> Sequence[Radii | Tetrahedron]:
        """Of each tetrahedron, and always the same bounds."""
        if not self._radii:
            self._radii = self.attempt(partial(radii_of, engine=self.engine))
        return self._radii

    def tabulated(self, radius: float = 0.0) -> Tabulated:
        """Sharp enough for tiling up to this radius."""
        if (known := self._tabulated) is None or radius > known.serves_up_to:
            known = self._tabulated = self.attempt(partial(tabulated, radius=radius))
        return known
