"""Where a pipeline starts: a manifold, and the points about which `tile` works."""

from __future__ import annotations

from reactivex import Observable

from ..geometry.structure.choosing import read_manifold
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling.centres import Point, points_of
from ..streams import generate


def load(manifold: object, *, as_given: bool = False, structure: str = "auto") -> HyperbolicManifold:
    """Reads a manifold once, for several calls or for a pipeline of your own.

    `manifold` is a name, a path or an object of SnapPy, Regina or Sage. Its triangulation is rewritten only
    if it is not geometric, and never if `as_given`. Words refer to `snappy.Manifold(loaded.triangulation.text)`.
    `structure` asks for "ideal" tetrahedra or, if the manifold is closed, "finite" ones. With "auto" they are
    finite only if no geometric ideal triangulation is found soon.

    >>> weeks = lenspec.load("m003(-3,1)")
    >>> lenspec.systole(weeks).systole, lenspec.margulis(weeks).margulis
    (0.584603685017987, 0.774426607009984)
    """
    return read_manifold(manifold, structure, as_given=as_given)


def base_points(manifold: object) -> Observable[Point]:
    """One point in each tetrahedron. Every closed geodesic but the core curves passes near one of them.

    `manifold` is anything that `lenspec.load` takes or returns.

    >>> [point.base for point in operators.base_points("m004")]
    [0, 1]
    """
    points = points_of(load(manifold))
    return generate(lambda: points)
