"""For one slope, a finite list that holds every slope with which it could be purely cosmetic.

The torsion of a filling's first homology is proportional to p, so all these partners share the slope's p.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress

import numpy as np

from ...geometry.doubles.engine import Engine
from ...geometry.topology.slopes import Slope
from . import bounds
from .fillings import Cusped, Filling
from .partners_kernel import SMALL, mark_those_with_partners

SLOPES_AT_ONCE = 1000
SECONDS_PER_SLOPE = 2e-5
"""In the generic code."""


def by_casson_walker(cusped: Cusped, slopes: Sequence[Slope]) -> list[tuple[Slope, Slope]] | None:
    """Each of these slopes with each other that has its Casson-Walker invariant. This rule sees the orientation."""
    basis, pairs = cusped.exterior.basis, []
    if (invariant := cusped.exterior.casson_walker) is None or invariant.c == 0:
        return None
    for start in range(0, len(slopes), SLOPES_AT_ONCE):
        cusped.run.limits.check()
        batch = [*map(basis.coordinates, slopes[start : start + SLOPES_AT_ONCE])]
        for p, q in _sieved(batch, invariant.c, cusped.engine):
            pairs += [(basis.slope(p, q), basis.slope(p, r)) for r in invariant.others_like(p, q)]
    return pairs


def _sieved(coordinates: list[tuple[int, int]], c: Fraction, engine: Engine) -> list[tuple[int, int]]:
    """Without those that the kernel proves to have no partner."""
    a, b, ps = 12 * c.numerator, c.denominator, [p for p, _ in coordinates]
    if max(abs(a), b, *ps) >= SMALL or not engine.runs(mark_those_with_partners, SECONDS_PER_SLOPE * len(ps)):
        return coordinates
    residues, marks = [q % p for p, q in coordinates], np.empty(len(ps), np.bool_)
    mark_those_with_partners(a, b, np.array(ps, np.int64), np.array(residues, np.int64), marks)
    return list(compress(coordinates, marks.tolist()))


def by_geometry(filling: Filling, cutoff: Fraction) -> list[Slope] | None:
    """Those that are short enough to lose as much volume, or to be exceptional too."""
    if filling.volume is None:
        exceptional = filling.not_hyperbolic or filling.try_harder()
        return _others(filling, bounds.HYPERBOLIC_BEYOND**2) if exceptional else None

    def losing(loss: Fraction) -> list[Slope] | None:
        return _others(filling, bounds.square_length_losing(loss, cutoff)) if loss > 0 else None

    whole = filling.cusped.volume
    found = losing(whole.lower - filling.volume.upper)
    # This list is sound. More digits are sought only if the greatest possible loss would shorten it.
    if found != losing(whole.upper - filling.volume.lower) and filling.structure:
        return losing(whole.lower - filling.structure.volume.upper)
    return found


def _others(filling: Filling, square: Fraction) -> list[Slope]:
    return [slope for slope in filling.cusped.slopes(square, filling.p) if slope != filling.slope]
