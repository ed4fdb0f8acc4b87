"""Choosing the base point of an ideal tetrahedron, in doubles. No proof rests on this, and a kernel compiles it too.

A point is given by a weight for each vertex: it is that combination of their rays in the hyperboloid model.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ...doubles.balls import norm
from ...doubles.marks import inner
from ..tetrahedron import EDGES, Origin, coarse

CLEAR_GAIN = 0.95
CRAMPED = 0.02
"""Tiles are told apart on the scale of the base point's distance to the faces, which doubles need to be above this."""
PRICE_OF_ROOM = 1.1
"""The factor by which a cramped base point may let the cosh of the spine radius grow."""

Weights: TypeAlias = list[float]


class _Spine(NamedTuple):
    points: list[tuple[int, int, float, float]]
    """The six where it crosses the edges, each with the two ends of its edge, and their weights."""
    spans: tuple[float, float, float, float]


@inner
def _centroid(spine: _Spine, pulls: Sequence[float]) -> Weights:
    weights = [0.0] * 4
    for i, (v, w, at_v, at_w) in enumerate(spine.points):
        weights[v] += pulls[i] * at_v
        weights[w] += pulls[i] * at_w
    return weights


@inner
def _seen_from(spine: _Spine, weights: Weights) -> tuple[list[float], float]:
    """The cosh of each point's distance, and the sinh of the nearest face's in units of 2 Im z."""
    (a, b, c, d), (_, p, q, r) = weights, spine.spans
    levels = b * p + c * q + d * r, a * p + d * q + c * r, d * p + a * q + b * r, c * p + b * q + a * r
    size = math.sqrt(2 * (a * levels[0] + b * levels[1] + c * levels[2] + d * levels[3]))
    return [(levels[v] * at_v + levels[w] * at_w) / size for v, w, at_v, at_w in spine.points], min(weights) / size


@inner
def _near_centre(spine: _Spine) -> tuple[Weights, float, float]:
    """Of the least ball around the points: its weights, the cosh of the radius there, and its room.

    That is their centroid, unless giving the further ones more weight shrinks the ball clearly.
    """
    pulls = [1.0] * len(spine.points)
    best = _centroid(spine, pulls)
    coshes, room = _seen_from(spine, best)
    least, worth_moving = max(coshes), CLEAR_GAIN * max(coshes)
    # No point has a smaller mean than the centroid, so none has a smaller maximum than that mean.
    for _ in range(3 if sum(coshes) < len(coshes) * worth_moving else 0):
        for i, cosh in enumerate(coshes):
            pulls[i] *= cosh
        trial = _centroid(spine, pulls)
        coshes, its_room = _seen_from(spine, trial)
        if max(coshes) < min(worth_moving, least):
            best, least, room = trial, max(coshes), its_room
    return best, least, room


@inner
def _evened(weights: Weights, count: int, share: float) -> Weights:
    """With so many of the least weights drawn towards their mean, by this share of the way."""
    ranks = [sum([(weights[w], w) < (weights[v], v) for w in range(4)]) for v in range(4)]
    mean = sum([weights[v] for v in range(4) if ranks[v] < count]) / count
    return [weights[v] + share * (mean - weights[v]) * (ranks[v] < count) for v in range(4)]


@inner
def _roomier(spine: _Spine, weights: Weights, room: float, cosh: float) -> Weights:
    """Weights that are further from the faces, and keep the spine within this cosh."""
    best = weights
    for count in (2, 3, 4):
        for share in (1.0, 0.3, 0.1, 0.03, 0.01):
            trial = _evened(weights, count, share)
            coshes, its_room = _seen_from(spine, trial)
            if max(coshes) <= cosh and its_room > room:
                best, room = trial, its_room
    return best


@inner
def central_point(z: complex, cuts: Sequence[Sequence[float]]) -> Origin:
    """For the shape z. The edge from v to v^i enters v's neighbourhood at a level in proportion to cuts[v][i - 1]."""
    a, b = abs(z - 1), abs(z)
    spans = 0.0, a * a * b, a * b * b, a * b
    levels = [(v, w, math.sqrt(spans[v ^ w] * coarse(cuts[v][(v ^ w) - 1] / cuts[w][(v ^ w) - 1]))) for v, w in EDGES]
    spine = _Spine([(v, w, 1 / y, y / spans[v ^ w]) for v, w, y in levels], spans)
    weights, cosh, room = _near_centre(spine)
    if 2 * z.imag * room < CRAMPED:
        weights = _roomier(spine, weights, room, PRICE_OF_ROOM * cosh)
    at_infinity, at_0, at_1, at_z = weights[0] * a * b, weights[1] * a, weights[2] * b, weights[3]
    total = at_0 + at_1 + at_z
    foot = (at_1 + at_z * z) / total
    spread = at_0 * norm(foot) + at_1 * norm(1 - foot) + at_z * norm(z - foot)
    return Origin(foot, math.sqrt(math.sqrt((at_infinity + spread) / total)))
