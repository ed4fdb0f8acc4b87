"""The polyhedron as one record of doubles, and the bounds that every kernel of the orbit method needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array, U
from ...arithmetic.backend import Backend
from ..doubles.balls import UP
from ..doubles.compiling import index, inlined, inner, kernel
from ..doubles.discs import discs, moduli
from ..doubles.products import IDENTITY, DoubleMatrix, step
from ..space.spinors import Four, Matrix
from ..tiling.walls import Position, position

MOST_LETTERS = 256

FACES = np.dtype(
    [
        ("count", np.int64),
        ("gluings", np.complex128, (MOST_LETTERS, 4)),
        ("gluing_errors", np.float64, MOST_LETTERS),
        # Column s is sp - p, with the signs of the inner product.
        ("bisectors", np.float64, (4, MOST_LETTERS)),
        # At least the 1-norm of each exact column, and of its error.
        ("weight", np.float64),
        ("blur", np.float64),
        # At most the cosh of the distance between two orbit points.
        ("gap", np.float64),
        # The first 63 letters have a bit each. `adjacent[s]` has those of the t for which s^-1 t is in S.
        ("bits", np.int64, MOST_LETTERS),
        ("adjacent", np.int64, MOST_LETTERS),
    ],
    align=True,
)


@inlined
def side(faces: Any, s: int, x: Position) -> float:
    """About <x, sp - p>, which is positive on p's side of the bisector."""
    w = faces.bisectors
    return float((w[0, s] * x[0] + w[1, s] * x[1]) + (w[2, s] * x[2] + w[3, s] * x[3]))


@inlined
def side_error(faces: Any, x: Position) -> float:
    """At least the error of each `side`, for a vector whose t is its largest coordinate."""
    return float((x[4] * faces.weight + (x[0] + x[4]) * faces.blur) * UP)


@inner
def multiplied_out(faces: Any, word: Array) -> tuple[DoubleMatrix, float]:
    m, drift = IDENTITY, 0.0
    for letter in word:
        m, drift = step(m, drift, faces, index(letter))
    return m, drift


@kernel
def _find_adjacent(table: Any) -> None:
    faces = table[0]
    for t in range(min(faces.count, 63)):
        faces.bits[t] = 1 << t
        back, drift = step(IDENTITY, 0.0, faces, t ^ 1)
        for s in range(faces.count):
            x = position(*step(back, drift, faces, s))
            for k in range(faces.count):
                # Two orbit points that are nearer than the gap are equal: s^-1 t p = kp.
                if side(faces, k, x) + x[0] + 2 * (side_error(faces, x) + x[4]) < faces.gap:
                    faces.adjacent[s] |= 1 << t


def tabulate(bk: Backend, matrices: Sequence[Matrix], sites: Sequence[Four], gap: float) -> Array:
    """An array of one record. The sites are the points to which the matrices take p."""
    table, n = np.zeros(1, FACES), len(matrices)
    faces = table[0]
    entries = discs(bk, [z for m in matrices for z in m]).reshape(n, 4, 2)
    sizes, radii = (np.sqrt(np.square(moduli(entries[..., i])).sum(axis=1)) for i in (0, 1))
    faces["gluings"][:n], faces["gluing_errors"][:n] = entries[..., 0], (radii + 4 * U * sizes) * UP
    vectors = discs(bk, [part for t, x, y, z in sites for part in (t - 1, -x, -y, -z)]).real.reshape(n, 4, 2)
    faces["bisectors"][:, :n] = vectors[..., 0].T
    faces["weight"], faces["blur"] = abs(vectors).sum(axis=(1, 2)).max() * UP, vectors[..., 1].sum(axis=1).max() * UP
    faces["count"], faces["gap"] = n, gap if math.isfinite(faces["weight"]) else 0.0
    _find_adjacent(table)
    return table
