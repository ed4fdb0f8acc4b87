"""The linking forms of a closed oriented manifold and of its cyclic covers. A mirror image has their negatives.

Faces, which are crossed, are the edges of the dual cell complex. Each edge of the triangulation pierces a dual disc.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpz, fmpz_mat, nmod_mat

from ...arithmetic.errors import CheckFailed
from .gluing import ODD
from .homology import edge_cycles, smith
from .triangulation import Row

MOST_ELEMENTS = 10**5
"""The self-linking of so many elements is listed."""
MOST_COVERS, MOST_TETRAHEDRA = 63, 250
QUICK_TETRAHEDRA = 80

Signed: TypeAlias = tuple[int, int]
"""The number of a cell, and 1 or -1 for its direction."""


class PrimaryPart(NamedTuple):
    """What a linking form is on the elements whose order is a power of one prime."""

    orders: tuple[int, ...]
    """Of the cyclic factors."""
    self_linking: tuple[tuple[int, int], ...]
    """Each n for which lk(x, x) = n / max(orders) modulo 1, with the number of such x. Empty if the group is large."""


LinkingForm: TypeAlias = tuple[PrimaryPart, ...]


@dataclass(frozen=True)
class Closed:
    """A connected triangulation with finite vertices. Every gluing is odd, so the vertices' order orients it."""

    neighbours: tuple[Row, ...]
    gluings: tuple[tuple[Row, ...], ...]

    def __post_init__(self) -> None:
        if not all(map(ODD.issuperset, self.gluings)):
            raise CheckFailed("the triangulation of a filling is not oriented")

    def __len__(self) -> int:
        return len(self.neighbours)

    @cached_property
    def _faces(self) -> dict[tuple[int, int], Signed]:
        """The face that is crossed on leaving t through f."""
        faces: dict[tuple[int, int], Signed] = {}
        for t, f in product(range(len(self)), range(4)):
            if (t, f) not in faces:
                face = len(faces) // 2
                faces[t, f], faces[self.neighbours[t][f], self.gluings[t][f][f]] = (face, 1), (face, -1)
        return faces

    @cached_property
    def _edges(self) -> tuple[dict[tuple[int, int, int], Signed], list[list[int]]]:
        """The edge from vertex u to vertex v of t, and the boundary of each edge's disc. All turn with one hand."""
        edges, boundaries = dict[tuple[int, int, int], Signed](), []
        for edge, cycle in enumerate(edge_cycles(self)):
            boundaries.append(boundary := [0] * (2 * len(self)))
            for t, f, g in cycle:
                u, v = next((u, v) for u, v, *rest in ODD if rest == [f, g])
                edges[t, u, v], edges[t, v, u] = (edge, 1), (edge, -1)
                face, sign = self._faces[t, f]
                boundary[face] += sign
        return edges, boundaries

    def _pushed_onto_edges(self) -> fmpz_mat:
        """For each face, a path of edges that crosses it, from vertex 0 of one tetrahedron to that of the next."""
        edges, boundaries = self._edges
        paths = fmpz_mat(2 * len(self), len(boundaries))
        for (t, f), (face, direction) in self._faces.items():
            if direction > 0:
                via = (f + 1) % 4
                for step in (t, 0, via), (self.neighbours[t][f], self.gluings[t][f][via], 0):
                    edge, sign = edges.get(step, (0, 0))
                    paths[face, edge] += sign
        return paths

    def linking_form(self) -> LinkingForm:
        """Homeomorphisms that keep the orientation keep this."""
        boundaries = fmpz_mat(self._edges[1])
        reduced = [[*map(int, row)] for row in boundaries.transpose().hnf().tolist() if any(row)]
        diagonal, operations = smith(reduced, boundaries.nrows())
        if not (orders := [n for n in diagonal if n > 1]):
            return ()
        # The boundary of the i-th sum of discs is n_i times a cycle x_i, and those cycles are a basis of the torsion.
        discs = fmpz_mat([[row[j] for row in operations] for j, n in enumerate(diagonal) if n > 1])
        # A disc meets its own edge once, and no other. So entry (i, j) is lk(x_i, x_j) times both orders.
        crossings = discs * boundaries * self._pushed_onto_edges() * discs.transpose()
        pairs = product(enumerate(orders), repeat=2)
        if any((crossings[i, j] - crossings[j, i]) % (m * n) for (i, m), (j, n) in pairs):
            raise CheckFailed("a linking form is not symmetric")
        return tuple(_primary_part(orders, crossings, int(p), int(k)) for p, k in sorted(fmpz(orders[-1]).factor()))

    def _cocycles(self, prime: int) -> list[list[int]]:
        """A basis of the cohomology modulo the prime: the cocycles that vanish on a spanning tree."""
        size, conditions, reached = 2 * len(self), [*self._edges[1]], [0]
        for t in reached:
            for f, s in enumerate(self.neighbours[t]):
                if s not in reached:
                    reached.append(s)
                    conditions.append([int(face == self._faces[t, f][0]) for face in range(size)])
        kernel, dimension = nmod_mat(conditions, prime).nullspace()
        return [[int(kernel[face, j]) for face in range(size)] for j in range(dimension)]

    def cyclic_covers(self, prime: int) -> Iterator[Closed]:
        """Each connected regular cover of this degree, once."""
        basis = self._cocycles(prime)
        for weights in product(range(prime), repeat=len(basis)):
            if next(filter(None, weights), 0) == 1:  # The multiples of a class give one cover.
                cocycle = (np.array(weights) @ np.array(basis)).tolist()
                shift = {side: sign * cocycle[face] for side, (face, sign) in self._faces.items()}
                neighbours = (
                    tuple(s + len(self) * ((sheet + shift[t, f]) % prime) for f, s in enumerate(row))
                    for sheet in range(prime)
                    for t, row in enumerate(self.neighbours)
                )
                yield Closed(tuple(neighbours), self.gluings * prime)

    def is_small(self, degree: int) -> bool:
        """Whether the linking form of a cover of this degree takes a fraction of a second."""
        return degree * len(self) <= QUICK_TETRAHEDRA

    def linking_forms(self, degree: int, check_time: Callable[[], None]) -> list[LinkingForm] | None:
        """Of the cyclic covers whose degree is this prime, or 1, in order. None if they are too many or too large."""
        if degree * len(self) > MOST_TETRAHEDRA:
            return None
        if degree == 1:
            return [self.linking_form()]
        if (degree ** len(self._cocycles(degree)) - 1) // (degree - 1) > MOST_COVERS:
            return None
        forms = []
        for cover in self.cyclic_covers(degree):
            check_time()
            forms.append(cover.linking_form())
        return sorted(forms)


def _primary_part(orders: list[int], crossings: fmpz_mat, prime: int, power: int) -> PrimaryPart:
    exponent = prime**power
    parts = {i: part for i, n in enumerate(orders) if (part := math.gcd(n, exponent)) > 1}
    sizes = tuple(parts.values())
    if math.prod(sizes) > MOST_ELEMENTS:
        return PrimaryPart(sizes, ())
    # The part has the basis (n_i / m_i) x_i, where m_i is the power of the prime in the order n_i.
    form = [[int(crossings[i, j]) * exponent // (m * n) % exponent for j, n in parts.items()] for i, m in parts.items()]
    elements = np.indices(sizes, np.int64).reshape(len(sizes), -1)
    values = (np.array(form, np.int64) @ elements * elements).sum(axis=0) % exponent
    return PrimaryPart(sizes, tuple(sorted(Counter(values.tolist()).items())))
