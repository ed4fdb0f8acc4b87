"""Invariants that tell two fillings apart, cheapest first. Each test is True only with a proof."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.errors import InsufficientPrecision
from ...geometry.tiling import cost
from ...pipelines import Run
from ..comparison import compare_runs
from ..isometries import isometries_between
from .fillings import Filling

LONGEST_GEODESIC = Fraction(3)
LARGEST_COVER = 7
FIELDS = (5, 7, 11, 13, 17, 19)
"""The p of the groups PSL(2,p)."""
CYCLIC_COVERS = (1, 2, 3, 5)


class Invariant(NamedTuple):
    name: str
    differs: Callable[[Filling, Filling], bool]


def _homology(a: Filling, b: Filling) -> bool:
    return a.homology != b.homology


def _casson_walker(a: Filling, b: Filling) -> bool:
    """The formula leaves out a constant, which only fillings of one manifold share."""
    return a.cusped is b.cusped and _differ([(a.casson_walker, b.casson_walker)])


def _hyperbolicity(a: Filling, b: Filling) -> bool:
    return (a.not_hyperbolic and b.hyperbolic) or (b.not_hyperbolic and a.hyperbolic)


def _volume(a: Filling, b: Filling) -> bool:
    if a.volume is None or b.volume is None:
        return False
    if not a.volume.overlaps(b.volume):
        return True
    return a.structure is not None and b.structure is not None and not a.structure.volume.overlaps(b.structure.volume)


def _runs(a: Filling, b: Filling) -> tuple[Run, Run] | None:
    if a.structure is None or b.structure is None:
        return None
    first = a.cusped.run.on(a.structure.manifold, cost.SYSTOLE_REACH)
    return first, b.cusped.run.on(b.structure.manifold, cost.SYSTOLE_REACH)


def _spectrum(a: Filling, b: Filling, either_orientation: bool = False) -> bool:
    if not (runs := _runs(a, b)):
        return False
    try:
        comparison = compare_runs(*runs, LONGEST_GEODESIC, mirror=either_orientation)
    except InsufficientPrecision:
        return False
    return comparison.distinct and (comparison.distinct_from_mirror or not either_orientation)


def _covers(a: Filling, b: Filling) -> bool:
    return any(a.covers(degree) != b.covers(degree) for degree in range(2, LARGEST_COVER + 1))


def _differ(pairs: Iterable[tuple[object, object]]) -> bool:
    """None stands for a value that was not computed."""
    return any(x is not None and y is not None and x != y for x, y in pairs)


def _homomorphisms(a: Filling, b: Filling) -> bool:
    return _differ((a.homomorphisms(p), b.homomorphisms(p)) for p in FIELDS)


def _linking_forms(a: Filling, b: Filling) -> bool:
    return _differ((a.linking_forms(degree), b.linking_forms(degree)) for degree in CYCLIC_COVERS)


def _isometry(a: Filling, b: Filling, either_orientation: bool = False) -> bool:
    if not (runs := _runs(a, b)):
        return False
    try:
        found = isometries_between(*runs, "either" if either_orientation else "preserving", "one")
    except InsufficientPrecision:
        return False
    return found.verified and not found.isometries


def invariants(oriented: bool) -> list[Invariant]:
    """Unless `oriented`, only what is blind to the orientation."""
    return [
        Invariant("homology", _homology),
        *([Invariant("casson_walker", _casson_walker)] if oriented else []),
        Invariant("hyperbolicity", _hyperbolicity),
        Invariant("volume", _volume),
        Invariant("length_spectrum", lambda a, b: _spectrum(a, b, either_orientation=not oriented)),
        Invariant("covers", _covers),
        *([Invariant("linking_forms", _linking_forms)] if oriented else []),
        Invariant("homomorphisms", _homomorphisms),
        Invariant("isometry", lambda a, b: _isometry(a, b, either_orientation=not oriented)),
    ]


def separating(a: Filling, b: Filling, oriented: bool = True) -> str | None:
    """The name of the first invariant that proves that no homeomorphism between the two keeps the orientation."""
    if name := next((invariant.name for invariant in invariants(oriented) if invariant.differs(a, b)), None):
        return name
    return "hyperbolicity" if (a.hyperbolic and b.try_harder()) or (b.hyperbolic and a.try_harder()) else None
