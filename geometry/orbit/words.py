"""Many words in the letters of S, kept in three arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arithmetic.arrays import Array
from ..topology.homology import Homology
from ..topology.triangulation import AnyTriangulation
from ..topology.words import Element, end, reverse, tighten
from .polyhedron import Polyhedron

WORDS_IN_A_LAYER = 16384


@dataclass(frozen=True, eq=False, repr=False)
class Words:
    """Word i is letters[starts[i] : starts[i] + sizes[i]]. They lie end to end, and no letter is spare."""

    letters: Array
    starts: Array
    sizes: Array

    @staticmethod
    def end_to_end(letters: Array, sizes: Array) -> Words:
        return Words(letters, np.cumsum(sizes, dtype=np.int64) - sizes, sizes)

    @staticmethod
    def of(words: Iterable[bytes]) -> Words:
        listed = list(words)
        sizes = np.array([len(word) for word in listed], np.int32)
        return Words.end_to_end(np.frombuffer(bytearray().join(listed), np.uint8), sizes)

    @staticmethod
    def joined(parts: Sequence[Words]) -> Words:
        return Words.end_to_end(np.concatenate([p.letters for p in parts]), np.concatenate([p.sizes for p in parts]))

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        return self.letters, self.starts, self.sizes

    def select(self, which: Array | slice) -> Words:
        """A copy, which keeps none of the others alive."""
        sizes = self.sizes[which].copy()
        if isinstance(which, np.ndarray) and which.dtype == np.bool_:
            return Words.end_to_end(self.letters[np.repeat(which, self.sizes)], sizes)
        starts = np.cumsum(sizes, dtype=np.int64) - sizes
        places = np.repeat(self.starts[which] - starts, sizes) + np.arange(sizes.sum())
        return Words(self.letters[places], starts, sizes)

    def alphabetical_keys(self) -> Array:
        """For `numpy.lexsort`: eight letters in each number, and the first ones in the last key."""
        padded = np.zeros((len(self), -(-int(self.sizes.max(initial=1)) // 8) * 8), np.uint8)
        padded[np.arange(padded.shape[1]) < self.sizes[:, None]] = self.letters
        return padded.view(">u8").astype(np.uint64).T[::-1]

    def totals(self, values: Array) -> Array:
        """For each word, the sum of its letters' rows of `values`."""
        running = np.cumsum(values[self.letters], axis=0)
        running = np.concatenate([np.zeros_like(values[:1]), running])
        return np.asarray(running[self.starts + self.sizes] - running[self.starts])

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, index: int) -> bytes:
        start = self.starts[index]
        return self.letters[start : start + self.sizes[index]].tobytes()

    def __iter__(self) -> Iterator[bytes]:
        return map(self.__getitem__, range(len(self)))


class Pile:
    """Words that wait, in layers of letters and sizes. Small batches share a layer, as arrays have an overhead."""

    def __init__(self) -> None:
        self._layers: list[tuple[Array, Array]] = []

    def add(self, words: Words) -> None:
        letters, sizes = words.letters, words.sizes
        if self._layers and len(self._layers[-1][1]) < WORDS_IN_A_LAYER:
            letters, sizes = map(np.concatenate, zip(self._layers.pop(), (letters, sizes), strict=True))
        self._layers.append((letters, sizes))

    def emptied(self) -> Iterator[Words]:
        while self._layers:
            yield Words.end_to_end(*self._layers.pop())


@dataclass(frozen=True, eq=False, repr=False)
class Alphabet:
    """Turns a word into the path of faces by which all other code knows an element."""

    triangulation: AnyTriangulation
    polyhedron: Polyhedron

    @cached_property
    def paths(self) -> list[bytes]:
        base, loops = self.polyhedron.base, self.polyhedron.loops
        return [path for loop in loops for path in (loop, reverse(self.triangulation, base, loop))]

    @property
    def letters(self) -> list[Element]:
        return [self.element(bytes([letter])) for letter in range(len(self.paths))]

    def classes(self, homology: Homology, words: Words) -> Array:
        """The coordinates of each word's class, as rows."""
        return homology.reduced(words.totals(homology.coordinates(self.letters)))

    def element(self, word: bytes) -> Element:
        base = self.polyhedron.base
        return Element.of(base, tighten(self.triangulation, base, b"".join([self.paths[letter] for letter in word])))

    def shortened(self, word: bytes) -> Element:
        """A conjugate of that element, whose path does not come back the way that it left."""
        base, ((path, _),) = self.polyhedron.base, self.element(word).factors
        back = reverse(self.triangulation, base, path)
        stem = next((k for k in range(len(path) // 2) if path[k] != back[k]), len(path) // 2)
        return Element.of(end(self.triangulation, base, path[:stem]), path[stem : len(path) - stem])
