"""Many of a backend's numbers as discs of doubles: rows with a centre and a radius."""

from __future__ import annotations

from collections.abc import Sequence
from operator import methodcaller
from typing import Any

import numpy as np

from ...arithmetic import Arb, Backend
from ...arithmetic.arrays import Array
from ...arithmetic.backend import Number
from .balls import TINY, Ball
from .marks import inner

FEW = 50
_radius = methodcaller("rad")


def discs(bk: Backend, numbers: Sequence[Number]) -> Array:
    """As `Backend.disc` gives them."""
    if type(bk) is not Arb or len(numbers) < FEW:
        return np.array([bk.disc(z) for z in numbers], np.complex128).reshape(-1, 2)
    # The same bound as in `Arb.disc`, without a call of Python's for each number.
    found = np.empty((len(numbers), 2), np.complex128)
    found[:, 0] = centres = np.fromiter(map(complex, numbers), np.complex128, len(numbers))  # type: ignore[arg-type]
    radii = np.fromiter(map(float, map(_radius, numbers)), np.float64, len(numbers))
    with np.errstate(all="ignore"):
        ulps = np.spacing(abs(centres.view(np.float64)))
        found[:, 1] = (radii + ulps[::2] + ulps[1::2]) * (1 + 2.0**-48) + 2.0**-1000
    return found


def moduli(z: Array) -> Array:
    """Upper bounds, up to three roundings. NumPy's complex `abs` is no operation of IEEE 754, and has no bound."""
    bounds: Array = np.sqrt(z.real * z.real + z.imag * z.imag) + TINY
    return bounds


@inner
def ball(rows: Any, i: int) -> Any:
    return Ball(rows[i, 0], rows[i, 1].real)


@inner
def four_balls(rows: Any, i: int) -> Any:
    return ball(rows, i), ball(rows, i + 1), ball(rows, i + 2), ball(rows, i + 3)


@inner
def put(rows: Any, i: int, x: Any) -> None:
    rows[i, 0], rows[i, 1] = x.mid, x.rad
