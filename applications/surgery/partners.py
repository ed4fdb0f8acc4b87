"""For one slope, a finite list that holds every slope with which it could be purely cosmetic.

The torsion of a filling's first homology is proportional to p, so all these partners share the slope's p.
"""

from __future__ import annotations

from fractions import Fraction

from ...geometry.topology.slopes import Slope
from . import bounds
from .fillings import Filling


def by_casson_walker(filling: Filling) -> list[Slope] | None:
    """Those with the same Casson-Walker invariant. This rule sees the orientation."""
    exterior = filling.cusped.exterior
    if (invariant := exterior.casson_walker) is None or invariant.c == 0:
        return None
    return [exterior.basis.slope(filling.p, q) for q in invariant.others_like(filling.p, filling.q)]


def by_geometry(filling: Filling, cutoff: Fraction) -> list[Slope] | None:
    """Those that are short enough to lose as much volume, or to be exceptional too."""
    cusped = filling.cusped
    if filling.structure is not None and (loss := cusped.volume.lower - filling.structure.volume.upper) > 0:
        square = bounds.square_length_losing(loss, cutoff)
    elif filling.not_hyperbolic or filling.try_harder():
        square = bounds.HYPERBOLIC_BEYOND**2
    else:
        return None
    return [slope for slope in cusped.slopes(square, filling.p) if slope != filling.slope]
