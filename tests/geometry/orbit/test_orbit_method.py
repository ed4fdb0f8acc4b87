"""The orbit method against the paper's tiling, and against attacks on its proof."""

import itertools
import math
import pickle
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import lenspec
import numpy as np
import pytest
import reactivex
from command_line import lenspec as command
from lenspec import operators as op
from lenspec.arithmetic import Arb, Floating
from lenspec.geometry.doubles import products
from lenspec.geometry.doubles.compiling import kernel
from lenspec.geometry.doubles.engine import COMPILED
from lenspec.geometry.doubles.wide_products import BLOCK, LANES, multiply_block, sharp_matrix, trace_in
from lenspec.geometry.orbit import certificate, choosing, cost, selecting, tiling
from lenspec.geometry.orbit.certificate import CertifiedOrbit
from lenspec.geometry.orbit.planning import planned
from lenspec.geometry.orbit.representatives_kernel import UNDECIDED
from lenspec.geometry.orbit.search import Window
from lenspec.geometry.orbit.words import Words
from lenspec.geometry.space.spinors import axis, eigenvalue
from lenspec.geometry.spectrum import measuring_kernel
from lenspec.geometry.structure import dirichlet
from lenspec.geometry.topology.words import Element
from lenspec.operators import either_method
from lenspec.operators.options import Options
from lenspec.pipelines import Run
from lenspec.streams import Tally, iterate
from reactivex import operators as ops
from spectra import CUTOFFS, assert_agrees

WEEKS = "m003(-3,1)"


def table(geodesics, places=11):
    return [(round(float(g.length), places), round(float(g.torsion), places) + 0, g.core_curve) for g in geodesics]


def by_tetrahedra(name, length):
    return sorted(table(lenspec.length_spectrum(name, length, method="tetrahedra", as_given=True)), key=str)


def orbit_of(name):
    return planned(lenspec.load(name), Arb(), COMPILED, 3.0)


def spectrum_about(manifold, polyhedron, length, *between, backend="arb"):
    source = reactivex.of(op.Orbit(manifold, polyhedron.base, CertifiedOrbit(manifold, polyhedron)))
    early = op.tile(backend, max_len=length), op.pre_length(backend), op.inject_core_curves(backend)
    stream = source.pipe(*early, *between, op.filter_and_sort(backend), op.up_to(length), op.each_geodesic())
    return sorted(table(iterate(stream)), key=str)


def test_a_generator_that_the_faces_have_lost_is_soon_drawn_in(monkeypatch):
    """Otherwise the search closes in on the domain of a subgroup, which has over 100 faces."""
    cutting, faces = dirichlet._cutting_products, []
    monkeypatch.setattr(dirichlet, "_cutting_products", lambda *given: faces.append(len(given[0])) or cutting(*given))
    lenspec.load("v2951(-4,1)").attempt(Arb(), lambda geometry: choosing.Chooser(geometry, 0, dirichlet.no_limits))
    assert faces[-1] == 40 and max(faces) < 70


def test_completing_a_wide_polyhedron_takes_little_memory():
    orbit = planned(lenspec.load("s079"), Arb(), COMPILED, 1.0).certified

    def peak(proof):
        near = list(tiling._elements_near(orbit, proof, COMPILED))
        whole_matrix = 8 * len(near) * len(proof.cover.hull.centres)
        tracemalloc.start()
        try:
            assert tiling.further_faces(proof, near) == orbit.further_faces[True]
            return tracemalloc.get_traced_memory()[1] / whole_matrix
        finally:
            tracemalloc.stop()

    assert orbit.attempt(Arb(), COMPILED, peak) < 1


@pytest.mark.parametrize("name", ["m003", "m004", "m129", "s776", WEEKS, "m004(1,8)", "m129(5,4)(0,0)", "m160(3,1)"])
def test_the_two_methods_agree(name):
    found = lenspec.length_spectrum(name, 3.6, method="orbit", as_given=True)
    assert found.verified and found.method == "orbit"
    assert sorted(table(found), key=str) == by_tetrahedra(name, 3.6)
    assert all(a.length.lower <= b.length.lower for a, b in itertools.pairwise(found))


@pytest.mark.parametrize("name", ["m004", WEEKS])
def test_they_agree_geodesic_for_geodesic_and_pass_every_checker(name):
    def stages(method):
        early = op.tile(max_len=2.8, method=method), op.pre_length(), op.inject_core_curves()
        return reactivex.compose(*early, op.filter_and_sort())

    events = op.base_points(lenspec.load(name)).pipe(op.shadow(stages("orbit"), stages("tetrahedra")))
    assert sum(len(event.geodesics) for event in iterate(events)) > 20
    assert lenspec.length_spectrum(name, 2.8, method="orbit", check=True).verified


# From an unverified program that shares no code with lenspec, on SnapPy's Dirichlet domains.
@pytest.mark.parametrize(
    ("name", "length", "count", "lengths", "cosines"),
    [(WEEKS, 5, 1256, 5560.595, -59.063), ("m004", 6, 7465, 40675.147, 128.384)],
)
def test_deep_sums(name, length, count, lengths, cosines):
    spectrum = lenspec.length_spectrum(name, length)
    rows = spectrum.to_numpy()
    assert (spectrum.method, len(rows)) == ("orbit", count)
    assert [rows["length"].sum(), np.cos(rows["torsion"]).sum()] == pytest.approx([lengths, cosines], abs=0.002)


def test_arb_does_not_rely_on_the_faces_that_an_unverified_backend_added():
    orbit = planned(lenspec.load(WEEKS), Floating(), COMPILED, 3.0)
    orbit.certified.further_faces[False] = (b"\xff",)
    stages = op.tile(max_len=3), op.pre_length(), op.inject_core_curves(), op.filter_and_sort(), op.up_to(3)
    found = iterate(reactivex.of(orbit).pipe(*stages, op.each_geodesic()))
    assert sorted(table(found), key=str) == by_tetrahedra(WEEKS, 3)


def test_a_sharp_matrix_holds_the_truth():
    orbit, chance = orbit_of("m004").certified, random.Random(0)
    table = orbit.attempt(Arb(), COMPILED, lambda c: c.wide)
    for _ in range(30):
        word = bytes(chance.choices(range(len(table)), k=12))
        balls = sharp_matrix(table, word)

        def check(certificate, word=word, balls=balls):
            for ball, truth in zip(balls, certificate.of_word(word), strict=True):
                assert abs(truth - ball.mid) < ball.rad < 1e-15 * max(abs(other.mid) for other in balls)

        orbit.attempt(Arb(512), COMPILED, check)


@kernel
def _traces_side_by_side(table, words, room, traces):
    multiply_block(table, words[0], words[1], words[2], room[0])
    for i in range(len(traces)):
        traces[i, 0], traces[i, 1], traces[i, 2] = trace_in(room[0], i)


def test_words_of_unequal_lengths_side_by_side_hold_their_traces():
    """The later blocks are not full, and find the earlier ones' products in their room."""
    orbit, chance, room = orbit_of("m004").certified, random.Random(1), np.zeros(1, BLOCK)
    table = orbit.attempt(Arb(), COMPILED, lambda c: c.wide)
    for count in LANES, 5, 1:
        words = [bytes(chance.choices(range(len(table)), k=k)) for k in chance.sample(range(1, LANES + 1), count)]
        _traces_side_by_side(table, Words.of(words).arrays, room, traces := np.empty((count, 3), np.complex128))

        def check(certificate, words=words, traces=traces):
            for word, (high, low, radius) in zip(words, traces.tolist(), strict=True):
                a, _, _, d = certificate.of_word(word)
                assert abs(a + d - high - low) < radius.real < 1e-18 * (1 + abs(high))

        orbit.attempt(Arb(512), COMPILED, check)


def test_doubles_decide_nearly_every_axis_that_goes_deep_into_a_cusp():
    run = Run("m004", Options(), 7.0)
    assert len(run.spectrum(run.geodesics(Fraction(7)), Fraction(7))) == 46799
    assert run.tallies["pre_length"].fallbacks < 10


def test_a_core_curve_with_too_many_powers_to_list():
    found = lenspec.length_spectrum("m004(1,300)", 3.6, method="orbit", as_given=True)
    assert found.verified and sorted(table(found), key=str) == by_tetrahedra("m004(1,300)", 3.6)


@pytest.mark.parametrize("name", [WEEKS, "m004(1,8)"])
def test_a_core_curve_is_also_told_by_its_tube(name, monkeypatch):
    monkeypatch.setattr(selecting, "MOST_CORE_POWERS", 0)
    found = lenspec.length_spectrum(name, 3.2, method="orbit", as_given=True)
    assert sorted(table(found), key=str) == by_tetrahedra(name, 3.2)


def test_auto_keeps_the_tiling_for_small_jobs():
    assert lenspec.systole("m004").method == lenspec.margulis("m004").method == "tetrahedra"
    assert lenspec.length_spectrum("m004", 2).method == "tetrahedra"


@pytest.mark.parametrize("name", ["m004", WEEKS])
def test_the_generic_twin_finds_the_same_words(name):
    compiled, generic = (lenspec.length_spectrum(name, 2.9, method="orbit", engine=e) for e in ("compiled", "generic"))
    assert sorted(g.word for g in compiled) == sorted(g.word for g in generic)
    assert table(compiled) == table(generic)


@pytest.mark.parametrize("stage", ["tile", "pre_length", "filter_and_sort"])
@pytest.mark.parametrize("backend", ["floating", "mpmath"])
def test_another_backend_for_one_stage(stage, backend):
    found = lenspec.length_spectrum(WEEKS, 3.5, method="orbit", stages={stage: backend}, as_given=True)
    assert not found.verified and found.lengths_certified == (stage != "filter_and_sort")
    assert [x for row in sorted(table(found, 6), key=str) for x in row[:2]] == pytest.approx(
        [x for row in sorted(table(lenspec.length_spectrum(WEEKS, 3.5), 6), key=str) for x in row[:2]], abs=2e-6
    )


def test_many_digits_and_the_margulis_number():
    assert_agrees(lenspec.length_spectrum("m004", CUTOFFS["m004"], method="orbit", digits=30), "m004")
    assert float(lenspec.margulis(WEEKS, method="orbit")) == pytest.approx(0.774426607009984, abs=1e-14)


def test_an_endless_stream_and_a_count():
    expected = table(lenspec.length_spectrum("m015", 4.4, as_given=True))
    assert table(itertools.islice(iter(lenspec.geodesics("m015", method="orbit")), 300)) == expected[:300]
    counted = table(lenspec.length_spectrum("m015", count=300, method="orbit", as_given=True))
    assert counted == expected[: len(counted)] and counted[-1][0] == counted[299][0] < expected[len(counted)][0]


def test_the_output_depends_neither_on_the_jobs_nor_on_who_does_them(monkeypatch):
    monkeypatch.setattr(tiling, "NODES_IN_A_JOB", 500)
    expected = lenspec.length_spectrum(WEEKS, 4.5, method="orbit")
    assert lenspec.length_spectrum(WEEKS, 4.5, method="orbit", jobs=3) == expected
    with ThreadPoolExecutor(2) as executor:
        assert lenspec.length_spectrum(WEEKS, 4.5, method="orbit", jobs=2, executor=executor) == expected


def test_small_windows_and_batches_change_nothing(monkeypatch):
    expected = sorted((g.length.upper, g.word) for g in lenspec.length_spectrum("m004", 4.5, method="orbit"))
    monkeypatch.setattr(cost, "MOST_IN_A_WINDOW", 60)
    monkeypatch.setattr("lenspec.geometry.spectrum.ordering.BATCH", 7)
    assert len(cost.windows(Window(0.0, 4.5))) > 8
    visits = []
    for most in 60, 250:
        monkeypatch.setattr(cost, "MOST_IN_A_SEARCH", most)
        run = Run("m004", Options(method="orbit"), 4.5)
        found = run.spectrum(run.geodesics(Fraction(9, 2)), Fraction(9, 2))
        assert found.verified and sorted((g.length.upper, g.word) for g in found) == expected
        visits.append(run.tallies["tile"].elements + run.tallies["tile"].rejections)
    assert visits[1] < 0.6 * visits[0]


def test_a_held_word_at_the_edge_of_a_window_goes_to_both_sides():
    orbit = orbit_of("m004").certified
    edge = float(lenspec.length_spectrum("m004", 2)[-1].length)
    search = tiling.OrbitTiling(orbit, Arb(), COMPILED, 1, None, Tally())
    parts = [Window(0.0, 1.5), Window(1.5, edge), Window(edge, 2.5)]
    swept = [sorted(word for batch in batches for word in batch.words) for batches in search.sweep(parts)]
    assert swept == [sorted(word for batch in search.search(part) for word in batch.words) for part in parts]
    assert set(swept[1]) & set(swept[2])


def test_the_generic_code_settles_what_blurred_kernels_leave(monkeypatch):
    orbit, tabulate = orbit_of(WEEKS), certificate.tabulate

    def blurred(*arguments):
        found = tabulate(*arguments)
        found["gluing_errors"] += products.GREATEST_DRIFT / 400
        return found

    def hesitant(*arguments):
        verdicts = screened(*arguments)
        verdicts[::5] = UNDECIDED
        return verdicts

    def failing(*arguments):
        rows, failed = measure(*arguments)
        rows[::3], failed[::3] = 0, True
        return rows, failed

    screened, measure, visits, visit = selecting.screened, measuring_kernel.measure, [], CertifiedOrbit._visit
    monkeypatch.setattr(certificate, "tabulate", blurred)
    monkeypatch.setattr(selecting, "screened", hesitant)
    monkeypatch.setattr(measuring_kernel, "measure", failing)
    monkeypatch.setattr(CertifiedOrbit, "_visit", lambda *arguments: visits.append(1) or visit(*arguments))
    assert spectrum_about(orbit.manifold, orbit.certified.polyhedron, 3.2) == by_tetrahedra(WEEKS, 3.2)
    assert len(visits) > 20


@pytest.mark.parametrize("name", ["m004", WEEKS, "m160(3,1)"])
def test_a_missing_face_pairing_gives_the_right_answer_or_a_refusal(name):
    orbit, expected, outcomes = orbit_of(name), by_tetrahedra(name, 3), set()
    loops = (polyhedron := orbit.certified.polyhedron).loops
    for missing in [*itertools.combinations(loops, 1), loops[:2], loops[:4], loops[4:]]:
        damaged = replace(polyhedron, loops=tuple(loop for loop in loops if loop not in missing))
        try:
            assert spectrum_about(orbit.manifold, damaged, 3, backend=Arb(128, 128)) == expected
            outcomes.add("right")
        except lenspec.Undecided:
            outcomes.add("refused")
    assert outcomes == {"right", "refused"}


def test_the_faces_of_a_subgroup_are_refused(monkeypatch):
    """They bound a polyhedron with a small covering radius, which holds a second orbit point."""
    manifold = lenspec.load("m003(-3,1)")
    subgroup = choosing._Group.__init__

    def kernel_of_a_map_to_z5(self, geometry, base, check):
        subgroup(self, geometry, base, check)
        homology = lenspec.geometry.topology.homology.Homology(manifold.triangulation)
        words = [word for n in (1, 2, 3) for word in itertools.product([-3, -2, -1, 1, 2, 3], repeat=n)]
        words = [w for w in words if not homology.class_of(Element.of(base, self.path(w))).coordinates[0]]
        self.loops, self.generators = [self.path(w) for w in words], dirichlet._Group(self.generators).matrices(words)

    monkeypatch.setattr(choosing._Group, "__init__", kernel_of_a_map_to_z5)
    with pytest.raises(lenspec.Undecided, match="a face of its Dirichlet domain is missing"):
        lenspec.length_spectrum(manifold, 2, method="orbit")


def test_a_missing_horoball_is_refused():
    orbit = orbit_of("m004")
    with pytest.raises(lenspec.Undecided, match="reaches too far"):
        spectrum_about(orbit.manifold, replace(orbit.certified.polyhedron, cusp_corners=()), 2)


@pytest.mark.parametrize("name", ["m004", "m003", WEEKS])
def test_a_base_point_of_symmetry_gives_the_right_answer_or_a_refusal(name, monkeypatch):
    """The origin of a regular tetrahedron's frame is on several axes of symmetry, and the other is on a geodesic."""
    manifold, expected = lenspec.load(name), by_tetrahedra(name, 3.2)

    def on_an_axis(geometry):
        m = geometry.along(0, choosing._Group(geometry, 0).loops[0])
        return np.array([complex(z) for z in axis(geometry.bk, m, eigenvalue(geometry.bk, m))]).reshape(2, 2)

    frames, tried = [np.eye(2, dtype=complex)] + [manifold.attempt(Arb(), on_an_axis)] * (name == WEEKS), 0
    for frame, nudge in itertools.product(frames, [0, 1e-13, 1e-9]):

        def choose(geometry, frame=frame, nudge=nudge):
            group = choosing._Group(geometry, 0)
            here = choosing._surroundings(group, frame @ dirichlet.boost([nudge, 2 * nudge, nudge / 3]), [])
            return here and choosing._polyhedron(group, here)

        if choice := manifold.attempt(Arb(), choose):
            tried += 1
            try:
                assert spectrum_about(manifold, choice.polyhedron, 3.2, backend=Arb(128, 256)) == expected
            except lenspec.Undecided as refusal:
                assert "Dirichlet" in str(refusal) or "point" in str(refusal) or "element" in str(refusal)
    assert tried


def test_users_operators_between_the_stages(monkeypatch):
    orbit, expected = orbit_of(WEEKS), by_tetrahedra(WEEKS, 3)
    about = orbit.manifold, orbit.certified.polyhedron, 3
    assert spectrum_about(*about, ops.map(lambda e: replace(e, elements=tuple(e.elements) * 2))) == expected
    assert spectrum_about(*about, ops.flat_map(lambda e: reactivex.of(e, e))) == expected
    unpacked_later = ops.map(lambda e: replace(e, elements=list(e.elements)) if e.watermark else e)
    # Of the three shortest geodesics one is the core. The other two pass, still packed, before the watermark rises.
    monkeypatch.setattr(either_method, "MOST_REMEMBERED", 2)
    assert spectrum_about(*about, unpacked_later) == expected
    monkeypatch.setattr(either_method, "MOST_REMEMBERED", 1)
    with pytest.raises(lenspec.BadInput, match="cannot be mixed"):
        spectrum_about(*about, unpacked_later)


def test_the_checker_sees_a_lost_batch():
    lossy = ops.map(lambda event: replace(event, tiles=()) if 1 < event.watermark < 1.5 else event)
    with pytest.raises(lenspec.CheckFailed, match="tile: the geodesic"):
        list(iterate(op.base_points("m004").pipe(op.tile(max_len=2.5, method="orbit"), lossy, op.check_tile())))


@pytest.mark.parametrize("stage", ["tile", "pre_length", "filter_and_sort"])
@pytest.mark.parametrize("engine", ["compiled", "generic"])
def test_recordings(stage, engine, tmp_path):
    (path := tmp_path / "recording").write_text(
        command(f"trace {WEEKS} --stage {stage} --max-len 2.6 --method orbit").out
    )
    replayed = command(f"spectrum --max-len 2.6 --format json --engine {engine} --replay", path).json
    direct = command(f"spectrum {WEEKS} --max-len 2.6 --format json").json
    assert [g["length"]["value"] for g in replayed["geodesics"]] == [g["length"]["value"] for g in direct["geodesics"]]


def test_refusals():
    with pytest.raises(lenspec.BadInput, match="unknown method"):
        lenspec.systole("m004", method="orbits")
    with pytest.raises(lenspec.BadInput, match="all the base points"):
        list(iterate(reactivex.of(op.Point(lenspec.load("m004"), 0)).pipe(op.tile(method="orbit"))))
    with pytest.raises(lenspec.LimitReached, match=r"needs about 6e\+08 geodesics"):
        lenspec.length_spectrum("m004", 12, max_memory=4)
    assert "only the orbit" in command("spectrum m004 --method tetrahedra --scheduler x", expect=2).complaint


def test_a_deep_spectrum_pickles_in_arrays():
    spectrum = lenspec.length_spectrum("m004", 5)
    stored = pickle.dumps(spectrum)
    assert len(stored) < 100 * len(spectrum) and pickle.loads(stored) == spectrum
    assert isinstance(spectrum.geodesics, tuple) and math.isclose(float(spectrum[-1].length), 4.99, abs_tol=0.01)
