"""The combinatorics of a cusp's cross section.

Triangle (t, v) cuts off vertex v of tetrahedron t. Its corners 0, 1, 2 run counterclockwise, and lie on the
edges to the vertices v^1, v^2, v^3 (exclusive or), whose parameters are z, 1/(1-z), 1-1/z. Side i is opposite
corner i, and lies in face v^(i+1).
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

from ...arithmetic.errors import BadInput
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


def combination(a: int, first: Form, b: int, second: Form) -> Form:
    form = {key: a * first.get(key, 0) + b * second.get(key, 0) for key in first | second}
    return {key: coefficient for key, coefficient in form.items() if coefficient}


def _turns(cycle: dict[Triangle, list[int]]) -> Form:
    form: Form = {}
    for (t, _), sides in cycle.items():
        if any(sides):
            corner = sides.index(0)
            form[3 * t + corner] = form.get(3 * t + corner, 0) + sides[(corner + 2) % 3]
    return form


class Torus:
    """A cusp's triangles, with a spanning tree of crossings in breadth-first order."""

    def __init__(self, triangulation: Triangulation, root: Triangle) -> None:
        self.triangulation, self.root = triangulation, root
        self.triangles = [root]
        self.tree: list[Crossing] = []
        self.seams: list[Crossing] = []
        """One crossing for each side that the tree does not cross."""
        self._arrivals: dict[Triangle, Crossing | None] = {root: None}
        crossed = set()
        for source in self.triangles:
            t, v = source
            for side in 0, 1, 2:
                if (source, side) in crossed:
                    continue
                f = v ^ (side + 1)
                gluing = triangulation.gluings[t][f]
                target, entry = (triangulation.neighbours[t][f], gluing[v]), (gluing[v] ^ gluing[f]) - 1
                crossed.add((target, entry))
                crossing = Crossing(source, side, target, entry)
                if target in self._arrivals:
                    self.seams.append(crossing)
                else:
                    self._arrivals[target] = crossing
                    self.triangles.append(target)
                    self.tree.append(crossing)
        self._twice_intersection = self._checked_basis()

    def _checked_basis(self) -> int:
        """A filling with coprime coefficients is a primitive curve only if they refer to a basis."""
        meridians, longitudes = self.triangulation.meridians, self.triangulation.longitudes
        closed, twice_intersection = True, 0
        for (t, v), exit_, (s, w), entry in self.tree + self.seams:
            f, g = v ^ (exit_ + 1), w ^ (entry + 1)
            if meridians[t][v][f] + meridians[s][w][g] or longitudes[t][v][f] + longitudes[s][w][g]:
                closed = False
        for t, v in self.triangles:
            m, n = meridians[t][v], longitudes[t][v]
            closed = closed and sum(m) == m[v] and sum(n) == n[v]
            twice_intersection += m[v ^ 1] * n[v ^ 2] - m[v ^ 2] * n[v ^ 1]
        if not closed or abs(twice_intersection) != 2:
            raise BadInput("a cusp's meridian and longitude are not a basis of its homology")
        return twice_intersection

    def _cycle(self, seam: Crossing) -> dict[Triangle, list[int]]:
        """The simple closed curve that the seam makes with the tree: how often it enters by each side."""
        cycle: dict[Triangle, list[int]] = defaultdict(lambda: [0, 0, 0])
        for crossing, sign in ((seam, 1), (self._arrivals[seam.target], -1)):
            while crossing is not None:
                source, exit_, target, entry = crossing
                cycle[source][exit_] -= sign
                cycle[target][entry] += sign
                crossing = self._arrivals[source]
        return cycle

    def _class_of(self, cycle: dict[Triangle, list[int]]) -> tuple[int, int]:
        """The (a, b) for which the cycle is a * meridian + b * longitude."""
        meridians, longitudes, with_m, with_l = self.triangulation.meridians, self.triangulation.longitudes, 0, 0
        for (t, v), (first, second, _) in cycle.items():
            m, n = meridians[t][v], longitudes[t][v]
            with_m += first * m[v ^ 2] - second * m[v ^ 1]
            with_l += first * n[v ^ 2] - second * n[v ^ 1]
        return with_l // self._twice_intersection, -with_m // self._twice_intersection

    @cached_property
    def steps(self) -> dict[Triangle, list[tuple[int, Triangle, int, int]]]:
        """Each triangle's faces, with the triangle beyond and a pair (a, b). Those of a loop add up to its class."""
        found = defaultdict(list)
        for crossing in self.tree + self.seams:
            a, b = self._class_of(self._cycle(crossing))
            found[crossing.source].append((crossing.face, crossing.target, a, b))
            found[crossing.target].append((crossing.target[1] ^ (crossing.entry + 1), crossing.source, -a, -b))
        return found

    @cached_property
    def holonomies(self) -> tuple[Form, Form]:
        """The logarithms of the meridian's and the longitude's holonomy.

        Along an essential simple curve, each corner that it turns around contributes its parameter. The given
        curves may hide trivial loops, each worth a false 2 pi i, so they only lend their homology classes.
        """
        found: list[tuple[int, int, Form]] = []
        for seam in reversed(self.seams):
            cycle = self._cycle(seam)
            a, b = self._class_of(cycle)
            if (a or b) and all(abs(a * d - b * c) == 1 for c, d, _ in found):
                found.append((a, b, _turns(cycle)))
            if len(found) == 2:
                (a, b, first), (c, d, second) = found
                sign = a * d - b * c
                return combination(sign * d, first, -sign * b, second), combination(-sign * c, first, sign * a, second)
        raise BadInput("a vertex of the triangulation is not a torus cusp")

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
            if ODD_INVERSES.get(gluing) != back or triangulation.neighbours[s][gluing[f]] != t:
                raise BadInput(f"face {f} of tetrahedron {t} is not glued in an oriented way")
    if sorted(roots) != list(range(len(triangulation.fillings))):
        raise BadInput("the cusps are not numbered as the fillings are")
    tori = [Torus(triangulation, roots[i]) for i in range(len(roots))]
    labelled = all(triangulation.cusps[t][v] == i for i, torus in enumerate(tori) for t, v in torus.triangles)
    if not labelled or sum(len(torus.triangles) for torus in tori) != 4 * len(triangulation):
        raise BadInput("the cusps' labels do not fit the gluings")
    return tori


ODD_INVERSES: dict[tuple[int, ...], tuple[int, ...]] = {
    p: tuple(p.index(i) for i in range(4))
    for p in permutations(range(4))
    if sum(a > b for a, b in combinations(p, 2)) % 2
}
