"""A cross-check on rewriting. Every move keeps the manifold by construction, but SnapPy is trusted with most."""

from __future__ import annotations

import cmath
import math
from typing import Any

from ...arithmetic.errors import CheckFailed, shown
from ..topology.triangulation import Triangulation
from .export import fillings_of
from .library import Manifold, kernel_errors, seeded, snappy
from .moves import Description

_CLOSE = 1e-5
"""Relative to the size. It allows for doubles, and no bound rests on it."""

_LARGEST_COEFFICIENT = 10**5
"""SnapPy's homology works in C's int, so a larger filling is left out. No move touches such a cusp."""


def check_rewriting(given: Description, found: Triangulation, *, was_geometric: bool) -> None:
    """Raises CheckFailed if the first homology, the volume, the orientation or the shape of a cusp has changed."""
    before, after = given.manifold, snappy().Manifold(found.text)
    check_homology(before, after, found.name)
    old, new = given.volume, Description(after).volume
    if not (old and new):
        return
    if not was_geometric and old < new * (1 - _CLOSE):
        return  # Such a solution can belong to another representation, and those have less volume.
    if not cmath.isclose(old, new, rel_tol=_CLOSE):
        raise _changed(found.name, "volume", f"{old:.6f}", f"{new:.6f}")
    # These change with the peripheral curves, and so with the orientation.
    for z, w in zip(_cusp_shapes(before), _cusp_shapes(after), strict=True):
        if was_geometric and not cmath.isclose(z, w, rel_tol=_CLOSE):
            raise _changed(found.name, "cusp shape", f"{z:.6f}", f"{w:.6f}")
    if not (was_geometric and _cusp_tells_the_orientation(before)) and _seem_mirrored(before, after):
        raise CheckFailed(f"rewriting the triangulation of {shown(found.name)} changed its orientation")


def check_homology(before: Manifold, after: Manifold, name: str) -> None:
    """With the number of cusps. Neither triangulation needs a solution."""
    old, new = fillings_of(before), fillings_of(after)
    if old.count(None) != new.count(None):
        raise _changed(name, "number of cusps", old.count(None), new.count(None))
    groups = _homology(before), _homology(after)
    if groups[0].elementary_divisors() != groups[1].elementary_divisors():
        raise _changed(name, "first homology", *groups)


def _homology(manifold: Manifold) -> Any:
    fillings = enumerate(fillings_of(manifold))
    if huge := [cusp for cusp, pair in fillings if pair and max(map(abs, pair)) > _LARGEST_COEFFICIENT]:
        manifold = manifold.without_hyperbolic_structure() if hasattr(manifold, "volume") else manifold.copy()
        for cusp in huge:
            manifold.dehn_fill((0, 0), cusp)
    return manifold.homology()


def _cusp_tells_the_orientation(manifold: Manifold) -> bool:
    """Whether it has just one cusp, on which no curves give the mirror image the same shape.

    A lattice is its own mirror image only if its modulus is on the edge or the axis of the modular domain.
    """
    moduli = [complex(cusp.modulus) for cusp in manifold.cusp_info() if cusp.is_complete]
    if len(moduli) != 1:
        return False
    z = moduli[0]
    return min(abs(z.real), 0.5 - abs(z.real), abs(z) - 1) > 10 * _CLOSE * abs(z)


def _seem_mirrored(before: Manifold, after: Manifold) -> bool:
    """A mirror image has the same volume, but the opposite Chern-Simons invariant, which is defined modulo 1/2."""
    old, new = _chern_simons(before), _chern_simons(after)
    return abs(math.remainder(old + new, 0.5)) < _CLOSE / 100 and abs(math.remainder(old - new, 0.5)) > _CLOSE


def _chern_simons(manifold: Manifold) -> float:
    """nan if SnapPy fails. It starts from the complete structure, and follows the fillings from there."""
    copy, pairs = manifold.copy(), [pair or (0, 0) for pair in fillings_of(manifold)]
    try:
        with seeded():
            copy.dehn_fill([(0, 0)] * len(pairs))
            copy.chern_simons()
            copy.dehn_fill(pairs)
            same_solution = cmath.isclose(float(copy.volume()), float(manifold.volume()), rel_tol=_CLOSE)
            return float(copy.chern_simons()) if same_solution else math.nan
    except kernel_errors():
        return math.nan


def _cusp_shapes(manifold: Manifold) -> list[complex]:
    return [complex(cusp.shape) for cusp in manifold.cusp_info() if cusp.is_complete]


def _changed(name: str, invariant: str, old: object, new: object) -> CheckFailed:
    return CheckFailed(f"rewriting the triangulation of {shown(name)} changed its {invariant} from {old} to {new}")
