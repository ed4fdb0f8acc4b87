"""The combinatorics of a cusp's cross section.

Triangle (t, v) cuts off vertex v of tetrahedron t. Its corners 0, 1, 2 run counterclockwise, and lie on the
edges to the vertices v^1, v^2, v^3 (exclusive or), whose parameters are z, 1/(1-z), 1-1/z. Side i is opposite
corner i, and lies in face v^(i+1).
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

from ..arithmetic.errors import BadInput
from .triangulation import Flow, Triangulation
from .words import Element, Path, reverse, tighten

Triangle: TypeAlias = tuple[int, int]

Form: TypeAlias = dict[int, int]
"""An integer combination of the edge parameters' logarithms. That of corner i in t has the key 3t + i."""


class Crossing(NamedTuple):
    """A step from one triangle into the next."""

    source: Triangle
    exit: int
    target: Triangle
    entry: int

    @property
    def face(self) -> int:
        return self.source[1] ^ (self.exit + 1)


class Torus:
    """A cusp's triangles, with a spanning tree of crossings in breadth-first order."""

    def __init__(self, triangulation: Triangulation, root: Triangle) -> None:
        self.triangulation, self.root = triangulation, root
        self.triangles = [root]
        self.tree: list[Crossing] = []
        self.seams: list[Crossing] = []
        """One crossing for each side that the tree does not cross."""
        order = {root: 0}
        entries = {root: -1}
        for source in self.triangles:
            t, v = source
            for side in range(3):
                if side == entries[source]:
                    continue
                f = v ^ (side + 1)
                gluing = triangulation.gluings[t][f]
                target = triangulation.neighbours[t][f], gluing[v]
                crossing = Crossing(source, side, target, (gluing[v] ^ gluing[f]) - 1)
                if target not in order:
                    order[target], entries[target] = len(order), crossing.entry
                    self.triangles.append(target)
                    self.tree.append(crossing)
                elif (order[source], side) < (order[target], crossing.entry):
                    self.seams.append(crossing)
        self._check_basis()

    def _check_basis(self) -> None:
        """A filling with coprime coefficients is a primitive curve only if they refer to a basis."""
        meridians, longitudes = self.triangulation.meridians, self.triangulation.longitudes
        closed = all(
            flow[c.source[0]][c.source[1]][c.face] == -flow[c.target[0]][c.target[1]][c.target[1] ^ (c.entry + 1)]
            for flow in (meridians, longitudes)
            for c in self.tree + self.seams
        )
        twice_intersection = 0
        for t, v in self.triangles:
            m, n = meridians[t][v], longitudes[t][v]
            closed = closed and sum(m) == m[v] and sum(n) == n[v]
            twice_intersection += m[v ^ 1] * n[v ^ 2] - m[v ^ 2] * n[v ^ 1]
        if not closed or abs(twice_intersection) != 2:
            raise BadInput("a cusp's meridian and longitude are not a basis of its homology")

    def holonomy(self, flow: Flow) -> Form:
        """The logarithm of the curve's holonomy: each corner that it turns around contributes its parameter."""
        form: Form = Counter()
        for t, v in self.triangles:
            crossings = flow[t][v]
            if any(crossings):
                for i in range(3):
                    enters, leaves = crossings[v ^ ((i + 2) % 3 + 1)], -crossings[v ^ ((i + 1) % 3 + 1)]
                    if enters * leaves > 0:
                        form[3 * t + i] += min(enters, leaves, key=abs)
        return form

    def windings(self, flow: Flow) -> list[int]:
        """How often the curve makes each crossing of `seams`."""
        return [-flow[seam.source[0]][seam.source[1]][seam.face] for seam in self.seams]

    @cached_property
    def paths(self) -> dict[Triangle, Path]:
        """From the root to each triangle, along the tree."""
        paths = {self.root: b""}
        for crossing in self.tree:
            paths[crossing.target] = paths[crossing.source] + bytes([crossing.face])
        return paths

    @cached_property
    def _basis(self) -> list[Path]:
        """The meridian and longitude as loops at the root. The group is abelian, so order is no matter."""
        triangulation, base, loops = self.triangulation, self.root[0], []
        for flow in (triangulation.meridians, triangulation.longitudes):
            loop = b""
            for seam, winding in zip(self.seams, self.windings(flow), strict=True):
                if winding:
                    back = reverse(triangulation, base, self.paths[seam.target])
                    loop += self._oriented(self.paths[seam.source] + bytes([seam.face]) + back, winding) * abs(winding)
            loops.append(tighten(triangulation, base, loop))
        return loops

    def _oriented(self, loop: Path, sign: int) -> Path:
        return loop if sign > 0 else reverse(self.triangulation, self.root[0], loop)

    def element(self, a: int, b: int) -> Element:
        """The meridian to the power a times the longitude to the power b."""
        powers = zip(self._basis, (a, b), strict=True)
        return Element(self.root[0], tuple((self._oriented(loop, k), abs(k)) for loop, k in powers if k))


def cusp_tori(triangulation: Triangulation) -> list[Torus]:
    """One for each cusp, after checking that the data describe an oriented triangulation with these cusps."""
    roots: dict[int, Triangle] = {}
    for t, (neighbours, gluings) in enumerate(zip(triangulation.neighbours, triangulation.gluings, strict=True)):
        for f, (s, gluing) in enumerate(zip(neighbours, gluings, strict=True)):
            roots.setdefault(triangulation.cusps[t][f], (t, f))
            back = triangulation.gluings[s][gluing[f]]
            if _ODD_INVERSES.get(gluing) != back or triangulation.neighbours[s][gluing[f]] != t:
                raise BadInput(f"face {f} of tetrahedron {t} is not glued in an oriented way")
    if sorted(roots) != list(range(len(triangulation.fillings))):
        raise BadInput("the cusps are not numbered as the fillings are")
    tori = [Torus(triangulation, roots[i]) for i in range(len(roots))]
    labelled = all(triangulation.cusps[t][v] == i for i, torus in enumerate(tori) for t, v in torus.triangles)
    if not labelled or sum(len(torus.triangles) for torus in tori) != 4 * len(triangulation):
        raise BadInput("the cusps' labels do not fit the gluings")
    return tori


_ODD_INVERSES: dict[tuple[int, ...], tuple[int, ...]] = {
    p: tuple(p.index(i) for i in range(4))
    for p in permutations(range(4))
    if sum(a > b for a, b in combinations(p, 2)) % 2
}
