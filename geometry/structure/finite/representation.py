"""A representation of a closed manifold's group, from any solution of the gluing equations (docs/finite.md)."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import cache

from ....arithmetic import Backend, Floating
from ....arithmetic.backend import Number
from ....arithmetic.errors import BadInput, InsufficientPrecision, Undecided
from ...space.spinors import Matrix, balanced_product, carrying, inverse, product
from ...topology.fundamental_group import generator_loops
from ...topology.torus import Torus
from ...topology.triangulation import Triangulation, Word
from ...topology.words import steps
from ..equations import evaluate, gluing_equations
from ..shapes import NearbyBranches, certified_shapes
from ..tetrahedron import FACES


def solved_shapes(bk: Backend, ideal: Triangulation, tori: Sequence[Torus]) -> list[Number]:
    """Shapes of any sign, at which each edge and each filled slope has the identity as its holonomy."""
    if not all(ideal.fillings):
        raise BadInput("only a closed manifold has a finite triangulation")
    if any(z in (0, 1) or not cmath.isfinite(z) for z in ideal.approximate_shapes):
        raise Undecided("a shape is 0, 1 or infinite")
    branches = NearbyBranches(ideal.approximate_shapes)
    rough = branches.logarithms(Floating(), ideal.approximate_shapes)
    equations = gluing_equations(
        ideal, tori, lambda form: round(Floating().approx(evaluate(form, rough, 0j)).imag / math.tau)
    )
    shapes = certified_shapes(bk, equations, ideal.approximate_shapes, branches)
    logarithms = branches.logarithms(bk, shapes)
    for torus in tori:
        # The slope's holonomy is a translation. If it commutes with a loxodromic, it is the identity.
        if not any(
            bk.certainly_less(0, abs(evaluate(form, logarithms, bk.complex(0)).real)) for form in torus.holonomies
        ):
            raise InsufficientPrecision("a core curve is not provably loxodromic")
    return shapes


def insist_on_guessed_spins(bk: Backend, ideal: Triangulation, tori: Sequence[Torus], shapes: Sequence[Number]) -> None:
    """Each cusp's vertex is at the end of its core curve that the approximate shapes suggest.

    Either end gives the same holonomy, but other shapes. So this makes all backends, in any process, agree on them.
    """
    guesses = [*map(bk.complex, ideal.approximate_shapes)]
    branches = NearbyBranches(ideal.approximate_shapes)
    logarithms = [branches.logarithms(bk, zs) for zs in (guesses, shapes)]
    for torus, (p, q) in zip(tori, filter(None, ideal.fillings), strict=True):
        # The meridian goes |q| times along the core, and the longitude |p| times.
        form = torus.holonomies[0 if abs(q) >= abs(p) else 1]
        guessed, found = (evaluate(form, logs, bk.complex(0)).real for logs in logarithms)
        ratio = found / guessed
        if bk.certainly_less(ratio, 0):
            raise Undecided("the shapes spin towards the other end of a core curve than the approximate ones")
        if not bk.certainly_less(0, ratio):
            raise InsufficientPrecision("the shapes do not provably spin as the approximate ones do")


class Representation:
    """The matrices of words, in a frame of our choice."""

    def __init__(self, bk: Backend, ideal: Triangulation, shapes: Sequence[Number], frame: Matrix) -> None:
        """`frame` takes that frame to the one in which tetrahedron 0 stands on infinity, 0, 1 and z."""
        one, zero = bk.complex(1), bk.complex(0)
        vertices = [[(one, zero), (zero, one), (one, one), (z, one)] for z in shapes]

        @cache
        def gluing(t: int, f: int) -> Matrix:
            there, permutation = vertices[ideal.neighbours[t][f]], ideal.gluings[t][f]
            return carrying(bk, [there[permutation[v]] for v in FACES[f]], [vertices[t][v] for v in FACES[f]])

        self.generators: dict[int, Matrix] = {}
        for letter, loop in generator_loops(ideal).items():
            ((path, _),) = loop.factors
            m = balanced_product([inverse(frame), *(gluing(*step) for step in steps(ideal, 0, path)), frame])
            self.generators[letter], self.generators[-letter] = m, inverse(m)
        self._words: dict[Word, Matrix] = {(): (one, zero, zero, one)} | {(k,): m for k, m in self.generators.items()}

    def __call__(self, word: Word) -> Matrix:
        if word not in self._words:
            half = len(word) // 2
            self._words[word] = product(self(word[:half]), self(word[half:]))
        return self._words[word]
