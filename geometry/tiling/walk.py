"""Finding the tile that holds a point. The way there is chosen in doubles, and only the arrival is proven."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from ...arithmetic.errors import InsufficientPrecision
from ..space.motions import Motion
from ..space.spinors import Matrix, Spinor, apply, dot, frame_towards, inverse, level, product, slide
from ..structure.manifold import Geometry
from ..structure.tetrahedron import four
from ..topology.words import Path, end, tighten

LEG = 24
"""The steps that are taken in doubles, before the backend says where we are."""
LONGEST_WALK = 20_000
DETOURS = 0.25
"""How often a long walk leaves by its second choice of face, which keeps it out of cycles."""


class Place(NamedTuple):
    """Where a motion takes the probe: the tile at the end of a path from tetrahedron 0."""

    tetrahedron: int
    path: Path
    rest: Matrix
    """The motion's matrix, followed by the change to that tile's frame."""


class _InDoubles(NamedTuple):
    beacons: list[Any]
    faces: list[Any]
    gluings: list[Any]


class Walker:
    """All its matrices are in the frame of tetrahedron 0. `check` is called often, and may raise."""

    def __init__(self, geometry: Geometry, check: Callable[[], None]) -> None:
        self.geometry, self.check = geometry, check
        self._rounded: dict[int, _InDoubles] = {}

    @cached_property
    def _probe(self) -> Motion:
        """Takes the origin to a random point inside tetrahedron 0, so that no symmetry puts its images on a face.

        If one is there by chance, the next precision has another probe.
        """
        bk = self.geometry.bk
        uniform, size = random.Random(bk.bits).uniform, min(self.geometry.tetrahedra[0].inradius, 1) / 4
        u, v = (bk.complex(size * complex(uniform(-1, 1), uniform(-1, 1))) for _ in range(2))
        probe = 1 + u * v, u, v, bk.complex(1)
        self._insist_inside(0, inverse(probe))
        return Motion(probe, False)

    def place(self, motion: Motion) -> Place:
        """The same tetrahedron and the same `rest`, up to sign, for all motions in one coset of the group."""
        t, path = self.tile_at((motion @ self._probe).matrix)
        return Place(t, path, product(inverse(self.geometry.along(0, path)), motion.matrix))

    def tiles_towards(self, spinor: Spinor) -> Iterator[tuple[int, Path]]:
        """Some on the ray from the probe to an ideal point, for as far as the precision may reach.

        The ray enters a cusp, or a thin geodesic's tube, almost straight, and so meets few tiles there.
        """
        bk, probe, path = self.geometry.bk, self._probe.matrix, b""
        direction = apply(inverse(probe), spinor)
        point = product(probe, slide(frame_towards(direction), 1 / bk.sqrt(level(direction))))
        for _ in range(bk.bits // 4):
            t, path = self.tile_at(point, path)
            yield t, path
            point = slide(point, bk.complex(4))

    def tile_at(self, m: Matrix, path: Path = b"") -> tuple[int, Path]:
        """The tile that has the point m(origin) in its interior. The walk starts at the end of `path`."""
        geometry = self.geometry
        t, seen = end(geometry.triangulation, 0, path), product(inverse(m), geometry.along(0, path))
        while len(path) < LONGEST_WALK:
            self.check()
            reached, leg = self._leg(t, four([*map(geometry.bk.approx, seen)]), len(path))
            if not leg:
                self._insist_inside(t, seen)
                return t, tighten(geometry.triangulation, 0, path)
            t, path, seen = reached, path + leg, product(seen, geometry.along(t, leg))
        raise InsufficientPrecision(f"a point was not reached in {LONGEST_WALK:,} steps")

    def _insist_inside(self, t: int, seen: Matrix) -> None:
        if not all(self.geometry.bk.certainly_less(0, depth) for depth in self.geometry.tetrahedra[t].depths(seen)):
            raise InsufficientPrecision("a point cannot be placed in a tetrahedron")

    def _leg(self, t: int, seen: Any, walked: int) -> tuple[int, Path]:
        """Towards the point seen^-1(origin), each time through the face that it is furthest beyond."""
        leg, chance = bytearray(), random.Random(walked).random if walked else None
        while len(leg) < LEG:
            beacons, faces, gluings = self._in_doubles(t)
            levels = four([level(apply(seen, beacon)) for beacon in beacons])
            depths: list[Any] = [dot(face, levels) for face in faces]
            if not (beyond := sorted((f for f in range(4) if depths[f] < 0), key=depths.__getitem__)):
                break
            f = beyond[-1 if chance and chance() < DETOURS else 0]
            leg.append(f)
            t, seen = self.geometry.triangulation.neighbours[t][f], product(seen, gluings[f])
        return t, bytes(leg)

    def _in_doubles(self, t: int) -> _InDoubles:
        if t not in self._rounded:
            approx, tetrahedron = self.geometry.bk.approx, self.geometry.tetrahedra[t]
            self._rounded[t] = _InDoubles(
                [tuple(map(approx, beacon)) for beacon in tetrahedron.beacons],
                [tuple(approx(x).real for x in face) for face in tetrahedron.faces],
                [tuple(map(approx, self.geometry.gluing(t, f))) for f in range(4)],
            )
        return self._rounded[t]
