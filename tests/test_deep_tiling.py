"""The tiler's economies for deep runs, forced on a shallow one."""

import lenspec
import pytest
from lenspec import operators
from lenspec.geometry.kernels import tiler
from lenspec.streams import iterate


def tiles(manifold):
    events = iterate(operators.base_points(manifold).pipe(operators.tile(max_len=2.5)))
    return [(event.centre.base, tile) for event in events for tile in event.tiles]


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


def test_too_few_pinned_bits_are_refused_without_a_search(monkeypatch):
    monkeypatch.setattr("lenspec.geometry.reading.faster_description", pytest.fail)
    with pytest.raises(lenspec.InsufficientPrecision):
        lenspec.margulis("m003(-3,1)", digits=3, bits=8)


def test_mpmath_works_at_the_precision_of_a_double():
    systole = lenspec.systole("m004", max_len=1.1, backend="mpmath", bits=53, digits=3, as_given=True)
    assert float(systole) == pytest.approx(1.087070144995739)
