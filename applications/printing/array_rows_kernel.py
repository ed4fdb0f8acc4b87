"""Filling in one template for many rows: the compiled twin of `decimals.written` and of joining strings."""

from __future__ import annotations

import numpy as np

from ...arithmetic.arrays import Array
from ...geometry.doubles.compiling import index, inlined, kernel
from ...geometry.spectrum.spelling_kernel import SPACE

WORD = 256
"""In a template, a smaller item is a byte. This one is the row's word, and WORD + 1 + k is its number k."""
LONGEST_NUMBER = 40
MINUS, POINT, ZERO = b"-.0"
POWERS = 10 ** np.arange(19)
_TEN = np.uint64(10)


@inlined
def _write(text: Array, end: int, byte: int) -> int:
    text[np.uint64(end)] = byte  # A signed index would be tested for counting from the end.
    return end + 1


@inlined
def _write_digits(text: Array, start: int, count: int, number: np.uint64) -> np.uint64:
    """Its last so many. Returns the number that the others make."""
    for k in range(start + count - 1, start - 1, -1):
        rest = number // _TEN
        _write(text, k, ZERO + index(number - rest * _TEN))
        number = rest
    return number


@inlined
def _write_number(text: Array, end: int, scaled: int, places: int) -> int:
    """The number scaled / 10^places, which is below 100. Returns the new end of the text."""
    text[end] = MINUS
    end += scaled < 0
    point = end + 1 + (places < 18 and abs(scaled) >= POWERS[places + 1])
    rest = _write_digits(text, point + 1, places, np.uint64(abs(scaled)))
    _write_digits(text, end, point - end, rest)
    text[point] = POINT
    return point + places + 1


@kernel
def fill_in(template: Array, scaled: Array, places: Array, words: Array, text: Array) -> int:
    """Number k of row i is scaled[k, i] / 10^places[k, i]. A space follows each word. Returns the text's length."""
    start = end = 0
    for i in range(scaled.shape[1]):
        stop = start
        while words[stop] != SPACE:
            stop += 1
        for item in template:
            if item < WORD:
                end = _write(text, end, item)
            elif item == WORD:
                for k in range(start, stop):
                    end = _write(text, end, words[k])
            else:
                end = _write_number(text, end, scaled[item - WORD - 1, i], places[item - WORD - 1, i])
        start = stop + 1
    return end


def filled_in(template: list[int], numbers: list[tuple[Array, Array]], words: bytes) -> bytes:
    """Each number is a column of integers with a column of their places. `words` has a space between each two."""
    scaled, places = (np.array(columns, np.int64) for columns in zip(*numbers, strict=True))
    row = len(template) + LONGEST_NUMBER * sum(item > WORD for item in template)
    text = np.empty(scaled.shape[1] * row + template.count(WORD) * len(words), np.uint8)
    end = fill_in(np.array(template, np.int64), scaled, places, np.frombuffer(words + b" ", np.uint8), text)
    return text[:end].tobytes()
