"""The triangulations and links of SnapPy, Regina and Sage. None of them is changed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...arithmetic.errors import BadInput, shown
from ..foreign.export import fillings_of, generators_of, peripheral_curves, text_of
from ..foreign.library import descends_from, is_snappy_object, snappy
from ..foreign.loaded import Loaded, from_gluing
from ..topology.fillings import suffix
from ..topology.validation import NOT_ORIENTABLE, check_size, intersection_numbers
from .links import from_link, has_a_free_loop
from .pd_codes import from_pd_code, pd_name
from .triangulation_file import parse_triangulation


def from_object(source: Any, max_tetrahedra: int) -> tuple[str, Loaded]:
    """Its name and its triangulation."""
    if is_snappy_object(source):
        if hasattr(source, "crossings"):
            return str(source.name or "link"), from_link(source, max_tetrahedra)
        return _from_snappy(source, max_tetrahedra)
    if descends_from(source, ("Triangulation3",), ("regina",)):
        return _from_regina(source, max_tetrahedra)
    if descends_from(source, ("Link",), ("regina",)):
        if source.countTrivialComponents():
            raise has_a_free_loop()
        return "link", from_pd_code(source.pdData(), max_tetrahedra)
    if descends_from(source, ("Link",), ("sage",)):
        if not source.pd_code():
            raise has_a_free_loop()
        # SnapPy knows which versions of Sage list the strands of a crossing clockwise.
        return "link", from_link(snappy().Link(source), max_tetrahedra)
    if isinstance(source, list | tuple) or descends_from(source, ("ndarray",), ("numpy",)):
        loaded = from_pd_code(source, max_tetrahedra)
        return pd_name(source), loaded
    raise BadInput(
        "a manifold is a name, a path, a file's text, a PD code, or a triangulation or link of SnapPy, Regina "
        f"or Sage, not {type(source).__name__}"
    )


def _from_snappy(source: Any, limit: int) -> tuple[str, Loaded]:
    if not source.num_tetrahedra():
        raise BadInput("the SnapPy object is empty")
    check_size(source.num_tetrahedra(), limit)
    name = source.name() + suffix(fillings_of(source))
    if not source.is_orientable():
        raise BadInput(f"{shown(name)}: {NOT_ORIENTABLE}")
    if source._num_fake_cusps():
        return name, _from_file_text(text_of(source, name), limit)
    bare = source.without_hyperbolic_structure() if hasattr(source, "volume") else source
    manifold = bare.with_hyperbolic_structure()
    if all(number == 1 for number in intersection_numbers(*peripheral_curves(manifold))):
        return name, Loaded(manifold, None)
    # SnapPy has no way to reverse a meridian in place.
    loaded = _from_file_text(text_of(source, name), limit)
    if generators_of(loaded.manifold) == generators_of(manifold):
        return name, loaded
    return name, replace(loaded, notes=("The object was reloaded from its text, which renamed its generators.",))


def _from_regina(source: Any, limit: int) -> tuple[str, Loaded]:
    if source.isEmpty():
        raise BadInput("the Regina triangulation is empty")
    if source.hasBoundaryTriangles() or not source.isValid():
        raise BadInput("the Regina triangulation is not valid, or has real boundary where an ideal vertex is needed")
    check_size(source.size(), limit)
    title, gluing = parse_triangulation(source.snapPea(), limit)
    return title + suffix(gluing.fillings), from_gluing(gluing, title)


def _from_file_text(text: str, limit: int) -> Loaded:
    title, gluing = parse_triangulation(text, limit)
    return from_gluing(gluing, title)
