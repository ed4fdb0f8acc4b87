"""Many words at once in SnapPy's notation: the compiled twin of `spell(Alphabet.shortened(word))`."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.compiling import inlined, kernel
from ..orbit.words import Alphabet, Words
from ..topology.words import Element, letters, steps, word_text
from .steps import Steps


class Dictionary(NamedTuple):
    """A step has a number, and the step back has its negative. So do generators. A row ends at its first zero."""

    steps: Array
    """Of each letter."""
    generators: Array
    """Of each step."""
    characters: Array
    """Of each generator."""
    shortens: bool
    """Whether a path that comes back the way that it left loses that part."""


SPACE = ord(" ")


@inlined
def _append(word: Array, size: int, table: Array, row: int) -> int:
    """The row's items, each of which cancels its inverse. Returns the new size."""
    for k in range(table.shape[1]):
        item = table[row, k]
        if item == 0:
            break
        word[size] = item
        size += -1 if size > 0 and word[size - 1] == -item else 1
    return size


@kernel
def spell_out(dictionary: Dictionary, words: tuple[Array, Array, Array], path: Array, word: Array, text: Array) -> int:
    """Puts a space after each word. Returns the length of the text, or -1 if there is no room for it."""
    (codes, starts, sizes), (steps, generators, characters, shortens), end = words, dictionary, 0
    for i in range(len(starts)):
        first = last = size = 0
        for k in range(starts[i], starts[i] + sizes[i]):
            last = _append(path, last, steps, codes[k])
        while shortens and first < last and path[first] == -path[last - 1]:
            first, last = first + 1, last - 1
        for k in range(first, last):
            size = _append(word, size, generators, path[k])
        if end + size * characters.shape[1] >= len(text):
            return -1
        for k in range(size):
            for j in range(characters.shape[1]):
                text[end] = characters[word[k], j]
                end += text[end] != 0
        text[end], end = SPACE, end + 1
    return end


def _table(rows: dict[int, list[int]]) -> Array:
    """A negative number counts from the end."""
    table = np.zeros((2 * max(map(abs, rows)) + 1, max(map(len, rows.values()))), np.int32)
    for k, row in rows.items():
        table[k, : len(row)] = row
    return table


@lru_cache(4)
def _dictionary(alphabet: Alphabet | Steps) -> Dictionary:
    triangulation, numbers = alphabet.triangulation, dict[tuple[int, int], int]()
    for t, (neighbours, gluings) in enumerate(zip(triangulation.neighbours, triangulation.gluings, strict=True)):
        for f in range(4):
            numbers[t, f] = -numbers.get((neighbours[f], gluings[f][f]), -1 - len(numbers))
    if isinstance(alphabet, Steps):
        paths = [[k] for k in numbers.values()]
    else:
        base = alphabet.polyhedron.base
        paths = [[numbers[step] for step in steps(triangulation, base, path)] for path in alphabet.paths]
    generators = {k: letters(triangulation, Element.of(t, bytes([f])))[0][0] for (t, f), k in numbers.items()}
    used = {k for word in generators.values() for k in word}
    characters = {k: list(word_text(triangulation, (k,)).encode()) for k in used}
    return Dictionary(
        _table(dict(enumerate(paths))), _table(generators), _table(characters), isinstance(alphabet, Alphabet)
    )


def spelled(alphabet: Alphabet | Steps, words: Words) -> bytes:
    """With a space between each two."""
    dictionary, room = _dictionary(alphabet), 128 * len(words) + 1
    longest_path = int(words.sizes.max(initial=0)) * dictionary.steps.shape[1] + 1
    path, word = np.empty(longest_path, np.int32), np.empty(longest_path * dictionary.generators.shape[1], np.int32)
    while (end := spell_out(dictionary, words.arrays, path, word, text := np.empty(room, np.uint8))) < 0:
        room *= 4
    return text[:end][:-1].tobytes()
