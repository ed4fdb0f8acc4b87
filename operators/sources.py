"""What the `tile` operator takes in."""

from __future__ import annotations

import reactivex
from reactivex import Observable

from ..geometry.centres import Point
from ..geometry.manifold import HyperbolicManifold


def base_points(manifold: HyperbolicManifold) -> Observable[Point]:
    """One point in each tetrahedron. Every closed geodesic but the core curves passes near one of them."""
    return reactivex.from_iterable([Point(manifold, t) for t in range(len(manifold.triangulation))])
