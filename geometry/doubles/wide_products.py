"""Words multiplied out in wide doubles. `pairings[letter]` holds the four entries of that letter's matrix."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from .balls import UP, norm
from .compiling import inlined, inner
from .products import GREATEST_DRIFT
from .wide import Wide, narrowed, plus, times

ZERO, ONE = Wide(0j, 0j, 0.0), Wide(1 + 0j, 0j, 0.0)

LANES = 16
_MATRICES = np.float64, (4, 5, LANES)
BLOCK = np.dtype([("m", *_MATRICES), ("drift", np.float64, LANES), ("factor", *_MATRICES)])
"""In each lane a product so far, and the matrix of its next letter. An entry is five doubles."""


@inlined
def _entry(pairings: Array, letter: int, i: int) -> Wide:
    return Wide(pairings[letter, i, 0], pairings[letter, i, 1], pairings[letter, i, 2].real)


@inlined
def _centre(x: Wide) -> Wide:
    return Wide(x.high, x.low, 0.0)


@inlined
def _ball(x: Wide, error: float) -> Any:
    return narrowed(Wide(x.high, x.low, error))


@inlined
def _step(m: Any, drift: float, n: Any) -> tuple[Any, float]:
    """The centres of m n. As in `products`, the step's error is moved to the left, and adds to the drift."""
    (a, b, c, d), (e, f, g, h) = m, n
    a, b = plus(times(a, e), times(b, g)), plus(times(a, f), times(b, h))
    c, d = plus(times(c, e), times(d, g)), plus(times(c, f), times(d, h))
    return _without_radii((a, b, c, d), drift)


@inlined
def _magnitude(m: Any) -> float:
    return math.sqrt(norm(m[0].high) + norm(m[1].high) + norm(m[2].high) + norm(m[3].high))


@inlined
def _without_radii(m: Any, drift: float) -> tuple[Any, float]:
    a, b, c, d = m
    error = a.rad + b.rad + c.rad + d.rad
    return (_centre(a), _centre(b), _centre(c), _centre(d)), (drift + error * (_magnitude(m) + error) * 1.001) * UP


@inlined
def _error(m: Any, drift: float) -> float:
    """A bound for its norm."""
    return 1.002 * drift * _magnitude(m) if drift < GREATEST_DRIFT else math.inf


@inlined
def _get(m: Array, j: int, i: int) -> Wide:
    return Wide(complex(m[j, 0, i], m[j, 1, i]), complex(m[j, 2, i], m[j, 3, i]), m[j, 4, i])


@inlined
def _put(m: Array, j: int, i: int, x: Wide) -> None:
    m[j, 0, i], m[j, 1, i], m[j, 2, i], m[j, 3, i], m[j, 4, i] = x.high.real, x.high.imag, x.low.real, x.low.imag, x.rad


@inlined
def _in_lane(m: Array, i: int) -> Any:
    return _get(m, 0, i), _get(m, 1, i), _get(m, 2, i), _get(m, 3, i)


@inlined
def _advance(block: Any, i: int, product: tuple[Any, float]) -> None:
    (a, b, c, d), block.drift[i] = product
    _put(block.m, 0, i, a)
    _put(block.m, 1, i, b)
    _put(block.m, 2, i, c)
    _put(block.m, 3, i, d)


@inner
def multiply_block(pairings: Array, letters: Array, starts: Array, sizes: Array, block: Any) -> None:
    """Up to `LANES` words side by side, in vector instructions. One that has ended goes on with the identity."""
    for k in range(max(1, sizes.max())):
        for i in range(LANES):
            goes_on = i < len(sizes) and k < sizes[i]
            for j in range(4):
                entry = _entry(pairings, letters[starts[i] + k], j) if goes_on else ZERO if j % 3 else ONE
                _put(block.factor, j, i, entry)
        if k == 0:
            for i in range(LANES):
                _advance(block, i, _without_radii(_in_lane(block.factor, i), 0.0))
        else:
            for i in range(LANES):
                _advance(block, i, _step(_in_lane(block.m, i), block.drift[i], _in_lane(block.factor, i)))


@inner
def trace_in(block: Any, i: int) -> Wide:
    m = _in_lane(block.m, i)
    trace = plus(m[0], m[3])
    return Wide(trace.high, trace.low, trace.rad + 1.5 * _error(m, block.drift[i]))


@inner
def sharp_matrix(pairings: Array, word: Array) -> Any:
    """Balls of doubles that are about one rounding wide, where the drift of `products` would be thousands."""
    m, drift = (ONE, ZERO, ZERO, ONE), 0.0
    for s in word:
        factor = _entry(pairings, s, 0), _entry(pairings, s, 1), _entry(pairings, s, 2), _entry(pairings, s, 3)
        m, drift = _step(m, drift, factor)
    error = _error(m, drift)
    return _ball(m[0], error), _ball(m[1], error), _ball(m[2], error), _ball(m[3], error)
