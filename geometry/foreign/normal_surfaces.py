"""Proofs that a closed orientable manifold is not hyperbolic, from the optional package Regina."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from .stopping import stoppable

RETRIANGULATIONS = 3
MOST_TETRAHEDRA = 30
"""Listing normal surfaces takes exponential time."""


@cache
def regina() -> Any:
    """The module, or None if it is not installed."""
    try:
        module = importlib.import_module("regina")
    except ImportError:
        return None
    return module if hasattr(module, "Triangulation3") else None


def proves_not_hyperbolic(signature: str, check_time: Callable[[], None]) -> bool:
    """False proves nothing, and is the answer without Regina."""
    # Even a small job goes to another process, since the state of Regina's random generator cannot be put back.
    return regina() is not None and stoppable(partial(_decide, signature), check_time=check_time, quick=False)


def _decide(signature: str) -> bool:
    regina().RandomEngine.reseedWithDefault()
    triangulation = regina().Triangulation3.fromIsoSig(signature)
    for _ in range(RETRIANGULATIONS):
        triangulation.simplify()
        if _is_graph_manifold(triangulation):
            return True
    return triangulation.size() <= MOST_TETRAHEDRA and _has_essential_surface(triangulation)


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
