"""Following a closed geodesic through the tetrahedra.

The route along an axis is the axis itself, pushed out of the thin tubes about the core curves. It meets
finitely many tiles in each period, even if the axis crosses a core curve.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision, LimitReached
from ..space import predicates
from ..space.spinors import (
    Matrix,
    axis,
    columns,
    dot,
    eigenvalue,
    inverse,
    level,
    level_along,
    product,
)
from ..structure.manifold import Geometry
from ..structure.tetrahedron import four
from ..topology.words import Element, Path

SAMPLE_POINTS = 24
LONGEST_TRACE = 4000
LONGEST_ROUTE = 200_000
WIDEST_FINGERPRINT = 2.0**-16


class View(NamedTuple):
    """A line or a horoball, in the frame of the tile at the end of a path."""

    tetrahedron: int
    path: Path
    line: Matrix

    def across(self, geometry: Geometry, f: int) -> View:
        t, path, line = self
        moved = product(inverse(geometry.gluing(t, f)), line)
        return View(geometry.triangulation.neighbours[t][f], path + bytes([f]), moved)


def sample_shift(attempt: int) -> float:
    """exp of how far along the axis we look, from the point nearest the origin: a little, then ever more."""
    return math.exp(0.0731 * (attempt + 1) * (-1) ** attempt * (1 + attempt / 4))


def is_detour(step: int) -> bool:
    """Whether the graph trace leaves by its second choice of face, which keeps it out of cycles."""
    return step > 8 and (step * step * 2654435761 >> 13) % 3 == 0


def rough_depth(depth: float) -> float:
    """Rounded, so that all arithmetics take the same of two faces that a symmetry makes equally good."""
    return (depth * 2**16 + 0.382) // 1


def _outside_thin_tubes(geometry: Geometry, view: View, position: Number) -> bool:
    spikes = geometry.tetrahedra[view.tetrahedron].spikes
    return all(predicates.outside_thin_tube(geometry.bk, view.line, position, spike.core) for spike in spikes)


def locate(geometry: Geometry, start: View, value: Number) -> list[View] | None:
    """One or two tiles, of which one holds a point of the axis outside the thin tubes. None for a core curve."""
    bk = geometry.bk
    head, tail = columns(start.line)
    nearest = math.sqrt(abs(bk.approx(level(tail) / level(head))))
    for attempt in range(SAMPLE_POINTS):
        position = bk.real(nearest * sample_shift(attempt))
        view, entry, behind = start, -1, list[View]()
        for step in range(LONGEST_TRACE):
            tetrahedron = geometry.tetrahedra[view.tetrahedron]
            spikes = tetrahedron.spikes
            if any(predicates.is_core(bk, view.line, value, position, s.core, s.tube_sinh) for s in spikes):
                return None
            levels = four([level_along(view.line, position, beacon) for beacon in tetrahedron.beacons])
            depths = [dot(face, levels) for face in tetrahedron.faces]
            unsure = [f for f in range(4) if not bk.certainly_less(0, depths[f])]
            # Inside all the other faces of two neighbours, the point is in one of them.
            if not unsure or (behind and unsure == [entry]):
                seeds = [view, *behind] if unsure else [view]
                if all(_outside_thin_tubes(geometry, seed, position) for seed in seeds):
                    return seeds
                break
            if len(unsure) > 1 and not any(bk.certainly_less(depths[f], 0) for f in unsure):
                break  # Too near an edge.
            behind = [view] if len(unsure) == 1 else []
            unsure.sort(key=lambda f: rough_depth(bk.approx(depths[f]).real))
            f = unsure[len(unsure) > 1 and is_detour(step)]
            view, entry = view.across(geometry, f), geometry.triangulation.gluings[view.tetrahedron][f][f]
    raise InsufficientPrecision("no point of an axis can be placed in a tetrahedron")


class Passages:
    """Views of axes, each with its element's eigenvalue, filed by tetrahedron and fingerprint."""

    def __init__(self, bk: Backend) -> None:
        self.bk = bk
        self._filed: dict[tuple[int, int], list[tuple[View, Number]]] = defaultdict(list)

    def _drawers(self, view: View) -> Iterator[tuple[int, int]]:
        """Equal lines share the drawer of their exact fingerprint."""
        fingerprint = predicates.fingerprint(view.line)
        low, high = (end(fingerprint) / WIDEST_FINGERPRINT for end in (self.bk.lower, self.bk.upper))
        if not high - low < 1:
            raise InsufficientPrecision("an axis has become too blurred to recognise")
        return ((view.tetrahedron, drawer) for drawer in range(math.floor(low), math.floor(high) + 1))

    def add(self, view: View, value: Number) -> None:
        for drawer in self._drawers(view):
            self._filed[drawer].append((view, value))

    def near(self, view: View) -> Iterator[tuple[View, Number]]:
        """All that may be the same line in the same tetrahedron."""
        for drawer in self._drawers(view):
            yield from self._filed.get(drawer, ())


def first_visit(geometry: Geometry, visited: Passages, view: View, value: Number) -> bool:
    """Records a tile along an axis, unless it is provably an earlier one moved by the axis's element."""
    inradius = geometry.tetrahedra[view.tetrahedron].inradius
    if any(predicates.same_tile(geometry.bk, seen.line, view.line, value, inradius) for seen, _ in visited.near(view)):
        return False
    visited.add(view, value)
    return True


def route(
    geometry: Geometry, seeds: Iterable[View], value: Number, check: Callable[[], None] = lambda: None
) -> list[View]:
    """All the tiles that one period of the route meets, and perhaps a few more. `check` may raise at any of them."""
    visited, views, queue = Passages(geometry.bk), [], list(seeds)
    for view in queue:
        check()
        exits = geometry.tetrahedra[view.tetrahedron].exits(view.line)
        if exits is not None and first_visit(geometry, visited, view, value):
            views.append(view)
            queue += [view.across(geometry, f) for f in exits]
            if len(views) > LONGEST_ROUTE:
                raise LimitReached(f"a geodesic meets more than {LONGEST_ROUTE:,} tetrahedra")
    return views


def axis_of(geometry: Geometry, element: Element) -> tuple[View, Number]:
    m = geometry.matrix(element)
    value = eigenvalue(geometry.bk, m)
    return View(element.base, b"", axis(geometry.bk, m, value)), value
