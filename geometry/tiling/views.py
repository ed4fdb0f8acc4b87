"""A horoball or a line, as the tiles about it see it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Number
from ..space.spinors import Matrix, inverse, product
from ..structure.cusps import cusp_shape
from ..structure.manifold import Geometry
from ..topology.packed import Packed
from ..topology.words import Path, end
from .axes import View, axis_of
from .centres import Horoball, Line, Tile


class Views:
    """In one geometry. Each is computed when it is first asked for."""

    def __init__(self, geometry: Geometry, centre: Horoball | Line) -> None:
        self.geometry, self.centre = geometry, centre
        self._known: dict[Path, View] = {}

    @cached_property
    def _at_the_base(self) -> tuple[Matrix, Number]:
        geometry, centre = self.geometry, self.centre
        if isinstance(centre, Horoball):
            return cusp_shape(geometry, centre.cusp).horoball, geometry.bk.complex(1)
        if centre.core_curve is None:
            view, value = axis_of(geometry, centre.element)
            return view.line, value
        t, v = geometry.manifold.tori[centre.core_curve].root
        return next(spike.core for spike in geometry.tetrahedra[t].spikes if spike.vertex == v), geometry.bk.complex(1)

    @property
    def start(self) -> View:
        return View(self.centre.base, b"", self._at_the_base[0])

    @property
    def value(self) -> Number:
        """The eigenvalue of a line's element, unless it is a core curve."""
        return self._at_the_base[1]

    def __getitem__(self, path: Path) -> View:
        if (view := self._known.get(path)) is None:
            geometry, base = self.geometry, self.centre.base
            if not path:
                view = self.start
            elif len(path) % 16:
                view = self[path[:-1]].across(geometry, path[-1])
            else:
                # Now and then a balanced product resets the growth of the balls.
                line = product(inverse(geometry.along(base, path)), self.start.line)
                view = View(end(geometry.triangulation, base, path), path, line)
            self._known[path] = view
        return view


@dataclass(frozen=True, eq=False, repr=False)
class SeeingTiles(Packed[Tile]):
    """Tiles that come with proven discs around the four entries of each one's view."""

    tiles: Sequence[Tile]
    discs: Array

    holds = "tiles"

    def __len__(self) -> int:
        return len(self.tiles)

    def unpack(self, index: int) -> Tile:
        return self.tiles[index]

    def __iter__(self) -> Iterator[Tile]:
        return iter(self.tiles)
