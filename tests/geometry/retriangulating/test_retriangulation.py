"""A rewritten triangulation is the same oriented manifold. SnapPy's isometry code is the oracle."""

import itertools
import math
from pathlib import Path
from unittest import mock

import pytest
import snappy
from lenspec.arithmetic import Arb
from lenspec.arithmetic.errors import CheckFailed, LimitReached, Undecided
from lenspec.geometry.foreign.export import generators_of
from lenspec.geometry.foreign.moves import Description
from lenspec.geometry.foreign.same_manifold import _cusp_tells_the_orientation, check_rewriting
from lenspec.geometry.reading import census_names
from lenspec.geometry.retriangulating import faster, faster_description, read, search
from lenspec.geometry.retriangulating.edge_removal import with_bad_edges_removed
from lenspec.geometry.retriangulating.solid_tori import with_solid_tori_drilled
from lenspec.operators.options import Options
from lenspec.pipelines import Run


def fingerprint(manifold):
    """The volume and the short complex lengths. The sign of the torsion tells the orientation."""
    try:
        spectrum = manifold.length_spectrum(1.2)
    except RuntimeError:  # no Dirichlet domain in doubles
        spectrum = manifold.high_precision().length_spectrum(1.2)
    lengths = [complex(geodesic.length) for geodesic in spectrum]
    return round(float(manifold.volume()), 6), sorted((round(z.real, 6), round(math.sin(z.imag), 6)) for z in lengths)


def assert_describes(triangulation, name):
    original, rewritten = snappy.Manifold(name), snappy.Manifold(triangulation.text)
    assert triangulation.rewritten
    assert triangulation.notes
    assert rewritten.solution_type() == "all tetrahedra positively oriented"
    assert generators_of(rewritten) == triangulation.generators
    if all(triangulation.fillings):
        assert fingerprint(rewritten) == fingerprint(original)
    else:
        original, rewritten = (x.filled_triangulation() for x in (original, rewritten))
        signature = original.isometry_signature(ignore_orientation=False)
        assert signature
        assert rewritten.isometry_signature(ignore_orientation=False) == signature


def test_the_oracle_sees_the_orientation():
    for name, invariant in [
        ("m003(-3,1)", fingerprint),
        ("m015", lambda x: x.isometry_signature(ignore_orientation=False)),
    ]:
        mirror = snappy.Manifold(name)
        mirror.reverse_orientation()
        assert invariant(mirror) != invariant(snappy.Manifold(name))


def test_the_start_of_the_closed_census():
    rewritten = 0
    for name in census_names("OrientableClosedCensus", 3, 70):
        if (triangulation := read(name)).rewritten:
            assert_describes(triangulation, name)
            rewritten += 1
    assert rewritten > 5


@pytest.mark.parametrize("name", ["m135(1,3)", "m149(1,2)", "s942(-2,1)", "m125(1,2)(0,0)"])
def test_hard_cases(name):
    with pytest.raises(Undecided, match="not geometric as given"):
        read(name, as_given=True)
    triangulation = read(name)
    assert_describes(triangulation, name)
    snappy.set_rand_seed(77)
    assert read(snappy.Manifold(name)) == read(name) == triangulation


@pytest.mark.parametrize("name", ["m004(1,2)", "m003(-3,1)", "m015(5,1)", "v3000(1,2)"])
def test_finite_triangulations(name):
    snappy.set_rand_seed(1)
    closed = snappy.Manifold(name).filled_triangulation()
    assert_describes(read(closed), name)
    assert_describes(read(closed._to_string()), name)
    volume = snappy.Manifold(read(closed.triangulation_isosig(decorated=False)).text).volume()
    assert float(volume) == pytest.approx(float(snappy.Manifold(name).volume()))


@pytest.mark.parametrize("name", ["3_1", "m004(1,0)", "m004(4,1)"])
def test_no_hyperbolic_structure(name):
    with pytest.raises(Undecided, match="no hyperbolic structure was found"):
        read(name, refuting=False)


def search_vol3(check_time=lambda: None, **options):
    return search.find_geometric(Description(snappy.Manifold("m007(3,1)")), "vol3", check_time, **options)


def test_the_search_states_its_time_and_a_timeout_raises_it(monkeypatch):
    monkeypatch.setattr(search, "LEAST_SECONDS", 0.05)
    monkeypatch.setattr(search, "SECONDS_PER_TETRAHEDRON", 0)
    for timeout, seconds in [(None, 0.05), (0.3, 0.3)]:
        ticks = itertools.count(step=0.011)
        monkeypatch.setattr(search, "time", mock.Mock(thread_time=ticks.__next__))
        with pytest.raises(Undecided, match=rf"no geometric .* \(volume 1\.01494\).* had {seconds} s.*--timeout"):
            search_vol3(timeout=timeout)
        assert seconds < next(ticks) < seconds + 0.03


@pytest.mark.parametrize(("line", "volume"), [(0, 133.409212295), (1, 237.57421935)])
def test_large_links_are_mended_by_local_moves(line, volume):
    """A zero-surgery and a knot, made at random with Spherogram. The volumes are SnapPy's."""
    name = (Path(__file__).parents[2] / "data" / "large_links.txt").read_text().split()[line]
    triangulation = read(name)
    given, found = snappy.Manifold(name), snappy.Manifold(triangulation.text)
    assert any(move in triangulation.notes[-1] for move in ("local moves", "canonical"))
    assert found.solution_type() == "all tetrahedra positively oriented"
    assert float(found.volume()) == pytest.approx(volume)
    for old, new in zip(given.cusp_info(), found.cusp_info(), strict=True):
        key = "shape" if old.is_complete else "core_length"
        assert complex(new[key]) == pytest.approx(complex(old[key]))
    assert read(name, timeout=1000) == triangulation


def test_a_large_triangulation_is_exchanged_for_one_with_a_narrow_spine():
    name = (Path(__file__).parents[2] / "data" / "large_links.txt").read_text().split()[1]
    run = Run(name, Options(), reach=0.6)
    assert any("canonical" in note for note in run.manifold.triangulation.notes)
    assert max(t.spine_cosh for t in run.manifold.attempt(Arb(), lambda geometry: geometry.tetrahedra)) < 3


def with_inverted_tetrahedra(name):
    for face in range(12):
        spoilt = snappy.Manifold(name)
        spoilt._two_to_three(*divmod(face, 4))
        if spoilt.solution_type(enum=True) == 2:
            yield Description(spoilt)


def test_local_moves_keep_the_oriented_manifold_and_its_curves():
    mended = 0
    for name in ["L10a106", "L11n300", "K12a600", "K13n2000", "L12a1000"]:
        for spoilt in with_inverted_tetrahedra(name):
            found = snappy.Manifold(with_bad_edges_removed(spoilt).triangulation(name).text)
            maps = [isometry.cusp_maps() for isometry in spoilt.manifold.is_isometric_to(found, True)]
            assert any(all(m[0, 0] == m[1, 1] == 1 and m[0, 1] == m[1, 0] == 0 for m in x) for x in maps)
            mended += 1
    assert mended > 5


def mirrored(name):
    manifold = snappy.Manifold(name)
    manifold.reverse_orientation()
    return manifold


@pytest.mark.parametrize(
    ("name", "other", "invariant"),
    [
        ("m004", snappy.Manifold("m006"), "first homology"),
        ("m004", snappy.Manifold("m015"), "volume"),
        ("m004", snappy.Manifold("m129"), "number of cusps"),
        ("m015", mirrored("m015"), "cusp shape"),
        ("m004(5,1)", mirrored("m004(5,1)"), "orientation"),
        ("m135(1,3)", snappy.Manifold("m004(5,1)"), "first homology"),
        ("m007(3,1)", snappy.Manifold("m003(-3,1)"), "first homology"),
    ],
    ids=str,
)
def test_a_move_that_changes_the_manifold_is_caught(name, other, invariant, monkeypatch):
    monkeypatch.setattr(Description, "_after", lambda self, note, *_: Description(other, (note,)))
    with pytest.raises(CheckFailed, match=f"changed its {invariant}"):
        given = read(name)
        faster_description(given, lambda triangulation: 1 if triangulation is given else 0.01)


@pytest.mark.parametrize(
    ("name", "tells"), [("m015", True), ("m004", False), ("m003", False), ("m129", False), ("m015(5,1)", False)]
)
def test_only_a_lone_cusp_without_a_reflection_tells_the_orientation(name, tells):
    assert _cusp_tells_the_orientation(snappy.Manifold(name)) == tells


def test_a_solution_with_inverted_tetrahedra_bounds_the_volume_from_below():
    given = next(with_inverted_tetrahedra("K13n2000"))
    check_rewriting(given, read("K13n2000"), was_geometric=False)
    with pytest.raises(CheckFailed, match="changed its volume"):
        check_rewriting(given, read("4_1"), was_geometric=False)


@pytest.mark.parametrize(("seconds_left", "estimates"), [(0.0001, 0), (0.4, 3)])
def test_the_search_for_a_faster_triangulation_leaves_most_of_the_time(seconds_left, estimates, monkeypatch):
    """On a clock that only the estimates advance, by 0.04 s each."""
    given, cost = read("v3000"), mock.Mock(return_value=1000.0)
    monkeypatch.setattr(faster, "time", mock.Mock(monotonic=lambda: 0.04 * cost.call_count))
    assert faster_description(given, cost, seconds_left=seconds_left) is given
    assert cost.call_count == estimates


def test_a_run_tells_that_search_its_time_limit():
    with mock.patch(
        "lenspec.geometry.retriangulating.faster_description", side_effect=lambda given, *_, **__: given
    ) as spy:
        Run("o9_00637", Options(timeout=100, method="tetrahedra"), reach=9.0)
    assert spy.call_args.kwargs["seconds_left"] <= 100


def stop_after(calls):
    left = iter(range(calls))

    def check_time():
        if next(left, None) is None:
            raise LimitReached("time is up")

    return check_time


def test_searches_can_be_stopped():
    with pytest.raises(LimitReached, match="time is up: no geometric triangulation"):
        search_vol3(stop_after(20))
    with pytest.raises(LimitReached, match="time is up"):
        faster_description(read("m004"), lambda _: 100.0, check_time=stop_after(20))


def thinness(triangulation):
    """A model of the cost: thin tetrahedra are expensive."""
    return sum(1e-4 * (max(abs(z), abs(1 - z), 1) ** 2 / z.imag) ** 2 for z in triangulation.approximate_shapes)


@pytest.mark.parametrize(("name", "systole"), [("o9_00637", 0.002), ("o9_00639", 0.002), ("o10_001279", 0.005)])
def test_a_very_short_geodesic_becomes_a_core_curve(name, systole):
    faster = faster_description(read(name), thinness)
    assert_describes(faster, name)
    cores = [cusp.core_length.real() for cusp in snappy.Manifold(faster.text).cusp_info() if not cusp.is_complete]
    assert 0 < min(cores) < systole
    assert faster_description(read(name), thinness) == faster


@pytest.mark.parametrize("name", ["m129(-3,1)(0,0)", "eLPkbcdddmbkgw"])
def test_long_cores_are_filled_and_triangulations_simplified(name):
    faster = faster_description(read(name), lambda triangulation: 0.02 * len(triangulation))
    assert_describes(faster, name)
    assert (len(faster), faster.fillings) == (2, (None,))


@pytest.mark.parametrize("elsewhere", [0.09, math.inf])
def test_a_small_gain_does_not_count(elsewhere):
    given = read("m015")
    assert faster_description(given, lambda triangulation: 0.1 if triangulation is given else elsewhere) is given


def test_the_effort_grows_with_the_cost():
    def attempts(seconds):
        calls = []
        faster_description(read("v3000"), lambda _: seconds, check_time=lambda: calls.append(1))
        return len(calls)

    assert attempts(0.01) < attempts(0.2) < attempts(1.0)


def test_drilling_a_fold_keeps_the_manifold_and_its_peripheral_curves():
    drilled = 0
    for manifold in snappy.OrientableCuspedCensus[400:460]:
        for description in with_solid_tori_drilled(Description(manifold)):
            if triangulation := description.triangulation("drilled"):
                assert_describes(triangulation, manifold.name())
                shapes = [complex(x.cusp_info(0).shape) for x in (manifold, description.manifold)]
                assert shapes[0] == pytest.approx(shapes[1])
                drilled += 1
    assert drilled > 20
