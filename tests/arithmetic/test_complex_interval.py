"""Complex intervals act like numbers, and hold the true result."""

import operator
import pickle
from fractions import Fraction

import flint
import lenspec
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lenspec.arithmetic import Arb, ComplexInterval, Interval

seeded = settings(derandomize=True, max_examples=40, deadline=None)
rationals = st.builds(Fraction, st.integers(-(10**6), 10**6), st.integers(1, 1000))
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def around(real, imag, radius=0, certified=True):
    return ComplexInterval(*(Interval(Fraction(x) - radius, Fraction(x) + radius, certified) for x in (real, imag)))


Z = around(Fraction(3, 2), Fraction(-1, 3), Fraction(1, 10**40))


@st.composite
def members(draw):
    """A rectangle, and a point of it as a pair of fractions."""
    sides = [sorted(draw(rationals) for _ in range(3)) for _ in range(2)]
    rectangle = ComplexInterval(*(Interval(side[0], side[2], True) for side in sides))
    return rectangle, tuple(draw(st.sampled_from(side)) for side in sides)


@seeded
@given(members(), members(), st.integers(-3, 5))
def test_arithmetic_holds_the_result_for_all_members(first, second, n):
    (z, (a, b)), (w, (c, d)) = first, second
    assert around(a + c, b + d) in z + w and around(a - c, b - d) in z - w
    assert around(a * c - b * d, a * d + b * c) in z * w
    assert around(-a, -b) in -z and around(a, -b) in z.conjugate()
    assert abs(z).lower >= 0 and abs(z).lower ** 2 <= a * a + b * b <= abs(z).upper ** 2
    if 0 not in w:
        norm = c * c + d * d
        assert around((a * c + b * d) / norm, (b * c - a * d) / norm) in z / w
    if n >= 0 or 0 not in z:
        x, y = 1, 0
        for _ in range(abs(n)):
            x, y = x * a - y * b, x * b + y * a
        assert (around(x, y) if n >= 0 else around(x / (x * x + y * y), -y / (x * x + y * y))) in z**n


REAL = [2, 2.0, Fraction(2), np.int64(2), np.float64(2), around(2, 0).real, mpmath.mpf(2), flint.arb(2)]
COMPLEX = [2 + 1j, np.complex128(2 + 1j), mpmath.mpc(2, 1), flint.acb(2, 1)]


@pytest.mark.parametrize("number", REAL + COMPLEX, ids=lambda number: type(number).__name__)
def test_any_number_is_an_operand_on_either_side(number):
    same = around(2, int(complex(number).imag))
    for operation in OPERATIONS:
        assert operation(Z, number) == operation(Z, same) and operation(number, Z) == operation(same, Z)
        assert complex(operation(number, Z)) == pytest.approx(operation(complex(number), complex(Z)))


def test_results_stay_sharp_and_know_whether_they_are_proven():
    for x in (*(Z**20 / Z**-3), abs(Z)):
        assert x.upper - x.lower < 1e-30
    assert abs(around(3, 4)) == around(5, 0).real
    guess = around(1, 1, certified=False)
    assert (Z * Z).certified and not any(x.certified for x in (Z * guess, Z + guess.real, guess**0, abs(guess)))


def test_what_makes_no_sense_is_refused():
    for attempt in (lambda: Z + "2", lambda: Z + (1, 2), lambda: [1] * Z, lambda: Z < Z, lambda: Z**0.5):  # noqa: RUF005
        with pytest.raises(TypeError):
            attempt()
    with pytest.raises(ZeroDivisionError):
        1 / (Z - Z)


def test_it_unpacks_pickles_and_prints():
    real, imag = Z
    assert (real, imag) == (Z.real, Z.imag) == (Z[0], Z[1]) and type(pickle.loads(pickle.dumps(Z))) is ComplexInterval
    assert str(Z) == repr(Z) == "1.500000000000000 - 0.333333333333333i"
    assert f"{-Z:.2f}" == "-1.50 + 0.33i" and f"{-Z:+.1f}" == "-1.5 + 0.3i"


def test_conversions_keep_all_digits_whatever_the_library_s_precision():
    for enclosure in (Z.to_acb(), Z.to_mpmath(interval=True)):
        back = around(0, 0) + enclosure
        assert Z in back and back.imag.upper - back.imag.lower < 3e-40
    assert isinstance(Z.to_mpmath(), mpmath.mpc) and Z.to_mpmath() in Z and complex(Z) not in Z
    assert Z.imag.to_mpmath() in Z.imag and not Z.imag.to_mpmath() <= Z.imag


@pytest.mark.parametrize("name", ["m004", "m003(-3,1)", "m136", "m004(1000000,1)"])
def test_a_geodesic_s_trace_is_that_of_its_matrix_up_to_sign(name):
    stream = lenspec.geodesics(name, count=4, digits=30).pipe(lenspec.operators.with_matrices(digits=30))
    for geodesic, ((a, b), (c, d)) in stream:
        trace = geodesic.trace
        assert 1 in a * d - b * c and trace.certified
        assert trace.overlaps(a + d) != trace.overlaps(-a - d)
        assert trace.real > 0 or (0 in trace.real and trace.imag > 0)
        assert all(part.upper - part.lower < 1e-29 for part in trace)


def test_the_figure_eight_s_shortest_trace_is_a_root_of_its_polynomial():
    z = lenspec.length_spectrum("m004", count=1, digits=50)[0].trace
    assert 0 in z**2 - 3 * z + 3 and abs(z**2 - 3 * z + 3) < 1e-49
    with Arb(200).working():
        assert abs(z.to_acb().imag).overlaps(flint.arb(3).sqrt() / 2)
    assert not lenspec.length_spectrum("m004", count=1, backend="floating")[0].trace.certified
