"""From tiles to candidates: the group elements whose axes may pass their base's piece of the spine."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ...arithmetic.errors import InsufficientPrecision
from ...streams.events import Tally
from ..doubles.balls import DOWN
from ..doubles.engine import Engine
from ..doubles.hyperbolic import cosh_below
from ..space.predicates import is_far_fetched, is_identity, misses_spine
from ..space.spinors import Matrix, stretch
from ..structure.at_hand import GeometryAtHand
from ..structure.lengths import excess, length_of_excess
from ..structure.manifold import Geometry, HyperbolicManifold
from ..structure.tables import tables_of
from ..tiling.centres import Tile
from ..tiling.tiler import paths_to_lifts
from ..topology.elements import ElementArray
from ..topology.words import Element
from .candidates_kernel import bound_excesses, keep_useful, measure, on_grid, put_on_grid, useful_elements

ELEMENTS_BETWEEN_PAUSES = 64
SECONDS_PER_TILE, SECONDS_PER_ELEMENT = 2e-5, 2e-4
"""Roughly, in the generic code."""


class Reached:
    """The length up to which the tiles so far represent every geodesic.

    Tiles that cover the radius R about a base point represent each geodesic that meets its piece of the spine,
    of radius r, and whose length has cosh(length) <= cosh(R) / cosh(r).
    """

    def __init__(self, at_hand: GeometryAtHand) -> None:
        self.at_hand, self.length = at_hand, 0.0
        self._excesses: dict[int, float] = {}
        """The `excess` of each base point that has covered a radius."""
        self._least = 0.0

    def excess(self, base: int, radius: float) -> float:
        """At most cosh(R) / cosh(r) - 1, for a positive radius."""
        return (cosh_below(radius) / self.at_hand.radii()[base].spine_cosh * DOWN - 1) * DOWN

    def cover(self, base: int, radius: float) -> None:
        if not radius > 0:
            return
        self._excesses[base] = max(self.excess(base, radius), self._excesses.get(base, 0.0))
        # A geodesic may meet any piece of the spine, so every base point has to have got that far.
        if len(self._excesses) == len(self.at_hand.radii()) and (least := min(self._excesses.values())) > self._least:
            self._least = least
            self.length = self.at_hand.attempt(self._least_length)

    def _least_length(self, geometry: Geometry) -> float:
        bk = geometry.bk
        return max(0.0, bk.lower(length_of_excess(bk, bk.real(self._least))))


def excess_above(backend: Backend, length: float) -> float:
    """At least cosh(length) - 1."""
    if length == math.inf:
        return math.inf
    with backend.working():
        return backend.upper(excess(backend, backend.real(length)))


def is_useless(geometry: Geometry, base: int, m: Matrix, most: float = math.inf) -> bool:
    """Safe to drop: the representative that the watermark promises has an axis that meets the base's piece of
    the spine, which lies in the tetrahedron and within the spine radius. Nor does it promise an excess
    above `most`."""
    bk, tetrahedron = geometry.bk, geometry.tetrahedra[base]
    return (
        bk.certainly_less(most, stretch(m)[0])
        or misses_spine(bk, m, tetrahedron.spine_cosh)
        or is_identity(bk, m, tetrahedron.inradius)
        or tetrahedron.is_missed_by_axis(m)
    )


def candidates(at_hand: GeometryAtHand, base: int, tiles: Sequence[Tile], most: float) -> Iterator[Sequence[Element]]:
    """Those whose cosh(length) - 1 may be at most `most`, in one batch or, where that takes long, in several."""
    if at_hand.engine.runs(keep_useful, SECONDS_PER_TILE * len(tiles)):
        yield useful_elements(at_hand.tabulated(), base, tiles, most)
        return
    loops = [Element.of(base, path) for path in paths_to_lifts(tiles, base)]
    for start in range(0, len(loops), ELEMENTS_BETWEEN_PAUSES):
        yield at_hand.attempt(partial(_useful, loops[start : start + ELEMENTS_BETWEEN_PAUSES], most))


def _useful(elements: Sequence[Element], most: float, geometry: Geometry) -> tuple[Element, ...]:
    return tuple(e for e in elements if not is_useless(geometry, e.base, geometry.matrix(e), most))


def _excess_bounds(element: Element, geometry: Geometry) -> tuple[float, float]:
    m = geometry.matrix(element)
    tetrahedron = geometry.tetrahedra[element.base]
    if is_far_fetched(geometry.bk, m, tetrahedron.spine_cosh, tetrahedron.inradius):
        return np.inf, np.inf
    excess = stretch(m)[0]
    low, high = geometry.bk.lower(excess), geometry.bk.upper(excess)
    if not high < 2 * low:
        raise InsufficientPrecision("an element cannot be told from its powers")
    return on_grid(low), high


def excess_bounds(
    manifold: HyperbolicManifold, loops: ElementArray, backend: Backend, engine: Engine, tally: Tally
) -> tuple[Array, Array]:
    """Bounds within a factor of 3 for each cosh(length) - 1; both infinite if the element can be dropped.

    The lower one is on a grid, so it is the same for conjugates, and for the kernel and the generic code.
    """
    if engine.runs(bound_excesses, SECONDS_PER_ELEMENT * len(loops)):
        low, high = measure(manifold.attempt(backend, tables_of, tally), loops)
        places = np.empty(len(loops), np.int64)
        undecided = places[: put_on_grid(low, high, places)].tolist()
        tally.fallbacks += len(undecided)
    else:
        low, high = np.empty((2, len(loops)))
        undecided = list(range(len(loops)))
    for i in undecided:
        low[i], high[i] = manifold.attempt(backend, partial(_excess_bounds, loops[i]), tally)
    return low, high
