"""Choosing the polyhedron, in doubles: a generic point whose covering radius is small. No proof rests on this."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ..space.spinors import Matrix
from ..structure import dirichlet
from ..structure.dirichlet import (
    Check,
    boost,
    dirichlet_domain,
    images,
    inverses,
    light_rays,
    no_limits,
    seen_from,
    times,
)
from ..structure.manifold import Geometry
from ..topology.triangulation import Word, reduced
from ..topology.words import Path, reverse, tighten
from .faces_kernel import MOST_LETTERS
from .outline import NOWHERE, SIGNS, Outline, outline
from .polyhedron import LEAN, Polyhedron

TRIALS_IN_A_ROUND = 12
"""After so many trial points, the Dirichlet domain is found anew."""
CLEARANCE = 1.05
"""By how much p stays outside the neighbourhoods."""


class Choice(NamedTuple):
    polyhedron: Polyhedron
    cosh: float
    """Of its covering radius, roughly."""


class _Lift(NamedTuple):
    """A neighbourhood at a vertex of the tile that a word and then a path lead to."""

    word: Word
    path: Path
    vertex: int
    ends: Array
    """Two spinors, scaled so that it holds the points at which the product of their levels is below 1."""


class _Group:
    """The fundamental group in the frame of one tetrahedron, from a spanning tree of the others."""

    def __init__(self, geometry: Geometry, base: int, check: Check = no_limits) -> None:
        self.geometry, self.base, self.check, triangulation = geometry, base, check, geometry.triangulation
        self.gluings = np.array([[self.in_doubles(m) for m in row] for row in geometry.gluings])
        paths, frames, crossed = {base: b""}, {base: np.eye(2, dtype=complex)}, set()
        self.loops: list[Path] = []
        generators, lifts = [], dict[int, _Lift]()
        for t in (queue := [base]):
            for v, (ends, bound) in geometry.tetrahedra[t].neighbourhoods.items():
                if (cusp := triangulation.ideal.cusps[t][v]) not in lifts:
                    scaled = self.in_doubles(ends) * geometry.bk.approx(bound).real ** -0.25
                    lifts[cusp] = _Lift((), paths[t], v, frames[t] @ scaled)
            for f, s in enumerate(triangulation.neighbours[t]):
                path, frame = paths[t] + bytes([f]), frames[t] @ self.gluings[t, f]
                if s not in paths:
                    paths[s], frames[s] = path, frame
                    queue.append(s)
                elif (t, f) not in crossed:
                    self.loops.append(path + reverse(triangulation, base, paths[s]))
                    generators.append(frame @ inverses(frames[s]))
                crossed.add((s, triangulation.gluings[t][f][f]))
        self.generators, self.lifts = np.array(generators), list(lifts.values())

    def in_doubles(self, m: Matrix) -> Array:
        return np.array([self.geometry.bk.approx(z) for z in m]).reshape(2, 2)

    def path(self, word: Word) -> Path:
        triangulation, loops = self.geometry.triangulation, self.loops
        return b"".join(loops[k - 1] if k > 0 else reverse(triangulation, self.base, loops[-k - 1]) for k in word)

    def locate(self, point: Array) -> tuple[int, Path, Array] | None:
        """The graph trace: the tile that holds the image of the origin, the path there, and the tile's frame."""
        geometry, t, path, frame = self.geometry, self.base, b"", np.eye(2, dtype=complex)
        for _ in range(1000):
            a, b, c, d = map(geometry.bk.complex, (inverses(point) @ frame).ravel().tolist())
            depths = [geometry.bk.approx(depth).real for depth in geometry.tetrahedra[t].depths((a, b, c, d))]
            if depths[f := int(np.argmin(depths))] > 0:
                return t, path, frame
            t, path, frame = geometry.triangulation.neighbours[t][f], path + bytes([f]), frame @ self.gluings[t, f]
        return None


def _nearness(ends: Array) -> Array:
    """The product of the two levels at the origin."""
    return np.asarray((abs(ends) ** 2).sum(axis=-2).prod(axis=-1))


def _rays(ends: Array) -> Array:
    return light_rays(ends.swapaxes(-1, -2))


class _Surroundings:
    """The Dirichlet domain at one point, with the elements and neighbourhoods that bound those of nearby points."""

    def __init__(self, group: _Group, frame: Array, domain: dirichlet.Domain) -> None:
        self.frame, self.domain, self.check = frame, domain, group.check
        pool = np.concatenate([domain.pairings, times(domain.pairings[:, None], domain.pairings).reshape(-1, 2, 2)])
        coshes = images(pool)[:, 0]
        # An element and its inverse move the origin equally far, but in other directions.
        _, firsts = np.unique(np.round(coshes + 1e-3 * images(pool)[:, 1] / coshes, 7), return_index=True)
        firsts = firsts[(coshes[firsts] > 1 + dirichlet.SAME) & (firsts >= len(domain.words))]
        self.pool = np.concatenate([domain.pairings, pool[firsts[: 3 * len(domain.words)]]])
        self.lifts = [
            lift for start in group.lifts for lift in self._near(start._replace(ends=inverses(frame) @ start.ends))
        ]
        self.ends = np.array([lift.ends for lift in self.lifts]).reshape(-1, 2, 2)

    def _moved(self, lift: _Lift, s: int) -> _Lift:
        word = reduced(self.domain.words[s] + lift.word)
        return lift._replace(word=word, ends=self.domain.pairings[s] @ lift.ends)

    def _near(self, lift: _Lift) -> list[_Lift]:
        """Some lifts of the same neighbourhood that are near the origin."""
        self.check()
        pairings = self.domain.pairings
        while (nearness := _nearness(times(pairings, lift.ends))).min() < 0.999 * _nearness(lift.ends):
            self.check()
            lift = self._moved(lift, int(nearness.argmin()))
        once = np.concatenate([lift.ends[None], times(pairings, lift.ends)])
        nearness = _nearness(times(pairings[:, None], once)).ravel()
        # The origin is generic, so only equal lifts are equally near.
        _, firsts = np.unique(np.round(np.log(nearness), 7), return_index=True)
        steps = (divmod(k, len(once)) for k in firsts[: 4 + len(pairings) // 2].tolist())
        return [self._moved(self._moved(lift, k - 1) if k else lift, s) for s, k in steps]

    def outline(self, move: Array, pairings: Array) -> Outline:
        return outline(dirichlet.poles_of(seen_from(move, pairings)), _rays(times(inverses(move), self.ends)))

    def cost(self, move: Array) -> float:
        """The cosh of the covering radius at the image of the origin, and far more inside a neighbourhood."""
        if (nearness := _nearness(times(inverses(move), self.ends)).min(initial=math.inf)) < CLEARANCE:
            return float(1e9 / nearness)
        return self.outline(move, self.pool).cosh


def _surroundings(group: _Group, frame: Array, guesses: list[Word]) -> _Surroundings | None:
    domain = dirichlet_domain(seen_from(frame, group.generators), guesses, group.check)
    return _Surroundings(group, frame, domain) if domain and len(domain.words) <= MOST_LETTERS - 32 else None


def _polyhedron(group: _Group, here: _Surroundings) -> Choice | None:
    triangulation, domain = group.geometry.triangulation, here.domain
    if (located := group.locate(here.frame @ np.diag([LEAN**0.5, LEAN**-0.5]))) is None:
        return None
    base, there, tile = located
    back = reverse(triangulation, group.base, there)
    _, homes, cosh = here.outline(np.eye(2), domain.pairings)
    lifts = [here.lifts[k] for k in sorted(set(homes.tolist()) - {NOWHERE})]
    corners = tuple((tighten(triangulation, base, back + group.path(x.word) + x.path), x.vertex) for x in lifts)
    # Of a pairing and its inverse we list the earlier one.
    partners = (images(domain.pairings) @ (images(inverses(domain.pairings)) * SIGNS).T).argmin(axis=0)
    words = [word for k, word in enumerate(domain.words) if k < partners[k]]
    loops = tuple(tighten(triangulation, base, back + group.path(word) + there) for word in words)
    (a, b), (c, _) = (inverses(tile) @ here.frame).tolist()
    return Choice(Polyhedron(base, (a, b, c), loops, corners), cosh)


class Chooser:
    """Walks downhill by random steps, with a fixed seed."""

    def __init__(self, geometry: Geometry, seed: int, check: Check) -> None:
        self.random, self.stride = np.random.default_rng(seed), 0.25
        roomiest = sorted(range(len(geometry.tetrahedra)), key=lambda t: -round(geometry.tetrahedra[t].inradius, 6))
        self.group = _Group(geometry, roomiest[seed % len(roomiest)], check)
        # Turned, since q lies above p, and a cusp straight above both would make distances tie.
        turn = np.linalg.qr(self.random.normal(size=(2, 2)) + 1j * self.random.normal(size=(2, 2)))[0]
        self.here = _surroundings(self.group, self._step(0.03) @ turn / np.sqrt(np.linalg.det(turn)), [])
        self.cosh = self.here.cost(np.eye(2)) if self.here else math.inf

    def _step(self, stride: float) -> Array:
        return boost(stride * self.random.normal(size=3) / math.sqrt(3))

    def improve(self) -> None:
        if self.here is None:
            return
        move, least = np.eye(2, dtype=complex), self.cosh
        for _ in range(TRIALS_IN_A_ROUND):
            self.group.check()
            trial = move @ self._step(self.stride)
            if better := (cost := self.here.cost(trial)) < least:
                move, least = trial, cost
            # Much smaller steps would close in on a point of symmetry, where distances tie.
            self.stride = min(0.4, max(0.02, self.stride * (1.3 if better else 0.92)))
        if least < self.cosh and (there := _surroundings(self.group, self.here.frame @ move, self.here.domain.words)):
            self.here, self.cosh = there, there.cost(np.eye(2))

    def choice(self) -> Choice | None:
        return _polyhedron(self.group, self.here) if self.here else None
