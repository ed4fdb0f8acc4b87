"""The orbit method's set-up delivers no events, so it has to look at the limits itself, and keep its arrays small."""

import sys
import tracemalloc
import weakref

import lenspec
import numpy as np
import pytest
from command_line import lenspec as command
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.engine import COMPILED, GENERIC
from lenspec.geometry.orbit import representatives_kernel, tiling
from lenspec.geometry.orbit.planning import planned
from lenspec.geometry.orbit.search import Window
from lenspec.geometry.orbit.selecting import Selector
from lenspec.geometry.orbit.tiling import OrbitTiling
from lenspec.geometry.orbit.words import Pile, Words
from lenspec.geometry.structure import dirichlet
from lenspec.geometry.structure.choosing import read_manifold
from lenspec.streams import Tally

WEEKS = "m003(-3,1)"


def callers():
    frame, names = sys._getframe(1), set()
    while frame := frame.f_back:
        names.add(frame.f_code.co_name)
    return names


class Witness:
    """A check that notes within which functions it was called."""

    def __init__(self):
        self.calls, self.within = 0, set()

    def __call__(self):
        self.calls += 1
        self.within |= callers()


def search_and_select(orbit, backend, engine):
    selector = Selector(orbit, backend, engine, 1, Tally())
    for batch in OrbitTiling(orbit, backend, engine, 1, None, Tally()).search(Window(0.0, 2.0)):
        selector.put(batch, 2.0)
    return sum(map(len, selector.take(everything=True)))


def test_each_long_loop_looks_at_the_limits():
    orbit = planned(lenspec.load(WEEKS), Arb(), COMPILED, 7.0, witness := Witness()).certified
    assert witness.within >= {"dirichlet_domain", "_cutting_products", "_drawn_in", "_near", "improve"}
    assert witness.within >= {"neighbourhoods", "_loops_within", "_cutting", "descend"}
    witness.within.clear()
    assert search_and_select(orbit, Arb(200), GENERIC)
    assert witness.within >= {"least_displacement", "descend", "_is_nearest", "_is_core"}


def test_the_kernel_selects_in_parts(monkeypatch):
    orbit = planned(lenspec.load("m004"), Arb(), COMPILED, 2.0, witness := Witness()).certified
    counts = []
    for words in 1000, 1:
        monkeypatch.setattr(representatives_kernel, "WORDS_BETWEEN_CHECKS", words)
        witness.calls = 0
        assert search_and_select(orbit, Arb(), COMPILED) == 8
        counts.append(witness.calls)
    assert counts[0] < counts[1]


def test_few_jobs_wait_at_once_and_their_order_does_not_depend_on_the_workers(monkeypatch):
    monkeypatch.setattr(tiling, "JOBS_IN_LINE", 8)
    alive, select = weakref.WeakSet(), Words.select
    monkeypatch.setattr(Words, "select", lambda *arguments: alive.add(words := select(*arguments)) or words)

    def submit(seeds):
        """In the tree of all words in two letters, up to ten of them."""
        word = seeds[0]
        return lambda: tiling.Share(word, Words.of([word + b"a", word + b"b"] if len(word) < 10 else []), 1)

    def walk(ahead):
        return [(share.made, len(alive)) for share in tiling._shares(submit, ahead)]

    (words, waiting), (with_workers, _) = (zip(*walk(ahead), strict=True) for ahead in (0, 4))
    assert words == with_workers and len(words) == len(set(words)) == 2**11 - 1
    assert max(waiting) <= 8 * 11


def test_held_words_take_little_more_than_their_letters(monkeypatch):
    monkeypatch.setattr("lenspec.geometry.orbit.words.WORDS_IN_A_LAYER", 500)
    pile, words = Pile(), [k.to_bytes(6 + k % 5, "big") for k in range(2000)]
    tracemalloc.start()
    try:
        for word in words:
            pile.add(Words.of([word]))
        assert tracemalloc.get_traced_memory()[0] < 25 * len(words)
    finally:
        tracemalloc.stop()
    assert sorted(word for layer in pile.emptied() for word in layer) == sorted(words)


def test_a_limit_in_the_search_for_a_finite_triangulation_is_no_refusal():
    def check():
        if "_cutting_products" in callers():
            raise lenspec.LimitReached("the memory limit was reached")

    for source in WEEKS, lenspec.load(WEEKS):
        with pytest.raises(lenspec.LimitReached, match=r"^the memory limit was reached$"):
            read_manifold(source, "finite", check)


def test_the_products_of_many_faces_take_little_memory():
    random = np.random.default_rng(0)
    pairings = np.array([dirichlet.boost(3 * v / np.linalg.norm(v)) for v in random.normal(size=(200, 3))])
    points, witness = dirichlet.corners_of(dirichlet.poles_of(pairings))[1], Witness()
    tracemalloc.start()
    try:
        assert dirichlet._cutting_products(pairings, [(k + 1,) for k in range(200)], points, witness)
        assert tracemalloc.get_traced_memory()[1] < 8 * len(pairings) ** 2 * len(points) / 10
    finally:
        tracemalloc.stop()
    assert witness.calls > 10


@pytest.mark.parametrize("slope", ["10000000,1", "1,1000000000"])
def test_more_bits_are_not_advised_where_doubles_fail(slope):
    complaint = command(f"spectrum m004({slope}) --max-len 2 --method orbit", expect=3).complaint
    assert "a core curve is so short" in complaint and "bits" not in complaint
