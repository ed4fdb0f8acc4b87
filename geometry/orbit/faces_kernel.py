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
BITS = 63
"""A set of letters is kept in *masks*: the letter s is bit s % BITS of mask s // BITS."""
MOST_MASKS = -(-MOST_LETTERS // BITS)

FACES = np.dtype(
    [
        ("count", np.int64),
        ("masks", np.int64),
        ("gluings", np.complex128, (MOST_LETTERS, 4)),
        ("gluing_errors", np.float64, MOST_LETTERS),
        # At least the norm of each gluing, plus its error.
        ("sizes", np.float64, MOST_LETTERS),
        # Column s is sp - p, with the signs of the inner product.
        ("bisectors", np.float64, (4, MOST_LETTERS)),
        # At least the 1-norm of each exact column, and of its error.
        ("weight", np.float64),
        ("blur", np.float64),
        # At most the cosh of the distance between two orbit points.
        ("gap", np.float64),
        # The set of all letters, the set of each letter t alone, and that of t and the s for which s^-1 t is in S.
        ("letters", np.int64, MOST_MASKS),
        ("alone", np.int64, (MOST_MASKS, MOST_LETTERS)),
        ("adjacent", np.int64, (MOST_MASKS, MOST_LETTERS)),
    ],
    align=True,
)


@inlined
def bisector_of(faces: Any, s: int) -> tuple[float, float, float, float]:
    w = faces.bisectors
    return w[0, s], w[1, s], w[2, s], w[3, s]


@inlined
def dot(w: tuple[float, float, float, float], x: Position) -> float:
    return (w[0] * x[0] + w[1] * x[1]) + (w[2] * x[2] + w[3] * x[3])


@inlined
def side(faces: Any, s: int, x: Position) -> float:
    """About <x, sp - p>, which is positive on p's side of the bisector."""
    return dot(bisector_of(faces, s), x)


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
    for t in range(faces.count):
        faces.alone[t // BITS, t] = faces.adjacent[t // BITS, t] = 1 << t % BITS
        faces.letters[t // BITS] |= 1 << t % BITS
        back, drift = step(IDENTITY, 0.0, faces, t ^ 1)
        for s in range(faces.count):
            x = position(*step(back, drift, faces, s))
            for k in range(faces.count):
                # Two orbit points that are nearer than the gap are equal: s^-1 t p = kp.
                if side(faces, k, x) + x[0] + 2 * (side_error(faces, x) + x[4]) < faces.gap:
                    faces.adjacent[s // BITS, t] |= 1 << s % BITS


def tabulate(bk: Backend, matrices: Sequence[Matrix], sites: Sequence[Four], gap: float) -> Array:
    """An array of one record. The sites are the points to which the matrices take p."""
    table, n = np.zeros(1, FACES), len(matrices)
    faces = table[0]
    entries = discs(bk, [z for m in matrices for z in m]).reshape(n, 4, 2)
    sizes, radii = (np.sqrt(np.square(moduli(entries[..., i])).sum(axis=1)) for i in (0, 1))
    faces["gluings"][:n], faces["gluing_errors"][:n] = entries[..., 0], (radii + 4 * U * sizes) * UP
    faces["sizes"][:n] = (sizes + faces["gluing_errors"][:n]) * UP
    vectors = discs(bk, [part for t, x, y, z in sites for part in (t - 1, -x, -y, -z)]).real.reshape(n, 4, 2)
    faces["bisectors"][:, :n] = vectors[..., 0].T
    faces["weight"], faces["blur"] = abs(vectors).sum(axis=(1, 2)).max() * UP, vectors[..., 1].sum(axis=1).max() * UP
    faces["count"], faces["gap"] = n, gap if math.isfinite(faces["weight"]) else 0.0
    faces["masks"] = -(-n // BITS)
    _find_adjacent(table)
    return table
