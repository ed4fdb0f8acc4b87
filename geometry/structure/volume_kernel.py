"""A volume to about eight digits, from nothing but the gluing equations and a start for Newton's method.

The twin is `geometric_volume`. Row i of a `system` holds integers: it says that the sum of
system[i, t] log z[t] and system[i, n + t] log 1/(1 - z[t]) over all t, plus system[i, 2n] pi i, is 0.
"""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np
from flint import fmpq

from ...arithmetic.arrays import U
from ..doubles.balls import Ball, complex_root, lower, norm, upper
from ..doubles.compiling import inner, kernel

NEWTON_STEPS, ROOTS, TERMS = 40, 12, 12
_EXACT = [fmpq.bernoulli(2 * k) / math.factorial(2 * k + 1) for k in range(TERMS + 1)]
BERNOULLI = tuple(int(x.p) / int(x.q) for x in _EXACT)
"""B_2k / (2k + 1)!, correctly rounded."""


@inner
def _exactly(z: complex) -> Any:
    return Ball(complex(z), 0.0)


@inner
def _give_or_take(error: float) -> Any:
    return Ball(0j, error)


@inner
def _half_turn() -> Any:
    return Ball(complex(0, math.pi), 4 * U)


@inner
def logarithm(z: Any) -> Any:
    """The principal one. Square roots bring z near 1, where log z = 2 artanh w with w = (z - 1) / (z + 1)."""
    for roots in range(ROOTS):
        if upper(abs(z - 1)) < 0.25:
            w, series = (z - 1) / (z + 1), _exactly(0)
            for k in range(TERMS - 1, -1, -1):
                series = series * (w * w) + _exactly(1) / (2 * k + 1)
            # |w| < 1/7, so the rest of the series is below 49^-TERMS.
            return (series + _give_or_take(2.0 ** (-5 * TERMS))) * w * (2 << roots)
        z = complex_root(z)
        if not lower(z) > 0:  # It may not be the principal root.
            break
    return _give_or_take(math.inf)


@inner
def bloch_wigner(z: Any) -> Any:
    """For z in the upper half plane. Li_2(z) is the sum of B_n u^(n+1) / (n+1)!, where u = log 1/(1 - z)."""
    log, u = logarithm(z), -logarithm(1 - z)
    # The three parameters have one value, and for one of them |u| <= pi / 3.
    for _ in range(3):
        if upper(abs(u)) < 1.5:
            series = _exactly(0)
            for k in range(TERMS, -1, -1):
                series = series * (u * u) + Ball(complex(BERNOULLI[k]), 2 * U * abs(BERNOULLI[k]))
            # |B_2k| / (2k)! < 4 / (2 pi)^2k, so the rest of the series is below 16^-TERMS.
            dilogarithm = (series + _give_or_take(2.0 ** (-4 * TERMS))) * u - u * u / 4
            return dilogarithm.imag - u.imag * log.real
        log, u = u, _half_turn() - log - u
    return _give_or_take(math.inf)


@inner
def _invert_jacobian(system: Any, shapes: Any, inverse: Any) -> None:
    """Roughly, by Gauss and Jordan."""
    n = len(shapes)
    rows = np.zeros((n, 2 * n), np.complex128)
    for i in range(n):
        rows[i, n + i] = 1
        for t in range(n):
            rows[i, t] = system[i, t] * _reciprocal(shapes[t]) + system[i, n + t] * _reciprocal(1 - shapes[t])
    for t in range(n):
        pivot = t
        for i in range(t, n):
            pivot = i if norm(rows[i, t]) > norm(rows[pivot, t]) else pivot
        scale = _reciprocal(rows[pivot, t])
        for j in range(t, 2 * n):
            rows[pivot, j], rows[t, j] = rows[t, j], rows[pivot, j] * scale
        for i in range(n):
            factor = rows[i, t]
            if i != t and factor != 0:
                for j in range(t, 2 * n):
                    rows[i, j] -= factor * rows[t, j]
    for i in range(n):
        for j in range(n):
            inverse[i, j] = rows[i, n + j]


@inner
def _reciprocal(z: complex) -> complex:
    """Numba's complex division would raise an error at 0."""
    return z.conjugate() * (1 / norm(z))


@inner
def _solve(system: Any, shapes: Any, inverse: Any) -> None:
    """Newton's method, which proves nothing. On the way, the logarithms follow shapes that leave the half plane."""
    n = len(shapes)
    logs, steps = np.empty(2 * n + 1, np.complex128), np.empty(n, np.complex128)
    for t in range(n):
        logs[t], logs[n + t] = cmath.log(shapes[t]), -cmath.log(1 - shapes[t])
    logs[2 * n] = math.pi * 1j
    for _ in range(NEWTON_STEPS):
        _invert_jacobian(system, shapes, inverse)
        steps[:], stride = 0, 0.0
        for i in range(n):
            residual = 0j
            for j in range(2 * n + 1):
                residual += system[i, j] * logs[j]
            for t in range(n):
                steps[t] += inverse[t, i] * residual
        for t in range(n):
            stride = max(stride, abs(steps[t]) / min(abs(shapes[t]), abs(1 - shapes[t])))
        for t in range(n):
            # No shape goes more than halfway to 0 or 1.
            z, shapes[t] = shapes[t], shapes[t] - steps[t] * (1 / max(1, 2 * stride))
            logs[t] += cmath.log(shapes[t] * _reciprocal(z))
            logs[n + t] -= cmath.log((1 - shapes[t]) * _reciprocal(1 - z))
        if not stride > 1e-8:
            return


@inner
def _certified_radius(system: Any, shapes: Any, inverse: Any) -> float:
    """Within this of the shapes there is a solution, in the upper half plane. Infinite if that is not proven.

    Krawczyk: z - inverse * F(z) moves the centre by at most half the radius, and contracts by a half.
    """
    n, radius = len(shapes), 0.0
    logs = [logarithm(_exactly(z)) for z in shapes] + [-logarithm(1 - _exactly(z)) for z in shapes] + [_half_turn()]
    residuals = [_product(system[i], logs) for i in range(n)]
    for t in range(n):
        step = upper(abs(_product(inverse[t], residuals)))
        if not step < 1:
            return math.inf
        radius = max(radius, 2 * step)
    norms = [_exactly(0) for _ in shapes]
    for t in range(n):
        z: Any = Ball(shapes[t], radius)
        if not lower(z.imag) > 0:
            return math.inf
        first, second = 1 / z, 1 / (1 - z)
        column = [first * system[i, t] + second * system[i, n + t] for i in range(n)]
        for i in range(n):
            norms[i] = norms[i] + abs(_product(inverse[i], column) - int(i == t))
    for row_sum in norms:
        if not upper(row_sum) < 0.5:
            return math.inf
    return radius


@inner
def _product(numbers: Any, balls: Any) -> Any:
    total = _exactly(0)
    for i in range(len(numbers)):
        if numbers[i] != 0:
            total = total + balls[i] * numbers[i]
    return total


@kernel
def enclose_volume(system: Any, start: Any) -> tuple[float, float]:
    """Its lower and upper bounds. They are finite only if the system is proven to have a geometric solution."""
    shapes, inverse = start.copy(), np.empty((len(start), len(start)), np.complex128)
    _solve(system, shapes, inverse)
    radius = _certified_radius(system, shapes, inverse)
    if radius == math.inf:
        return -math.inf, math.inf
    volume = _exactly(0)
    for z in shapes:
        volume = volume + bloch_wigner(Ball(z, radius))
    return lower(volume), upper(volume)
