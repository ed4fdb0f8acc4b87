"""Whatever a user brings, as a geometric triangulation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...arithmetic.errors import BadInput, Undecided, shown
from ..foreign.export import export, export_if_geometric, export_reloaded, fillings_of, geometric_shapes, text_of
from ..foreign.labels import with_text
from ..foreign.library import is_snappy_object, snappy
from ..foreign.loaded import Loaded
from ..foreign.moves import Description
from ..reading.sources import load
from ..topology.triangulation import Triangulation
from ..topology.validation import NOT_ORIENTABLE, check_size
from .search import find_geometric
from .solutions import Offers, Taker


def read(
    source: object,
    *,
    as_given: bool = False,
    max_tetrahedra: int = 1000,
    check_time: Callable[[], None] = lambda: None,
    timeout: float | None = None,
    taker: Taker | None = None,
) -> Triangulation:
    """An oriented triangulation that SnapPy believes geometric. docs/input.md lists the sources.

    `check_time` may raise to end the search for one, and `timeout` replaces the time that it gives itself.
    For a closed manifold it may also be one that is not geometric, if `taker` takes that.
    """
    name, loaded = load(source, max_tetrahedra)
    manifold = loaded.manifold
    check_size(manifold.num_tetrahedra(), max_tetrahedra)
    if not manifold.is_orientable():
        raise BadInput(f"{shown(name)}: {NOT_ORIENTABLE}")
    fillings_of(manifold)  # refuses orbifolds
    check_time()
    if found := _unchanged(source, name, loaded, check_time):
        return loaded.recorded_in(replace(found, rewritten=True, notes=loaded.notes) if loaded.notes else found)
    offers = Offers(source, name, loaded, taker, check_time) if taker and all(fillings_of(manifold)) else None
    if offers and (as_given or offers.taker.at_once) and (found := offers.own()):
        return loaded.recorded_in(found)
    if as_given:
        raise Undecided(
            f"the triangulation of {shown(name)} is not geometric as given, and rewriting it is switched off"
        )
    notes = (*loaded.notes, "The triangulation was not geometric.")
    start = Description(snappy().Manifold(text_of(manifold, name)), notes)
    instead = partial(offers.own_or, start) if offers else None
    found = find_geometric(start, name, check_time, timeout=timeout, instead=instead)
    check_size(len(found), max_tetrahedra)
    return loaded.recorded_in(found)


def _unchanged(source: Any, name: str, loaded: Loaded, check_time: Callable[[], None]) -> Triangulation | None:
    manifold = loaded.manifold
    if is_snappy_object(source) and not loaded.notes:
        # The user may have led Newton's method to a solution that it does not find by itself.
        shapes = (hasattr(source, "volume") and geometric_shapes(source)) or geometric_shapes(manifold)
        own = export_if_geometric(manifold, shapes, name, "")
        return with_text(own, source.name(), check_time) if own else None
    if loaded.text is None:
        return export_reloaded(manifold, name)
    shapes = geometric_shapes(manifold)
    if shapes and loaded.tabulated:  # the census's solutions are known to be genuine
        return export(manifold, shapes, name, loaded.text)
    return export_if_geometric(manifold, shapes, name, loaded.text)
