"""Deciding equations between deck transformations, whose matrices are in the frame of tetrahedron t.

The group is discrete, so both answers are proofs. What cannot be decided yet asks for more bits.
"""

from __future__ import annotations

from ...arithmetic.errors import InsufficientPrecision
from ..space.predicates import is_identity
from ..space.spinors import Matrix, displacement, inverse, product
from .manifold import Geometry


def is_trivial(geometry: Geometry, t: int, m: Matrix) -> bool:
    if is_identity(geometry.bk, m, geometry.tetrahedra[t].inradius):
        return True
    if geometry.bk.certainly_less(0, displacement(m)):
        return False
    raise InsufficientPrecision("a word cannot be told from the identity")


def are_equal(geometry: Geometry, t: int, m: Matrix, n: Matrix) -> bool:
    return is_trivial(geometry, t, product(inverse(m), n))


def commute(geometry: Geometry, t: int, m: Matrix, n: Matrix) -> bool:
    """Two elements other than 1 do so exactly if they have the same axis, or the same parabolic fixed point."""
    return are_equal(geometry, t, product(m, n), product(n, m))
