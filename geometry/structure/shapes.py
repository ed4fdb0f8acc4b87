"""Shapes that solve the gluing equations: Newton's method, then the Krawczyk test.

Residuals come from the backend, row by sparse row. The dense linear algebra is done in doubles, with the
error bounds of docs/verification.md, so that hundreds of tetrahedra cost milliseconds.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision, Undecided
from ..doubles.balls import TINY
from ..doubles.discs import moduli
from .equations import Equation, evaluate


class Branches:
    """The principal logarithms, for shapes in the upper half plane."""

    requirement = "positively oriented"

    def logarithms(self, bk: Backend, shapes: Sequence[Number]) -> list[Number]:
        """Of z, 1/(1-z) and 1-1/z for each shape. The three add up to pi i."""
        half_turn, values = bk.complex(1j) * bk.pi(), []
        for first, second in self._pairs(bk, shapes):
            values += [first, second, half_turn - first - second]
        return values

    def _pairs(self, bk: Backend, shapes: Sequence[Number]) -> list[tuple[Number, Number]]:
        return [(bk.log(z), -bk.log(1 - z)) for z in shapes]

    def hold(self, bk: Backend, shapes: Sequence[Number]) -> bool:
        """True proves that the shapes are where these logarithms are holomorphic."""
        return all(bk.certainly_less(0, z.imag) for z in shapes)


PRINCIPAL = Branches()


class NearbyBranches(Branches):
    """Logarithms that are holomorphic near some guesses, which may be flat or inverted."""

    requirement = "away from the shapes 0 and 1"

    def __init__(self, guesses: Sequence[complex]) -> None:
        self._quarter_turns = [[round(cmath.phase(w) * 2 / math.pi) for w in (z, 1 - z)] for z in guesses]

    def _turned(self, bk: Backend, shapes: Sequence[Number]) -> list[tuple[Number, int]]:
        """Each z and 1 - z, turned back to the right half plane, and by how many quarters."""
        pairs = zip(shapes, self._quarter_turns, strict=True)
        return [
            (w * bk.complex((1, -1j, -1, 1j)[k % 4]), k) for z, ks in pairs for w, k in zip((z, 1 - z), ks, strict=True)
        ]

    def _pairs(self, bk: Backend, shapes: Sequence[Number]) -> list[tuple[Number, Number]]:
        quarter = bk.complex(0.5j) * bk.pi()
        logs = [bk.log(w) + quarter * k for w, k in self._turned(bk, shapes)]
        return [(first, -second) for first, second in zip(logs[::2], logs[1::2], strict=True)]

    def hold(self, bk: Backend, shapes: Sequence[Number]) -> bool:
        return all(bk.certainly_less(0, w.real) for w, _ in self._turned(bk, shapes))


class _System:
    """F(z) = 0, where the Jacobian of F has the entries A[i, t] / z[t] + B[i, t] / (1 - z[t])."""

    def __init__(self, bk: Backend, equations: Sequence[Equation], branches: Branches = PRINCIPAL) -> None:
        self.bk, self.equations, self.branches = bk, equations, branches
        self.rounding = 4 * (len(equations) + 8) * U
        """Of an inner product, relative to the sum of its terms' moduli."""
        self.a, self.b = np.zeros((2, len(equations), len(equations)))
        for i, (form, _) in enumerate(equations):
            for t in {key // 3 for key in form}:
                third = form.get(3 * t + 2, 0)
                self.a[i, t], self.b[i, t] = form.get(3 * t, 0) - third, form.get(3 * t + 1, 0) - third

    def residual(self, shapes: Sequence[Number], magnification: int) -> tuple[Array, Array]:
        """Discs around F(z) * magnification, which keeps a tiny residual within the range of doubles."""
        bk, logs = self.bk, self.branches.logarithms(self.bk, shapes)
        turn = bk.complex(2j) * bk.pi()
        values = [evaluate(form, logs, turn * -turns) for form, turns in self.equations]
        return self._discs(values if magnification == 1 else [value * magnification for value in values])

    def preconditioner(self, shapes: Sequence[Number]) -> Array:
        z = np.array([self.bk.approx(shape) for shape in shapes])
        try:
            return np.linalg.inv(self.a / z + self.b / (1 - z))
        except np.linalg.LinAlgError:
            raise Undecided("the gluing equations are singular at these shapes") from None

    def contraction(self, inverse: Array, box: Sequence[Number]) -> float:
        """An upper bound for the row-sum norm of I - inverse * J(z), for every z in the box."""
        centres, radii = self._discs([1 / z for z in box] + [1 / (1 - z) for z in box])
        (p, q), (p_error, q_error) = centres.reshape(2, -1), (radii + self.rounding * moduli(centres)).reshape(2, -1)
        error = abs(self.a) @ p_error + abs(self.b) @ q_error
        computed = np.eye(len(box)) - inverse @ (self.a * p + self.b * q)
        return float((moduli(computed).sum(axis=1) + moduli(inverse) @ error).max())

    def _discs(self, numbers: Sequence[Number]) -> tuple[Array, Array]:
        centres, radii = zip(*map(self.bk.disc, numbers), strict=True)
        return np.array(centres), np.array(radii)


def _stepped(bk: Backend, shapes: Sequence[Number], steps: Array, magnification: int) -> list[Number]:
    return [z - bk.complex(step) / magnification for z, step in zip(shapes, steps.tolist(), strict=True)]


@np.errstate(all="ignore")
def certified_shapes(
    bk: Backend, equations: Sequence[Equation], guesses: Sequence[complex], branches: Branches = PRINCIPAL
) -> list[Number]:
    """Numbers that hold an exact solution of the square system, in the upper half plane unless the branches differ."""
    system = _System(bk, equations, branches)
    shapes = [bk.midpoint(bk.complex(z)) for z in guesses]
    # `error` is the size of the last Newton step, as a power of 2.
    error, inverse = 0.0, np.empty(0)
    for iteration in range(20 + bk.bits // 8):
        if error > -40:
            inverse = system.preconditioner(shapes)
        magnification = 1 << max(0, -round(error))
        residual, residual_radius = system.residual(shapes, magnification)
        steps = inverse @ residual
        if not (size := float(abs(steps).max())) < math.inf:
            raise InsufficientPrecision("the shapes could not be refined")
        previous, error = error, math.log2(size or U) - math.log2(magnification)
        stalled = iteration > 3 and error > previous - 1
        if iteration and (error < -0.75 * bk.bits or stalled):
            break
        shapes = [*map(bk.midpoint, _stepped(bk, shapes, steps, magnification))]
    else:
        raise Undecided("Newton's method does not converge to a hyperbolic structure")

    # Krawczyk: z - inverse * F(z) moves the centre by at most a third of the radius, and contracts by a half,
    # so it maps the polydisc into itself and has a fixed point there. The sixth to spare pays for rounding.
    inverse_size, residual_size = moduli(inverse), moduli(residual)
    spread = 3 * float((inverse_size @ (residual_size + residual_radius)).max())
    box = [bk.widened(z, bk.real(spread) / magnification) for z in shapes]
    if not branches.hold(bk, box):
        raise InsufficientPrecision(f"a tetrahedron is not provably {branches.requirement}")
    if not (contraction := system.contraction(inverse, box)) < 0.5:
        raise InsufficientPrecision("the Krawczyk test does not certify the shapes")

    # The fixed point is also its own image, so it is much nearer than that to the end of the step.
    blur = float((inverse_size @ (residual_radius + system.rounding * residual_size)).max())
    if not (bk.rigorous and TINY < (radius := 2 * (contraction * spread + blur)) < spread / 4):
        return box
    near = bk.real(radius) / magnification
    return [bk.widened(z, near) for z in _stepped(bk, shapes, steps, magnification)]
