"""Thurston's gluing equations in logarithmic form, cut down to a square system that implies the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from flint import fmpz_mat

from ...arithmetic.backend import Number
from ...arithmetic.errors import BadInput, Undecided
from ..topology.torus import Form, Torus, combination
from ..topology.triangulation import Triangulation

_EDGES_AND_OPPOSITES = (0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2), (1, 2, 0, 3), (1, 3, 0, 2), (2, 3, 0, 1)


class Equation(NamedTuple):
    """form = 2 pi i * turns."""

    form: Form
    turns: int


Turns: TypeAlias = Callable[[Form], int]


def evaluate(form: Form, logarithms: Sequence[Number], total: Number) -> Number:
    """The total plus the form."""
    for key, coefficient in form.items():
        total = total + (logarithms[key] if coefficient == 1 else logarithms[key] * coefficient)
    return total


def _edges(triangulation: Triangulation) -> list[tuple[Form, tuple[int, int]]]:
    """For each edge, the parameters around it and the cusps at its ends."""
    edges, seen = [], set()
    for t, (a, b, c, d) in product(range(len(triangulation)), _EDGES_AND_OPPOSITES):
        around: Form = {}
        while (corner := (t, 1 << a | 1 << b)) not in seen:
            seen.add(corner)
            key, gluing = 3 * t + (a ^ b) - 1, triangulation.gluings[t][c]
            around[key] = around.get(key, 0) + 1
            t, a, b, c, d = triangulation.neighbours[t][c], gluing[a], gluing[b], gluing[d], gluing[c]
        if around:
            edges.append((around, (triangulation.cusps[t][a], triangulation.cusps[t][b])))
    return edges


def _pivots(rows: list[list[int]]) -> set[int]:
    """The first columns that are independent."""
    if len(rows) == 1 and rows[0][0]:
        return {0}
    echelon, _, rank = fmpz_mat(rows).rref()
    return {next(j for j in range(len(rows[0])) if echelon[i, j] != 0) for i in range(rank)}


def _independent_edge_equations(triangulation: Triangulation, tori: Sequence[Torus], turns_of: Turns) -> list[Equation]:
    """All but one edge equation for each cusp.

    Add up the edges' equations, each as often as it ends at a given cusp. The left side has each of the
    cusp's triangles' three logarithms, which make pi i. The right side has 2 pi i for each turn about one of
    its vertices. If there are twice as many triangles as turns, this sum holds for all shapes. So the equations
    of any edges whose ends form an invertible matrix follow from the others.
    """
    edges = _edges(triangulation)
    ends = [[cusps.count(i) for _, cusps in edges] for i in range(len(tori))]
    pivots = _pivots(ends)
    if len(pivots) < len(tori) or any(
        2 * sum(row) != len(torus.triangles) for row, torus in zip(ends, tori, strict=True)
    ):
        raise BadInput("a vertex of the triangulation is not a torus cusp")
    turns = [turns_of(form) for form, _ in edges]
    if any(sum(k * turn for k, turn in zip(row, turns, strict=True)) != sum(row) for row in ends):
        raise Undecided("the shapes do not solve the edge equations")
    return [Equation(form, turns[j]) for j, (form, _) in enumerate(edges) if j not in pivots]


def gluing_equations(
    triangulation: Triangulation, tori: Sequence[Torus], turns_of: Turns = lambda form: 1
) -> list[Equation]:
    """A geometric solution makes one turn about each edge and core curve. Any whole number gives a representation.

    The last equations are those of the cusps, in order.
    """
    equations = _independent_edge_equations(triangulation, tori, turns_of)
    for torus, filling in zip(tori, triangulation.fillings, strict=True):
        meridian, longitude = torus.holonomies
        if filling is None:
            # An affine torus is Euclidean as soon as one essential curve has logarithmic holonomy zero.
            equations.append(Equation(meridian, 0))
            continue
        p, q = filling
        if math.gcd(p, q) != 1:
            raise BadInput(f"the filling ({p},{q}) is not a pair of coprime integers")
        form = combination(p, meridian, q, longitude)
        equations.append(Equation(form, turns_of(form)))
    return equations
