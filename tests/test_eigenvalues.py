"""`lenspec.eigenvalues` and its command, against published values and against a cover."""

import pickle
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction
from functools import partial

import lenspec
import pytest
import reactivex
import snappy
from command_line import lenspec as command
from lenspec import BadInput, Undecided, operators
from lenspec.arithmetic import resolve
from lenspec.geometry.checking.eigenvalues import disagreements
from lenspec.geometry.doubles.engine import COMPILED
from lenspec.geometry.eigenvalues.results import together
from lenspec.geometry.orbit import tiling
from lenspec.geometry.orbit.planning import planned
from lenspec.geometry.orbit.selecting import Selector
from lenspec.pipelines.wiring import Wiring
from lenspec.streams import iterate

WEEKS, MEYERHOFF = "m003(-3,1)", "m003(-2,3)"

# From an unverified trial of the method in doubles, at the depth 7.
TRIAL = {
    (WEEKS, "functions"): [(27.696127, 27.696489, 1), (32.836699, 32.957113, 2), (42.972474, 42.98515, 1)],
    (MEYERHOFF, "coexact"): [(0.33753, 0.337567, 1), (10.577062, 11.05325, 2), (13.558874, 14.631188, 2)],
    ("s786(3,1)", "coexact"): [(2.893937, 3.583876, 6)],
}


@pytest.mark.parametrize("name, forms", TRIAL)
def test_windows_are_inside_those_of_the_trial(name, forms):
    result = lenspec.eigenvalues(name, 7, forms=forms, engine="compiled")
    assert result.verified and result.max_len == 7 and result.complete_up_to > result.windows[-1].upper
    for window, (lower, upper, count) in zip(result.windows, TRIAL[name, forms], strict=False):
        assert lower <= window.lower < window.upper <= upper and window.at_least == window.at_most == count
    assert len(result.windows) >= len(TRIAL[name, forms])


def test_the_weeks_manifolds_first_coexact_window_is_lin_and_lipnowskis():
    result = lenspec.eigenvalues(WEEKS, 6.5, forms="coexact")
    first = result.windows[0]
    assert 8.857 < first.lower < 9.06 and 9.519 < first.upper < 9.639 and first.count == "exactly 3"
    assert result.is_l_space and "Lin and Lipnowski" in repr(result)


@pytest.mark.parametrize("forms", ["functions", "coexact"])
def test_the_characters_give_the_spectrum_of_the_cyclic_cover(forms):
    (cover,) = snappy.Manifold(MEYERHOFF).covers(5, cover_type="cyclic")
    (own,) = lenspec.eigenvalues(cover, 6.5, forms=forms).characters
    twisted = lenspec.eigenvalues(MEYERHOFF, 6.5, forms=forms, character="all")
    both = together(twisted.characters)
    assert len(twisted.characters) == 5 and both.windows == twisted.windows and own.counted and both.counted
    assert [*disagreements(own, both), *disagreements(both, own)] == []
    if forms == "functions":
        first = both.windows[0]
        assert 7.7207 < first.lower < 7.7207195 and 7.7207185 < first.upper < 7.7208 and first.count == "exactly 2"


def test_one_character_is_that_of_all_and_its_basis_is_that_of_with_homology():
    one, every = (lenspec.eigenvalues(WEEKS, 4.5, character=given) for given in ([Fraction(6, 5), 0], "all"))
    assert one.character == (Fraction(1, 5), 0) and one.characters[0] in every.characters
    manifold = lenspec.load(one.triangulation, as_given=True)
    group = snappy.Manifold(one.triangulation).fundamental_group(False)
    for g, homology in lenspec.geodesics(manifold, 1.3).pipe(operators.with_homology()):
        word = g.word + "".join(b.swapcase() * k for b, k in zip(one.basis, homology.coordinates, strict=True))
        assert is_null_homologous(group, word)


def is_null_homologous(group, word):
    from flint import fmpz_mat

    rows = [[w.count(x) - w.count(x.upper()) for x in group.generators()] for w in [*group.relators(), word]]
    return fmpz_mat(rows).hnf() == fmpz_mat([*rows[:-1], [0] * len(rows[0])]).hnf()


def test_harmonic_forms_of_the_trivial_character_are_left_out():
    assert snappy.Manifold("v1539(5,1)").homology().betti_number() == 2
    result = lenspec.eigenvalues("v1539(5,1)", forms="coexact", threshold=0.5)
    assert result.first_above == 0.5 and result.is_l_space is None


def test_the_theorem_is_stated_for_the_manifold_and_its_metric_and_not_for_the_cover():
    result = lenspec.eigenvalues(WEEKS, 4, forms="coexact", character="all")
    assert result.is_l_space and result.sentences[-1].startswith("The manifold itself is a rational homology sphere")
    assert "untwisted" in result.sentences[-1] and "hyperbolic metric" in result.sentences[-1]


def test_a_twisted_harmonic_form_is_no_positive_eigenvalue():
    with pytest.raises(Undecided, match="neither above nor below") as caught:
        lenspec.eigenvalues("m160(-3,2)", 5, forms="coexact", threshold=0.01, character="all")
    result = caught.value.partial
    assert result.first_below is None and result.first_above is None
    assert sum(bool(t.windows and t.windows[0].lower == 0 and t.windows[0].at_least) for t in result.characters) >= 6


@pytest.mark.parametrize(
    "name, forms, threshold, above",
    [
        (MEYERHOFF, "coexact", 2, False),
        (MEYERHOFF, "coexact", "0.33", True),
        (MEYERHOFF, "coexact", "0.345", False),
        (WEEKS, "coexact", 2, True),
        (WEEKS, "functions", "27.6", True),
        (WEEKS, "functions", "27.8", False),
        (WEEKS, "functions", "0.5", True),
        (WEEKS, "functions", 10**6, False),
    ],
)
def test_a_threshold(name, forms, threshold, above):
    result = lenspec.eigenvalues(name, forms=forms, threshold=threshold)
    assert (result.first_above, result.first_below) == (Fraction(threshold), None)[:: 1 if above else -1]
    assert result.verified and result.max_len < 7


def test_a_count_goes_no_deeper_than_it_must():
    result = lenspec.eigenvalues(WEEKS, count=3)
    assert result.characters[0].counted >= 3
    with pytest.raises(Undecided, match="first 3") as caught:
        lenspec.eigenvalues(WEEKS, result.max_len - 1, count=3)
    assert caught.value.partial.max_len == result.max_len - 1


def test_a_stop_that_is_not_the_end_of_a_bin_is_heard_at_once():
    stages = operators.orbit_moments(max_len="3.5", stops=[3], step="0.07"), operators.eigenvalue_windows()
    events = operators.base_points(lenspec.load(WEEKS)).pipe(*stages)
    assert [event.depth for event in events] == [Fraction("2.94"), Fraction("3.5")]


@pytest.mark.parametrize(
    "options",
    [
        {"method": "tetrahedra"},
        {"structure": "finite"},
        {"backend": "mpmath"},
        {"backend": "floating"},
    ],
    ids=str,
)
def test_every_way_gives_the_same_window(options):
    usual, other = (lenspec.eigenvalues(MEYERHOFF, 3.5, character="1/5", **more) for more in ({}, options))
    assert other.verified == ("backend" not in options) and other.windows[0].count == usual.windows[0].count
    assert ("(not verified)" in other.sentences[0]) == (not other.verified)
    assert abs(other.windows[0].upper - usual.windows[0].upper) < 1e-2


def test_check_and_the_generic_engine_change_nothing():
    ask = partial(lenspec.eigenvalues, WEEKS, 2, method="orbit")
    usual = ask()
    assert usual.complete_up_to > 5
    for other in ask(check=True), ask(engine="generic"):
        assert other.verified and other.characters == usual.characters


def test_check_puts_a_deep_spectrum_to_the_trace_formula(monkeypatch):
    """Without the other checkers, which take far longer."""
    monkeypatch.setattr(Wiring, "operators", lambda *given, usual=Wiring.operators: usual(*given)[:1])
    assert lenspec.length_spectrum(WEEKS, 5, method="orbit", check=True).verified
    take = Selector.take
    monkeypatch.setattr(Selector, "take", lambda *given: (s for s in take(*given) if s.batch.window.shortest != 0))
    with pytest.raises(lenspec.CheckFailed, match="trace formula"):
        lenspec.length_spectrum(WEEKS, 5, method="orbit", check=True)


class Unreliable(ThreadPoolExecutor):
    """Jobs and results are pickled, and every fifth result is lost after the work is done."""

    submitted = 0

    def submit(self, job, *arguments):
        self.submitted += 1
        future, result = Future(), pickle.dumps(pickle.loads(pickle.dumps(job))(*arguments))
        lost = self.submitted % 5 == 0 and self.submitted < 12
        future.set_exception(OSError("lost")) if lost else future.set_result(pickle.loads(result))
        return future


def test_the_sums_do_not_depend_on_who_did_which_job(monkeypatch):
    monkeypatch.setattr(tiling, "NODES_IN_A_JOB", 3000)
    points, executor = operators.base_points(lenspec.load(MEYERHOFF)), Unreliable()
    settings = {"max_len": 5, "character": "all", "engine": "compiled"}
    stages = [operators.orbit_moments(**settings, **more) for more in ({}, {"jobs": 2}, {"executor": executor})]
    plain = operators.orbit_search(max_len=5), operators.select_representatives(), operators.inject_core_curves()
    first, *others = [list(points.pipe(*each))[-1] for each in [*zip(stages), (*plain, operators.moments(**settings))]]
    assert executor.submitted > 12 and first.depth == 5 and first.proven
    for other in others[:2]:
        assert all((other.sums[character] == sums).all() for character, sums in first.sums.items())
    for character, sums in first.sums.items():
        assert (abs(others[2].sums[character] - sums) <= 2 * sums[..., 8:]).all()


def test_workers_are_told_the_polyhedron_though_another_backend_planned_the_orbit():
    """If each completed it for itself, two of them might choose different representatives of one geodesic."""
    told = []

    class Watched(Unreliable):
        def submit(self, job, *arguments):
            told.append(dict(job.args[-1].func.further_faces))
            return super().submit(job, *arguments)

    orbit = planned(lenspec.load(WEEKS), resolve("floating"), COMPILED, 2)
    *_, last = iterate(reactivex.of(orbit).pipe(operators.orbit_moments(max_len=2, executor=Watched())))
    assert last.proven and told and all(True in faces for faces in told)


def test_a_deep_search_has_windows_long_before_its_end():
    """So that a limit has something to keep."""
    events = operators.base_points(lenspec.load(WEEKS)).pipe(operators.orbit_moments(max_len=11, engine="compiled"))
    with closing(iterate(events)) as stream:
        assert 2 < next(event.depth for event in stream if event.depth) <= 4


def test_a_limit_keeps_the_windows_so_far():
    lenspec.eigenvalues(WEEKS, 5, engine="compiled")
    done = command("eigenvalues --forms coexact --count 99 --timeout 1 --format json", MEYERHOFF, expect=3)
    assert done.json["stopped"] and float(done.json["windows"][0]["lower"]) < 0.33755


@pytest.mark.parametrize(
    "name, arguments, complaint",
    [
        ("m004", {}, "closed manifold"),
        (WEEKS, {"forms": "exact"}, "unknown forms"),
        (WEEKS, {"character": "1/5"}, "has 2 turns"),
        (WEEKS, {"character": "1/3,0"}, "multiple of 1/5"),
        (WEEKS, {"character": "a,b"}, "list of turns"),
        (WEEKS, {"character": "1/0,0"}, "list of turns"),
        ("v1539(5,1)", {"character": "all"}, "infinitely many"),
        (WEEKS, {"threshold": 0}, "positive"),
        (WEEKS, {"count": 0}, "at least 1"),
    ],
)
def test_bad_input(name, arguments, complaint):
    with pytest.raises(BadInput, match=complaint):
        lenspec.eigenvalues(name, 3, **arguments)


@pytest.mark.parametrize("depth", [0, "0.1", "0.31", 1])
def test_a_shallow_depth_claims_next_to_nothing(depth):
    result = lenspec.eigenvalues(MEYERHOFF, depth, forms="coexact")
    assert result.max_len == Fraction(depth) and result.characters[0].least < 0.3375 and result.is_l_space is None


def test_the_formats_agree(tmp_path):
    line = ["eigenvalues", MEYERHOFF, "--max-len", "4.5", "--character", "all"]
    result = pickle.loads(pickle.dumps(lenspec.eigenvalues(MEYERHOFF, 4.5, character="all")))
    json, rows = command(*line, "--format", "json").json, command(*line, "--format", "csv").rows
    listed = [(Fraction(w["lower"]), Fraction(w["upper"]), w["at_least"], w["at_most"]) for w in json["windows"]]
    assert listed == [(w.lower, w.upper, w.at_least, w.at_most) for w in result.windows] != []
    assert [c["character"] for c in json["characters"]] == [["0"], ["1/5"], ["2/5"], ["3/5"], ["4/5"]]
    assert [row["lower"] for row in rows if row["lower"]] == [
        w["lower"] for c in json["characters"] for w in c["windows"]
    ]
    table = command(*line, "--plot", str(tmp_path / "windows.svg")).out
    assert json["windows"][0]["upper"] in table and f"below {json['complete_up_to']} is in" in table
    assert (tmp_path / "windows.svg").stat().st_size > 5000


def test_all_characters_of_a_homology_sphere_are_listed_too():
    json = command("eigenvalues --character all --max-len 2 --format json", "m004(1,2)").json
    assert [(c["character"], c["complete_up_to"]) for c in json["characters"]] == [([], json["complete_up_to"])]


def test_a_census(tmp_path):
    (names := tmp_path / "names.txt").write_text(f"{WEEKS}\n{MEYERHOFF}\nm004\n")
    flags = ["--compute", "eigenvalues", "--forms", "coexact", "--threshold", "2", "--max-len", "8", "--out"]
    command("census", str(names), *flags, str(rows := tmp_path / "rows.jsonl"), expect=3)
    report = command("report", str(rows)).out
    assert "coexact eigenvalue above 2: 1 of" in report and "coexact eigenvalue below 2: 1 of" in report
    assert "m004: eigenvalues need a closed manifold" in report
