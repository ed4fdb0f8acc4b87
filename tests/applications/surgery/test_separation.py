"""The invariants separate the hard cases, and never a filling from itself."""

import pytest
import snappy
from lenspec.applications import cosmetic
from lenspec.applications.surgery import assumptions, fillings, separation
from lenspec.applications.surgery.fillings import Cusped
from lenspec.arithmetic import Arb
from lenspec.geometry.foreign.normal_surfaces import BRIEF, THOROUGH
from lenspec.geometry.topology.slopes import normalised
from lenspec.operators.options import Options
from lenspec.pipelines import Run


def cusped(manifold):
    return Cusped(Run(manifold, Options()), Arb())


@pytest.fixture
def brief(monkeypatch):
    for name, value in [("LARGEST_COVER", 3), ("FIELDS", (5, 7)), ("CYCLIC_COVERS", (1, 2)), ("LONGEST_GEODESIC", 0)]:
        monkeypatch.setattr(separation, name, value)


@pytest.mark.parametrize(
    ("name", "needed"),
    [
        ("v0882", "homomorphisms"),
        ("o9_05063", "homomorphisms"),
        ("t12045", "linking_forms"),
        ("o9_28216", "casson_walker"),
        ("o9_43558", "hyperbolicity"),
        ("t07211", "hyperbolicity"),
        ("o9_43799", "hyperbolicity"),
    ],
)
def test_the_hardest_manifolds_up_to_nine_tetrahedra(name, needed, monkeypatch):
    pytest.importorskip("regina")
    monkeypatch.setattr(separation, "LARGEST_COVER", 5)
    result = cosmetic(name)
    assert result.no_purely_cosmetic and needed in {pair.separated_by for pair in result.pairs}
    assert (assumptions.LINKING in result.assumes) == (needed == "linking_forms")


@pytest.mark.parametrize(("name", "slope"), [("m006", (3, 2)), ("m172", (0, 1)), ("m207", (0, 1)), ("m135", (1, 1))])
def test_no_invariant_separates_a_filling_from_a_retriangulated_and_rebased_copy(name, slope, brief):
    def rebased(s):
        return normalised(3 * s[0] - 7 * s[1], -2 * s[0] + 5 * s[1])

    shaken = snappy.Manifold(name)
    snappy.set_rand_seed(1)
    shaken.randomize()
    shaken._two_to_three(0, 0)
    shaken.set_peripheral_curves([(5, 2), (7, 3)])
    first, second = cusped(name), cusped(shaken)
    a, b = first.filling(slope), second.filling(rebased(slope))
    assert [test.name for test in separation.invariants(True) if test.differs(a, b)] == []
    assert a.homomorphisms(5) and b.homomorphisms(5) and a.linking_forms(1) and b.linking_forms(1)

    def walker(x, y):
        """Only its differences are comparable."""
        return x.cusped.exterior.casson_walker(x.p, x.q) - x.cusped.exterior.casson_walker(y.p, y.q)

    assert walker(a, first.filling((7, 5))) == walker(b, second.filling(rebased((7, 5))))


def test_the_isometry_test_separates_what_nothing_else_does(brief):
    manifold = cusped("m004")
    mirror_images = manifold.filling((1, 2)), manifold.filling((1, -2))
    differing = [test.name for test in separation.invariants(True) if test.differs(*mirror_images)]
    assert differing == ["casson_walker", "isometry"]
    assert separation.separating(*mirror_images, oriented=False) is None


def test_large_normal_surface_searches_are_a_last_resort(monkeypatch):
    asked = []

    def only_the_large_search_succeeds(signatures, check_time, effort=BRIEF):
        asked.append(effort)
        return effort == THOROUGH

    monkeypatch.setattr(fillings, "proves_not_hyperbolic", only_the_large_search_succeeds)
    monkeypatch.setattr(fillings.Filler, "group_rules_out_hyperbolic", lambda self, slope: False)
    monkeypatch.setattr(fillings.Filling, "_searched", None)
    manifold = cusped("m004")
    toroidal, hyperbolic = manifold.filling((4, 1)), manifold.filling((4, 3))
    assert separation.separating(toroidal, hyperbolic) == "casson_walker" and not toroidal.not_hyperbolic
    monkeypatch.setattr(separation, "invariants", lambda oriented: [])
    assert separation.separating(toroidal, hyperbolic) == "hyperbolicity" and asked == [BRIEF, THOROUGH]
    assert assumptions.REGINA in assumptions.of_separation("hyperbolicity", toroidal, hyperbolic)
