"""Geodesics in arrays: their numbers hold against Arb, and they print as single geodesics do."""

import sys
from fractions import Fraction
from functools import cache

import lenspec
import numpy as np
import pytest
from command_line import lenspec as command
from flint import acb
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lenspec.applications.printing import listings
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles import wide
from lenspec.geometry.doubles.compiling import kernel
from lenspec.geometry.spectrum.geodesic_array import GeodesicArray
from lenspec.geometry.structure.lengths import complex_length

FINE = Arb(400, 400)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
parts = st.floats(-1e6, 1e6) | st.floats(-1e-9, 1e-9)


@st.composite
def wides(draw):
    high = complex(draw(parts), draw(parts))
    low = complex(high.real * draw(st.floats(-1, 1)), high.imag * draw(st.floats(-1, 1))) * 2.0**-53
    return wide.Wide(high, low, 0.0)


def centre(x):
    return acb(x.high) + acb(x.low)


@seeded
@given(wides(), wides())
def test_wide_sums_and_products_hold_the_truth(x, y):
    with FINE.working():
        for found, truth in (wide.plus(x, y), centre(x) + centre(y)), (wide.times(x, y), centre(x) * centre(y)):
            assert abs(centre(found) - truth) < found.rad
            assert abs(found.low.real) <= 2.0**-53 * abs(found.high.real)


@kernel
def compiled_product(x, y):
    return wide._exact_product(x, y)


@seeded
@given(*[st.floats(1e-100, 1e100) | st.floats(-3, -1)] * 2)
def test_a_compiled_product_is_split_exactly(x, y):
    assert sum(map(Fraction, compiled_product(x, y))) == Fraction(x) * Fraction(y)


@seeded
@given(st.floats(0, 8), st.floats(-2, 2))
@example(12.0, 0.0)
@example(-6.0, 6.0)
@example(0.0, 12.0)
def test_the_wide_exponential_holds_the_truth(x, y):
    with FINE.working():
        found, truth = wide.exponential(complex(x, y)), acb(x, y).exp()
        assert abs(centre(found) - truth) < found.rad < 1e-25 * abs(found.high)


@cache
def deep(name):
    return lenspec.length_spectrum(name, 5.5, as_given=True)


@pytest.mark.parametrize("name", ["m004", "m003(-3,1)", "m129"])
def test_the_intervals_and_columns_hold_the_values_in_arb(name):
    spectrum, manifold = deep(name), lenspec.load(name)
    rows = spectrum.to_numpy()
    assert sum(len(part) for part in spectrum._listed.parts if isinstance(part, GeodesicArray)) > 0.9 * len(rows)
    special = np.flatnonzero(abs(np.sin(rows["torsion"])) < 1e-9)[:40]
    for i in [*range(0, len(rows), 23), *special.tolist()]:
        geodesic, row = spectrum[i], rows[i]

        def truth(geometry, geodesic=geodesic):
            measured = complex_length(geometry, geodesic.element, geodesic.core_curve)
            return [FINE.interval(x, 15) for x in (measured.length, measured.torsion(FINE))]

        for key, exact in zip(("length", "torsion"), manifold.attempt(FINE, truth), strict=True):
            ours = getattr(geodesic, key)
            assert ours.lower <= exact.value <= ours.upper and ours.upper - ours.lower < Fraction(1, 10**19)
            assert Fraction(row[f"{key}_lower"]) <= ours.lower and ours.upper <= Fraction(row[f"{key}_upper"])
            assert row[f"{key}_upper"] - row[f"{key}_lower"] < 2e-14 and abs(row[key] - float(exact)) < 2e-15
        assert row["word"] == geodesic.word


def test_a_cutoff_inside_an_array_is_straddled_or_passed():
    geodesic = deep("m004")[500]
    tied = [g for g in deep("m004")[400:600] if g.length.overlaps(geodesic.length)]
    found = lenspec.length_spectrum("m004", geodesic.length.value, method="orbit")
    assert [g.straddles_cutoff for g in found].count(True) == len(tied)
    assert len(lenspec.length_spectrum("m004", geodesic.length.lower - Fraction(1, 10**20), method="orbit")) == len(
        found
    ) - len(tied)


@pytest.mark.parametrize("flags", ["csv", "jsonl", "json", "csv --digits 4", "csv --backend floating"])
def test_arrays_print_as_single_geodesics_do(flags, monkeypatch):
    def printed():
        done = command(f"spectrum m003 --max-len 4.6 --method orbit --format {flags}")
        return done.rows if "csv" in flags else done.lines[:-1] if flags == "jsonl" else done.json["geodesics"]

    texts, rows_text = [], listings.rows_text
    monkeypatch.setattr(listings, "rows_text", lambda *arguments: texts.append(rows_text(*arguments)) or texts[-1])
    at_once = printed()
    assert texts and all(texts)
    monkeypatch.setattr(listings, "rows_text", lambda *_: None)
    assert printed() == at_once
    marks = [Fraction(row.pop("complete_up_to", 0)) for row in at_once]
    if flags == "csv":
        assert all(
            0 < Fraction(row["length_upper"]) - mark < 1e-11
            for mark, row in zip(marks[50:], at_once[51:], strict=False)
        )


@pytest.mark.parametrize("max_len", [1.1, 4.6])
def test_a_table_has_no_bounds_that_are_not_certified(max_len):
    rows = lenspec.length_spectrum("m004", max_len, backend="floating", method="orbit").to_numpy()
    assert rows["length"][0] == pytest.approx(1.087070145)
    assert all(np.isnan(rows[name]).all() for name in rows.dtype.names if name.endswith(("_lower", "_upper")))


def test_to_pandas(monkeypatch):
    frame = lenspec.length_spectrum("m003(-3,1)", 1, as_given=True).to_pandas()
    assert frame["core_curve"].isna().sum() == len(frame) - 1 and (frame["length_lower"] < frame["length_upper"]).all()
    assert len(lenspec.length_spectrum("m004", 1).to_pandas()) == 0
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(lenspec.BadInput, match=r"\[pandas\]"):
        deep("m004").to_pandas()
