"""The fundamental group in SnapPy's generators, as matrices in one frame."""

from __future__ import annotations

import re

from ...arithmetic import ComplexInterval
from ..space.spinors import Matrix, balanced_product, inverse, product
from ..topology.fundamental_group import generator_loops
from ..topology.words import Element, spanning_tree
from .finite.structure import FiniteStructure
from .lengths import reported
from .manifold import Geometry

LETTER = re.compile(r"[xX]\d+|[a-zA-Z]")
FACTOR = re.compile(r"\((\w+)\)\^(\d+)|(\w+)")


def _number(letter: str) -> int:
    k = int(letter[1:]) if letter[1:] else ord(letter.lower()) - ord("a") + 1
    return k if letter[0].islower() else -k


class Holonomy:
    """A representation into PSL(2,C). The sign of each matrix is arbitrary."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry, structure = geometry, geometry.structure
        if isinstance(structure, FiniteStructure):
            self.frames = {t: tetrahedron.frame for t, tetrahedron in enumerate(structure.tetrahedra)}
            self.generators = structure.holonomy.generators
        else:
            self.frames = {t: geometry.along(0, path) for t, path in spanning_tree(structure.triangulation).items()}
            self.generators = {k: geometry.matrix(loop) for k, loop in generator_loops(structure.triangulation).items()}
            self.generators |= {-k: inverse(m) for k, m in self.generators.items()}

    def of_element(self, element: Element) -> Matrix:
        frame = self.frames[element.base]
        return product(product(frame, self.geometry.matrix(element)), inverse(frame))

    def of_word(self, word: str) -> Matrix:
        """Raises KeyError for a letter that is no generator."""
        result = self.geometry.identity
        for base, exponent, flat in FACTOR.findall(word):
            m = balanced_product(
                [self.generators[_number(letter)] for letter in LETTER.findall(base or flat)]
                or [self.geometry.identity]
            )
            power = m
            for bit in f"{int(exponent or 1):b}"[1:]:
                power = product(power, power)
                power = product(power, m) if bit == "1" else power
            result = product(result, power)
        return result

    def entries(self, element: Element, digits: int) -> tuple[tuple[ComplexInterval, ComplexInterval], ...]:
        """The matrix's two rows, to so many decimals."""
        bk = self.geometry.bk
        a, b, c, d = (
            ComplexInterval(*(reported(bk, part, digits, significant=False) for part in (z.real, z.imag)))
            for z in self.of_element(element)
        )
        return (a, b), (c, d)
