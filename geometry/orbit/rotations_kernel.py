"""The compiled twin of `search._has_nearer_rotation`. Here a whole block of words is rotated by one letter at a time.

The squared norm of a matrix is twice the cosh of the distance by which it moves p.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.balls import UP
from ..doubles.compiling import inlined
from ..doubles.products import DoubleMatrix, squared_norm
from ..space.spinors import inverse, product
from .block_kernel import LANES

ROTATION = np.dtype(
    [
        # A conjugate of an element, and a bound for the norm of its error.
        ("m", np.complex128, 4),
        ("error", np.float64),
        # At most the norm of the element itself.
        ("least", np.float64),
        # The element's word, and the part of it that has not been moved to the front, each as a stem and a letter.
        ("own_stem", np.uint32),
        ("own_letter", np.uint32),
        ("stem", np.uint32),
        ("letter", np.uint32),
    ],
    align=True,
)

TURNS = np.dtype(
    [
        ("m", np.complex128, (4, LANES)),
        ("error", np.float64, LANES),
        ("least", np.float64, LANES),
        # Of the letter that moves to the front.
        ("gluings", np.complex128, (4, LANES)),
        ("gluing_errors", np.float64, LANES),
        ("sizes", np.float64, LANES),
        # Whether that rotation may be no nearer than the element.
        ("hopeful", np.int64, LANES),
    ],
    align=True,
)


class _Letters(NamedTuple):
    """Those of a block, as `conjugated` takes them."""

    gluings: Array
    gluing_errors: Array
    sizes: Array


@inlined
def conjugated(m: Any, size: float, error: float, faces: Any, s: int) -> tuple[DoubleMatrix, float]:
    """s m s^-1 and a bound for the norm of its error, from the norm of m and such a bound for m."""
    g = faces.gluings
    gluing: Any = g[s, 0], g[s, 1], g[s, 2], g[s, 3]
    moved: Any = product(product(gluing, m), inverse(gluing))
    return moved, faces.sizes[s] * (faces.sizes[s] * error + 2 * size * faces.gluing_errors[s]) * UP


@inlined
def start_rotating(rotation: Any, g: DoubleMatrix, drift: float, stem: int, letter: int) -> None:
    size = math.sqrt(squared_norm(g))
    rotation.m[0], rotation.m[1], rotation.m[2], rotation.m[3] = g
    rotation.error = 1.002 * drift * size
    rotation.least = (size - rotation.error) / UP
    rotation.own_stem, rotation.own_letter, rotation.stem, rotation.letter = stem, letter, stem, letter


@inlined
def turn(faces: Any, rotations: Any, turns: Any) -> None:
    """Moves the next letter of each to the front. The results are in the first lanes."""
    for i in range(len(rotations)):
        rotation, s = rotations[i], rotations[i].letter
        for k in range(4):
            turns.m[k, i], turns.gluings[k, i] = rotation.m[k], faces.gluings[s, k]
        turns.error[i], turns.least[i] = rotation.error, rotation.least
        turns.gluing_errors[i], turns.sizes[i] = faces.gluing_errors[s], faces.sizes[s]
    letters = _Letters(turns.gluings.T, turns.gluing_errors, turns.sizes)
    for i in range(LANES):
        m = turns.m[0, i], turns.m[1, i], turns.m[2, i], turns.m[3, i]
        m, error = conjugated(m, math.sqrt(squared_norm(m)), turns.error[i], letters, i)
        (turns.m[0, i], turns.m[1, i], turns.m[2, i], turns.m[3, i]), turns.error[i] = m, error
        turns.hopeful[i] = not (math.sqrt(squared_norm(m)) + error) * UP < turns.least[i]


@inlined
def go_on_rotating(rotation: Any, before: Any, turns: Any, lane: int, rest: Any) -> None:
    """Writes what this lane has made of `before`, which may be the same record. `rest` is what is left to move."""
    for k in range(4):
        rotation.m[k] = turns.m[k, lane]
    rotation.error, rotation.least = turns.error[lane], before.least
    rotation.own_stem, rotation.own_letter = before.own_stem, before.own_letter
    rotation.stem, rotation.letter = rest.stem, rest.letter
