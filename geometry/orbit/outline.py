"""How far the polyhedron reaches outside the horoballs and tubes, in doubles. No proof rests on this."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ..structure.dirichlet import corners_of

SIGNS = np.array([1.0, -1, -1, -1])
NOWHERE = -1


class Outline(NamedTuple):
    corners: Array
    """The three faces at each corner."""
    homes: Array
    """For each corner that is further than the radius, the neighbourhood that holds it. Otherwise NOWHERE."""
    cosh: float
    """Of the radius."""


def _products(x: Array, y: Array) -> Array:
    return np.asarray((x * y) @ SIGNS)


def exits(rays: Array, starts: Array, ends: Array) -> Array:
    """How far along each segment it leaves the neighbourhood that it starts in, from 0 to 1.

    A neighbourhood is given by two light rays, and holds the x with <x, first> <x, second> < <x, x>.
    """
    step = ends - starts
    (p, q), (r, s) = ((_products(rays[:, i], starts), _products(rays[:, i], step)) for i in (0, 1))
    a, b, c = (
        q * s - _products(step, step),
        p * s + q * r - 2 * _products(starts, step),
        p * r - _products(starts, starts),
    )
    return np.asarray(np.clip((np.sqrt(np.maximum(b * b - 4 * a * c, 0)) - b) / (2 * a + 1e-300), 0, 1))


def _coshes(points: Array) -> Array:
    return np.asarray(np.maximum(_products(points, points), 1e-12) ** -0.5)


def outline(poles: Array, rays: Array) -> Outline:
    corners, klein = corners_of(poles)
    points, homes = np.column_stack([np.ones(len(klein)), klein]), np.full(len(klein), NOWHERE)
    coshes = _coshes(points)
    if len(rays):
        levels = rays @ (points * SIGNS).T
        # At an ideal corner both sides of the inequality vanish.
        depths = abs(levels[:, 0] * levels[:, 1]) * coshes**2
        homes = np.where(depths.min(axis=0) < 0.999, depths.argmin(axis=0), NOWHERE)
    incident = np.zeros((len(corners), corners.max() + 1))
    np.put_along_axis(incident, corners, 1, axis=1)
    i, j = np.nonzero((incident @ incident.T == 2) & (homes != NOWHERE)[:, None] & (homes[:, None] != homes))
    rim = points[i] + exits(rays[homes[i]], points[i], points[j])[:, None] * (points[j] - points[i])
    cosh = float(np.r_[coshes[homes == NOWHERE], _coshes(rim), 1].max())
    return Outline(corners, np.where(coshes > cosh, homes, NOWHERE), cosh)
