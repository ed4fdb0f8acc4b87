"""The Dirichlet domain of the origin, in doubles. It is a free choice: whoever uses it proves what they need.

In the Klein model, the points x that are no further from the origin than from the point (t, v) of the hyperboloid
are those with n . x <= 1, where n = v / (t - 1). So the domain is dual to the convex hull of these *poles* n.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from ...arithmetic.arrays import Array
from ..topology.triangulation import Word, inverse_word, reduced

Check: TypeAlias = Callable[[], None]
"""Raises if a limit has been reached. Work that delivers no events calls it often."""

SAME = 1e-7
"""Two poles that differ by less belong to one element, as far as doubles can tell."""
MOST_ROUNDS, MOST_FACES = 40, 400
LONG_WORD = 12
"""A face with a longer word suggests that the faces have lost one of the generators."""
LONGEST_WORDS = 100_000
"""The letters in all the words of a round. In a group that is not discrete they double from round to round."""
LARGEST_TABLE = 2**18
"""A table that has an entry for each of many pairs is made in parts of about so many entries."""

_BOX = np.vstack([np.eye(3), -np.eye(3)]) @ np.linalg.qr(np.sin(np.arange(1, 10) ** 2).reshape(3, 3))[0] / 2
"""The poles of a tilted cube around the Klein ball, which keeps an unfinished domain bounded."""

_COFACTOR_SIGNS = np.array([[1, -1], [-1, 1]])
_COORDINATES = np.array([[1, 0, 0, -1], [0, -2, 2j, 0], [0, 0, 0, 0], [1, 0, 0, 1]])
"""From the entries of a Hermitian matrix to (t, x, y, z), as real parts."""


class Domain(NamedTuple):
    pairings: Array
    """One 2x2 matrix for each face, which bisects the origin and its image. Each one's inverse is among them."""
    words: list[Word]
    """The letter k stands for generator k - 1, and -k for its inverse."""
    corners: Array
    """The three faces at each corner, counterclockwise. Where more faces meet, there are several equal corners."""
    points: Array
    """Each corner in the Klein model."""


def no_limits() -> None:
    """The check of a run that may take what it needs."""


def inverses(matrices: Array) -> Array:
    return np.asarray(matrices[..., ::-1, ::-1].swapaxes(-1, -2) * _COFACTOR_SIGNS)


def _vectors(hermitian: Array) -> Array:
    """Each Hermitian matrix as a vector of Minkowski space."""
    return np.asarray((hermitian.reshape(*hermitian.shape[:-2], 4) @ _COORDINATES).real)


def light_rays(spinors: Array) -> Array:
    """The vectors whose Minkowski product with a point is the spinor's level there."""
    return _vectors(spinors[..., :, None] * spinors[..., None, :].conj())


def images(matrices: Array) -> Array:
    """Where each takes the origin, as (t, x, y, z) in the coordinates of `spinors.origin_seen_from`."""
    return _vectors(times(matrices, matrices.conj().swapaxes(-1, -2))) / 2


def boost(vector: Sequence[float] | Array) -> Array:
    """The translation that takes the origin to the point of the hyperboloid with these space coordinates."""
    x, y, z = vector
    t = np.sqrt(1 + x * x + y * y + z * z)
    return np.asarray(np.array([[1 + t - z, -x - 1j * y], [-x + 1j * y, 1 + t + z]]) / np.sqrt(2 + 2 * t))


def seen_from(frame: Array, matrices: Array) -> Array:
    """The same isometries, with the image of the origin under `frame` as the new origin."""
    return times(times(inverses(frame), matrices), frame)


def times(m: Array, n: Array) -> Array:
    """As m @ n, which is slow for stacks of small matrices."""
    return np.asarray(m[..., :, :1] * n[..., :1, :] + m[..., :, 1:] * n[..., 1:, :])


def poles_of(matrices: Array) -> Array:
    points = images(matrices)
    return np.asarray(points[:, 1:] / (points[:, :1] - 1))


def corners_of(poles: Array) -> tuple[Array, Array]:
    """As in `Domain`, for any poles. An index beyond them stands for a side of the surrounding cube."""
    from scipy.spatial import ConvexHull

    hull = ConvexHull(np.vstack([poles, _BOX]), qhull_options="Qt E1e-11")
    corners, points = hull.simplices, -hull.equations[:, :3] / hull.equations[:, 3:]
    return np.where(np.linalg.det(hull.points[corners])[:, None] > 0, corners, corners[:, ::-1]), points


class _Group:
    """Multiplies each word out from the generators, so that errors do not pile up from round to round."""

    def __init__(self, generators: Array) -> None:
        self.known: dict[Word, Array] = {(k + 1,): m for k, m in enumerate(generators)}
        self.known |= {(-k - 1,): m for k, m in enumerate(inverses(generators))}

    def matrices(self, words: Sequence[Word]) -> Array:
        for word in words:
            if word not in self.known:
                self.known[word] = reduce(np.dot, [self.known[letter,] for letter in word])
        return np.array([self.known[word] for word in words]).reshape(-1, 2, 2)

    def distinct(self, words: Sequence[Word]) -> list[Word]:
        """The shortest word for each element and for its inverse, without the identity."""
        listed = sorted({w for word in words if word for w in (word, inverse_word(word))}, key=lambda w: (len(w), w))
        points = images(self.matrices(listed))
        repeats = _repeats(points[:, 1:] / points[:, :1]) | (points[:, 0] < 1 + SAME)
        return [word for word, repeat in zip(listed, repeats, strict=True) if not repeat]


def _repeats(vectors: Array) -> Array:
    """Whether each is as good as equal to an earlier one."""
    marks = vectors @ np.array([0.6180339, 0.4142135, 0.7320508])
    order = np.argsort(marks)
    starts = np.flatnonzero(np.r_[True, abs(np.diff(vectors[order], axis=0)).max(axis=1) > SAME])
    repeats = np.ones(len(vectors), bool)
    repeats[np.minimum.reduceat(order, starts)] = False
    return repeats


def _drawn_in(m: Array, word: Word, pairings: Array, words: list[Word], check: Check) -> Word:
    """The element times pairings, for as long as these bring its image of the origin nearer."""
    for _ in range(10_000):
        check()
        sizes = (abs(products := times(m, pairings)) ** 2).sum(axis=(1, 2))
        if sizes[best := sizes.argmin()] > (abs(m) ** 2).sum() * (1 - SAME) or len(word) > LONGEST_WORDS:
            break
        m, word = products[best], reduced(word + words[best])
    return word if (abs(m) ** 2).sum() > 2 + SAME else ()


def _cutting_products(pairings: Array, words: list[Word], points: Array, check: Check) -> list[Word]:
    """The products of two pairings whose bisectors cut a corner off the domain, the nearest ones first."""
    parts, rows = [], 1 + LARGEST_TABLE // (len(words) * len(points) + 1)
    for start in range(0, len(words), rows):
        check()
        ends = images(times(pairings[start : start + rows, None], pairings).reshape(-1, 2, 2))
        cuts = ((points @ ends[:, 1:].T).max(axis=0) > (ends[:, 0] - 1) * (1 + SAME)) & (ends[:, 0] > 1 + SAME)
        parts.append((start * len(words) + np.flatnonzero(cuts), ends[cuts]))
    if not any(len(pairs) for pairs, _ in parts):
        return []
    pairs, ends = map(np.concatenate, zip(*parts, strict=True))
    (firsts, seconds), sizes = np.divmod(pairs, len(words)), np.array([len(word) for word in words])
    found = np.argsort(sizes[firsts] + sizes[seconds], kind="stable")
    found = found[~_repeats(ends[found, 1:] / ends[found, :1])]
    found = found[np.argsort(ends[found, 0], kind="stable")[: 16 + len(words)]]
    return [reduced(words[firsts[k]] + words[seconds[k]]) for k in found.tolist()]


@np.errstate(all="ignore")
def dirichlet_domain(generators: Array, guesses: Sequence[Word] = (), check: Check = no_limits) -> Domain | None:
    """None if it does not settle, as for a group that is not discrete or has infinite volume.

    `guesses` may be the words of the faces about a nearby origin, which saves most of the work.
    """
    from scipy.spatial import QhullError

    group, letters = _Group(generators), [(k + 1,) for k in range(len(generators))]
    words = list(guesses) or letters
    for _ in range(MOST_ROUNDS):
        check()
        if sum(map(len, words)) > LONGEST_WORDS:
            return None
        words = group.distinct(words)
        try:
            corners, points = corners_of(poles_of(group.matrices(words)))
        except (QhullError, ValueError):
            return None
        faces = [k for k in np.unique(corners).tolist() if k < len(words)]
        if not 0 < len(faces) <= MOST_FACES:
            return None
        kept = group.distinct([words[k] for k in faces])
        pairings = group.matrices(kept)
        news = _cutting_products(pairings, kept, points, check)
        # The faces of a smaller group's domain would settle too, or else get ever longer words.
        if not news or len(kept[-1]) > LONG_WORD:
            news += [w for x in letters if (w := _drawn_in(group.known[x], x, pairings, kept, check))]
        if not news:
            corners, points = corners_of(poles_of(pairings))
            finite = corners.max() < len(kept) and (points**2).sum(axis=1).max() < 1 + 1e-6
            return Domain(pairings, kept, corners, points) if finite else None
        words = kept + news
    return None
