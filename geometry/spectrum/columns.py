"""Geodesics and iterates as tables of doubles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ...arithmetic import Interval
from ...arithmetic.arrays import Array
from ...arithmetic.interval import round_down, round_up
from ..topology.homology import Homology
from .fixed_point import COARSE_IN_ONE, FINE
from .geodesic import Geodesic
from .geodesic_array import LENGTH, TORSION, GeodesicArray
from .iterates import Iterate, Powers
from .listing import Listing, parts_of

NUMBERS = [name + end for name in ("length", "torsion") for end in ("", "_lower", "_upper")]
BOUNDS = [name for name in NUMBERS if "_" in name]
COLUMNS = np.dtype(
    [*((name, np.float64) for name in NUMBERS), ("word", object), ("core_curve", np.int64), ("straddles_cutoff", bool)]
)
ITERATE_COLUMNS = np.dtype(
    [("length", np.float64), ("torsion", np.float64), ("power", np.int64), ("primitive_length", np.float64)]
)


def _classes(geodesics: Sequence[Geodesic], homology: Homology) -> Array:
    if isinstance(geodesics, GeodesicArray):
        return geodesics.alphabet.classes(homology, geodesics.words)
    return homology.coordinates(geodesic.element for geodesic in geodesics)


def _table(columns: np.dtype[Any], count: int, classes: list[Array] | None) -> Array:
    """Of zeros, since `empty` would spend long on writing None. The classes are filled in."""
    if classes is None:
        return np.zeros(count, columns)
    rows = np.concatenate(classes)
    table = np.zeros(count, [*columns.descr, ("homology", rows.dtype, rows.shape[1:])])
    table["homology"] = rows
    return table


def iterate_columns(iterates: Sequence[Iterate], homology: Homology | None) -> Array:
    """It builds nothing that is in an array."""
    parts: list[Sequence[Any]] = parts_of(iterates) if isinstance(iterates, Listing) else []
    powers = parts or [Powers((iterate.geodesic,), iterate.power, False) for iterate in iterates]
    numbers, classes = [np.zeros((0, 3))], [homology.coordinates([])] if homology else None
    for part in cast(list[Powers], powers):
        signs = np.tile([1, -1] if part.oriented else [1], len(part.geodesics))
        rows = np.repeat(_complex_lengths(part.geodesics), 1 + part.oriented, axis=0)
        numbers.append(np.column_stack([rows, part.power * signs]))
        if homology and classes:
            primitive = np.repeat(_classes(part.geodesics, homology), 1 + part.oriented, axis=0)
            classes.append(homology.reduced(primitive * (part.power * signs[:, None])))
    table, (length, torsion, power) = _table(ITERATE_COLUMNS, len(iterates), classes), np.concatenate(numbers).T
    table["power"], table["primitive_length"], table["length"] = power, length, abs(power) * length
    # A torsion of pi stays near +pi, whichever way it was rounded.
    table["torsion"] = abs(power) * torsion - math.tau * np.ceil(abs(power) * torsion / math.tau - 0.5 - 1e-13)
    return table


def _complex_lengths(geodesics: Sequence[Geodesic]) -> Array:
    if isinstance(geodesics, GeodesicArray):
        return np.column_stack([_doubles(geodesics, part)[0] for part in (LENGTH, TORSION)])
    return np.array([[float(g.length), float(g.torsion)] for g in geodesics])


def columns(geodesics: Sequence[Geodesic], homology: Homology | None = None) -> Array:
    parts = parts_of(geodesics)
    classes = [_classes(part, homology) for part in [(), *parts]] if homology else None
    table, start = _table(COLUMNS, len(geodesics), classes), 0
    for part in parts:
        rows, start = table[start : start + len(part)], start + len(part)
        if isinstance(part, GeodesicArray):
            for name, column in zip(NUMBERS, [*_doubles(part, LENGTH), *_doubles(part, TORSION)], strict=True):
                rows[name] = column
            rows["word"] = part.spelled().decode().split(" ")
            rows["core_curve"], rows["straddles_cutoff"] = -1, False
        else:
            rows[list(COLUMNS.names or ())] = np.array(list(map(_row, part)), COLUMNS)
        # A table travels without its provenance, so a mere tolerance must not pass for a bound.
        if part and not part[0].length.certified:
            for name in BOUNDS:
                rows[name] = np.nan
    return table


def _row(g: Geodesic) -> tuple[object, ...]:
    def doubles(x: Interval) -> tuple[float, float, float]:
        return float(x), round_down(x.lower), round_up(x.upper)

    core_curve = -1 if g.core_curve is None else g.core_curve
    return *doubles(g.length), *doubles(g.torsion), g.word, core_curve, g.straddles_cutoff


def _doubles(array: GeodesicArray, part: int) -> tuple[Array, Array, Array]:
    coarse, below, above = array.ends(part)
    middle, lower, upper = ((coarse + units / FINE) / COARSE_IN_ONE for units in ((below + above) / 2, below, above))
    # Four roundings, each of at most 2^-53 times the sum of the terms' sizes.
    error = 2.0**-50 * (abs(coarse) + (abs(below) + abs(above)) / FINE) / COARSE_IN_ONE
    return middle, lower - error, upper + error
