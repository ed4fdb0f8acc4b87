"""The exteriors of link diagrams."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...arithmetic.errors import BadInput, Undecided
from ..topology.validation import check_size
from .library import Manifold, kernel_errors, seeded, snappy
from .loaded import TRIANGULATED, Loaded


def link_exterior(link: Any, max_tetrahedra: int) -> Loaded:
    check_size(len(link.crossings), max_tetrahedra, "crossings")
    if not link.is_planar():
        raise BadInput("the link diagram is not planar")
    if link.unlinked_unknot_components:
        raise has_a_free_loop()
    return _exterior(partial(tuple, link.copy().KLPProjection()), len(link.crossings), max_tetrahedra)


def pd_exterior(crossings: list[list[int]], max_tetrahedra: int) -> tuple[Loaded, int]:
    """With the number of components."""
    try:
        link = snappy().Link(crossings, check_planarity=False)
    except Exception:  # the tracing of components fails in many ways
        raise BadInput("the PD code describes no link diagram") from None
    return link_exterior(link, max_tetrahedra), len(link.link_components)


def dt_exterior(components: list[tuple[int, ...]], flips: list[bool] | None, max_tetrahedra: int) -> Loaded:
    loaded = _exterior(partial(_embedded, components, flips), sum(map(len, components)), max_tetrahedra)
    return replace(loaded, orientation_given=flips is not None)


def _embedded(components: list[tuple[int, ...]], flips: list[bool] | None) -> Any:
    try:
        return snappy().DTcodec(components, flips).KLPProjection()
    except Exception:  # the embedding algorithm fails in many ways
        raise BadInput("the DT code describes no reduced, prime, planar link diagram") from None


def polygons_exterior(points: Sequence[Any], arrows: Sequence[Any], crossings: Sequence[Any], limit: int) -> Loaded:
    """From the three lists of a link projection file."""
    return _exterior(partial(_drawn, points, arrows, crossings), max(len(crossings), len(points) // 4), limit)


def _drawn(*lists: Sequence[Any]) -> Any:
    snappy()  # which imports plink without its side effects
    diagram = importlib.import_module("plink.manager").LinkManager()
    diagram.unpickle(*lists)
    diagram.update_crosspoints()
    return diagram.SnapPea_KLPProjection()


def has_a_free_loop() -> Undecided:
    return Undecided("no hyperbolic structure was found: a component of the diagram has no crossings")


def _exterior(project: Callable[[], Any], crossings: int, max_tetrahedra: int) -> Loaded:
    return Loaded(partial(_triangulated, project, max_tetrahedra), 3 * crossings, None, (TRIANGULATED,))


def _triangulated(project: Callable[[], Any], max_tetrahedra: int) -> Manifold:
    crossings, free_loops, _, corners = projection = project()
    if free_loops or not crossings:
        raise has_a_free_loop()
    if not _is_planar(corners):
        raise BadInput("the link diagram is not planar, or not connected")
    exterior = snappy().Triangulation("empty")
    try:
        with seeded():
            exterior._get_from_link_data(projection)
    except kernel_errors():
        raise BadInput("SnapPy cannot triangulate the exterior of this link diagram") from None
    check_size(exterior.num_tetrahedra(), max_tetrahedra)
    return exterior.with_hyperbolic_structure()


def _is_planar(corners: list[Any]) -> bool:
    """Whether a diagram with n crossings, in the form that SnapPy's kernel takes, has n + 2 regions."""
    arms = (("X", "forward"), ("Y", "forward"), ("X", "backward"), ("Y", "backward"))  # anticlockwise
    unvisited = {(c, arm) for c in range(len(corners)) for arm in range(4)}
    regions = 0
    while unvisited:
        regions += 1
        c, arm = next(iter(unvisited))
        while (c, arm) in unvisited:
            unvisited.remove((c, arm))
            strand, direction = arms[arm]
            way = strand + direction
            arrival = (corners[c][way + "_strand"], "backward" if direction == "forward" else "forward")
            c, arm = corners[c][way + "_neighbor"], (arms.index(arrival) + 1) % 4
    return regions == len(corners) + 2
