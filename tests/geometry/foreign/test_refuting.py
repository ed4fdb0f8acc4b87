"""An input is called not hyperbolic on a proof, and only then."""

import pytest
import snappy
from command_line import lenspec
from lenspec import LimitReached, NotHyperbolic, Undecided, load
from lenspec.geometry.foreign import refuting
from lenspec.geometry.foreign.moves import Description
from lenspec.geometry.retriangulating import search


@pytest.fixture(autouse=True)
def brief_search(monkeypatch):
    monkeypatch.setattr(search, "EFFORT_WITHOUT_A_SOLUTION", 20)


@pytest.mark.parametrize("name", ["3_1", "K8n3", "K10n21", "L2a1", "L4a1", "m004(1,0)", "3_1(5,1)"])
@pytest.mark.parametrize("as_given", [False, True])
def test_a_presentation_proves_it(name, as_given):
    with pytest.raises(NotHyperbolic, match="is not hyperbolic, as SnapPy's presentation"):
        load(name, as_given=as_given)


@pytest.mark.parametrize("line", ["systole", "margulis", "volume", "cosmetic", "symmetry", "identify", "compare m004"])
def test_every_command_says_so(line):
    assert "3_1 is not hyperbolic" in lenspec(line, "3_1", expect=3).complaint


def test_regina_proves_it_within_the_limits(monkeypatch):
    pytest.importorskip("regina")
    monkeypatch.setattr(refuting, "group_rules_out_hyperbolic", lambda bare: False)
    with pytest.raises(NotHyperbolic, match="as Regina's"):
        load("m004(4,1)")
    refuting.refute(Description(snappy.Manifold("m004(5,1)")), "hyperbolic", lambda: None)

    def too_late():
        raise LimitReached("the run's limit")

    with pytest.raises(LimitReached, match="the run's limit"):
        refuting.refute(Description(snappy.Manifold("m004(4,1)")), "toroidal", too_late)
    monkeypatch.setattr(refuting, "SECONDS", -1)
    with pytest.raises(Undecided, match="no hyperbolic structure was found"):
        load("m004(4,1)")


def test_no_group_of_a_cusped_census_manifold_is_ruled_out():
    assert not any(map(refuting.group_rules_out_hyperbolic, snappy.OrientableCuspedCensus[:150]))


def test_hyperbolic_input_pays_nothing(monkeypatch):
    monkeypatch.setattr(refuting, "_proof", None)
    assert load("m009(4,1)").triangulation.rewritten
