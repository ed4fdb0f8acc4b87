"""What people try first works, and a stream of the wrong kind is refused by name."""

import itertools
import pickle

import lenspec
import pytest
import reactivex
from lenspec import operators as op
from lenspec.streams import interleave, iterate
from reactivex import operators as ops

M004 = lenspec.load("m004")
OF_A_SPECTRUM = [
    *(op.up_to(1), op.shortest(1), op.each_geodesic(), op.grouped(), op.iterates(1)),
    *(op.with_homology(), op.with_matrices(), op.margulis_growth(), op.check_filter_and_sort()),
]


def listed(stream):
    """As `list` reads it, but never for ever."""
    return list(itertools.islice(stream, 100))


def test_a_stream_can_be_listed_again_and_after_any_operator():
    stream, spectrum = lenspec.geodesics(M004, max_len=2), listed(lenspec.geodesics(M004, max_len=2))
    assert len(spectrum) == 8 and listed(stream) == listed(stream) == spectrum
    assert listed(stream + stream) == spectrum * 2
    assert listed(stream.pipe(op.check_filter_and_sort())) == spectrum
    assert listed(stream[1:3]) == spectrum[1:3]
    assert listed(stream.pipe(ops.map(complex)).pipe(ops.take(3))) == list(map(complex, spectrum[:3]))
    assert hasattr(stream.pipe(ops.publish()), "connect")


@pytest.mark.parametrize("between", [(), (ops.filter(bool),)], ids=["directly", "after reactivex"])
def test_single_geodesics_are_grouped(between):
    groups = iterate(lenspec.geodesics(M004, max_len=2).pipe(*between, op.grouped()))
    assert [group.multiplicity for group in groups] == [1, 1, 2, 2, 1, 1]
    assert next(iterate(lenspec.geodesics(M004).pipe(*between, op.grouped()))).multiplicity == 1


def test_the_spectrum_operators_follow_geodesics():
    endless = lenspec.geodesics(M004)
    assert [round(g.length, 2) for g in listed(endless.pipe(op.up_to(2), op.shortest(3)))] == [1.09] * 2 + [1.66] * 4
    assert len(listed(endless.pipe(op.up_to(2), op.with_homology()))) == 8


def test_base_points_of_a_name():
    stream = op.base_points("m004").pipe(op.tile(), op.pre_length(), op.filter_and_sort(), op.each_geodesic())
    assert str(next(iterate(stream)).length) == "1.087070144995739"


def test_invariants_chain_in_either_order():
    stream = lenspec.geodesics("m003(-3,1)", count=1)
    classes, matrices = (list(iterate(stream.pipe(step))) for step in (op.with_homology(), op.with_matrices()))
    expected = [(g, homology, rows) for (g, homology), (_, rows) in zip(classes, matrices, strict=True)]
    assert len(expected) == 3 and listed(stream.pipe(op.with_homology(), op.with_matrices())) == expected
    both = listed(stream.pipe(op.with_matrices(), ops.filter(bool), op.with_homology()))
    assert [(g, homology, rows) for g, rows, homology in both] == expected
    assert type(pickle.loads(pickle.dumps(both[0]))) is tuple


@pytest.mark.parametrize("operator", OF_A_SPECTRUM)
def test_an_operator_of_a_spectrum_names_what_it_expected(operator):
    with pytest.raises(lenspec.BadInput, match="takes Geodesics events, not Tiles: they come from filter_and_sort"):
        next(iterate(op.base_points(M004).pipe(op.tile(), operator)))


@pytest.mark.parametrize(
    "operator",
    [
        *OF_A_SPECTRUM,
        *(op.tile(), op.pre_length(), op.inject_core_curves(), op.filter_and_sort(), interleave),
        *(op.orbit_search(), op.select_representatives(), op.remove_repeats(), op.sort(), op.tile(method="auto")),
        *(op.check_orbit_search(), op.check_select_representatives(), op.check_remove_repeats(), op.check_sort()),
        *(op.check_tile(), op.check_pre_length(), op.check_inject_core_curves(), op.check_margulis_growth()),
        op.shadow(op.each_geodesic(), op.each_geodesic()),
    ],
)
def test_every_operator_refuses_what_it_cannot_take(operator):
    with pytest.raises(lenspec.BadInput, match=r"takes .*, not str"):
        next(iterate(operator(reactivex.of("m004"))))
    with pytest.raises(lenspec.BadInput, match="expected a stream"):
        next(iterate(operator([])))


def test_other_slips_are_named():
    with pytest.raises(lenspec.BadInput, match="before any reactivex operator"):
        listed(lenspec.geodesics(M004).pipe(ops.take(3), op.up_to(2)))
    with pytest.raises(lenspec.BadInput, match="load returns"):
        op.Horoball("m004", 0)
    with pytest.raises(lenspec.BadInput, match="a backend is"):
        op.base_points(M004).pipe(op.tile)
    with pytest.raises(lenspec.BadInput, match="with a watermark, not Geodesic"):
        listed(interleave(lenspec.geodesics(M004)[:3]))
    with pytest.raises(lenspec.BadInput, match="streams of one kind"):
        interleave(lenspec.geodesics(M004), lenspec.geodesics(M004).pipe(op.with_homology()))
    with pytest.raises(lenspec.BadInput, match="not Candidates: they come from remove_repeats"):
        listed(op.base_points(M004).pipe(op.tile(), op.pre_length(), op.sort()))
    with pytest.raises(lenspec.BadInput, match="not Tiles: they come from orbit_search"):
        listed(op.base_points(M004).pipe(op.tile(), op.select_representatives()))


@pytest.mark.parametrize(("min_len", "stops"), [(0, [0.6, 1.2, 2.0]), (1.2, [1.2, 2.0]), (5, [2.0])])
def test_tiling_makes_no_stop_below_min_len(min_len, stops):
    events = op.base_points("m004").pipe(op.tile(min_len=min_len, max_len=2), op.pre_length())
    assert sorted({round(event.watermark, 2) for event in events} - {0}) == stops
