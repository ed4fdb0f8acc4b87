"""Tetrahedra and their gluings in a form that can be edited, and written as a SnapPea file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations

from .fillings import Filling
from .triangulation import Row, Triangulation

PERMUTATIONS: tuple[Row, ...] = tuple(permutations(range(4)))
ODD = frozenset(p for p in PERMUTATIONS if sum(a > b for a, b in combinations(p, 2)) % 2)


def inverse(permutation: Row) -> Row:
    return tuple(map(permutation.index, range(4)))


def no_curves() -> list[list[list[int]]]:
    return [[[0] * 4 for _ in range(4)] for _ in range(2)]


@dataclass
class GluedTetrahedron:
    neighbours: list[int]
    gluings: list[Row]
    cusps: list[int] = field(default_factory=lambda: [-1] * 4)
    """Negative at a finite vertex, and where the cusps are left to SnapPy."""
    curves: list[list[list[int]]] = field(default_factory=no_curves)
    """[0][v][f] for the meridian and [1][v][f] for the longitude, as in a `Flow`."""
    line: int | None = None
    """Where it begins in its file."""


@dataclass
class Gluing:
    tetrahedra: list[GluedTetrahedron]
    fillings: list[Filling]

    @staticmethod
    def of(triangulation: Triangulation) -> Gluing:
        tetrahedra = [
            GluedTetrahedron(
                list(triangulation.neighbours[t]),
                list(triangulation.gluings[t]),
                list(triangulation.cusps[t]),
                [list(map(list, flow[t])) for flow in (triangulation.meridians, triangulation.longitudes)],
            )
            for t in range(len(triangulation))
        ]
        return Gluing(tetrahedra, list(triangulation.fillings))

    @property
    def size(self) -> float:
        """The number of tetrahedra, and more if the peripheral curves are so long that tracing them takes time."""
        strands = sum(max(row) for tet in self.tetrahedra for curve in tet.curves for row in curve)
        return len(self.tetrahedra) + strands / 1000

    @property
    def has_curves(self) -> bool:
        return any(any(row) for tet in self.tetrahedra for curve in tet.curves for row in curve)

    @property
    def is_oriented(self) -> bool:
        return all(ODD.issuperset(tet.gluings) for tet in self.tetrahedra)

    def reordered(self, order: Sequence[int]) -> Gluing:
        """With tetrahedron order[i] in place i."""
        place = {t: i for i, t in enumerate(order)}
        listed = (self.tetrahedra[t] for t in order)
        return Gluing(
            [GluedTetrahedron([place[t] for t in x.neighbours], x.gluings, x.cusps, x.curves) for x in listed],
            self.fillings,
        )

    def text(self, title: str = "untitled") -> str:
        """SnapPea's file format. If there are no peripheral curves, SnapPy orients and marks it."""
        orientation = "oriented_manifold" if self.has_curves else "unknown_orientability"
        lines = ["% Triangulation", plain_title(title), "not_attempted 0.0", orientation, "CS_unknown", ""]
        lines.append(f"{len(self.fillings)} 0")
        lines += ["torus {} {}".format(*pair or (0, 0)) for pair in self.fillings]
        lines += ["", str(len(self.tetrahedra))]
        for tet in self.tetrahedra:
            lines.append(" ".join(map(str, tet.neighbours)))
            lines.append(" ".join("{}{}{}{}".format(*gluing) for gluing in tet.gluings))
            lines.append(" ".join(map(str, tet.cusps)))
            for curve in tet.curves:
                lines += [" ".join([str(count) for row in curve for count in row]), " ".join("0" * 16)]
            lines += ["0.0 0.0", ""]
        return "\n".join(lines)


def plain_title(title: str) -> str:
    """SnapPy's reader has room for one short line."""
    return "".join(c if " " <= c <= "~" else "?" for c in title[:80]).strip() or "untitled"
