"""Excluding purely cosmetic surgeries, and failing to."""

import itertools
import json
import pickle
from fractions import Fraction
from functools import partial
from unittest import mock

import pytest
import snappy
from command_line import cut_short, lenspec
from lenspec import BadInput, LimitReached
from lenspec.applications import cosmetic, to_json
from lenspec.applications.census.job import Entry, Job
from lenspec.applications.surgery import bounds, fillings, partners, procedure
from lenspec.applications.surgery.fillings import Cusped
from lenspec.applications.surgery.separation import invariants, separating
from lenspec.arithmetic import Arb
from lenspec.geometry.foreign import normal_surfaces
from lenspec.geometry.topology.gluing import Gluing, no_curves
from lenspec.geometry.topology.slopes import normalised
from lenspec.geometry.topology.validation import intersection_numbers
from lenspec.operators.options import Options
from lenspec.pipelines import Run, limits

NEEDS_REGINA = "s789"
O11_451858 = "lLLvvQQQccegiijhkhkjklpggvcvnjvnv_baab"  # Its name needs the package snappy-11-tets.


def cusped(manifold):
    return Cusped(Run(manifold, Options()), Arb())


def mirrored(name):
    """SnapPy also reverses the meridian."""
    manifold = snappy.Manifold(name)
    manifold.reverse_orientation()
    return manifold


@pytest.fixture
def without_regina(monkeypatch):
    for module in (normal_surfaces, procedure):
        monkeypatch.setattr(module, "regina", lambda: None)


@pytest.mark.parametrize(
    ("name", "c", "cutoff", "slopes", "pairs"),  # From an unverified trial with SnapPy, written apart from lenspec.
    [
        ("m003", "2/5", 10.1, 89, 17),
        ("m006", "4/5", 10.1, 99, 7),
        ("m135", "1/4", 10.1, 99, 38),
        ("m172", "8/49", 10.7, 112, 0),
        ("m207", "2/9", 10.1, 101, 0),
        ("o9_39009", "28/27", 10.1, 96, 2),
        ("o10_148196", "17/104", 10.1, 101, 0),
        (O11_451858, "33/136", 10.1, 97, 0),
    ],
)
def test_manifolds_that_the_casson_walker_invariant_reduces(name, c, cutoff, slopes, pairs, without_regina):
    result = cosmetic(name)
    assert result.no_purely_cosmetic and not result.boyer_lines
    assert (result.casson_walker_coefficient, round(float(result.cutoff), 2)) == (Fraction(c), cutoff)
    assert (len(result.slopes), sum(pair.separated_by != "homology" for pair in result.pairs)) == (slopes, pairs)


@pytest.mark.parametrize(("name", "c", "slopes", "pairs"), [("m004", -2, 99, 26), ("m015", 4, 97, 8)])
def test_the_theorem_of_boyer_and_lines_agrees_with_the_long_way(name, c, slopes, pairs):
    result, manifold = cosmetic(name), cusped(name)
    assert result.no_purely_cosmetic and result.boyer_lines and not result.pairs
    assert (result.casson_walker_coefficient, len(result.slopes)) == (c, slopes)
    found = set(map(frozenset, partners.by_casson_walker(manifold, result.slopes)))
    assert len(found) == pairs and all(separating(*map(manifold.filling, pair)) for pair in found)


@pytest.mark.parametrize(("name", "c", "slopes"), [("m137", 0, 96), ("s789", None, 98)])
def test_manifolds_that_need_the_geometric_rules(name, c, slopes):
    pytest.importorskip("regina")
    result = cosmetic(name)
    assert result.no_purely_cosmetic and (result.casson_walker_coefficient, len(result.slopes)) == (c, slopes)
    assert {"hyperbolicity", "volume", "length_spectrum", "covers"} <= {pair.separated_by for pair in result.pairs}
    assert {slope for pair in result.pairs for slope in pair.slopes} - set(result.slopes)


@pytest.mark.parametrize(
    ("name", "s", "t"),
    [
        ("m135", (1, 3), (3, 1)),
        ("m172", (0, 1), (1, 1)),
        ("m207", (0, 1), (1, 0)),
        ("o10_148196", (1, -1), (1, 1)),
        (O11_451858, (1, -1), (1, 1)),
    ],
)
def test_the_pairs_that_the_paper_settles_by_hand(name, s, t):
    manifold = cusped(name)
    assert separating(manifold.filling(s), manifold.filling(t)) == "casson_walker"


def test_nothing_separates_two_descriptions_of_one_oriented_manifold():
    first, s, second, t = "m003", (2, -3), "m004", (5, 1)
    one = cusped(first).filling(s)
    others = [cusped(second).filling(t), cusped(mirrored(second)).filling(normalised(-t[0], t[1]))]
    verdicts = [[test.name for test in invariants(True) if test.differs(one, other)] for other in others]
    # SnapPy's Chern-Simons invariant says which of the two has the matching orientation.
    signs = [snappy.Manifold(name) for name in (first, second)]
    for manifold, slope in zip(signs, (s, t), strict=True):
        manifold.chern_simons()
        manifold.dehn_fill(slope)
    matching = signs[0].chern_simons() * signs[1].chern_simons() > 0
    same, mirror = verdicts if matching else verdicts[::-1]
    assert not same and set(mirror) - {"linking_forms"} == {"length_spectrum", "isometry"}


@pytest.mark.parametrize("slope", [(1, 0), (1, 1), (4, 1), (7, 2)])
def test_nothing_separates_a_filling_from_itself_on_other_tetrahedra(slope):
    shaken = snappy.Manifold("m004")
    shaken._two_to_three(0, 0)
    assert separating(cusped("m004").filling(slope), cusped(shaken).filling(slope)) is None


def test_blind_to_the_orientation_the_mirror_pairs_of_m004_are_undecided(monkeypatch):
    # Each of some fifty pairs goes through every invariant, so the spectra are kept short, and the last two left out.
    monkeypatch.setattr("lenspec.applications.surgery.separation.FIELDS", ())
    monkeypatch.setattr("lenspec.applications.surgery.separation._isometry", lambda a, b, either_orientation: False)
    monkeypatch.setattr("lenspec.applications.surgery.separation.LONGEST_GEODESIC", Fraction(1, 2))
    result = procedure.decide(Run("m004", Options()), oriented=False)
    mirror_pairs = {((p, -q), (p, q)) for p, q in result.slopes if q > 0}
    assert not (result.no_purely_cosmetic or result.verified or result.boyer_lines)
    assert len(mirror_pairs) == 49 and {left.slopes for left in result.undecided if left.slopes[1:]} == mirror_pairs
    assert "not excluded (undecided)" in repr(result) and "(5,-1) and (5,1)" in repr(result)


def test_the_geometric_rules_lose_no_slope_of_equal_volume():
    """Far beyond the cutoff, where only the bound on the loss of volume can bring the mirror slope in."""
    manifold = cusped("m004")
    for p, q in [(1, 30), (7, 100), (200, 1)]:
        assert (p, -q) in partners.by_geometry(manifold.filling((p, q)), bounds.LEAST_CUTOFF)


@pytest.mark.parametrize("name", ["m004", "m137"])
def test_no_filling_loses_more_volume_than_the_bound_allows(name):
    manifold, theirs = cusped(name), snappy.Manifold(name)
    shape = complex(theirs.cusp_info(0).shape)
    for p, q in set(manifold.slopes(Fraction(130))) - set(manifold.slopes(bounds.LEAST_CUTOFF**2)):
        loss = manifold.volume.upper - manifold.filling((p, q)).structure.volume.lower
        assert abs(p + q * shape) ** 2 / shape.imag < bounds.square_length_losing(loss, Fraction(0))


def test_the_cutoff_is_rounded_up():
    assert bounds.cutoff(bounds.SYSTOLE_CAP) == Fraction("10.1")
    assert bounds.cutoff(Fraction(1, 100)) == Fraction("26.197682")  # sqrt(200 pi + 58) = 26.1976817...


def test_the_result_keeps_the_systole_or_its_bound():
    bound, value = (to_json(cosmetic(name))["systole"] for name in ("m006", "m172"))
    assert (Fraction(bound["lower"]), bound["upper"], bound["lower_bound_only"]) == (bounds.SYSTOLE_CAP, None, True)
    theirs = pytest.approx(float(snappy.Manifold("m172").length_spectrum(0.2)[0].length.real()))
    assert (float(value["lower"]), float(value["upper"]), value["lower_bound_only"]) == (theirs, theirs, False)


def summary(result, change=lambda slope: slope):
    pairs = {(frozenset(map(change, pair.slopes)), pair.separated_by) for pair in result.pairs}
    slopes = set(map(change, result.slopes))
    return result.no_purely_cosmetic, result.cutoff, change(result.homological_longitude), slopes, pairs


@pytest.mark.parametrize("name", ["m006", "m172", "o9_39009"])
def test_the_triangulation_the_basis_and_the_orientation_do_not_matter(name):
    expected, manifold = summary(cosmetic(name)), snappy.Manifold(name)
    snappy.set_rand_seed(1)
    manifold.randomize()
    manifold._two_to_three(0, 0)
    assert summary(cosmetic(manifold)) == expected
    manifold.set_peripheral_curves([(5, 2), (7, 3)])
    assert summary(cosmetic(manifold), lambda s: normalised(5 * s[0] + 7 * s[1], 2 * s[0] + 3 * s[1])) == expected
    assert summary(cosmetic(mirrored(name)), lambda s: normalised(-s[0], s[1])) == expected


def test_a_left_handed_basis_is_kept():
    lines = snappy.Manifold("m006")._to_string().splitlines()
    for i in [i for i, line in enumerate(lines) if len(line.split()) == 16][::4]:
        lines[i] = " ".join(str(-int(x)) for x in lines[i].split())
    result = cosmetic("\n".join(lines))
    assert summary(result, lambda s: normalised(-s[0], s[1])) == summary(cosmetic("m006"))


FILLED = ["m125(2,5)(0,0)", "m129(0,0)(5,1)", "m129(5,2)(0,0)", "s776(3,2)(0,0)(1,3)"]


@pytest.mark.parametrize("name", FILLED)
def test_other_cusps_may_be_filled(name):
    result = cosmetic(name)
    assert result.no_purely_cosmetic
    assert summary(result) == summary(cosmetic(snappy.Manifold(name).filled_triangulation()))


@pytest.mark.parametrize("name", FILLED)
def test_filling_other_cusps_keeps_the_orientation_and_the_basis(name):
    ours, given = cusped(name), snappy.Manifold(name)
    cusp, exterior = ours.filler.cusp, ours.filler.exterior()
    assert list(intersection_numbers(exterior.cusps, exterior.meridians, exterior.longitudes)) == [1]
    # The mirror image has another cusp shape, and so has another basis.
    shape = snappy.Manifold(Gluing.of(exterior).text()).cusp_info(0).shape
    assert complex(shape) == pytest.approx(complex(given.cusp_info(cusp).shape))
    for slope in [(1, 0), (0, 1), (1, 1), (1, -1), (3, 2)]:
        given.dehn_fill(slope, cusp)
        assert sorted(ours.filling(slope).homology) == sorted(given.homology().elementary_divisors())


def test_the_count_of_slopes_says_what_it_leaves_out():
    result = cosmetic("m004")
    assert len(cusped("m004").slopes(result.cutoff**2)) == 100 and (0, 1) not in result.slopes
    assert "10.1: 99, leaving out the homological longitude (3,-1)\n" in repr(cosmetic("m006"))


def file_of_m006(curves=True, oriented=True):
    gluing = Gluing.of(cusped("m006").filler.triangulation)
    if not oriented:  # Vertices 0 and 1 of the last tetrahedron change places.
        last, swap = len(gluing.tetrahedra) - 1, (1, 0, 2, 3)
        for tet in gluing.tetrahedra:
            pairs = zip(tet.neighbours, tet.gluings, strict=True)
            tet.gluings = [tuple(swap[v] for v in g) if t == last else g for t, g in pairs]
        tet.neighbours = [tet.neighbours[f] for f in swap]
        tet.gluings = [tuple(tet.gluings[f][v] for v in swap) for f in swap]
        tet.curves = [[[curve[v][f] for f in swap] for v in swap] for curve in tet.curves]
    for tet in [] if curves else gluing.tetrahedra:
        tet.curves = no_curves()
    return gluing.text()


def test_a_note_says_when_the_basis_is_snappys():
    m006 = snappy.Manifold("m006")
    bare, marked = (m006.triangulation_isosig(decorated=decorated) for decorated in (False, True))
    for source in (bare, file_of_m006(curves=False), file_of_m006(curves=False, oriented=False)):
        result = cosmetic(source)
        assert procedure.SNAPPYS_BASIS in result.notes and procedure.SNAPPYS_BASIS in repr(result)
        assert summary(result) == summary(cosmetic(snappy.Manifold(result.triangulation)))
    for source in ("m006", m006, marked, file_of_m006(), file_of_m006(oriented=False)):
        result = cosmetic(source)
        assert procedure.SNAPPYS_BASIS not in result.notes and result.slopes == cosmetic("m006").slopes


def test_the_time_limit_ends_the_search_for_a_structure(monkeypatch):
    """The clock ticks whenever it is read, and the sphere would take thousands of attempts."""
    monkeypatch.setattr(limits, "clock", mock.Mock(now=itertools.count().__next__))
    manifold = Cusped(Run("m004", Options(timeout=20)), Arb())
    with pytest.raises(LimitReached, match=r"time limit of 20 s.* in \d\d? attempts"):
        _ = manifold.filling((1, 0))._searched


def test_a_run_that_is_cut_short_gives_no_verdict():
    assert not list(cut_short("cosmetic m006"))


@pytest.mark.parametrize(("name", "cusps"), [("m129", 2), ("m004(5,1)", 0), ("L6a4(5,1)(0,0)(0,0)", 2)])
def test_it_takes_exactly_one_complete_cusp(name, cusps):
    assert f"exactly one complete cusp, and {name} has {cusps}" in lenspec("cosmetic", name, expect=2).complaint


def test_what_cannot_prove_or_finish_is_refused():
    with pytest.raises(BadInput, match="arb in every stage"):
        cosmetic("m004", stages={"tile": "floating"})
    with pytest.raises(LimitReached, match="too large to triangulate"):
        cosmetic("m129(0,0)(1,1000000)")


def test_regina_proves_only_what_is_true():
    pytest.importorskip("regina")
    filler = cusped("m004").filler
    verdicts = [normal_surfaces.proves_not_hyperbolic(filler.closed_signatures((p, 1)), lambda: None) for p in range(7)]
    # Thurston: 0 and 4 are toroidal, and 5 is the first that is hyperbolic. Small Seifert spaces may be missed.
    assert verdicts[0] and verdicts[4] and not any(verdicts[5:])


def test_the_formats():
    result = cosmetic("m006")
    assert pickle.loads(pickle.dumps(result)) == result
    assert lenspec("cosmetic m006").out == repr(result) + "\n"
    printed = lenspec("cosmetic m006 --format json").json
    assert printed == to_json(result) | {"stopped": None}
    assert (printed["cutoff"], printed["pairs"][0]["separated_by"], printed["undecided"]) == ("10.1", "volume", [])
    (row,) = lenspec("cosmetic m006 --format csv").rows
    assert (row["no_purely_cosmetic"], row["pairs_count"]) == ("true", "7")


def test_without_regina_a_slope_is_undecided_and_the_report_lists_it(without_regina, tmp_path):
    done = lenspec("cosmetic", NEEDS_REGINA, "--format", "json", expect=3)
    assert not done.json["no_purely_cosmetic"] and "pip install '.[regina]'" in done.complaint
    assert all("[regina]" in left["reason"] for left in done.json["undecided"])

    job = Job.checked("cosmetic", Options())
    rows = [job.row(Entry(name)) for name in ("m004", "m006", NEEDS_REGINA, "m129")]
    (file := tmp_path / "rows.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    report = lenspec("report", file, "--csv", tmp_path / "rows.csv").out
    assert report.startswith("4 manifolds: 2 proven, 2 not decided")
    assert f"{NEEDS_REGINA}: undecided at" in report and "m129: cosmetic surgery needs exactly one" in report
    assert "no number" in lenspec("report", file, "--histogram", tmp_path / "x.png", expect=2).complaint

    file.write_text(json.dumps(rows[0] | {"undecided": rows[2]["undecided"]}) + "\n")
    assert "damaged" in lenspec("report", file, expect=2).complaint


def test_the_algebra_of_a_large_manifold_can_be_stopped(monkeypatch):
    expected = cosmetic("m006")
    monkeypatch.setattr(fillings, "QUICK_ALGEBRA", 0)
    assert cosmetic("m006").pairs == expected.pairs
    limited = cusped("m006")
    limited.run.limits = Run("m006", Options(timeout=0.5)).limits
    with pytest.raises(LimitReached, match="time limit"):
        limited.algebra(partial(sum, range(10**15)))
