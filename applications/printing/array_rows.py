"""The text of a whole array of geodesics at once, character for character as if each were printed by itself."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from math import floor
from typing import TypeAlias

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.decimals import written
from ...geometry.doubles.engine import COMPILED
from ...geometry.spectrum.fixed_point import COARSE_IN_ONE, FINE, PLACES
from ...geometry.spectrum.geodesic_array import LENGTH, TORSION, GeodesicArray
from ..formats import Json, geodesic_json
from .array_rows_kernel import POWERS, WORD, fill_in, filled_in

MARK_PLACES = 12
COARSE_PLACES = 17

Column: TypeAlias = tuple[Array, Array]
"""Decimals, as their digits in integers and their numbers of places."""


def _floor(coarse: Array, units: Array, places: Array) -> Array:
    """Of each number times 10^places."""
    coarse, fine = coarse + units // FINE, units % FINE
    beyond = np.maximum(places - COARSE_PLACES, 0)
    short = coarse // POWERS[np.maximum(COARSE_PLACES - places, 0)]
    return np.asarray(short * POWERS[beyond] + fine // POWERS[PLACES - COARSE_PLACES - beyond])


def _decimals(array: GeodesicArray, part: int) -> dict[str, Column] | None:
    """As `Interval.decimals`. None if a number is so small that it needs more places than the array has."""
    coarse, below, above = array.ends(part)
    lower, upper = ((coarse + units / FINE) / COARSE_IN_ONE for units in (below, above))
    nearest_end = np.where(lower > 0, lower, np.where(upper < 0, -upper, 1))
    places = array.digits + np.maximum(0, np.floor(-np.log10(nearest_end))).astype(np.int64)
    if places.max() >= PLACES:
        return None
    return {
        "value": ((_floor(coarse, (below + above) // 2, places + 1) + 5) // 10, places),
        "lower": (_floor(coarse, below, places + 1), places + 1),
        "upper": (-_floor(-coarse, -above, places + 1), places + 1),
    }


def _marks(array: GeodesicArray, last: Fraction) -> Column:
    """After each row, a length up to which the list is complete: just below the next row's lower end."""
    coarse, below, _ = array.ends(LENGTH)
    places, final = np.full(len(array), MARK_PLACES), floor(last * 10**MARK_PLACES)
    return np.minimum(np.r_[_floor(coarse, below - 1, places)[1:], final], final), places


def marks_text(array: GeodesicArray, last: Fraction) -> list[str]:
    return [written(mark, MARK_PLACES) for mark in _marks(array, last)[0].tolist()]


def rows_text(array: GeodesicArray, words: bytes, complete_up_to: Fraction, line: Callable[[Json], str]) -> str | None:
    """`line` gives the text of one record, which has the keys of `geodesic_json` and "complete_up_to".

    None if these geodesics have to be printed one by one.
    """
    length, torsion = _decimals(array, LENGTH), _decimals(array, TORSION)
    if length is None or torsion is None or not COMPILED.runs(fill_in):
        return None
    # The line also holds the manifold's name, which must not be taken for a slot.
    record, numbers = geodesic_json(array[0]), list[Column]()
    sample, token = line(record | {"complete_up_to": "0"}), "QZ"
    while token in sample:
        token += "Z"

    def slot(column: Column) -> str:
        numbers.append(column)
        return f"{token}{WORD + len(numbers)}{token}"

    for name, columns in ("length", length), ("torsion", torsion):
        record[name] = {key: value and slot(columns[key]) for key, value in record[name].items()}
    record["word"], record["complete_up_to"] = f"{token}{WORD}{token}", slot(_marks(array, complete_up_to))
    template: list[int] = []
    for i, piece in enumerate(re.split(rf"{token}(\d+){token}", line(record))):
        template += [int(piece)] if i % 2 else piece.encode(errors="surrogatepass")
    return filled_in(template, numbers, words).decode(errors="surrogatepass")
