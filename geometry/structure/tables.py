"""A manifold's geometry as one array of records, which is all that the kernels know of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.backend import Backend, Number
from ..doubles.balls import UP, Ball, Doubles, norm
from ..doubles.compiling import inner, kernel
from ..doubles.discs import ball, discs, four_balls, put
from ..doubles.engine import Engine
from ..space.predicates import wall
from ..space.spinors import square
from .ideal.structure import IdealStructure
from .ideal.tetrahedron import IdealTetrahedron
from .ideal.tetrahedron_kernel import BEACONS, GLUINGS, PLANES, laid_out, lay_out
from .manifold import Geometry
from .tetrahedron import Radii, Tetrahedron

WALLS = 32
"""Room for the 4 faces turned outward, the 8 walls, and 18 bevels, which cut off the edges between those."""

SHALLOW = 3.5
"""Up to this radius, tiling can do with gluings that were computed in doubles, which have lost three digits."""

# A last axis of length 2 holds a ball's centre and radius.
RECORD = np.dtype(
    [
        ("neighbours", np.int64, 4),
        ("entries", np.int64, 4),
        ("gluings", np.complex128, (4, 4)),
        ("gluing_errors", np.float64, 4),
        ("beacons", np.complex128, (8, 2)),
        ("faces", np.complex128, (16, 2)),
        # A column holds the coefficients of a `walls.Position`.
        ("walls", np.float64, (5, WALLS)),
        # Known only at run time, so that the loop over the walls is vectorised and not unrolled.
        ("wall_count", np.int64),
        ("finite", np.int64),
        ("inradius", np.float64),
        ("spine_cosh", np.float64),
        ("truncated_cosh", np.float64),
        ("truncated_sinh", np.float64),
        # Zero at a complete cusp.
        ("tube_sinhs", np.float64, 4),
        ("spikes", np.complex128, (4, 8, 2)),
    ],
    align=True,
)


class Tables(NamedTuple):
    tetrahedra: Array
    tolerance: float


@inner
def beacon(tetrahedron: Any, v: int) -> Any:
    return ball(tetrahedron.beacons, 2 * v), ball(tetrahedron.beacons, 2 * v + 1)


@inner
def beacons(tetrahedron: Any) -> Any:
    return beacon(tetrahedron, 0), beacon(tetrahedron, 1), beacon(tetrahedron, 2), beacon(tetrahedron, 3)


@inner
def core(tetrahedron: Any, v: int) -> Any:
    return four_balls(tetrahedron.spikes[v], 0)


@inner
def lid(tetrahedron: Any, v: int) -> Any:
    return four_balls(tetrahedron.spikes[v], 4)


@inner
def face(tetrahedron: Any, f: int) -> Any:
    return four_balls(tetrahedron.faces, 4 * f)


@inner
def _plus(combination: Any, f: int, weight: float) -> Any:
    """The combination of faces with more of face f."""
    a, b, c, d = combination
    return a + weight * (f == 0), b + weight * (f == 1), c + weight * (f == 2), d + weight * (f == 3)


@inner
def _add_wall(record: Any, k: int, coefficients: Any, sign: float) -> None:
    """Turns the coefficients of the beacons' levels into those of a position, padded to give an upper bound."""
    t = x = y = z = Ball(0j, 0.0)
    for v in range(4):
        c, (p, q) = coefficients[v] * sign, beacon(record, v)
        across = p * q.conjugate() * c * 2
        t, x, y, z = t + (square(p) + square(q)) * c, x + across.real, y + across.imag, z + (square(p) - square(q)) * c
    blur = (t.rad + x.rad + y.rad + z.rad) * UP
    weight = (abs(t.mid.real) + abs(x.mid.real) + abs(y.mid.real) + abs(z.mid.real) + 2 * blur) * UP
    # A wall that is left as zeros hides nothing.
    if weight < 1e100:
        for i, entry in enumerate((t.mid.real + blur, x.mid.real, y.mid.real, z.mid.real, weight)):
            record.walls[i, k] = entry


@inner
def _add_face(record: Any, f: int, plane: Any) -> None:
    _add_wall(record, f, plane, -1.0)
    for v in range(4):
        put(record.faces, 4 * f + v, plane[v])


@inner
def _add_ideal_walls(record: Any, planes: Array) -> None:
    """From the cosines, the height and the truncations."""
    bk: Any = Doubles(0.0)
    zero, cosines, height, bevel = Ball(0j, 0.0), four_balls(planes, 0), ball(planes, 4), 12
    for k in range(8):
        faces = _plus((zero, zero, zero, zero), k, 1.0) if k < 4 else four_balls(planes, 4 * k - 11)
        plane: Any = wall(bk, cosines, height, faces)
        _add_wall(record, 4 + k, plane, 1.0)
        if k < 4:
            _add_face(record, k, plane)
        length = 0.0
        for v in range(4):
            for w in range(4):
                length -= (faces[v].mid * faces[w].mid * cosines[v ^ w].mid).real
        # A positive combination of two walls is a wall, and the weight that bisects them is a free choice.
        for f in range(min(k, 4)):
            if f != k - 4:
                _add_wall(record, bevel, wall(bk, cosines, height, _plus(faces, f, math.sqrt(abs(length)))), 1.0)
                bevel += 1


@inner
def _add_finite_walls(record: Any, planes: Array) -> None:
    """From the walls themselves, of which the first four are the faces."""
    for k in range(len(planes) // 4):
        _add_wall(record, 4 + k, four_balls(planes, 4 * k), 1.0)
        if k < 4:
            _add_face(record, k, four_balls(planes, 4 * k))


@kernel
def _complete(tetrahedra: Any, numbers: Array, radii: Array) -> None:
    """Fills in what follows from numbers[t], the discs of the gluings' 16 entries, the beacons' 8, and the planes."""
    for t in range(len(tetrahedra)):
        record = tetrahedra[t]
        record.inradius, record.spine_cosh, record.truncated_cosh = radii[t, 0], radii[t, 1], radii[t, 2]
        for f in range(4):
            size = error = 0.0
            for i in range(4):
                entry = ball(numbers[t], GLUINGS + 4 * f + i)
                record.gluings[f, i], size, error = entry.mid, size + norm(entry.mid), error + entry.rad * entry.rad
            record.gluing_errors[f] = (math.sqrt(error) + 4 * U * math.sqrt(size)) * UP
        for i in range(8):
            put(record.beacons, i, ball(numbers[t], BEACONS + i))
        record.wall_count = WALLS
        if record.finite:
            _add_finite_walls(record, numbers[t, PLANES:])
        else:
            _add_ideal_walls(record, numbers[t, PLANES:])
        record.truncated_sinh = math.sqrt((record.truncated_cosh - 1) * (record.truncated_cosh + 1)) * UP


def _planes(tetrahedron: Tetrahedron) -> Sequence[Sequence[Number]]:
    if isinstance(tetrahedron, IdealTetrahedron):
        return tetrahedron.cosines, (tetrahedron.height,), *tetrahedron.truncations
    return tetrahedron.walls


class Tabulated(NamedTuple):
    tables: Tables
    radii: list[Radii]
    serves_up_to: float
    backend: Backend
    """Whose numbers they come from."""


_KNOWN: WeakKeyDictionary[Geometry, Tabulated] = WeakKeyDictionary()


def tables_of(geometry: Geometry, radius: float = 0.0) -> Tables:
    """Any tables are sound. These are also sharp enough for tiling up to this radius."""
    return tabulated(geometry, radius).tables


def radii_of(geometry: Geometry, engine: Engine) -> Sequence[Radii | Tetrahedron]:
    """Of each tetrahedron. Once the kernel is loaded, its bounds spare the backend from building the tetrahedra."""
    if _suits_doubles(geometry) and engine.runs(lay_out):
        return tabulated(geometry).radii
    return geometry.tetrahedra


def tabulated(geometry: Geometry, radius: float = 0.0) -> Tabulated:
    if (known := _KNOWN.get(geometry)) is None or radius > known.serves_up_to:
        known = _KNOWN[geometry] = _tabulate(geometry, radius <= SHALLOW and _suits_doubles(geometry))
    return known


def _suits_doubles(geometry: Geometry) -> bool:
    return isinstance(geometry.structure, IdealStructure) and geometry.structure.suits_doubles


def _from_backend(geometry: Geometry, records: Array) -> tuple[Array, Array]:
    """The discs and the radii, as `laid_out` gives them. The spikes go straight into the records."""
    bk, tetrahedra = geometry.bk, geometry.tetrahedra
    numbers: list[Number] = []
    for tetrahedron, gluings in zip(tetrahedra, geometry.gluings, strict=True):
        numbers += chain(*gluings, *tetrahedron.beacons, *_planes(tetrahedron))
    if spikes := [(t, spike) for t, tetrahedron in enumerate(tetrahedra) for spike in tetrahedron.spikes]:
        at = [t for t, _ in spikes], [spike.vertex for _, spike in spikes]
        records["tube_sinhs"][at] = [spike.tube_sinh for _, spike in spikes]
        parts = discs(bk, [z for _, spike in spikes for z in spike.core + spike.lid])
        records["spikes"][at] = parts.reshape(-1, 8, 2)
    radii = [Radii(t.inradius, t.spine_cosh, t.truncated_cosh) for t in tetrahedra]
    return discs(bk, numbers).reshape(len(tetrahedra), -1, 2), np.array(radii)


def _tabulate(geometry: Geometry, in_doubles: bool) -> Tabulated:
    bk, triangulation, structure = geometry.bk, geometry.triangulation, geometry.structure
    records = np.zeros(len(triangulation), RECORD)
    records["neighbours"] = triangulation.neighbours
    records["entries"] = [[gluing[f] for f, gluing in enumerate(row)] for row in triangulation.gluings]
    records["finite"] = not isinstance(structure, IdealStructure)
    found = laid_out(structure) if in_doubles and isinstance(structure, IdealStructure) else None
    numbers, radii = found or _from_backend(geometry, records)
    _complete(records, numbers, radii)
    tables = Tables(records, 0.0 if bk.rigorous else bk.upper(bk.real(1)) - 1)
    return Tabulated(tables, [Radii(*row) for row in radii.tolist()], SHALLOW if found else math.inf, bk)
