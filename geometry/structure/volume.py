"""A manifold's volume. It is taken only from a certified structure, since other solutions can have less."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...arithmetic import Backend, Interval
from ...arithmetic.arrays import Array
from ...arithmetic.errors import InsufficientPrecision
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..topology.slopes import Slope
from .dilogarithm import signed_volume
from .equations import Equation
from .manifold import Geometry, HyperbolicManifold
from .shapes import certified_shapes
from .volume_kernel import enclose_volume

ROUGH_TETRAHEDRA, ROUGH_COEFFICIENT = 100, 2**20
"""Up to these the kernel is prompt, and its integers are exact in doubles."""
SECONDS_PER_TETRAHEDRON = 2e-4
"""For the volume of a filling, in the generic code."""


def certified_volume(
    manifold: HyperbolicManifold, backend: Backend, digits: int, tally: Tally | None = None
) -> Interval:
    """To this many decimals, or to as many as an unverified backend has."""

    def volume(geometry: Geometry) -> Interval:
        # A `Geometry` exists only once its structure is certified, whatever its kind of tetrahedra.
        bk = geometry.bk
        found = signed_volume(bk, [shape.z for shape in geometry.shapes], digits)
        if found.upper - found.lower > Fraction(1, 10 ** (digits + 1)) and (bk.rigorous or bk.refined()):
            raise InsufficientPrecision(f"the volume is not known to {digits} digits")
        return found

    return manifold.attempt(backend, volume, tally)


def geometric_volume(manifold: HyperbolicManifold, backend: Backend) -> Interval:
    """Without the frames that the stages need. Raises Undecided unless all shapes are proven positive at once."""
    with backend.working():
        shapes = certified_shapes(backend, manifold.equations, manifold.triangulation.ideal.approximate_shapes)
        return signed_volume(backend, shapes)


class RoughVolumes:
    """Of the fillings of one complete cusp, which share their tetrahedra and all equations but that cusp's."""

    def __init__(self, manifold: HyperbolicManifold, cusp: int, engine: Engine) -> None:
        self._manifold, self._cusp, self._engine = manifold, cusp, engine
        self._start = np.array(manifold.triangulation.ideal.approximate_shapes, np.complex128)

    @cached_property
    def _rows(self) -> Array | None:
        """The equations, and then the holonomies of the meridian and the longitude. None if they are too large."""
        manifold, n = self._manifold, len(self._start)
        equations = [*manifold.equations, *(Equation(form, 0) for form in manifold.tori[self._cusp].holonomies)]
        if n > ROUGH_TETRAHEDRA or max(abs(k) for form, _ in equations for k in form.values()) > ROUGH_COEFFICIENT:
            return None
        forms = np.array([[form.get(key, 0) for key in range(3 * n)] for form, _ in equations], np.int64)
        # A tetrahedron's three logarithms add up to pi i.
        first, second, third = forms[:, ::3], forms[:, 1::3], forms[:, 2::3]
        half_turns = third.sum(axis=1) - [2 * turns for _, turns in equations]
        return np.column_stack([first - third, second - third, half_turns])

    def of(self, slope: Slope) -> Interval | None:
        """A volume proves that the filling is hyperbolic. None proves nothing, and is the answer without kernels."""
        n, (a, b) = len(self._start), slope
        if not self._engine.runs(enclose_volume, SECONDS_PER_TETRAHEDRON * n):
            return None
        if (rows := self._rows) is None or max(abs(a), abs(b)) > ROUGH_COEFFICIENT:
            return None
        filled = a * rows[n] + b * rows[n + 1]
        filled[-1] -= 2  # One turn about the core curve.
        system = rows[:n].astype(np.float64)
        system[n - len(self._manifold.tori) + self._cusp] = filled
        lower, upper = enclose_volume(system, self._start)
        return Interval(Fraction(lower), Fraction(upper), True) if upper - lower < math.inf else None
