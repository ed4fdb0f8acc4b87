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
from ..structure.lengths import excess, length_of_excess
from ..structure.manifold import Geometry, HyperbolicManifold
from ..structure.tables import radii_of, tables_of
from ..tiling.centres import Tile
from ..tiling.tiler import paths_to_lifts
from ..topology.elements import ElementArray
from ..topology.words import Element
from .candidates_kernel import bound_excesses, keep_useful, measure, useful_elements

ELEMENTS_BETWEEN_PAUSES = 64
SECONDS_PER_TILE, SECONDS_PER_ELEMENT = 2e-5, 2e-4
"""Roughly, in the generic code."""
GRID_UNIT = math.pi / 4


class Reached:
    """The length up to which the tiles so far represent every geodesic.

    Tiles that cover the radius R about a base point represent each geodesic that meets its piece of the spine,
    of radius r, and whose length has cosh(length) <= cosh(R) / cosh(r).
    """

    def __init__(self, manifold: HyperbolicManifold, backend: Backend, engine: Engine, tally: Tally) -> None:
        self.manifold, self.backend, self.engine, self.tally = manifold, backend, engine, tally
        self.length = 0.0
        self._excesses: dict[int, float] = {}
        """The `excess` of each base point that has covered a radius."""
        self._least = 0.0
        self._spine_coshes: list[float] = []

    def spine_coshes(self) -> list[float]:
        """At least cosh(r) for each base point, and always the same bounds."""
        # No cached_property: its lock would be taken before the backend's, which another thread's caller may hold.
        if not self._spine_coshes:
            radii = self.manifold.attempt(self.backend, partial(radii_of, engine=self.engine), self.tally)
            self._spine_coshes = [tetrahedron.spine_cosh for tetrahedron in radii]
        return self._spine_coshes

    def excess(self, base: int, radius: float) -> float:
        """At most cosh(R) / cosh(r) - 1, for a positive radius."""
        return (cosh_below(radius) / self.spine_coshes()[base] * DOWN - 1) * DOWN

    def cover(self, base: int, radius: float) -> None:
        if not radius > 0:
            return
        self._excesses[base] = max(self.excess(base, radius), self._excesses.get(base, 0.0))
        # A geodesic may meet any piece of the spine, so every base point has to have got that far.
        if len(self._excesses) == len(self._spine_coshes) and (least := min(self._excesses.values())) > self._least:
            self._least = least
            self.length = self.manifold.attempt(self.backend, self._least_length, self.tally)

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


def candidates(
    manifold: HyperbolicManifold,
    base: int,
    tiles: Sequence[Tile],
    most: float,
    backend: Backend,
    engine: Engine,
    tally: Tally,
) -> Iterator[Sequence[Element]]:
    """Those whose cosh(length) - 1 may be at most `most`, in one batch or, where that takes long, in several."""
    if engine.runs(keep_useful, SECONDS_PER_TILE * len(tiles)):
        yield manifold.attempt(backend, partial(useful_elements, base, tiles, most), tally)
        return
    loops = [Element.of(base, path) for path in paths_to_lifts(tiles, base)]
    for start in range(0, len(loops), ELEMENTS_BETWEEN_PAUSES):
        yield manifold.attempt(backend, partial(_useful, loops[start : start + ELEMENTS_BETWEEN_PAUSES], most), tally)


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
    return low, high


def _on_grid(excesses: Array) -> Array:
    """Rounded down to 16 bits, in a unit that keeps the simple excesses of arithmetic manifolds off the grid."""
    mantissa, exponent = np.frexp(excesses / GRID_UNIT)
    return np.asarray(np.ldexp(np.floor(mantissa * 2**16), exponent - 16) * (GRID_UNIT * DOWN))


def excess_bounds(
    manifold: HyperbolicManifold, loops: ElementArray, backend: Backend, engine: Engine, tally: Tally
) -> tuple[Array, Array]:
    """Bounds within a factor of 3 for each cosh(length) - 1; both infinite if the element can be dropped.

    The lower one is on a grid, so it is the same for conjugates, and for the kernel and the generic code.
    """
    if engine.runs(bound_excesses, SECONDS_PER_ELEMENT * len(loops)):
        bounds = measure(manifold.attempt(backend, tables_of, tally), loops)
        (low, below_high), high = _on_grid(bounds), bounds[1]
        undecided = ((low != below_high) | (low <= 0)).nonzero()[0].tolist()
        tally.fallbacks += len(undecided)
    else:
        low, high = np.empty((2, len(loops)))
        undecided = list(range(len(loops)))
    if undecided:
        for i in undecided:
            low[i], high[i] = manifold.attempt(backend, partial(_excess_bounds, loops[i]), tally)
        low[undecided] = _on_grid(low[undecided])
    return low, high
