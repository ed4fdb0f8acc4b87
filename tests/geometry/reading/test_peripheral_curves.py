"""A slope refers to the curves as the input gives them, by every route."""

from fractions import Fraction

import lenspec
import pytest
import snappy
from lenspec.applications.census import census
from lenspec.applications.comparison import compare
from lenspec.arithmetic.errors import BadInput
from lenspec.geometry.retriangulating import faster_description, read
from lenspec.geometry.topology.gluing import Gluing
from lenspec.streams import iterate

SYSTOLE = Fraction("0.440457529021105")
"""Of m015(-5,1), by SnapPy's length_spectrum. That of m015(5,1) is 0.705."""


def left_handed(name, cusp=0):
    """The file of a manifold with one meridian reversed, and with the same numbers as its fillings."""
    gluing = Gluing.of(read(name))
    for tet in gluing.tetrahedra:
        tet.curves[0] = [
            [-n for n in row] if c == cusp else row for c, row in zip(tet.cusps, tet.curves[0], strict=True)
        ]
    return gluing.text()


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "left.tri").write_text(left_handed("m015"))
    return path


def test_a_filling_by_every_route(path):
    filled = snappy.Manifold(str(path))
    filled.dehn_fill((5, 1))
    for source in (f"{path}(5,1)", left_handed("m015(5,1)"), filled, filled.high_precision()):
        result = lenspec.systole(source, as_given=True)
        assert abs(result.systole.lower - SYSTOLE) < 1e-14
        assert not result.rewritten
        assert "left-handed" in result.notes[0]
        assert read(source).meridians == read("m015").meridians


def test_a_filling_in_a_census_row(path, tmp_path):
    list(iterate(census([f"{path}(5,1)"], out=tmp_path / "out.jsonl", jobs=1)))
    assert "0.44045752902" in (tmp_path / "out.jsonl").read_text()


def test_a_manifold_is_not_distinct_from_itself(path):
    assert not compare(f"{path}(5,1)", "m015(-5,1)", max_len=1).distinct


def test_only_the_left_handed_cusp_is_affected(tmp_path):
    (path := tmp_path / "left.tri").write_text(left_handed("m125", cusp=1))
    assert read(f"{path}(3,4)(5,2)").fillings == ((3, 4), (-5, 2))
    both = read(path)
    assert [both.slope_as_given(cusp, (5, 2)) for cusp in (0, 1)] == [(5, 2), (-5, 2)]


def test_the_curves_of_a_complete_cusp_survive_rewriting(tmp_path):
    (path := tmp_path / "left.tri").write_text(left_handed("m125", cusp=1))
    given = read(f"{path}(1,2)")
    faster = faster_description(given, lambda other: 0.05 * len(other.fillings) ** 2)
    assert given.rewritten
    assert faster.fillings == (None,)
    for found in (given, faster):
        manifold, cusp = snappy.Manifold(found.text), found.fillings.index(None)
        manifold.dehn_fill(found.slope_as_given(cusp, (7, 3)), cusp)
        assert float(manifold.volume()) == pytest.approx(float(snappy.Manifold("m125(1,2)(-7,3)").volume()))
        assert "left-handed" in found.notes[0]


def test_a_filling_of_an_input_without_curves_says_whose_they_are():
    assert "SnapPy chooses" in read("dLQbcccdero(5,1)").notes[0]
    assert read("dLQbcccdero").notes == read("cPcbbbiht_BaCB(5,1)").notes == ()


def test_a_closed_triangulation_has_no_cusp_to_fill(tmp_path):
    snappy.set_rand_seed(1)
    closed = snappy.Manifold("m004(1,2)").filled_triangulation()
    closed.save(str(tmp_path / "closed.tri"))
    for name in (tmp_path / "closed.tri", closed.triangulation_isosig(decorated=False)):
        with pytest.raises(BadInput, match="1 filling was given for 0 cusps"):
            read(f"{name}(5,1)")
