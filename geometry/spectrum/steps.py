"""Paths of faces as words, so that the arrays and kernels for the orbit method's words serve every method."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.compiling import kernel
from ..doubles.wide import widened
from ..orbit.words import Words
from ..structure.manifold import Geometry
from ..topology.elements import ElementArray
from ..topology.homology import Homology
from ..topology.triangulation import AnyTriangulation
from ..topology.words import Element

LETTER = np.dtype("<u2")
MOST_TETRAHEDRA = 2**14


@kernel
def number_steps(neighbours: Array, paths: tuple[Array, ...], letters: Array) -> None:
    (faces, starts, sizes, bases), end = paths, 0
    for i in range(len(starts)):
        t = bases[i]
        for f in faces[starts[i] : starts[i] + sizes[i]]:
            letters[end], end, t = 4 * t + f, end + 1, neighbours[t, f]


@dataclass(frozen=True, eq=False, repr=False)
class Steps:
    """An alphabet, in which the letter 4t + f leaves tetrahedron t through face f."""

    triangulation: AnyTriangulation

    def words(self, loops: ElementArray) -> Words:
        neighbours, letters = np.array(self.triangulation.neighbours, np.int32), np.empty(loops.sizes.sum(), LETTER)
        number_steps(neighbours, (loops.faces, loops.starts, loops.sizes, loops.bases), letters)
        return Words.end_to_end(letters, loops.sizes)

    @property
    def letters(self) -> list[Element]:
        """They need not be loops, but what they spell adds up along one."""
        return [Element.of(t, bytes([f])) for t in range(len(self.triangulation)) for f in range(4)]

    def element(self, word: bytes) -> Element:
        letters = np.frombuffer(word, LETTER)
        return Element.of(int(letters[0]) // 4, (letters % 4).astype(np.uint8).tobytes())

    def shortened(self, word: bytes) -> Element:
        """The loop stays at the base point that it was found from."""
        return self.element(word)

    def classes(self, homology: Homology, words: Words) -> Array:
        """The coordinates of each word's class, as rows."""
        return homology.reduced(words.totals(_coordinates(self, homology)))


@lru_cache(4)
def _coordinates(steps: Steps, homology: Homology) -> Array:
    return homology.coordinates(steps.letters)


def wide_gluings(geometry: Geometry) -> Array:
    """Each letter's matrix, in wide doubles."""
    return np.array([[widened(geometry.bk, z) for z in m] for row in geometry.gluings for m in row], np.complex128)
