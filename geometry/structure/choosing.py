"""From what a user brings to a manifold with the kind of tetrahedra that they ask for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...arithmetic.errors import BadInput, LimitReached, NotHyperbolic, Undecided, shown
from ..retriangulating import read
from ..retriangulating.solutions import Taker
from ..topology.triangulation import FiniteTriangulation, Triangulation
from .finite.delaunay import finite_manifold
from .manifold import HyperbolicManifold

STRUCTURES = ("auto", "ideal", "finite")


def checked_structure(structure: object) -> str:
    if not isinstance(structure, str) or structure not in STRUCTURES:
        raise BadInput(f"unknown structure {structure!r}: choose auto, ideal or finite")
    return structure


def read_manifold(
    source: object, structure: str = "auto", check_time: Callable[[], None] = lambda: None, **options: Any
) -> HyperbolicManifold:
    """The options are those of `read`. A manifold that was read before changes only if it has to."""
    taken: list[HyperbolicManifold] = []
    refusals: list[Undecided] = []

    def takes(solution: Triangulation) -> bool:
        try:
            taken.append(finite_manifold(solution, check_time))
        except LimitReached:
            raise  # That is no refusal.
        except Undecided as error:
            refusals.append(error)
        return bool(taken)

    if isinstance(source, HyperbolicManifold):
        if checked_structure(structure) in ("auto", source.structure):
            return source
        if structure == "ideal":
            raise BadInput("this manifold was loaded with a finite triangulation: load it with structure='ideal'")
        return _finite(source.triangulation.ideal, check_time)
    taker = None if checked_structure(structure) == "ideal" else Taker(takes, at_once=structure == "finite")
    try:
        ideal = read(source, check_time=check_time, taker=taker, **options)
    except Undecided as error:
        if not refusals or isinstance(error, NotHyperbolic):
            raise
        raise type(error)(f"{error}; nor was a finite triangulation proven: {refusals[-1]}") from None
    if taken and isinstance(finite := taken[0].triangulation, FiniteTriangulation):
        # Reading has since added its notes.
        noted = replace(ideal, approximate_shapes=finite.ideal.approximate_shapes)
        return HyperbolicManifold(replace(finite, ideal=noted))
    return _finite(ideal, check_time) if structure == "finite" else HyperbolicManifold(ideal)


def _finite(ideal: Triangulation, check_time: Callable[[], None]) -> HyperbolicManifold:
    if not all(ideal.fillings):
        raise BadInput(f"{shown(ideal.name)} has a cusp, and only a closed manifold has a finite triangulation")
    try:
        return finite_manifold(ideal, check_time)
    except LimitReached:
        raise
    except Undecided as error:
        raise Undecided(f"no finite triangulation of {shown(ideal.name)} was proven: {error}") from None
