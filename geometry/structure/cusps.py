"""The Euclidean torus of a complete cusp."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..space.spinors import Matrix, square
from ..topology.torus import Torus
from ..topology.triangulation import Flow
from .ideal.neighbourhoods import Shape, triangle_scales
from .ideal.structure import IdealStructure
from .manifold import Geometry


class CuspShape(NamedTuple):
    """Of the neighbourhood whose shortest translation is 1, which Shimizu's lemma proves embedded."""

    horoball: Matrix
    """Its spinor, in both columns, in the frame of the torus's root."""
    area: Number
    shortest: tuple[int, int]
    """The slope of that translation."""
    waist: Number
    """The shortest translation of the structure's own neighbourhood, which has the size `geometry.sizes[cusp]`."""


def translations(bk: Backend, torus: Torus, shapes: Sequence[Shape]) -> tuple[Number, Number]:
    """Of the meridian and the longitude, in the plane of the torus's `Layout`.

    A curve runs between the midpoints of sides. That of side i is a constant less half of corner i.
    """
    scales = triangle_scales(bk, torus, shapes)

    def translation(flow: Flow) -> Number:
        total = bk.complex(0)
        for (t, v), scale in scales.items():
            at_one, at_z = flow[t][v][v ^ 2], flow[t][v][v ^ 3]
            if at_one or at_z:
                total += scale * (shapes[t].z * at_z + at_one)
        return total / 2

    return translation(torus.triangulation.meridians), translation(torus.triangulation.longitudes)


_KNOWN: WeakKeyDictionary[Geometry, dict[int, CuspShape]] = WeakKeyDictionary()


def cusp_shape(geometry: Geometry, cusp: int) -> CuspShape:
    if cusp not in (known := _KNOWN.setdefault(geometry, {})):
        known[cusp] = _measured(geometry, cusp)
    return known[cusp]


def _measured(geometry: Geometry, cusp: int) -> CuspShape:
    bk, torus, structure = geometry.bk, geometry.manifold.tori[cusp], geometry.structure
    assert isinstance(structure, IdealStructure)
    meridian, longitude = translations(bk, torus, geometry.shapes)

    def translation(slope: tuple[int, int]) -> Number:
        return meridian * slope[0] + longitude * slope[1]

    # Gauss reduction.
    u, v = (1, 0), (0, 1)
    for _ in range(bk.bits):
        k = round(bk.approx(translation(v) / translation(u)).real)
        v = v[0] - k * u[0], v[1] - k * u[1]
        if abs(bk.approx(translation(v))) > 0.999 * abs(bk.approx(translation(u))):
            break
        u, v = v, u
    ratio = translation(v) / translation(u)
    # Then Im(ratio) > 0.6, so only these four slopes can be as short as u.
    if not (bk.certainly_less(abs(ratio.real), 0.6) and bk.certainly_less(0.9, abs(ratio))):
        raise InsufficientPrecision("a cusp's lattice cannot be reduced")
    slopes = [u, v, (u[0] + v[0], u[1] + v[1]), (u[0] - v[0], u[1] - v[1])]
    lengths = [abs(translation(slope)) for slope in slopes]
    length = reduce(bk.min, lengths)
    shortest = min(zip(slopes, lengths, strict=True), key=lambda pair: bk.approx(pair[1]).real)[0]

    t, vertex = torus.root
    a, b, _ = geometry.shapes[t].lengths
    x, y = (part * bk.sqrt(length / (a * b)) for part in structure.vertices(t)[vertex])
    area = abs(ratio.imag) * square(translation(u)) / (length * length)
    return CuspShape((x, x, y, y), area, shortest, length * geometry.sizes[cusp])
