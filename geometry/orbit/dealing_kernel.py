"""Dealing the words of one search out to several windows. Without kernels, each window has a search of its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ..doubles.compiling import kernel
from .faces_kernel import multiplied_out
from .search import Range
from .unwanted_kernel import half_turn
from .words import Words


@kernel
def bound_excesses(table: Any, words: tuple[Array, Array, Array], lows: Array, highs: Array) -> None:
    letters, starts, sizes = words
    for i in range(len(starts)):
        g, drift = multiplied_out(table[0], letters[starts[i] : starts[i] + sizes[i]])
        excess, (_, _, _, _, error), _ = half_turn(g, drift)
        lows[i], highs[i] = excess - error, excess + error


def dealt(table: Array, ranges: Sequence[Range], words: Words) -> list[Words]:
    """For each range, all the words but those whose lengths are provably outside it."""
    lows, highs = np.empty(len(words)), np.empty(len(words))
    bound_excesses(table, words.arrays, lows, highs)
    return [words.select(~((highs < wanted.least) | (lows > wanted.most))) for wanted in ranges]
