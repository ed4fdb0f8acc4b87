"""What the triangulations and links of SnapPy, Regina and Sage hold. None of them is changed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...arithmetic.errors import BadInput, shown
from ..topology.fillings import suffix
from ..topology.gluing import Gluing
from ..topology.validation import NOT_ORIENTABLE, check_size, intersection_numbers
from .diagrams import has_a_free_loop, link_exterior
from .export import GEOMETRIC, export, fillings_of, geometric_shapes, text_of
from .labels import unsolved
from .library import QUICK, snappy
from .loaded import Loaded, from_text

_RELOADED = "The object was reloaded from its text, which may have renamed its generators."


def from_snappy(source: Any, limit: int, from_file_text: Callable[[str], Loaded]) -> tuple[str, Loaded]:
    if hasattr(source, "crossings"):
        return str(source.name or "link"), link_exterior(source, limit)
    if not source.num_tetrahedra():
        raise BadInput("the SnapPy object is empty")
    check_size(source.num_tetrahedra(), limit)
    name = source.name() + suffix(fillings_of(source))
    if not source.is_orientable():
        raise BadInput(f"{shown(name)}: {NOT_ORIENTABLE}")
    solved = hasattr(source, "volume")
    text = text_of(source.without_hyperbolic_structure() if solved else source, name)
    if source._num_fake_cusps():
        return name, from_file_text(text)
    # Only a Manifold tells its generators, and a Triangulation becomes one only by being solved.
    if not solved and source.num_tetrahedra() > QUICK:
        return name, replace(from_file_text(text), notes=(_RELOADED,))
    manifold = source.copy() if solved else source.with_hyperbolic_structure()
    shapes = manifold.solution_type(enum=True) == GEOMETRIC and geometric_shapes(manifold)
    own = export(manifold, shapes or (), source.name(), "")
    if all(number == 1 for number in intersection_numbers(own.cusps, own.meridians, own.longitudes)):
        size = Gluing.of(own).size
        # A copy need not be solved again, but only a text can be sent to a deputy.
        build = manifold.copy if shapes and size <= QUICK else partial(from_text, text)
        return name, Loaded(build, size, None, own=own)
    # SnapPy has no way to reverse a meridian in place.
    loaded = from_file_text(text)
    mended = export(unsolved(str(loaded.text)), own.approximate_shapes, own.name, "")
    return name, replace(loaded, own=mended) if mended.generators == own.generators else replace(
        loaded, notes=(_RELOADED,)
    )


def from_sage(link: Any, limit: int) -> Loaded:
    if not link.pd_code():
        raise has_a_free_loop()
    # SnapPy knows which versions of Sage list the strands of a crossing clockwise.
    return link_exterior(snappy().Link(link), limit)


def regina_pd_code(link: Any) -> Any:
    if link.countTrivialComponents():
        raise has_a_free_loop()
    return link.pdData()


def regina_file_text(triangulation: Any, limit: int) -> str:
    if triangulation.isEmpty():
        raise BadInput("the Regina triangulation is empty")
    check_size(triangulation.size(), limit)
    if triangulation.hasBoundaryTriangles() or not triangulation.isValid():
        raise BadInput("the Regina triangulation is not valid, or has real boundary where an ideal vertex is needed")
    return str(triangulation.snapPea())


def converted(source: Any) -> object:
    """By SnapPy's protocol, which flipper follows, an object gives a text or a triangulation."""
    try:
        return source.__snappy__()
    except Exception as error:
        cause = shown(str(error) or type(error).__name__, 200)
        raise BadInput(f"this {type(source).__name__} gives no manifold: {cause}") from error
