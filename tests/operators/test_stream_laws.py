"""The laws of the streams, for every operator, method and engine.

1. No watermark lies: nothing is delivered after one that has passed it.
2. Delaying watermarks, and splitting or joining batches, changes nothing that is delivered.
3. Nor does moving a cutoff or a window's edge to within an ulp of a length.
"""

import math
import zlib
from dataclasses import replace
from fractions import Fraction
from functools import cache

import lenspec
import pytest
import reactivex
from disturbing import DISTURBANCES, disturbed
from lenspec import operators as op
from lenspec.geometry.tiling.point_tiling import PointTiling
from lenspec.streams import Worker, interleave, iterate, stage

load = cache(lenspec.load)
WEEKS = "m003(-3,1)"
DEPTHS = {"compiled": 3.1, "generic": 1.7}
"""Arrays start at the length 1.5."""


def released(method):
    return lambda **o: [
        op.tile(method=method, **o),
        op.pre_length(**o),
        op.inject_core_curves(),
        op.filter_and_sort(engine=o["engine"]),
    ]


PIPELINES = {
    "released, tetrahedra": released("tetrahedra"),
    "released, orbit": released("orbit"),
    "plain, tetrahedra": lambda **o: [
        op.tile(**o),
        op.pre_length(**o),
        op.remove_repeats(engine=o["engine"]),
        op.inject_core_curves(),
        op.sort(engine=o["engine"]),
    ],
    "plain, pairs": lambda engine, max_len: [
        op.tile(engine=engine, max_len=max_len / 2),
        op.pair_tiles(engine=engine, max_len=max_len),
        op.inject_core_curves(),
        op.remove_repeats(engine=engine),
        op.sort(engine=engine),
    ],
    "plain, orbit": lambda **o: [
        op.orbit_search(**o),
        op.select_representatives(**o),
        op.inject_core_curves(),
        op.sort(engine=o["engine"]),
    ],
}


def seed_of(*case):
    return zlib.crc32(repr(case).encode())


def complex_lengths(items):
    return [(round(float(x.length), 10), round(float(x.torsion), 10) + 0) for x in items]


def delivered(events, name="geodesics"):
    """All that the events carry, which has to keep the first law."""
    items, promised = [], -math.inf
    for event in iterate(events):
        batch = list(getattr(event, name))
        assert event.proven and all(item.length.upper >= promised for item in batch)
        items, promised = items + batch, max(promised, event.watermark)
    return items


@cache
def truth(name, max_len):
    return lenspec.length_spectrum(load(name), max_len, method="tetrahedra")


@cache
def stages_so_far(name, pipeline, engine, count):
    """Their events are kept, so that each search runs once."""
    if count == 0:
        return list(op.base_points(load(name)))
    step = PIPELINES[pipeline](engine=engine, max_len=DEPTHS[engine])[count - 1]
    return list(iterate(step(reactivex.from_iterable(stages_so_far(name, pipeline, engine, count - 1)))))


class SplitPacked(Worker):
    """Cuts the search's batches in two without unpacking them."""

    def consume(self, event):
        if not hasattr(tiles := event.tiles, "words"):
            yield event
            return
        for k, half in enumerate([slice(len(tiles) // 2), slice(len(tiles) // 2, None)]):
            yield replace(event, tiles=replace(tiles, words=tiles.words.select(half), serial=2 * tiles.serial + k))


@pytest.mark.parametrize("how", DISTURBANCES)
@pytest.mark.parametrize("engine", DEPTHS)
@pytest.mark.parametrize("pipeline", PIPELINES)
def test_a_disturbance_before_any_stage_changes_nothing(pipeline, engine, how):
    depth, steps = DEPTHS[engine], PIPELINES[pipeline](engine=engine, max_len=DEPTHS[engine])
    for place in range(1, len(steps)):
        seed = seed_of(pipeline, engine, how, place)
        name, disturbance = [WEEKS, "m004"][seed % 2], [disturbed(seed, **DISTURBANCES[how])]
        if (pipeline, place) == ("plain, orbit", 1):
            # Unpacked lifts would need `remove_repeats`, as the released pipeline shows.
            disturbance = [stage(SplitPacked), disturbed(seed, delay=DISTURBANCES[how].get("delay", 0))]
        source = reactivex.from_iterable(stages_so_far(name, pipeline, engine, place))
        found = delivered(source.pipe(*disturbance, *steps[place:]))
        assert complex_lengths(g for g in found if g.length < depth) == complex_lengths(truth(name, depth)), place


def spectrum_events(name, pipeline="released, orbit"):
    count = len(PIPELINES[pipeline](engine="compiled", max_len=1))
    return reactivex.from_iterable(stages_so_far(name, pipeline, "compiled", count))


def groups(stream):
    return [(*complex_lengths([group]), group.multiplicity) for group in iterate(stream)]


def words(stream):
    return [(g.word, g.straddles_cutoff) for g in delivered(stream)]


def optimum(stream):
    *bounds, last = iterate(stream)
    assert last.proven and all(event.watermark <= last.margulis.upper for event in bounds)
    return str(last.margulis), [str(collision.epsilon) for collision in last.collisions]


USERS = {
    "up_to": lambda source: words(source.pipe(op.up_to(2.6))),
    "shortest": lambda source: [words(source.pipe(op.shortest(count))) for count in (0, 1, 4, 20)],
    "each_geodesic": lambda source: [g.word for g in iterate(source.pipe(op.each_geodesic()))],
    "grouped": lambda source: groups(source.pipe(op.grouped())),
    "with_homology": lambda source: [(g.word, h) for g, h in iterate(source.pipe(op.with_homology()))],
    "with_matrices": lambda source: [rows for _, rows in iterate(source.pipe(op.up_to(1.7), op.with_matrices()))],
    "iterates": lambda source: [
        (x.geodesic.word, x.power) for x in delivered(source.pipe(op.iterates(2.6, oriented=True)), "iterates")
    ],
    "margulis_growth": lambda source: optimum(source.pipe(op.up_to(1.7), op.margulis_growth())),
    "check_filter_and_sort": lambda source: words(source.pipe(op.up_to(1.3), op.check_filter_and_sort())),
    "eigenvalue_windows": lambda source: (
        list(
            source.pipe(
                op.moments(max_len=3), op.check_moments(), op.eigenvalue_windows(), op.check_eigenvalue_windows()
            )
        )[-1].spectra
    ),
    "check_trace_formula": lambda source: words(source.pipe(op.check_trace_formula(max_len=3))),
    "collect": lambda source: (lambda s: (s.statement, [g.word for g in s]))(lenspec.collect(source.pipe(op.up_to(3)))),
}


@cache
def undisturbed(user, name):
    return USERS[user](spectrum_events(name))


@pytest.mark.parametrize("how", DISTURBANCES)
@pytest.mark.parametrize("user", USERS)
def test_a_disturbance_before_a_user_of_the_spectrum_changes_nothing(user, how):
    seed = seed_of(user, how)
    name = WEEKS if user in ("eigenvalue_windows", "check_trace_formula") else [WEEKS, "m004"][seed % 2]
    assert USERS[user](spectrum_events(name).pipe(disturbed(seed, **DISTURBANCES[how]))) == undisturbed(user, name)


def assert_the_same_moments(events, expected):
    """Each event's bins are already the final ones, within their errors."""
    assert events[-1].depth == expected.depth and events[-1].proven
    for event in events:
        (ours,), (theirs,) = event.sums.values(), expected.sums.values()
        theirs = theirs[:, : ours.shape[1]]
        assert event.watermark <= event.depth and (abs(ours - theirs) <= ours[..., 8:] + theirs[..., 8:]).all()


@pytest.mark.parametrize("how", DISTURBANCES)
@pytest.mark.parametrize("pipeline, count", [("plain, tetrahedra", 4), ("plain, orbit", 3)])
def test_a_disturbance_of_the_representatives_changes_no_moment(pipeline, count, how):
    *_, expected = spectrum_events(WEEKS).pipe(op.moments(max_len=3))
    source = reactivex.from_iterable(stages_so_far(WEEKS, pipeline, "compiled", count))
    events = list(source.pipe(disturbed(seed_of(pipeline, how), **DISTURBANCES[how]), op.moments(max_len=3)))
    assert_the_same_moments(events, expected)


@pytest.mark.parametrize("how", DISTURBANCES)
def test_a_disturbance_of_the_iterates_changes_no_group(how):
    events = spectrum_events(WEEKS).pipe(op.iterates(2.6))
    assert groups(events.pipe(disturbed(0, **DISTURBANCES[how]), op.grouped())) == groups(events.pipe(op.grouped()))


@pytest.mark.parametrize("how", DISTURBANCES)
def test_a_disturbance_of_the_thin_parts_tiling_changes_nothing(how):
    tiling = reactivex.compose(op.tile(max_len=0.7), disturbed(seed_of(how), **DISTURBANCES[how]))
    growth = spectrum_events("m004").pipe(op.margulis_growth(tiling=tiling))
    assert optimum(growth)[0] == undisturbed("margulis_growth", "m004")[0]


@pytest.mark.parametrize("how", DISTURBANCES)
def test_a_disturbance_before_interleave_changes_nothing(how):
    sources = [
        spectrum_events(name).pipe(disturbed(seed_of(how, name), **DISTURBANCES[how])) for name in (WEEKS, "m004")
    ]
    expected = sorted(complex_lengths([*truth(WEEKS, 2), *truth("m004", 2)]))
    assert complex_lengths(delivered(interleave(*sources).pipe(op.up_to(2)))) == expected


def doubles_about(length):
    nearest = float(length)
    return [Fraction(x) for x in (math.nextafter(nearest, 0), nearest, math.nextafter(nearest, 9))]


@pytest.mark.parametrize("engine", DEPTHS)
@pytest.mark.parametrize("method", ["tetrahedra", "orbit", "pairs"])
def test_a_cutoff_within_an_ulp_of_a_length(method, engine):
    known = truth(WEEKS, DEPTHS[engine])
    for cutoff in doubles_about(known[-1 - seed_of(method, engine) % 9].length):
        expected = complex_lengths(g for g in known if g.length < cutoff)
        stream = lenspec.geodesics(load(WEEKS), cutoff, method=method, engine=engine)
        spectrum = lenspec.collect(stream)
        assert (complex_lengths(spectrum), spectrum.complete_up_to, spectrum.verified) == (expected, cutoff, True)
        # What is complete up to the cutoff is enough for the same cutoff again.
        assert complex_lengths(lenspec.collect(spectrum.pipe(op.up_to(cutoff)))) == expected
        assert sum(x.power == 1 for x in delivered(spectrum.pipe(op.iterates(cutoff)), "iterates")) == len(expected)


@pytest.mark.parametrize("engine", DEPTHS)
@pytest.mark.parametrize("method", ["tetrahedra", "orbit"])
def test_a_rounds_or_a_windows_edge_within_an_ulp_of_a_length(method, engine, monkeypatch):
    depth = DEPTHS[engine]
    known = truth(WEEKS, depth)
    for k in range(3):
        edges = sorted({float(doubles_about(g.length)[k]) for g in known[len(known) // 2 :: 1 + len(known) // 6]})
        for module in "_tile", "_orbit_search":
            monkeypatch.setattr(
                f"lenspec.operators.{module}.rounds", lambda _, e=edges: iter([0.3, 0.4, *e, depth + 0.01])
            )
        stream = op.base_points(load(WEEKS)).pipe(*released(method)(engine=engine, max_len=depth), op.up_to(depth))
        assert complex_lengths(delivered(stream)) == complex_lengths(known)


def test_a_round_of_pairs_that_ends_within_an_ulp_of_a_length(monkeypatch):
    depth = DEPTHS["compiled"]
    known = truth(WEEKS, depth)
    for k in range(3):
        edges = sorted({float(doubles_about(g.length)[k]) for g in known[len(known) // 2 :: 1 + len(known) // 6]})
        monkeypatch.setattr("lenspec.operators._tile.rounds", lambda _, e=edges: (x / 2 for x in [*e, depth + 0.01]))
        # Without the margin by which a tiling overshoots.
        monkeypatch.setattr(PointTiling, "radius_for", lambda self, x: math.acosh(self.spine_cosh * math.cosh(x)))
        steps = PIPELINES["plain, pairs"](engine="compiled", max_len=depth)
        stream = op.base_points(load(WEEKS)).pipe(*steps, op.up_to(depth))
        assert complex_lengths(delivered(stream)) == complex_lengths(known)


WORKERS = [("generic", 1), ("compiled", 1), ("compiled", 2)]


def assert_orbit_moments_are_those_of_the_spectrum(engine, jobs, stops, **bins):
    *_, expected = truth(WEEKS, DEPTHS[engine]).pipe(op.moments(**bins))
    summing = op.orbit_moments(**bins, stops=stops, engine=engine, jobs=jobs)
    assert_the_same_moments(list(op.base_points(load(WEEKS)).pipe(summing)), expected)


@pytest.mark.parametrize("engine, jobs", WORKERS)
def test_orbit_moments_with_stops_within_an_ulp_of_a_length(engine, jobs, monkeypatch):
    monkeypatch.setattr("lenspec.geometry.orbit.tiling.NODES_IN_A_JOB", 300)
    known = truth(WEEKS, DEPTHS[engine])
    stops = [stop for g in (known[0], known[-1 - seed_of(engine, jobs) % 9]) for stop in doubles_about(g.length)]
    assert_orbit_moments_are_those_of_the_spectrum(engine, jobs, stops, max_len=DEPTHS[engine])


@pytest.mark.parametrize("engine, jobs", WORKERS)
def test_orbit_moments_with_the_cutoff_or_a_bins_edge_within_an_ulp_of_a_length(engine, jobs):
    known = truth(WEEKS, DEPTHS[engine])
    for cutoff in doubles_about(known[-1 - seed_of(engine, jobs) % 9].length):
        assert_orbit_moments_are_those_of_the_spectrum(engine, jobs, None, max_len=cutoff, step=cutoff / 20)
    # The systole is at a stop, and it and all its powers are at the edges of bins.
    for systole in doubles_about(known[0].length):
        assert_orbit_moments_are_those_of_the_spectrum(engine, jobs, [systole], max_len=2 * systole, step=systole / 5)


@pytest.mark.parametrize("name", ["m004", "m015", WEEKS])
def test_a_computed_spectrum_whose_cutoff_is_within_an_ulp_of_a_length(name):
    known = truth(name, 2)
    for cutoff in {cutoff for g in known for cutoff in [*doubles_about(g.length), g.length.value, g.length.upper]}:
        spectrum = lenspec.collect(known.pipe(op.up_to(cutoff)))
        expected = [g.word for g in known if g.length.lower <= cutoff]
        assert [g.word for g in lenspec.collect(spectrum.pipe(op.up_to(cutoff)))] == expected
        assert len(list(interleave(spectrum.pipe(), known.pipe()).pipe(op.up_to(cutoff)))) == 2 * len(expected)
        assert [
            x.geodesic.word for x in delivered(spectrum.pipe(op.iterates(cutoff)), "iterates") if x.power == 1
        ] == expected


def test_a_core_curve_at_the_cutoff_does_not_hide_the_arrays():
    """Release 0.2.0 listed 15 of these, and called that complete."""
    spectrum = lenspec.length_spectrum("v1187(2,1)", "3.897998916383141", as_given=True, method="orbit")
    assert (len(spectrum), spectrum.verified) == (170, True)


def test_all_watermarks_but_the_last_are_0():
    *search, last = released("orbit")(engine="compiled", max_len=4)
    stream = op.base_points(load("m004")).pipe(*search, disturbed(0, delay=1), last, op.up_to(4))
    assert len(delivered(stream)) == 229
