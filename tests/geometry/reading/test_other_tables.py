"""Names as other tables write them and as they get pasted, PD codes, and Regina's objects."""

import importlib.util
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations

import lenspec
import numpy as np
import pytest
import snappy
from lenspec.arithmetic.errors import BadInput, Undecided
from lenspec.geometry.foreign.census import look_up
from lenspec.geometry.foreign.export import export, shapes_of
from lenspec.geometry.reading import name_key
from lenspec.geometry.reading.sources import tetrahedra_as_given
from lenspec.geometry.retriangulating import faster_description, read

FIGURE_EIGHT = [[4, 2, 5, 1], [8, 6, 1, 5], [6, 3, 7, 4], [2, 7, 3, 8]]


def oriented_signature(manifold):
    return manifold.isometry_signature(ignore_orientation=False)


def manifold_of(source):
    return snappy.Manifold(read(source).text)


@pytest.mark.parametrize(
    "name",
    ["m004", "o9_44249", "K7_45", "8^3_2", "K11n34", "L13n5993", "otet10_00027", "ooct04_00042", "ododecld01_00007"],
)
def test_a_tabulated_manifold_is_built_as_snappy_builds_it(name):
    ours, theirs = look_up(name).build(), snappy.Manifold(name)
    assert vars(export(ours, (), "", "")) == vars(export(theirs, (), "", ""))
    assert shapes_of(ours) == pytest.approx(shapes_of(theirs), abs=1e-12)


def test_a_table_may_be_a_view_that_only_its_own_connection_has(monkeypatch):
    """So it is once snappy-11-tets is installed."""

    class Joined(type(snappy.OrientableCuspedCensus)):
        def __init__(self):
            super().__init__()
            self._connection.execute(f"create temporary view joined as select * from {self._table}")
            self._table, self._select = "joined", "select name, triangulation from joined "

    monkeypatch.setitem(vars(snappy.database)["__all_tables__"], "OrientableCuspedCensus", Joined())
    with ThreadPoolExecutor(1) as thread:
        assert look_up("m004").tetrahedra == thread.submit(look_up, "m004").result().tetrahedra == 2


def test_the_systole_of_a_knot_by_its_name_in_knotinfo():
    result = lenspec.systole("11n_102")
    assert abs(result.systole.lower - Fraction("0.755997610870252")) < 1e-14
    assert not result.rewritten
    assert "K11n102" in result.notes[0]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("12n_242", "K12n242"),
        ("12a_0004", "K12a4"),
        ("11N_102(5,1)", "K11n102(5,1)"),
        ("L6a4{0,0}", "L6a4"),
        ("l6a4{1, 0}(0,0)(5,1)", "L6a4(0,0)(5,1)"),
        ("cPcbbbiht_12", "cPcbbbiht"),
        ("eLMkbcddddedde_2100", "eLMkbcddddedde"),
    ],
)
def test_a_name_from_another_table_says_how_it_was_read(typed, meant):
    found = read(typed)
    assert (found.text, found.gluings, found.rewritten) == (meant, read(meant).gluings, False)
    assert "read as" in found.notes[0]
    assert not found.orientation_given


def test_where_knotinfo_numbers_otherwise_a_note_says_so():
    assert manifold_of("10_161").is_isometric_to(manifold_of("10_162"))
    assert read("10_161").notes == ()
    # KnotInfo's PD codes of 10_83 and 10_162 give these two.
    for name, in_knot_info in [("K10a87", "10_83"), ("K10n40", "10_162")]:
        (ours,) = (x.name() for x in snappy.Manifold(name).identify() if x.name().startswith("10_"))
        assert read(ours).notes[0].endswith(f"In KnotInfo this knot is {in_knot_info}.")


SPELLINGS = {
    "m003(-3,1)": [
        *("m003(-3, 1)", "M003(-3,1)", "m003(\u20133,1)", "m003(\u2011 3,1)", "m003(- 3,1)", "m003(-3,\u00a01)"),
        *("m003\u00a0(-3,1)", "m003(-3,1),", "m003(-3,1,)", "'m003(-3,1)',", "$m003(-3,1)$.", "m003(-3,1)\u200b"),
        "m003\uff08-3\uff0c1\uff09",
    ],
    "4_1": ["4_{1}", "$4_1$", "4₁", "4_1;", "04_1"],
    "5^2_1": ["5^{2}_{1}", "5_{1}^{2}", "5²₁", "L20501"],
    "o9_00637": ["O9_00637", "o9\\_00637", "o9_{00637}"],
    "K11n34": ["k11N34", "\u201cK11n34\u201d"],
    "cPcbbbiht_BaCB(5,1)": ["cPcbbbiht_BaCB (5, 1),"],
}


@pytest.mark.parametrize(("typed", "meant"), [(typed, meant) for meant in SPELLINGS for typed in SPELLINGS[meant]])
def test_pasted_names(typed, meant):
    assert read(typed) == read(meant)
    assert name_key(typed) == name_key(meant) == meant


def test_keys_keep_different_manifolds_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    snappy.Manifold("m015").save("M004")
    names = [
        *("m004", "M004", "m004(5,1)", "M004(5,1)", "m004(-5,1)", "m004(1,5)", "m004(51,1)", "m004(5 1,1)"),
        *("m125(5,1)", "m125(0,0)(5,1)", "cPcbbbiht", "cpcbbbiht", "DT:dadbcda", "DT:dadBCDA", "K4_1", "4_1"),
        *("ododecld01_00000", "ododecld01_00000(0,0)", "my knot.tri", "myknot.tri", "MyKnot.tri", "m004(6,2)"),
    ]
    assert [pair for pair in combinations(names, 2) if name_key(pair[0]) == name_key(pair[1])] == []
    assert name_key("m125(0,0)(0,0)") == name_key("m125")
    assert name_key("11n_102") == name_key("K11n102")


@pytest.mark.parametrize("name", ["m004(5²,1)", "m004(5 1,1)", "m004(5,1", "m004,m015", "m004(--5,1)"])
def test_nothing_is_guessed(name):
    with pytest.raises(BadInput):
        read(name)


def test_a_path_is_not_respelt(tmp_path):
    path = tmp_path / "a \u2013 b_{1}.tri"
    snappy.Manifold("m015").save(str(tmp_path / "plain"))
    os.rename(tmp_path / "plain", path)
    assert read(f"{path} (\u20135, 1)").fillings == ((-5, 1),)


@pytest.mark.parametrize(
    "source",
    [
        FIGURE_EIGHT,
        tuple(map(tuple, FIGURE_EIGHT)),
        np.array(FIGURE_EIGHT),
        "[[4,2,5,1],[8,6,1,5],[6,3,7,4],[2,7,3,8]]",
        "[(4, 2, 5, 1), (8, 6, 1, 5), (6, 3, 7, 4), (2, 7, 3, 8)]",
        "[[4;2;5;1];[8;6;1;5];[6;3;7;4];[2;7;3;8]]",
        "{{4, 2, 5, 1}, {8, 6, 1, 5}, {6, 3, 7, 4}, {2, 7, 3, 8}}",
        "PD[X[4,2,5,1], X[8,6,1,5], X[6,3,7,4], X[2,7,3,8]]",
        b"PD[X[4,2,5,1], X[8,6,1,5],\r\n   X[6,3,7,4], X[2,7,3,8]]\r\n",
        "cPcbbbiht_12",
        "cPcbbbiht_",
    ],
    ids=lambda source: type(source).__name__,
)
def test_the_figure_eight_knot(source):
    assert manifold_of(source).is_isometric_to(snappy.Manifold("m004"))


def test_a_pd_code_keeps_its_orientation_its_framing_and_its_components():
    link = snappy.Link("L7a2")
    for diagram in (link, link.mirror()):
        expected = diagram.exterior()
        expected.dehn_fill((7, 2), 0)
        found = read(f"{diagram.PD_code()}(7,2)")
        assert oriented_signature(snappy.Manifold(found.text).filled_triangulation()) == oriented_signature(
            expected.filled_triangulation()
        )
        assert found.orientation_given
        assert "anticlockwise" in found.notes[0]
        assert "least labels" in found.notes[1]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("[[4,2,5,1],[8,6,1,5],[6,3,7,4]]", "occurs once"),
        ("[[4,2,5,1],[8,6,1,5],[6,3,7,4],[2,7,3]]", "four integers"),
        ("[(4,6,8,2)]", "DT code"),
        ([4, 6, 8, 2], "four integers"),
        (["m004"], "four integers"),
        ([[4.5, 2, 5, 1]], "four integers"),
        ([], "four integers"),
        ([[4, 2, 5, 1], [8, 5, 1, 6], [6, 3, 7, 4], [2, 7, 3, 8]], "not planar"),
        ("L6a4{0}", "3 components"),
        ("11n_999", "no known manifold"),
        ("cPcbbbiht_122", "taut"),
    ],
    ids=str,
)
def test_codes_that_are_refused(source, cause):
    with pytest.raises(BadInput, match=cause):
        read(source)


@pytest.mark.parametrize(
    ("source", "given"),
    [
        *((name, True) for name in ("m007", "6_1", "m135(1,3)", "cPcbbbiht_BaCB", "DT:dadCDAB.0110", "11a17")),
        *((name, False) for name in ("dLQbcccdxwb", "dLQbcccdxwb_", "dLQbcccdxwb_a", "DT:[(8,12,10,2,6,4)]")),
        ("eLPkbcdddmbkgw", False),
    ],
)
def test_whether_the_input_fixes_an_orientation_survives_rewriting(source, given):
    found = read(source)
    faster = faster_description(found, lambda other: 0.1 if other is found else 0.01)
    assert found.orientation_given == faster.orientation_given == given


def test_a_triangulation_pickled_without_the_later_fields():
    found = read("m004")
    old = pickle.loads(pickle.dumps(found))
    del vars(old)["orientation_given"], vars(old)["reversed_meridians"]
    assert pickle.loads(pickle.dumps(old)) == found


def test_reginas_objects():
    regina = pytest.importorskip("regina")
    filled = regina.SnapPeaTriangulation(snappy.Manifold("m015")._to_string())
    filled.fill(5, 1)
    assert read(filled).fillings == read("m015(5,1)").fillings
    assert read(filled).approximate_shapes == pytest.approx(read("m015(5,1)").approximate_shapes)

    plain = regina.Triangulation3("dLQbcccdxwb")
    assert not read(plain).orientation_given
    plain.orient()
    mirror = regina.Triangulation3(plain)
    mirror.reflect()
    assert read(plain).orientation_given
    for source in (plain, mirror):
        assert oriented_signature(manifold_of(source)) == oriented_signature(snappy.Manifold(source))
    assert oriented_signature(manifold_of(plain)) != oriented_signature(manifold_of(mirror))

    code = snappy.Link("5_2").PD_code(min_strand_index=1)
    assert oriented_signature(manifold_of(regina.Link.fromPD(code))) == oriented_signature(manifold_of(code))
    assert float(manifold_of(regina.Example3.smallClosedOrblHyperbolic()).volume()) == pytest.approx(0.9427073628)
    with pytest.raises(Undecided, match="no crossings"):
        read(regina.Link(2))
    for source, cause in [(regina.Triangulation3(), "empty"), (regina.Example3.ball(), "boundary")]:
        with pytest.raises(BadInput, match=cause):
            read(source)


class Convertible:
    def __init__(self, convert):
        self.__snappy__ = convert


def test_an_object_with_snappys_protocol():
    manifold = snappy.Manifold("m015(5,1)")
    for convert in (lambda: "m015(5,1)", manifold._to_string, manifold.copy):
        assert read(Convertible(convert)).approximate_shapes == pytest.approx(read(manifold).approximate_shapes)
    with pytest.raises(BadInput, match="this Convertible gives no manifold: division by zero"):
        read(Convertible(lambda: 1 / 0))
    with pytest.raises(BadInput, match="not NoneType"):
        read(Convertible(lambda: None))


def test_flippers_mapping_classes_and_bundles():
    monodromy = pytest.importorskip("flipper").load("S_1_1").mapping_class("aB")
    for source in (monodromy, monodromy.bundle()):
        assert float(lenspec.systole(source).systole) == pytest.approx(1.087070144995739, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "package"),
    [("K15n41127", "snappy_15_knots"), ("15n_41127(1,2)", "snappy_15_knots"), ("o11_000100", "snappy_11_tets")],
)
def test_a_name_from_a_missing_table_names_its_package(name, package):
    if importlib.util.find_spec(package):
        pytest.skip(f"{package} is installed")
    with pytest.raises(BadInput, match=f"pip install {package}"):
        read(name)


def test_a_large_object_keeps_its_words_if_it_can_tell_them():
    manifold = snappy.Manifold("b++" + "LLR" * 120)
    found = read(manifold)
    assert not found.rewritten and found.num_generators == manifold.fundamental_group(False).num_generators()
    assert "reloaded from its text" in read(manifold.without_hyperbolic_structure()).notes[0]


@pytest.mark.parametrize("name", ["m004", "m004(5,1)", "K14a1000", "L8a21", "3_1", "odode01_00000", "oicocld01_00000"])
def test_the_tetrahedra_that_a_table_lists_are_those_that_snappy_builds(name):
    assert tetrahedra_as_given(name, 1000) == snappy.Manifold(name).num_tetrahedra()
