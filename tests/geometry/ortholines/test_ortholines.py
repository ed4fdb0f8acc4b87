"""Ortholines: their values, the ends that a user names, and the operator's laws."""

import math
import pickle
from dataclasses import replace
from itertools import pairwise

import lenspec
import numpy as np
import pytest
import reactivex
import snappy
from disturbing import DISTURBANCES, disturbed
from lenspec import BadInput, CheckFailed, LimitReached, operators, streams
from lenspec.arithmetic import Arb
from lenspec.geometry.ortholines.ends import centre_of

# From a shortest geodesic to itself up to distance 2.2, by an unverified search in SnapPy's Dirichlet domain.
KNOWN = {
    "m003(-3,1)": [1.1589401 + 2.3598735j, 1.2201352 - 1.5862948j, 1.9964989 + 1.0577192j, 1.9964989 + 1.0577192j],
    "m015": [1.5191245 + 0.3659358j, 2.1234181 + 1.7397609j],
    "s854(-4,1)": [1.6401087 - 1.2706403j],
}


def values(lines):
    return [complex(float(line.distance), float(line.twist or 0)) for line in lines]


def distances(lines):
    return [float(line.distance) for line in lines]


@pytest.mark.parametrize("name", KNOWN)
def test_known_values(name):
    found = lenspec.ortholines(name, max_distance=2.2, check=True)
    assert values(found) == pytest.approx(KNOWN[name], abs=1e-6)
    assert found.verified and found.proven_simple and float(found.complete_up_to) == 2.2
    assert float(found.tube_radius) == pytest.approx(KNOWN[name][0].real / 2, abs=1e-6)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    "options", [{"structure": "finite"}, {"backend": "floating"}, {"backend": "mpmath"}, {"backend": Arb(32)}]
)
def test_every_structure_and_backend_agrees(options):
    found = lenspec.ortholines("m003(-3,1)", "core:0", max_distance=1.3, **options)
    assert values(found) == pytest.approx(KNOWN["m003(-3,1)"][:2], abs=1e-6)
    assert found.start.core_curve == 0
    assert found.verified == found.proven_simple == (options.get("backend") not in ("floating", "mpmath"))


def test_the_tube_radius_does_not_depend_on_the_cutoff():
    found = lenspec.ortholines("m003(-3,1)", max_distance=0.5, digits=40)
    assert len(found) == 0 and found.tube_radius.upper - found.tube_radius.lower < 1e-40
    assert float(found.tube_radius) == pytest.approx(0.57947005)


def test_cusps():
    # The horoballs of the figure-eight knot are at the distances log |c|^2, for Eisenstein integers c.
    found = lenspec.ortholines("m004", "cusp:0", max_distance=1.2, check=True)
    assert distances(found) == pytest.approx([0] * 2 + [math.log(3)] * 4)
    assert float(found.maximal_area) == pytest.approx(2 * math.sqrt(3))
    assert found.tube_radius is None and not found.proven_simple and found[0].twist is None

    expected = snappy.Manifold("L6a1").cusp_area_matrix()
    assert float(lenspec.ortholines("L6a1", "cusp:1", count=1).maximal_area) ** 2 == pytest.approx(
        float(expected[1, 1])
    )
    between = lenspec.ortholines("L6a1", "cusp:0", "cusp:1", check=True)
    assert float(between.maximal_area_product) == pytest.approx(float(expected[0, 1])) and not between.to_itself


@pytest.mark.parametrize(
    ("name", "one", "other"), [("m129(0,0)(3,4)", "cusp:0", "core:1"), ("m015", "geodesic:0", "geodesic:2")]
)
def test_the_two_ends_can_be_exchanged(name, one, other):
    forth, back = (lenspec.ortholines(name, *ends, count=12, check=True) for ends in ((one, other), (other, one)))
    assert values(forth) == pytest.approx(values(back))


def test_words_give_the_distances_in_snappys_holonomy():
    found = lenspec.ortholines("m015", "geodesic:0", "geodesic:1")
    group = snappy.Manifold(found.triangulation).fundamental_group(False)

    def axis(word):
        m = np.array(group.SL2C(word).list(), complex).reshape(2, 2)
        small, large = sorted(np.linalg.eigvals(m), key=abs)
        return (2 * m - m.trace() * np.eye(2)) / (large - small)

    for line, value in zip(found, values(found), strict=True):
        moved = axis(line.word + found.end.word + line.word[::-1].swapcase())
        assert (axis(found.start.word) @ moved).trace() / 2 == pytest.approx(np.cosh(value), abs=1e-6)


def test_a_geodesic_that_crosses_itself_is_not_called_simple():
    found = lenspec.ortholines("m004", "aCac", count=1, check=True)
    assert 0 in found.tube_radius and found.verified and not found.proven_simple
    assert found[0].twist > 0 and "simple" not in str(found) and "+-" in str(found)


def test_a_geodesic_that_crosses_a_core_curve():
    ideal, finite = (
        lenspec.ortholines("m003(-3,1)", "cACCa", "core:0", count=3, structure=kind) for kind in ("ideal", "finite")
    )
    assert values(ideal)[0] == pytest.approx(math.pi / 2 * 1j) and values(ideal) == pytest.approx(values(finite))


@pytest.mark.parametrize("name", ["m015", "m010(-1,3)"])
def test_two_words_for_one_geodesic(name):
    loaded = lenspec.load(name)
    plain = lenspec.ortholines(loaded, max_distance=2.5)
    word = plain.start.word
    assert plain.start.core_curve == (None if name == "m015" else 0)
    same = lenspec.ortholines(loaded, word, f"bc{word}CB", max_distance=2.5, check=True)
    assert same.to_itself and same.proven_simple and values(same) == pytest.approx(values(plain))
    # Reversing one axis adds pi to each twist.
    opposite = lenspec.ortholines(loaded, word, f"bc{word[::-1].swapcase()}CB", count=1)
    assert np.cosh(values(opposite)[0]) == pytest.approx(-np.cosh(values(plain)[0]))
    assert values(lenspec.ortholines(loaded, same.end, max_distance=2.5)) == pytest.approx(values(plain))


def test_a_very_short_core_curve():
    found = lenspec.ortholines("m004(1,1000000000)", "core:0", count=6)
    # The picture is nearly that of the cusp.
    assert np.subtract(distances(found), distances(found)[0]) == pytest.approx([0] * 2 + [math.log(3)] * 4, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "start", "message"),
    [
        ("m004", "aA", "is trivial"),
        ("m004", "", "is trivial"),
        ("m004(1,2)", "b(AcBAbCaa)^3B", "3 times about the geodesic core:0"),
        ("m003(-3,1)", "(a)^1000000", "proper power of a,"),
        ("m003(-3,1)", "abab", "proper power of ab,"),
        ("m004", "a(b)^1000A", "is parabolic"),
        ("m004", "a(b)^1000000A", "is parabolic"),
        ("m004", "baaaaB", "4 times about the geodesic"),
        ("m004", "b", "is parabolic.*cusp:0"),
        ("m004", "acbbCA", "is parabolic"),
        ("m004", "az", "no word in the generators a to c"),
        ("m004", "a b", "no word"),
        ("m004", "cusp:1", "numbered from 0 to 0"),
        ("m004", "core:0", "ask for cusp:0"),
        ("m004(5,1)", "cusp:0", "ask for core:0"),
        ("m004", "geodesic:-1", "ends on a word"),
        ("m004", 0, "ends on a word"),
    ],
)
def test_what_names_no_geodesic_is_refused(name, start, message):
    with pytest.raises(BadInput, match=message):
        lenspec.ortholines(name, start)


def test_only_a_cusp_outlives_rewriting():
    knot = snappy.Manifold("m004")
    while knot.solution_type() == "all tetrahedra positively oriented":
        knot._two_to_three(0, 0)
        knot = snappy.Manifold(knot.triangulation_isosig())
    assert lenspec.load(knot).triangulation.rewritten
    found = lenspec.ortholines(knot, "cusp:0")
    assert float(found.maximal_area) == pytest.approx(2 * math.sqrt(3)) and "Cusps are numbered" not in str(found)
    with pytest.raises(lenspec.Undecided, match="belong to the triangulation as given"):
        lenspec.ortholines(knot, "cusp:0", "a")


def test_a_cusp_is_named_by_its_number_in_the_input():
    name = "o9_41926(-1,2)"
    assert lenspec.load(name).triangulation.fillings == (None, None)
    # The roots of the diagonal of SnapPy's cusp_area_matrix, for the canonical triangulation.
    for cusp, area in (1, 7.762143629), (2, 6.001678104):
        found = lenspec.ortholines(name, f"cusp:{cusp}", count=1)
        assert float(found.maximal_area) == pytest.approx(area) and "[0, 1] are [1, 2] in the input" in str(found)
    with pytest.raises(BadInput, match=r"complete cusps are \[1, 2\]"):
        lenspec.ortholines(name, "cusp:0")
    assert lenspec.ortholines(lenspec.load(name), "cusp:0", count=1).maximal_area > 7
    assert "[0] are [1] in the input" in str(lenspec.symmetry("m125(-2,1)"))


@pytest.mark.parametrize("ends", [("cusp:0", "core:1"), ("core:1", "cusp:0")])
def test_the_area_at_which_a_cusp_meets_a_geodesic_is_not_called_maximal(ends):
    found = lenspec.ortholines("m129(0,0)(30,41)", *ends, count=1)
    assert found.maximal_area is None and "Maximal" not in str(found)
    cusp = lenspec.ortholines("m129(0,0)(30,41)", "cusp:0", count=1)
    assert float(found.touching_area) == pytest.approx(float(cusp.start.area) * math.exp(2 * float(found[0].distance)))
    assert found.touching_area > 3000 and cusp.maximal_area < 4


@pytest.mark.parametrize("q", [10**4, 10**12])
def test_a_word_for_a_very_short_core_curve(q):
    assert lenspec.ortholines(f"m004(1,{q})", "caAcBAbCaaAC", count=1).start.core_curve == 0


def test_a_geodesic_of_another_manifold_is_refused():
    with pytest.raises(BadInput, match="another triangulation"):
        lenspec.ortholines("m004", lenspec.systole("m015").geodesic)


def test_a_limit_keeps_the_list_so_far():
    lenspec.ortholines("m004", "cusp:0")
    with pytest.raises(LimitReached) as caught:
        lenspec.ortholines("m004", "cusp:0", max_distance=30, timeout=0.5)
    partial = caught.value.partial
    assert 0 < partial.complete_up_to < 30 and distances(partial)[:2] == pytest.approx([0, 0])


def tiles_about(name, start, end, radius):
    loaded = lenspec.load(name)
    named = lenspec.ortholines(loaded, start, end, count=1)
    centres = [centre_of(loaded, x) for x in (named.start, named.end)]
    return centres, list(streams.iterate(reactivex.of(*dict.fromkeys(centres)).pipe(operators.tile(max_len=radius))))


def through(events, *stages):
    return list(streams.iterate(reactivex.from_iterable(events).pipe(*stages)))


@pytest.mark.parametrize("ends", [("m003(-3,1)", None, None), ("m004", "cusp:0", "a"), ("m004", "a", "baB")])
def test_no_delay_or_rebatching_changes_what_is_delivered(ends):
    centres, tiles = tiles_about(*ends, 1.1)
    plain = through(tiles, operators.ortholines(*centres))
    lines = [line for event in plain for line in event.ortholines]
    assert len(lines) > 3
    for seed, how in enumerate(DISTURBANCES.values()):
        events = through(tiles, disturbed(seed, **how), operators.ortholines(*centres))
        found = [line for event in events for line in event.ortholines]
        assert values(found) == pytest.approx(values(lines), abs=1e-14)
        # Joining lets one centre's tiles overtake the other's, and another pair may then name an ortholine.
        assert found == lines or (centres[0] != centres[1] and "join" in how)
        marks = [event.watermark for event in events]
        assert marks == sorted(marks) and marks[-1] == pytest.approx(plain[-1].watermark)
        assert all(
            line.distance.upper >= mark for mark, e in zip(marks, events[1:], strict=False) for line in e.ortholines
        )


def test_a_watermark_passes_no_ortholine_by_a_rounding():
    centres, tiles = tiles_about("m003(-3,1)", None, None, 1.3)
    lines = [line for event in through(tiles, operators.ortholines(*centres, digits=30)) for line in event.ortholines]
    batch = replace(tiles[-1], tiles=[tile for event in tiles for tile in event.tiles])
    # The radius creeps past half of each distance, one double at a time.
    radii = sorted({r + k * math.ulp(r) for r in (d / 2 for d in distances(lines)) for k in range(-3, 4)})
    creeping = [replace(batch, watermark=r, tiles=() if i else batch.tiles) for i, r in enumerate(radii)]
    events = through(creeping, operators.ortholines(*centres, digits=30))
    assert sum(len(event.ortholines) for event in events) > 3
    for before, event in pairwise(events):
        assert all(line.distance.upper >= before.watermark for line in event.ortholines)


def test_the_operator_refuses_other_centres():
    centres, tiles = tiles_about("m004", "cusp:0", "a", 0.1)
    with pytest.raises(BadInput, match="no other centre"):
        through(tiles, operators.ortholines(centres[0]))
    with pytest.raises(BadInput, match="Horoball or a Line"):
        operators.ortholines("cusp:0")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda line: (), "below the watermark"),
        (lambda line: (line, replace(line, word=line.word[::-1].swapcase() + "a")), "repeats"),
        (lambda line: (replace(line, twist=-line.twist),), "its twist is"),
        (lambda line: (replace(line, distance=line.distance + 0.001),), "its distance is"),
        (lambda line: (replace(line, word="a"),), "lifts are one"),
    ],
)
def test_the_checker_finds_faults(fault, message):
    centres, tiles = tiles_about("m004", "a", None, 1)
    events = through(tiles, operators.ortholines(*centres))
    i = next(i for i, event in enumerate(events) if event.ortholines)
    events[i] = replace(events[i], ortholines=fault(events[i].ortholines[0]))
    with pytest.raises(CheckFailed, match=message):
        through(events, operators.check_ortholines())
