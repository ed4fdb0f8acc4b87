"""The bounds for cosh and sinh hold, and are sharp."""

import math

import pytest
from flint import arb
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.hyperbolic import GREATEST_RADIUS, cosh_and_sinh_above, cosh_below


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(0, 12) | st.floats(0, GREATEST_RADIUS))
@example(0.0)
@example(5e-324)
@example(GREATEST_RADIUS)
def test_they_enclose_the_values_of_arb(radius):
    cosh_above, sinh_above = cosh_and_sinh_above(radius)
    with Arb(200).working():
        cosh, sinh = arb(radius).cosh(), arb(radius).sinh()
        assert cosh * (1 - 1e-11) < cosh_below(radius) < cosh < cosh_above < cosh * (1 + 1e-11)
        assert sinh < sinh_above < sinh * (1 + 1e-11) + 1e-149


@pytest.mark.parametrize("radius", [201.0, 1e300, math.inf])
def test_a_huge_radius_has_bounds_too(radius):
    assert cosh_below(radius) < math.cosh(201)
    assert cosh_and_sinh_above(radius) == (math.inf, math.inf)
