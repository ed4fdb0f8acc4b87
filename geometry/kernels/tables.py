"""A manifold's geometry as one array of records, which is all that the kernels know of it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...arithmetic.backend import Backend, Number
from ..point_tiling import CELL
from ..predicates import wall
from ..shapes import Array
from .balls import UP, Ball, Doubles, U, norm
from .compiling import inner, kernel

if TYPE_CHECKING:
    from ..manifold import Geometry

BEVELS = 18

# A last axis of length 2 holds a ball's centre and radius.
RECORD = np.dtype(
    [
        ("neighbours", np.int64, 4),
        ("entries", np.int64, 4),
        ("gluings", np.complex128, (4, 4)),
        ("gluing_errors", np.float64, 4),
        ("vertices", np.complex128, (8, 2)),
        ("walls", np.float64, (8, 4)),
        ("wall_radii", np.float64, (8, 4)),
        # A wall's value at a tile M with relative error e is off by at most |M|^2 (e * weight + slack).
        ("wall_weight", np.float64),
        ("wall_slack", np.float64),
        # More walls, which cut off the 18 edges between the eight. They spare up to half of the tiles.
        ("bevels", np.float64, (4, BEVELS)),
        ("bevel_weight", np.float64),
        ("bevel_slack", np.float64),
        ("inradius", np.float64),
        ("spine_cosh", np.float64),
        ("truncated_cosh", np.float64),
        ("truncated_sinh", np.float64),
        # Zero at a complete cusp.
        ("tube_sinhs", np.float64, 4),
        ("spikes", np.complex128, (32, 2)),
    ],
    align=True,
)


class Tables(NamedTuple):
    tetrahedra: Array
    tolerance: float
    sides: list[float]


@inner
def ball(discs: Any, i: int) -> Any:
    return Ball(discs[i, 0], discs[i, 1].real)


@inner
def four_balls(discs: Any, i: int) -> Any:
    return ball(discs, i), ball(discs, i + 1), ball(discs, i + 2), ball(discs, i + 3)


@inner
def vertex(tetrahedron: Any, v: int) -> Any:
    return ball(tetrahedron.vertices, 2 * v), ball(tetrahedron.vertices, 2 * v + 1)


@inner
def vertices(tetrahedron: Any) -> Any:
    return vertex(tetrahedron, 0), vertex(tetrahedron, 1), vertex(tetrahedron, 2), vertex(tetrahedron, 3)


@inner
def core(tetrahedron: Any, v: int) -> Any:
    return four_balls(tetrahedron.spikes, 8 * v)


@inner
def lid(tetrahedron: Any, v: int) -> Any:
    return four_balls(tetrahedron.spikes, 8 * v + 4)


@inner
def face(tetrahedron: Any, f: int) -> Any:
    w, r = tetrahedron.walls[f], tetrahedron.wall_radii[f]
    return Ball(w[0] + 0j, r[0]), Ball(w[1] + 0j, r[1]), Ball(w[2] + 0j, r[2]), Ball(w[3] + 0j, r[3])


@inner
def _plus(combination: Any, f: int, weight: float) -> Any:
    """The combination of faces with more of face f."""
    a, b, c, d = combination
    return a + weight * (f == 0), b + weight * (f == 1), c + weight * (f == 2), d + weight * (f == 3)


@inner
def _error_constants(record: Any, coefficients: Any, weight: float, slack: float) -> tuple[float, float]:
    """The greater of these and a wall's own. They are infinite where its own are nan."""
    own_weight = own_slack = 0.0
    for v in range(4):
        c, (x, y) = coefficients[v], vertex(record, v)
        blur = x.rad + y.rad
        size = math.sqrt(norm(x.mid) + norm(y.mid)) + blur
        own_weight += (abs(c.mid.real) + c.rad) * size * size
        own_slack += c.rad * size * size + 2 * (abs(c.mid.real) + c.rad) * size * blur
    if not own_weight + own_slack < math.inf:
        return math.inf, math.inf
    return max(weight, own_weight * UP), max(slack, own_slack * 1.01)


@kernel
def _complete(tetrahedra: Any, gluing_radii: Array, planes: Array) -> None:
    """Fills in the walls and the error constants. planes[t] holds the cosines, height and truncations."""
    bk: Any = Doubles(0.0)
    zero = Ball(0j, 0.0)
    for t in range(len(tetrahedra)):
        record, cosines, height = tetrahedra[t], four_balls(planes[t], 0), ball(planes[t], 4)
        for f in range(4):
            size = error = 0.0
            for i in range(4):
                size += norm(record.gluings[f, i])
                error += gluing_radii[t, f, i] * gluing_radii[t, f, i]
            record.gluing_errors[f] = (math.sqrt(error) + 4 * U * math.sqrt(size)) * UP
        bevels = 0
        for k in range(8):
            faces = _plus((zero, zero, zero, zero), k, 1.0) if k < 4 else four_balls(planes[t], 4 * k - 11)
            plane: Any = wall(bk, cosines, height, faces)
            record.wall_weight, record.wall_slack = _error_constants(
                record, plane, record.wall_weight, record.wall_slack
            )
            length = 0.0
            for v in range(4):
                record.walls[k, v], record.wall_radii[k, v] = plane[v].mid.real, plane[v].rad
                for w in range(4):
                    length -= (faces[v].mid * faces[w].mid * cosines[v ^ w].mid).real
            # A positive combination of two walls is a wall, and the weight that bisects them is a free choice.
            for f in range(min(k, 4)):
                if f != k - 4:
                    plane = wall(bk, cosines, height, _plus(faces, f, math.sqrt(abs(length))))
                    constants = _error_constants(record, plane, record.bevel_weight, record.bevel_slack)
                    record.bevel_weight, record.bevel_slack = constants
                    for v in range(4):
                        record.bevels[v, bevels] = plane[v].mid.real
                    bevels += 1
        record.truncated_sinh = math.sqrt((record.truncated_cosh - 1) * (record.truncated_cosh + 1)) * UP


def _discs(bk: Backend, numbers: Iterable[Number], *shape: int) -> Array:
    return np.array([part for z in numbers for part in bk.disc(z)], np.complex128).reshape(*shape, 2)


def tabulate(geometry: Geometry) -> Tables:
    bk, triangulation, tetrahedra = geometry.bk, geometry.triangulation, geometry.tetrahedra
    n = len(tetrahedra)
    records = np.zeros(n, RECORD)
    records["neighbours"] = triangulation.neighbours
    records["entries"] = [[gluing[f] for f, gluing in enumerate(row)] for row in triangulation.gluings]
    gluings = _discs(bk, (entry for row in geometry.gluings for m in row for entry in m), n, 4, 4)
    records["gluings"] = gluings[..., 0]
    records["vertices"] = _discs(bk, (part for t in tetrahedra for spinor in t.vertices for part in spinor), n, 8)
    for name in ("inradius", "spine_cosh", "truncated_cosh"):
        records[name] = [getattr(tetrahedron, name) for tetrahedron in tetrahedra]
    for t, tetrahedron in enumerate(tetrahedra):
        for v, axis, tube_sinh, cover in tetrahedron.spikes:
            records["tube_sinhs"][t, v] = tube_sinh
            records["spikes"][t, 8 * v : 8 * v + 8] = _discs(bk, axis + cover, 8)
    planes = (x for t in tetrahedra for group in (t.cosines, (t.height,), *t.truncations) for x in group)
    _complete(records, np.ascontiguousarray(gluings[..., 1].real), _discs(bk, planes, n, 21))
    one = bk.real(1)
    tolerance = 0.0 if bk.rigorous else bk.upper(one) - 1
    return Tables(records, tolerance, [CELL * tetrahedron.inradius for tetrahedron in tetrahedra])
