"""The search tree has one root: every element but the identity has a parent (docs/orbit.md, step 2).

The element that takes p nearest to q can have no parent. So it is the identity, which puts q in P.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...arithmetic.backend import Number
from ...arithmetic.errors import InsufficientPrecision
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..space.minkowski import inner_product
from ..space.predicates import FURTHEST_AXIS, is_identity
from ..space.spinors import apply, columns, displacement, inverse, level, product
from ..structure.at_hand import GeometryAtHand
from ..structure.lengths import length_of_excess
from ..tiling.point_tiling import PointTiling
from ..tiling.tiler import paths_to_lifts
from ..topology.words import Path
from .covering import Covering, Unsuitable
from .polyhedron import LEAN, Pairings, q_seen_from


def _insist_on_a_thick_q(pairings: Pairings) -> None:
    """q is inside the base tetrahedron, and outside the neighbourhoods, of which only four can meet that."""
    bk, tetrahedron = pairings.bk, pairings.geometry.tetrahedra[pairings.polyhedron.base]
    root = bk.sqrt(bk.real(LEAN)) * bk.complex(1)
    m = product((1 / root, root * 0, root * 0, root), inverse(pairings.frame))
    margins = [*tetrahedron.depths(m)]
    for ends, bound in tetrahedron.neighbourhoods.values():
        head, tail = columns(ends)
        margins.append(level(apply(m, head)) * level(apply(m, tail)) / bound - 1)
    if any(bk.certainly_less(margin, 0) for margin in margins):
        raise Unsuitable("its base point is not in the thick part of its tetrahedron")
    if not all(bk.certainly_less(0, margin) for margin in margins):
        raise InsufficientPrecision("a base point is not provably in the thick part of its tetrahedron")


def _loops_within(pairings: Pairings, radius: Number, engine: Engine) -> Iterator[Path]:
    """Every g for which gq is within the radius of p, and more. The tile of g holds gq, so the tiling finds it."""
    bk, base = pairings.bk, pairings.polyhedron.base
    tiling = PointTiling(base, GeometryAtHand(pairings.geometry.manifold, bk, engine, Tally()))
    wider = bk.upper(radius + length_of_excess(bk, displacement(pairings.frame)))
    for tiles, _ in tiling.grow(max(wider, tiling.radius_for(0))):
        pairings.check()
        yield from paths_to_lifts(tiles, base)


def least_displacement(pairings: Pairings, cover: Covering, engine: Engine) -> float:
    """Proves that g^-1 q is outside P for each g but the identity, and that no such g moves p by less than
    the distance whose cosh is returned."""
    bk, geometry, base = pairings.bk, pairings.geometry, pairings.polyhedron.base
    _insist_on_a_thick_q(pairings)
    # The cosh of a sum is less than twice the product.
    if not bk.certainly_less((displacement(pairings.frame) + 1) * (2 * cover.cosh), FURTHEST_AXIS):
        raise Unsuitable("its base point is far out in its tetrahedron")
    # The points g^-1 q are outside the neighbourhoods, so those beyond the covering radius are outside P.
    # For the others gq is within r + 2 d(p, q) of p, and d(p, q) < LEAN - 1.
    least, radius = cover.cosh, length_of_excess(bk, bk.real(cover.cosh) - 1) + 2 * (LEAN - 1)
    for loop in _loops_within(pairings, radius, engine):
        if is_identity(bk, geometry.along(base, loop), geometry.tetrahedra[base].inradius):
            continue
        g = pairings.of_loop(loop)
        least, x = min(least, bk.lower(displacement(g) + 1)), q_seen_from(g)
        if not (
            bk.certainly_less(cover.cosh, x[0] / LEAN)
            or any(bk.certainly_less(inner_product(x, site), x[0]) for site in pairings.sites)
        ):
            if all(bk.certainly_less(x[0], inner_product(x, site)) for site in pairings.sites) and least > 1:
                raise Unsuitable("a face of its Dirichlet domain is missing")
            raise InsufficientPrecision("an orbit point is not provably outside the Dirichlet domain")
    if not least > 1:
        raise InsufficientPrecision("two orbit points cannot be told apart")
    return least
