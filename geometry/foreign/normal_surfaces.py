"""Proofs that a closed orientable manifold is not hyperbolic, from the optional package Regina."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any

RETRIANGULATIONS = 3
MOST_TETRAHEDRA = 30
"""Listing normal surfaces takes exponential time, and cannot be interrupted."""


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
    if regina() is None:
        return False
    regina().RandomEngine.reseedWithDefault()
    triangulation = regina().Triangulation3.fromIsoSig(signature)
    for _ in range(RETRIANGULATIONS):
        check_time()
        triangulation.simplify()
        if _is_graph_manifold(triangulation):
            return True
    return triangulation.size() <= MOST_TETRAHEDRA and _has_essential_surface(triangulation, check_time)


def _is_graph_manifold(triangulation: Any) -> bool:
    """Whether Regina recognises a lens space, a Seifert fibred space, a torus bundle or a union of such pieces."""
    standard = regina().StandardTriangulation.recognise(triangulation)
    manifold = standard and standard.manifold()
    kinds = "LensSpace", "SFSpace", "TorusBundle", "GraphLoop", "GraphPair", "GraphTriple"
    return isinstance(manifold, tuple(getattr(regina(), kind) for kind in kinds))


def _has_essential_surface(triangulation: Any, check_time: Callable[[], None]) -> bool:
    """A hyperbolic manifold holds no essential sphere or torus, and no projective plane or Klein bottle at all."""
    for surface in regina().NormalSurfaces(triangulation, regina().NormalCoords.Quad):
        check_time()
        if (euler := surface.eulerChar()) < 0 or not surface.isConnected():
            continue
        if not surface.isOrientable() or (euler == 0 and surface.isIncompressible()):
            return True
    return not triangulation.isIrreducible()
