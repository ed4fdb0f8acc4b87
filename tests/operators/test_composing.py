"""The operators of a spectrum follow one another, reactivex's operators, and a computed spectrum."""

import cmath
import gc
import itertools
import pickle
import weakref
from dataclasses import replace
from functools import cache
from pathlib import Path

import lenspec
import numpy as np
import pytest
import reactivex
from lenspec import BadInput, Undecided
from lenspec import operators as op
from lenspec.applications import record, replay, to_json
from lenspec.streams import interleave, iterate
from reactivex import operators as ops

WEEKS = "m003(-3,1)"
load = cache(lenspec.load)


@cache
def spectrum(name, max_len, method="tetrahedra"):
    return lenspec.length_spectrum(load(name), max_len, method=method, engine="compiled")


def events(name):
    return op.base_points(load(name)).pipe(op.tile(), op.pre_length(), op.inject_core_curves(), op.filter_and_sort())


def lengths(geodesics):
    return [round(float(g.length), 3) for g in geodesics]


def powers(stream):
    return [iterate for event in stream for iterate in event.iterates]


@pytest.mark.parametrize("between", [(), (op.with_homology(),), (op.shortest(1000),), (op.grouped(),)])
def test_iterates_beyond_the_end_of_the_spectrum_are_undecided(between):
    with pytest.raises(Undecided, match="before its watermark passed 3"):
        list(lenspec.geodesics(WEEKS, max_len=2).pipe(*between, op.iterates(3)))
    assert len(powers(spectrum(WEEKS, 3).pipe(*between, op.iterates(3)))) == 54


def test_other_operators_notice_the_end_too():
    with pytest.raises(Undecided, match="before the thin parts collided"):
        list(spectrum("m004", 0.5).pipe(op.margulis_growth()))
    with pytest.raises(Undecided, match=r"before its watermark passed 2\.1"):
        list(spectrum("m004", 2).pipe(op.up_to(2.1)))
    with pytest.raises(Undecided, match="before its watermark reached"):
        list(events("m004").pipe(op.up_to(2), ops.map(lambda event: replace(event, watermark=0.0)), op.shortest(3)))
    with pytest.raises(Undecided, match="tiling ended"):
        list(events("m004").pipe(op.margulis_growth(tiling=reactivex.compose(op.tile(), ops.take(0)))))


def test_the_growth_is_proven_only_if_its_tiling_is():
    *_, optimum = events("m004").pipe(op.margulis_growth(tiling=op.tile("floating")))
    assert float(optimum.margulis) == pytest.approx(0.962423650119207) and not optimum.proven


@pytest.mark.parametrize("source", [events, lenspec.geodesics])
def test_interleaved_spectra_come_in_order(source):
    both = interleave(source("m004"), source("m015"))
    expected = sorted(lengths([*spectrum("m004", 1.7), *spectrum("m015", 1.7)]))
    assert len(expected) == 12 and expected[4] < 1.3 < expected[5]
    for step, count in (op.up_to(1.3), 5), (op.shortest(5), 5), (op.up_to(1.7), 12), (op.shortest(2), 3):
        assert lengths(both.pipe(step, op.each_geodesic())) == expected[:count]


def test_interleaved_geodesics_know_their_manifolds_and_tie_across_them():
    both = interleave(lenspec.geodesics("m003"), lenspec.geodesics("m004"), lenspec.geodesics("m004"))
    assert lengths(both[2:5]) == [0.863, 0.863, 1.087]
    assert sorted(h.orders for _, h in both.pipe(op.shortest(5), op.with_homology())) == [(0,)] * 4 + [(5, 0)] * 6
    assert [group.multiplicity for group in both.pipe(op.up_to(1.1), op.grouped())][2:] == [3, 3]
    for step in op.iterates(1), op.margulis_growth(), lambda stream: [lenspec.collect(stream)]:
        with pytest.raises(BadInput, match="manifold"):
            list(both.pipe(step))


def test_a_spectrum_interleaved_with_itself_has_no_iterates():
    once = spectrum(WEEKS, 2)
    with pytest.raises(BadInput, match="no interleaved ones"):
        list(interleave(once.pipe(), once.pipe()).pipe(op.iterates(1.2)))


def test_an_interleaved_watermark_is_proven_only_if_all_are():
    rough = lenspec.geodesics("m015", backend="floating").events
    *_, last = interleave(events("m004"), rough).pipe(op.up_to(1.2))
    assert not last.proven


@pytest.mark.parametrize("step", [op.up_to(1.7), op.shortest(12), op.grouped(), op.iterates(1.7), op.margulis_growth()])
@pytest.mark.parametrize("other", ["m004", "m015", "v1187", "K13a100"])
def test_merged_spectra_are_refused(step, other):
    with pytest.raises(BadInput, match="interleave"):
        list(iterate(reactivex.merge(events("m015"), events(other)).pipe(step)))


@pytest.mark.parametrize("method", ["tetrahedra", "orbit", "auto"])
def test_a_merged_spectrum_is_noticed_however_slow_it_is(method):
    stages = op.tile(method=method), op.pre_length(), op.inject_core_curves(), op.filter_and_sort()
    fast, slow = (op.base_points(load(name)).pipe(*stages) for name in ("m004", "v1187"))
    with pytest.raises(BadInput, match="interleave"):
        list(iterate(reactivex.merge(fast, slow).pipe(op.up_to(0.1))))


def test_two_searches_are_not_taken_for_one():
    selected = op.base_points(load("m004")).pipe(op.orbit_search(max_len=2), op.select_representatives())
    assert len(lenspec.collect(interleave(selected, selected).pipe(op.filter_and_sort(), op.up_to(2)))) == 8
    with pytest.raises(BadInput, match="remove_repeats"):
        list(interleave(selected, selected).pipe(op.sort()))
    for max_len in 1.2, 2.5:  # Singly, and in arrays.
        stages = op.orbit_search(max_len=max_len), op.select_representatives()
        found = op.base_points(load("m004")).pipe(
            *stages, ops.filter(lambda e, x=max_len: not 0 < e.watermark < x - 0.9)
        )
        with pytest.raises(BadInput, match="one element twice"):
            list(iterate(reactivex.merge(found, found).pipe(op.sort())))
    with pytest.raises(BadInput, match="comes after the watermark"):
        list((selected + selected).pipe(op.sort()))


@pytest.mark.parametrize("between", [(), (ops.filter(bool),), (ops.take(100),)], ids=["directly", "filter", "take"])
def test_invariants_and_groups_in_any_order(between):
    source, steps = spectrum(WEEKS, 1.3), {"h": op.with_homology(), "m": op.with_matrices(), "g": op.grouped()}
    expected = list(source.pipe(steps["h"], steps["m"]))
    for order in itertools.permutations("hmg"):
        found = list(source.pipe(*(operator for name in order for operator in (*between, steps[name]))))
        members = [m if order.index("h") < order.index("m") else (m[0], m[2], m[1]) for g in found for m in g.geodesics]
        assert members == expected and [group.multiplicity for group in found] == [3, 3, 3]


@pytest.mark.parametrize("name", [WEEKS, "m003"])
def test_iterates_with_invariants_in_any_order(name):
    source, step = spectrum(name, 2), op.iterates(2, oriented=True)
    classes = {g.word: h for g, h in source.pipe(op.with_homology())}
    described = list(source.pipe(step, op.with_homology(), op.with_matrices()))
    for before in [op.with_homology(), op.with_matrices()], [ops.filter(bool)], [op.grouped()]:
        assert powers(source.pipe(*before, step)) == [power for power, *_ in described]
    for power, homology, rows in described:
        (a, b), (c, d) = rows
        assert homology == power.homology == power.power * classes[power.geodesic.word] and rows == power.matrix
        assert 1 in a * d - b * c and ((a + d) ** 2).overlaps(power.trace**2)
        assert complex(power.trace) == pytest.approx(2 * cmath.cosh(complex(power) / 2))
    forwards, backwards = (np.array([[complex(z) for z in row] for row in rows]) for *_, rows in described[-2:])
    assert forwards @ backwards == pytest.approx(np.eye(2))
    assert sum(group.multiplicity for group in source.pipe(step, op.grouped())) == len(described)


def test_the_iterates_of_some_geodesics_are_not_proven():
    found = list(lenspec.geodesics(WEEKS).pipe(ops.take(1), op.iterates(2)))
    assert [power.power for power in powers(found)] == [1, 2, 3] and not any(event.proven for event in found)
    assert list(spectrum(WEEKS, 1).pipe(ops.filter(lambda g: False), op.iterates(2))) == []
    with pytest.raises(BadInput, match="in order of length"):
        list(iterate(reactivex.from_iterable(spectrum(WEEKS, 2)[::-1]).pipe(op.grouped())))


def test_lists_that_claim_no_completeness_still_compose():
    some = lenspec.collect(spectrum(WEEKS, 1.3).pipe(ops.filter(lambda g: g.length > 0.7)))
    assert [group.multiplicity for group in some.pipe(op.grouped())] == [3, 3]
    assert len(powers(some.pipe(op.iterates(2)))) == 9 and list(lenspec.collect(some.pipe())) == list(some)
    apart = reactivex.from_iterable([pickle.loads(pickle.dumps(g)) for g in some])
    assert len(powers(iterate(apart.pipe(op.iterates(2))))) == 9
    both = interleave(lenspec.geodesics("m004", count=3), lenspec.geodesics("m015", count=1))
    assert lengths(both) == [0.562] + [1.087] * 2 + [1.663] * 4
    one_after_the_other = events("m004").pipe(op.up_to(1.1)) + events(WEEKS).pipe(op.up_to(0.6))
    assert [group.multiplicity for group in one_after_the_other.pipe(op.grouped())] == [1, 1, 3]


def test_classes_add():
    x, y, z = (h for _, h in spectrum(WEEKS, 0.6).pipe(op.with_homology()))
    assert x + y == y + x and x + x == 2 * x == x * 2 and not x - x and -x == 4 * x and sum([x, y, z]) == x + y + z
    with pytest.raises(BadInput, match="different groups"):
        x + next(iter(spectrum("m004", 1.1).pipe(op.with_homology())))[1]


@pytest.mark.parametrize("name", [WEEKS, "m003", "m004(1,2)", "m129(-3,1)(0,0)"])
def test_tables_have_the_classes_and_the_iterates(name):
    deep = spectrum(name, 3.5, "orbit")
    classes = [h.coordinates for _, h in deep.pipe(op.with_homology())]
    assert list(map(tuple, deep.to_numpy(homology=True)["homology"])) == classes
    assert deep.to_pandas(homology=True)["homology"].tolist() == classes
    batches = list(deep.pipe(op.iterates(3.5, oriented=True)))
    table, built = np.concatenate([batch.to_numpy(homology=True) for batch in batches]), powers(batches)
    assert any(not isinstance(batch.iterates, tuple) for batch in batches)
    assert [x.length.lower for x in built] == sorted(x.length.lower for x in built)
    assert len(built) == 2 * sum(int(3.5 / float(g.length)) for g in deep)
    assert table["length"] + 1j * table["torsion"] == pytest.approx([complex(x) for x in built])
    assert table["primitive_length"] == pytest.approx([float(x.geodesic.length) for x in built])
    assert [(k, tuple(h)) for k, h in zip(table["power"], table["homology"], strict=True)] == [
        (x.power, x.homology.coordinates) for x in built
    ]


def test_huge_classes_stay_exact():
    p = 10**15 + 3
    found = lenspec.length_spectrum(f"m004({p},7)", count=1)
    ((_, homology),) = found.pipe(op.with_homology())
    assert found.to_numpy(homology=True)["homology"].tolist() == [list(homology.coordinates)]
    assert lenspec.length_spectrum("m003", 0.1).to_numpy(homology=True)["homology"].shape == (0, 2)


def test_a_result_keeps_no_geometry_and_still_has_its_matrices():
    manifold = lenspec.load("m015")
    found = lenspec.length_spectrum(manifold, 1.5)
    expected = [rows for _, rows in lenspec.geodesics(manifold, 1.5).pipe(op.with_matrices())]
    other = lenspec.length_spectrum(manifold := lenspec.load("m015"), 1.5)
    alive = weakref.ref(manifold)
    del manifold
    for _ in range(5):  # Small caches remember the last few manifolds.
        lenspec.systole("m004")
    gc.collect()
    assert alive() is None
    for copy in other, pickle.loads(pickle.dumps(found)):
        assert [rows for _, rows in copy.pipe(op.with_matrices())] == expected


def test_a_spectrum_of_an_earlier_release_has_a_pipe():
    stored = pickle.loads((Path(__file__).parent.parent / "data/release-0.2.0/results.pickle").read_bytes())
    old = stored["spectrum in arrays"]
    assert [bool(h) for _, h in old.pipe(op.with_homology())] == old.to_numpy(homology=True)["homology"].any(1).tolist()
    assert len(powers(old.pipe(op.iterates(3)))) == 37 + 2


def test_collect_is_verified_only_if_that_was_proven(tmp_path):
    stream = events(WEEKS).pipe(op.up_to(1.3))
    whole = lenspec.collect(stream)
    assert (list(whole), whole.complete_up_to * 10, whole.verified) == (list(spectrum(WEEKS, 1.3)), 13, True)
    assert to_json(whole)["method"] == "unknown" and "9 geodesics" in repr(whole)
    some = lenspec.collect(whole.pipe(ops.filter(lambda g: g.length > 1)))
    assert (len(some), some.complete_up_to, some.lengths_certified, some.verified) == (3, 0, True, False)
    record(stream, tmp_path / "recording")
    replayed = lenspec.collect(replay(tmp_path / "recording"))
    assert (len(replayed), replayed.lengths_certified, replayed.verified) == (9, False, False)
    assert not any(event.proven for event in replayed.pipe(op.iterates(1)))
    counted = lenspec.collect(lenspec.geodesics("m004", count=1))
    assert len(counted) == 2 and counted.verified and 1.08 < counted.complete_up_to < 1.67
    with pytest.raises(BadInput, match="collect takes Geodesics events, not Tiles"):
        lenspec.collect(op.base_points("m004").pipe(op.tile()))
    with pytest.raises(BadInput, match="delivered nothing"):
        lenspec.collect(reactivex.empty())


def test_a_tiny_cutoff():
    assert lenspec.length_spectrum("m004", "1e-300").verified
    with pytest.raises(BadInput, match="too small"):
        lenspec.length_spectrum("m004", "1e-400")
