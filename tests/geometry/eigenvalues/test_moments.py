"""The moments' bounds, against Arb at a far higher precision, and the exact bounds for test functions."""

import math
import random
from fractions import Fraction

import lenspec
import numpy as np
import pytest
from flint import arb
from lenspec import operators
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.wide import widened
from lenspec.geometry.eigenvalues import moments_kernel
from lenspec.geometry.eigenvalues.moments import ORDER, UNITS_IN_ONE, Bins
from lenspec.geometry.eigenvalues.probes import SCALE, Axis, Probe, Span
from lenspec.geometry.eigenvalues.traces import DENOMINATOR, Traces, spline

FINE = Arb(400)


def ball(x):
    return FINE.real(Fraction(x))


def add_exactly(sums, step, root, torsion, power, turn):
    """The definition, for one class and its inverse."""
    length, cosine = root * power, (torsion * power).cos()
    index = int((length / ball(step)).floor().unique_fmpz())
    weight = (2 * arb.pi() * ball(turn * power)).cos() * root / (length.cosh() - cosine)
    for j in range(ORDER if index < sums.shape[1] else 0):
        sums[:, index, j] += np.array([weight, weight * cosine]) * (length / ball(step) - index) ** j


def assert_encloses(sums, exact, tightness):
    for (forms, index, j), truth in np.ndenumerate(exact):
        error = sums[forms, index, ORDER]
        assert abs(truth * UNITS_IN_ONE - arb(sums[forms, index, j])) <= error < tightness * UNITS_IN_ONE


@pytest.mark.parametrize("engine", ["generic", "compiled"])
def test_moments_enclose_the_sums_that_they_stand_for(engine):
    manifold, step, depth = lenspec.load("m003(-2,3)"), Fraction(3, 20), 3
    stream = lenspec.geodesics(manifold, depth, method="orbit", engine=engine)
    moments = list(stream.pipe(operators.moments(max_len=depth, step=step, character="all", engine=engine)))[-1]
    precise = list(lenspec.geodesics(manifold, depth, digits=60).pipe(operators.with_homology()))
    assert len(moments.sums) == 3 and moments.depth == depth and moments.proven
    with FINE.working():
        for (turn,), sums in moments.sums.items():
            exact = np.zeros((2, 20, ORDER), object)
            for g, homology in precise:
                for power in range(1, int(depth / g.length.value) + 1):
                    root, torsion = ball(g.length.value), ball(g.torsion.value)
                    add_exactly(exact, step, root, torsion, power, turn * homology.coordinates[0])
            assert_encloses(sums, exact, 1e-16)


@pytest.mark.parametrize("blur", [0.0, 1e-22, 1e-12])
def test_the_kernel_holds_each_length_that_its_input_allows(blur):
    chance, bins = random.Random(1), Bins(Fraction(1, 20), 280)
    with FINE.working():
        scale, ones = np.array([widened(FINE, FINE.complex(20))]), np.array([[1, 0, 0]], complex)
        for _ in range(60):
            root, torsion = arb(10 ** chance.uniform(-3, 1)) / 3, arb(chance.uniform(-9, 9)) / 3
            power, angle = chance.randint(1, int(13 / float(root))), chance.uniform(0, 7)
            lengths = np.array([widened(FINE, FINE.complex(1j) * torsion + root)]) + np.array([0, 0, blur])
            terms = moments_kernel.Terms(np.array([0]), np.array([power]), np.array([[0]]), ones)
            sums, failed = moments_kernel.summed(lengths, scale, terms, 1, bins)
            exact, shift = np.zeros((2, 280, ORDER), object), 0.999 * blur
            add_exactly(exact, bins.step, root + shift * math.cos(angle), torsion + shift * math.sin(angle), power, 0)
            index = int(float(root) * power * 20)
            assert not failed[0] and sums[0, 0, index, 0] > 0
            assert_encloses(sums[0, :, index : index + 1], exact[:, index : index + 1], 1e-18 + 1e7 * blur)


@pytest.mark.parametrize("length, blur", [(1.5, 0.0), (1.5 + 1e-9, 2e-9), (1.5 - 1e-9, 2e-9), (1.51, math.nan)])
def test_the_kernel_leaves_a_length_that_may_be_in_another_bin(length, blur):
    lengths, scale = np.array([[length + 1j, 0, blur]]), np.array([[20, 0, 0]], complex)
    terms = moments_kernel.Terms(np.array([0]), np.array([1]), np.array([[0]]), np.array([[1, 0, 0]], complex))
    sums, failed = moments_kernel.summed(lengths, scale, terms, 1, Bins(Fraction(1, 20), 30))
    assert failed[0] and not sums.any()


def test_the_powers_of_a_short_core_curve_count():
    """Some 800 of them, and nothing else. The mean of their weights over the torsions is l0 / sinh l."""
    moments = list(lenspec.geodesics("m004(1,40)", 0.9).pipe(operators.moments(max_len=0.9)))[-1]
    mean = math.log(math.tanh(0.9 / 2) / math.tanh(0.5 / 2))
    assert abs(float(moments.total([1], start=0.5)) - mean) < 0.05 * mean


def test_a_polynomial_of_ones_own():
    geodesics = lenspec.geodesics("m003(-3,1)", 2)
    total = list(geodesics.pipe(operators.moments(max_len=2)))[-1].total([1, 0, "-1/4"], 0.6, forms="coexact")
    powers = [(float(g.length), k * float(g.length), k * float(g.torsion)) for g in geodesics for k in (1, 2, 3)]
    terms = [
        (1 - x * x / 4) * root * math.cos(t) / (math.cosh(x) - math.cos(t)) for root, x, t in powers if 0.6 < x < 2
    ]
    assert total.certified and float(total) == pytest.approx(sum(terms), abs=1e-13)


def test_the_spline_is_the_b_spline():
    from scipy.interpolate import BSpline

    reference = BSpline.basis_element(np.arange(-4, 5))
    for derivative in range(0, 8, 2):
        for i, row in enumerate(spline(derivative)):
            ours = np.polyval(row[::-1].astype(float), 0.3) / DENOMINATOR
            assert ours == pytest.approx(reference(i - 4 + 0.3, nu=derivative), abs=1e-12)


def test_a_probe_is_between_its_bounds():
    chance, step, size = np.random.default_rng(2), Fraction(1, 8), 12
    traces = Traces("functions", step, *np.zeros((2, 3, 2 * size - 1), object))
    sharp = 0
    with FINE.working():
        axis = Axis(FINE, step)
        for _ in range(60):
            probe, start = Probe(traces, axis, chance.normal(size=size)), chance.uniform(-1, 60) * chance.random()
            ends = [Fraction(start), Fraction(start + 10 ** chance.uniform(-3, 1.5))]
            span, values = Span(axis.y(ends[0]).start, axis.y(ends[1]).end), []
            assert axis.s(span.start)[0] <= ends[0] < axis.s(span.start)[1] + 1e-12
            for k in range(21):
                angle = FINE.complex(1) * ball(ends[0] + (ends[1] - ends[0]) * k / 20) * ball(step**2)
                waves = sum(x * (angle.sqrt() * j).cos() for j, x in enumerate(probe.x))
                values.append(((waves * (angle.sqrt() / 2).sinc() ** 4 / SCALE) ** 2).real)
            assert all(ball(probe.least(span)) < value < ball(probe.greatest(span)) for value in values)
            sharp += probe.least(span) > 0.99 * min(map(float, values))
    assert sharp > 40
