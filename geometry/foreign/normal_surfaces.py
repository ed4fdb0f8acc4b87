"""Proofs that a closed orientable manifold is not hyperbolic, from the optional package Regina."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import count
from typing import Any

from .stopping import stoppable

SIMPLIFICATIONS = 3
FEW_TETRAHEDRA, MOST_TETRAHEDRA = 18, 30
"""Normal surfaces take exponential time: moments up to the first size, and perhaps minutes up to the second."""
EXTRA_TETRAHEDRA, MOST_NEIGHBOURS = 2, 5000
"""The bounds of the search through all Pachner moves."""


@cache
def regina() -> Any:
    """The module, or None if it is not installed."""
    try:
        module = importlib.import_module("regina")
    except ImportError:
        return None
    return module if hasattr(module, "Triangulation3") else None


def proves_not_hyperbolic(
    signatures: Sequence[str], check_time: Callable[[], None], most_tetrahedra: int = FEW_TETRAHEDRA
) -> bool:
    """Of a manifold with these triangulations. False proves nothing, and is the answer without Regina."""
    # Even a small job goes to another process, since the state of Regina's random generator cannot be put back.
    work = partial(_decide, signatures, most_tetrahedra)
    return regina() is not None and stoppable(work, check_time=check_time, quick=False)


def _decide(signatures: Sequence[str], most_tetrahedra: int) -> bool:
    regina().RandomEngine.reseedWithDefault()
    triangulations = [*map(regina().Triangulation3.fromIsoSig, signatures)]
    for triangulation in triangulations:
        for _ in range(SIMPLIFICATIONS):
            triangulation.simplify()
            if _is_graph_manifold(triangulation):
                return True
    smallest = min(triangulations, key=lambda triangulation: triangulation.size())
    if smallest.size() > most_tetrahedra:
        return False
    return _has_essential_surface(smallest) or _is_recognised_nearby(smallest)


def _is_recognised_nearby(triangulation: Any) -> bool:
    """Regina recognises only certain triangulations, and a small Seifert space has no surface to give it away."""
    visits, recognised = count(1), False

    def ends_the_search(_: str, neighbour: Any) -> bool:
        nonlocal recognised
        recognised = recognised or _is_graph_manifold(neighbour)
        return recognised or next(visits) >= MOST_NEIGHBOURS

    triangulation.retriangulate(EXTRA_TETRAHEDRA, 1, ends_the_search)
    return recognised


def _is_graph_manifold(triangulation: Any) -> bool:
    """Whether Regina recognises a lens space, a Seifert fibred space, a torus bundle or a union of such pieces."""
    standard = regina().StandardTriangulation.recognise(triangulation)
    manifold = standard and standard.manifold()
    kinds = "LensSpace", "SFSpace", "TorusBundle", "GraphLoop", "GraphPair", "GraphTriple"
    return isinstance(manifold, tuple(getattr(regina(), kind) for kind in kinds))


def _has_essential_surface(triangulation: Any) -> bool:
    """A hyperbolic manifold holds no essential sphere or torus, and no projective plane or Klein bottle at all."""
    for surface in regina().NormalSurfaces(triangulation, regina().NormalCoords.Quad):
        if (euler := surface.eulerChar()) < 0 or not surface.isConnected():
            continue
        if not surface.isOrientable() or (euler == 0 and surface.isIncompressible()):
            return True
    return not triangulation.isIrreducible()
