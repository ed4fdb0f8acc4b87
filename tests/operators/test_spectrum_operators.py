"""The operators for the users of a length spectrum."""

import cmath
import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import lenspec
import numpy as np
import pytest
import snappy
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st
from lenspec import operators
from lenspec.geometry.topology.homology import smith
from lenspec.streams import iterate

load = cache(lenspec.load)


def spectrum(name, *more):
    stages = operators.tile(), operators.pre_length(), operators.inject_core_curves(), operators.filter_and_sort()
    return iterate(operators.base_points(load(name)).pipe(*stages, *more))


def test_up_to_ends_without_waiting_for_another_geodesic():
    events = list(spectrum("m004", operators.up_to(1.1)))
    assert sum(len(event.geodesics) for event in events) == 2
    assert events[-2].watermark <= 1.1 < events[-1].watermark < 1.66


def test_a_geodesic_on_the_cutoff_is_flagged():
    length = next(spectrum("m015", operators.each_geodesic())).length
    for cutoff, flags in [(length.value, [True]), (length.upper, [False]), (length.lower - Fraction(1, 10**50), [])]:
        assert [
            g.straddles_cutoff for g in spectrum("m015", operators.up_to(cutoff), operators.each_geodesic())
        ] == flags


@pytest.mark.parametrize(("count", "listed"), [(0, 0), (1, 2), (2, 2), (3, 6)])
def test_shortest_runs_on_to_a_gap(count, listed):
    assert len(list(spectrum("m004", operators.shortest(count), operators.each_geodesic()))) == listed


def test_groups_tell_torsions_apart():
    groups = list(spectrum("m004", operators.up_to(1.7), operators.grouped()))
    assert [(g.multiplicity, round(float(g.torsion), 2)) for g in groups] == [
        (1, -1.72),
        (1, 1.72),
        (2, -2.39),
        (2, 2.39),
    ]


@given(st.lists(st.lists(st.integers(-12, 12), min_size=4, max_size=4), min_size=4, max_size=6))
def test_smith_normal_form(rows):
    diagonal, basis = smith([list(row) for row in rows], 4)
    expected = fmpz_mat(rows).snf()
    assert diagonal == [expected[i, i] for i in range(4)] and abs(fmpz_mat(basis).det()) == 1
    for row in (fmpz_mat(rows) * fmpz_mat(basis)).tolist():
        assert all(x % n == 0 if n else x == 0 for x, n in zip(row, diagonal, strict=True))


def exponents(word, generators):
    return [word.count(x) - word.count(x.upper()) for x in generators]


@pytest.mark.parametrize("name", ["m003", "m003(-3,1)", "m004(1,2)", "m129(-3,1)(0,0)", "m125", "m004(34,55)"])
def test_homology_agrees_with_the_presentation(name):
    manifold = snappy.Manifold(load(name).triangulation.text)
    group = manifold.fundamental_group(simplify_presentation=False)
    relators = [exponents(word, group.generators()) for word in group.relators()]
    pairs = list(spectrum(name, operators.up_to(2), operators.with_homology()))
    assert list(pairs[0][1].orders) == manifold.homology().elementary_divisors()

    def is_trivial(row):
        return fmpz_mat([*relators, row]).hnf() == fmpz_mat([*relators, [0] * len(row)]).hnf()

    for ((g, x), (h, y)), k in itertools.product(itertools.combinations(pairs, 2), (-1, 0, 1, 2)):
        u, v = (exponents(word, group.generators()) for word in (g.word, h.word))
        assert (x == k * y) == is_trivial([a - k * b for a, b in zip(u, v, strict=True)])
        assert bool(x) != is_trivial(u)


def test_a_core_curve_generates_the_homology_of_a_huge_surgery_on_a_knot():
    p = 10**15 + 3
    core, homology = next(spectrum(f"m004({p},7)", operators.with_homology()))
    assert core.core_curve == 0 and homology.orders == (p,) and math.gcd(homology.coordinates[0], p) == 1


@pytest.mark.parametrize("name", ["m015", "m003(-3,1)"])
def test_matrices_share_one_frame(name):
    group = snappy.ManifoldHP(load(name).triangulation.text).fundamental_group(simplify_presentation=False)
    pairs = list(spectrum(name, operators.shortest(7), operators.with_matrices(digits=60)))
    for entry in (part for _, rows in pairs for row in rows for z in row for part in z):
        assert entry.certified and entry.upper - entry.lower < Fraction(1, 10**60)
    matrices = {g.word: np.array([[complex(z) for z in row] for row in rows]) for g, rows in pairs}
    for (u, m), (v, n) in itertools.combinations(matrices.items(), 2):
        theirs = group.SL2C(u + v)
        assert np.linalg.det(m) == pytest.approx(1)
        assert np.trace(m @ n) ** 2 == pytest.approx(complex(theirs[0, 0] + theirs[1, 1]) ** 2)


def test_unverified_matrices_say_so():
    _, ((a, _), _) = next(spectrum("m004", operators.with_matrices("floating")))
    assert not a.real.certified


@pytest.mark.parametrize("name", ["m003(-3,1)", "m004(34,55)", "m003"])
def test_iterates_come_in_order_and_keep_the_watermarks_promise(name):
    primitives = list(spectrum(name, operators.up_to(2.5), operators.each_geodesic()))
    found, watermark = [], 0
    for event in spectrum(name, operators.iterates(2.5, oriented=True)):
        assert event.proven and all(power.length.upper >= watermark for power in event.iterates)
        found, watermark = [*found, *event.iterates], event.watermark
    assert watermark > 2.5
    assert [power.length.lower for power in found] == sorted(power.length.lower for power in found)
    powers = [(g.word, k) for g in primitives for k in range(1, int(2.5 / float(g.length)) + 1)]
    assert Counter((p.geodesic.word, p.power) for p in found) == Counter(powers + [(w, -k) for w, k in powers])
    for p in found:
        primitive = complex(float(p.geodesic.length), float(p.geodesic.torsion))
        assert cmath.exp(complex(float(p.length), float(p.torsion))) == pytest.approx(
            cmath.exp(abs(p.power) * primitive)
        )
        assert -math.pi + 1e-12 < float(p.torsion) < math.pi + 1e-12 and p.torsion.certified


def test_the_iterates_of_a_very_short_curve_come_on_demand():
    event = next(event for event in spectrum("m004(1000000007,1)", operators.iterates()) if event.iterates)
    assert [p.power for p in event.iterates[:3]] == [1, 2, 3] and event.watermark < 1e-9
