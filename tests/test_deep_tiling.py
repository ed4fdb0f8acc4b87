"""The tiler's economies for deep runs, forced on a shallow one."""

import lenspec
import pytest
from lenspec import operators
from lenspec.arithmetic import Arb, Floating
from lenspec.geometry.centres import Point
from lenspec.geometry.kernels import tiler
from lenspec.geometry.point_tiling import PointTiling, _cell
from lenspec.streams import Tally, iterate


def tiles(manifold):
    """Each as its base, its tetrahedron and where it is, since another order of search finds other paths."""
    events = iterate(operators.base_points(manifold).pipe(operators.tile(max_len=2.5)))
    found = [(event.centre.base, *tile) for event in events for tile in event.tiles]
    return manifold.attempt(
        Floating(), lambda g: sorted(_cell(g.bk, (base, t), g.along(base, path), 0.01) for base, t, path in found)
    )


@pytest.mark.parametrize("longest", [0, 300, 1500])
def test_tiles_whose_matrices_were_forgotten_come_out_the_same(monkeypatch, longest):
    manifold = lenspec.load("m003(-3,1)")
    expected, recall, recalls = tiles(manifold), tiler.recall, []
    monkeypatch.setattr(tiler, "LONGEST_QUEUE", longest)
    monkeypatch.setattr(tiler, "LARGEST_BUDGET", 1024)
    monkeypatch.setattr(tiler, "SPARE_ROWS", 0)
    monkeypatch.setattr(tiler, "recall", lambda *arguments: recalls.append(recall(*arguments)))
    assert tiles(manifold) == expected
    assert recalls


def tiling(name, compiled=True):
    return PointTiling(Point(lenspec.load(name), 0), Arb(), compiled, Tally())


def count(tiling, radius):
    return sum(len(batch) for batch, _ in tiling.grow(radius))


def test_a_round_goes_on_after_a_slice_of_the_queue_that_adds_nothing(monkeypatch):
    expected = count(tiling("m003(-3,1)"), 4.5)
    for name, value in {"LONGEST_QUEUE": 0, "FIRST_BUDGET": 64, "LARGEST_BUDGET": 64}.items():
        monkeypatch.setattr(tiler, name, value)
    assert count(tiling("m003(-3,1)"), 4.5) == expected


@pytest.mark.parametrize("name", ["m004", "m003(-3,1)"])
def test_the_generic_search_takes_over_in_mid_round_and_neither_loses_nor_repeats(monkeypatch, name):
    expand, generic, mixed = tiler.expand, tiling(name, compiled=False), tiling(name)
    monkeypatch.setattr(tiler, "FIRST_BUDGET", 64)
    monkeypatch.setattr(tiler, "expand", lambda *arguments: (*expand(*arguments)[:-1], False))
    assert count(mixed, 2.0) == count(generic, 2.0)
    assert mixed.delivered == generic.delivered and mixed.tally.fallbacks == 1


def test_too_few_pinned_bits_are_refused_without_a_search(monkeypatch):
    monkeypatch.setattr("lenspec.geometry.reading.faster_description", pytest.fail)
    with pytest.raises(lenspec.InsufficientPrecision):
        lenspec.margulis("m003(-3,1)", digits=3, bits=8)


def test_mpmath_works_at_the_precision_of_a_double():
    systole = lenspec.systole("m004", max_len=1.1, backend="mpmath", bits=53, digits=3, as_given=True)
    assert float(systole) == pytest.approx(1.087070144995739)
