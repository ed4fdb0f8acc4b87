"""What the written proofs take for granted is so: bounds use only IEEE 754 operations, and q is in P."""

import builtins
import math
from fractions import Fraction

import lenspec
import numpy as np
import pytest
from flint import arb
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.discs import moduli
from lenspec.geometry.doubles.engine import COMPILED, GENERIC
from lenspec.geometry.orbit import faces_kernel, polyhedron, roots
from lenspec.geometry.orbit.certificate import Certificate
from lenspec.geometry.orbit.choosing import Chooser
from lenspec.geometry.space.minkowski import inner_product
from lenspec.geometry.structure.at_hand import GeometryAtHand
from lenspec.geometry.structure.shapes import certified_shapes
from lenspec.geometry.tiling.point_tiling import PointTiling
from lenspec.streams.events import Tally


@settings(derandomize=True, database=None, deadline=None)
@given(st.complex_numbers(max_magnitude=1e150))
@example(3e-170 + 4e-170j)
def test_a_bound_for_a_modulus_holds_and_is_sharp(z):
    (bound,) = moduli(np.array([z])).tolist()
    assert Fraction(z.real) ** 2 + Fraction(z.imag) ** 2 < (Fraction(bound) * (1 + Fraction(3, 2**53))) ** 2
    assert bound <= abs(z) * (1 + 1e-11) + 2e-150


@pytest.fixture
def weeks():
    manifold = lenspec.load("m003(-3,1)")
    return manifold.attempt(Arb(), lambda geometry: (geometry, Chooser(geometry, 0, lambda: None).choice().polyhedron))


def test_no_bound_changes_if_the_library_s_complex_modulus_is_wrong(weeks, monkeypatch):
    geometry, chosen = weeks
    bk, true = geometry.bk, abs
    monkeypatch.setattr(faces_kernel, "_find_adjacent", lambda table: None)

    def bounds():
        with bk.working():
            shapes = certified_shapes(bk, geometry.manifold.equations, geometry.triangulation.approximate_shapes)
            pairings = polyhedron.Pairings(geometry, chosen)
            table = faces_kernel.tabulate(bk, pairings.matrices, pairings.sites, 1.1)
        return [float(z.rad()) for z in shapes], table["gluing_errors"].tolist()

    expected = bounds()
    monkeypatch.setattr(builtins, "abs", lambda x: true(x) / 2 if np.iscomplexobj(x) else true(x))
    assert bounds() == expected


def test_the_first_ball_holds_the_spine_if_the_library_s_acosh_is_wrong(monkeypatch):
    true = math.acosh
    monkeypatch.setattr(math, "acosh", lambda x: 0.9 * true(x))
    tiling = PointTiling(0, GeometryAtHand(lenspec.load("m004"), Arb(), GENERIC, Tally()))
    assert arb(tiling.radius_for(0)).cosh() > tiling.spine_cosh


def test_a_polyhedron_that_misses_q_is_refused(weeks, monkeypatch):
    """No test asks whether q is in P. It follows from the one that the other points of its orbit are not."""
    geometry, chosen = weeks
    for module in (polyhedron, roots):
        monkeypatch.setattr(module, "LEAN", 2.25)
    monkeypatch.setattr(roots, "_insist_on_a_thick_q", lambda pairings: None)
    with geometry.bk.working():
        q = polyhedron.q_seen_from(geometry.identity)
        assert any(inner_product(q, site) < q[0] for site in polyhedron.Pairings(geometry, chosen).sites)
        with pytest.raises(lenspec.Undecided, match="a face of its Dirichlet domain is missing"):
            Certificate(geometry, chosen, COMPILED)
