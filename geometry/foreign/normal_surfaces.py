"""Proofs that a closed orientable manifold is not hyperbolic, from the optional package Regina."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import count
from typing import Any, NamedTuple

from .stopping import stoppable

SIMPLIFICATIONS = 3
EXTRA_TETRAHEDRA = 2
"""So many may be added on the way from one triangulation to another."""


class Effort(NamedTuple):
    tetrahedra: int
    """The greatest size at which normal surfaces are listed, which takes exponential time."""
    neighbours: int
    """How many triangulations are visited by Pachner moves."""


BRIEF, THOROUGH = Effort(18, 500), Effort(30, 20_000)


@cache
def regina() -> Any:
    """The module, or None if it is not installed."""
    try:
        module = importlib.import_module("regina")
    except ImportError:
        return None
    return module if hasattr(module, "Triangulation3") else None


def proves_not_hyperbolic(signatures: Sequence[str], check_time: Callable[[], None], effort: Effort = BRIEF) -> bool:
    """Of a manifold with these triangulations. False proves nothing, and is the answer without Regina."""
    # Even a small job goes to another process, since the state of Regina's random generator cannot be put back.
    work = partial(_decide, signatures, effort)
    return regina() is not None and stoppable(work, check_time=check_time, quick=False)


def _decide(signatures: Sequence[str], effort: Effort) -> bool:
    regina().RandomEngine.reseedWithDefault()
    triangulations = [*map(regina().Triangulation3.fromIsoSig, signatures)]
    for triangulation in triangulations:
        for _ in range(SIMPLIFICATIONS):
            triangulation.simplify()
            if _is_graph_manifold(triangulation):
                return True
    smallest = min(triangulations, key=lambda triangulation: triangulation.size())
    if smallest.size() > effort.tetrahedra:
        return False
    return _has_essential_surface(smallest) or _is_recognised_nearby(smallest, effort.neighbours)


def _is_recognised_nearby(triangulation: Any, most: int) -> bool:
    """Regina recognises only certain triangulations, and a small Seifert space has no surface to give it away."""
    visits, recognised = count(1), False

    def ends_the_search(_: str, neighbour: Any) -> bool:
        nonlocal recognised
        recognised = recognised or _is_graph_manifold(neighbour)
        return recognised or next(visits) >= most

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
