"""Frames in which every horoball and every tube looks alike, and the group that moves it along itself.

In such a frame the neighbourhood has the ends (1, 0) and (1, -kappa), where kappa is 0 for a horoball. Its
stabiliser consists of the `shift`s by the points of a lattice.
"""

from __future__ import annotations

import cmath
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..space.spinors import (
    Four,
    Matrix,
    apply,
    bracket,
    columns,
    dot,
    inverse,
    level,
    origin_seen_from,
    product,
    square,
)
from ..structure.equations import evaluate
from ..structure.manifold import Geometry
from ..structure.tetrahedron import Neighbourhood, four
from ..topology.torus import Torus, Triangle
from ..topology.triangulation import Flow

DUAL_BLUR = 2.0**-32


class Cusp(NamedTuple):
    """Complete or filled."""

    kappa: float
    bound: Number
    """Within the neighbourhood, the product of the two ends' levels is below this."""
    basis: tuple[Number, Number]
    """Of the lattice."""
    duals: tuple[complex, complex]
    """A point's coordinates in that basis are the real parts of its products with these, up to `DUAL_BLUR`."""


class Corner(NamedTuple):
    """The neighbourhood at a vertex of a tetrahedron."""

    cusp: Cusp
    frame: Matrix
    """To the tetrahedron's frame."""
    offset: complex
    """It is the frame of the cusp's root, shifted so far that its origin is near this tetrahedron."""
    far_end: Four
    """The value of each face at the second end."""


def shift(bk: Backend, kappa: float, w: Number) -> Matrix:
    """A translation by w, or a screw motion about the core with the complex length kappa w."""
    if not kappa:
        return bk.complex(1), w, bk.complex(0), bk.complex(1)
    value = bk.exp(w * kappa * 0.5)
    return value, (value - 1 / value) / kappa, bk.complex(0), 1 / value


def _standard_frame(bk: Backend, neighbourhood: Neighbourhood, filled: bool) -> tuple[Matrix, float, Number]:
    """With its kappa, and its bound, which is near 1."""
    (head, tail), bound = columns(neighbourhood.ends), neighbourhood.bound
    across = -head[1].conjugate() / level(head), head[0].conjugate() / level(head)
    if filled:
        kappa = bk.approx(1 / bk.sqrt(bound)).real
        scale, bound = bk.root(bracket(across, tail) * kappa), bound * kappa * kappa
    else:
        kappa, scale, bound = 0.0, 1 / bk.sqrt(bk.sqrt(bound)), bk.real(1)
    return (head[0] * scale, across[0] / scale, head[1] * scale, across[1] / scale), kappa, bound


def _translation(geometry: Geometry, torus: Torus, frames: dict[Triangle, Matrix], flow: Flow) -> Number:
    """Of a curve in a complete cusp. At each seam that it crosses, the frames on the two sides differ by a shift."""
    total = geometry.bk.complex(0)
    for seam, winding in zip(torus.seams, torus.windings(flow), strict=True):
        if winding:
            beyond = product(geometry.gluing(seam.source[0], seam.face), frames[seam.target])
            sign, w, _, _ = product(inverse(frames[seam.source]), beyond)
            total = total + sign * w * winding
    return total


def _lattice(geometry: Geometry, torus: Torus, frames: dict[Triangle, Matrix], kappa: float) -> tuple[Number, Number]:
    """A reduced basis. For a tube, the holonomies generate the same group as the core's complex length and 2 pi i."""
    bk = geometry.bk
    if kappa:
        u, v = (evaluate(form, geometry.logarithms, bk.complex(0)) / kappa for form in torus.holonomies)
    else:
        flows = torus.triangulation.meridians, torus.triangulation.longitudes
        u, v = (_translation(geometry, torus, frames, flow) for flow in flows)
    for _ in range(bk.bits):
        v = v - u * round(bk.approx(v / u).real)
        if abs(bk.approx(v / u)) > 0.999:
            break
        u, v = v, u
    return u, v


def _duals(bk: Backend, u: Number, v: Number) -> tuple[complex, complex]:
    scale = bk.complex(1j) / (u.conjugate() * v).imag
    discs = bk.disc(v.conjugate() * scale), bk.disc(-u.conjugate() * scale)
    if bk.rigorous and not all(radius < DUAL_BLUR * (abs(z.real) + abs(z.imag)) for z, radius in discs):
        raise InsufficientPrecision("a cusp's lattice is blurred")
    return discs[0][0], discs[1][0]


def _offset(bk: Backend, kappa: float, frame: Matrix) -> complex:
    """A free choice: the shift that takes the point 0 of the plane below the tetrahedron's origin."""
    t, across, up = origin_seen_from(frame)
    z = bk.approx(-across / (t + up))
    return z if abs(kappa * z) < 1e-6 else cmath.log(bk.approx(1 - across * kappa / (t + up))) / kappa


def _corners(geometry: Geometry, torus: Torus, filled: bool) -> dict[Triangle, Corner]:
    bk, (root, vertex) = geometry.bk, torus.root
    frame, kappa, bound = _standard_frame(bk, geometry.tetrahedra[root].neighbourhoods[vertex], filled)
    frames = {triangle: product(inverse(geometry.along(root, path)), frame) for triangle, path in torus.paths.items()}
    basis = _lattice(geometry, torus, frames, kappa)
    cusp, found = Cusp(kappa, bound, basis, _duals(bk, *basis)), {}
    for (t, v), distant in frames.items():
        offset, tetrahedron = _offset(bk, kappa, distant), geometry.tetrahedra[t]
        near = product(distant, shift(bk, kappa, bk.complex(offset)))
        far_end = four([bk.real(0)] * 4)
        if filled:
            end = apply(near, (bk.complex(1), bk.complex(-kappa)))
            levels = four([square(bracket(end, beacon)) for beacon in tetrahedron.beacons])
            far_end = four([dot(face, levels) for face in tetrahedron.faces])
        found[t, v] = Corner(cusp, near, offset, far_end)
    return found


_KNOWN: WeakKeyDictionary[Geometry, dict[Triangle, Corner]] = WeakKeyDictionary()


def corners_of(geometry: Geometry) -> dict[Triangle, Corner]:
    """By tetrahedron and vertex. Finite tetrahedra have none."""
    if (known := _KNOWN.get(geometry)) is None:
        manifold, known = geometry.manifold, {}
        for cusp, torus in enumerate(manifold.tori if manifold.structure == "ideal" else ()):
            known |= _corners(geometry, torus, cusp in manifold.filled_cusps)
        _KNOWN[geometry] = known
    return known
