"""What a deep run can meet with, forced on a shallow one."""

import random
import signal
import threading

import lenspec
import pytest
from lenspec import operators
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.engine import COMPILED, GENERIC
from lenspec.geometry.structure.at_hand import GeometryAtHand
from lenspec.geometry.tiling import tiler
from lenspec.geometry.tiling.point_tiling import PointTiling
from lenspec.streams import Tally, iterate


def tiling(name, engine=COMPILED):
    return PointTiling(0, GeometryAtHand(lenspec.load(name), Arb(), engine, Tally()))


def count(tiling, radius):
    return sum(len(batch) for batch, _ in tiling.grow(radius))


@pytest.mark.parametrize("name", ["m004", "m003(-3,1)"])
def test_the_generic_search_takes_over_in_mid_round_and_neither_loses_nor_repeats(monkeypatch, name):
    expand, generic, mixed = tiler.expand, tiling(name, GENERIC), tiling(name)
    monkeypatch.setattr(tiler, "FIRST_BUDGET", 64)
    monkeypatch.setattr(tiler, "expand", lambda *arguments: (*expand(*arguments)[:-1], False))
    assert count(mixed, 2.0) == count(generic, 2.0)
    assert mixed.delivered == generic.delivered and mixed.tally.fallbacks == 1


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_interrupt_at_any_moment_stays_an_interrupt(jobs):
    manifold, rng = lenspec.load("m003(-3,1)"), random.Random(0)
    lenspec.length_spectrum(manifold, 3)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for _ in range(25):
            with pytest.raises(KeyboardInterrupt):
                stages = operators.tile("floating", jobs=jobs), operators.pre_length("floating")
                for event in iterate(operators.base_points(manifold).pipe(*stages)):
                    if event.watermark > 3 and not signal.getitimer(signal.ITIMER_REAL)[0]:
                        signal.setitimer(signal.ITIMER_REAL, rng.uniform(0.002, 0.02))
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_a_stream_with_two_jobs_ends_without_waiting_for_them(monkeypatch):
    grow, started, may_go_on, waits = PointTiling.grow, threading.Event(), threading.Event(), []

    def stalling(self, radius):
        if self.base == 1:
            started.set()
            waits.append(may_go_on.wait(30))
        yield from grow(self, radius)

    monkeypatch.setattr(PointTiling, "grow", stalling)
    events = iterate(operators.base_points(lenspec.load("m004")).pipe(operators.tile(jobs=2)))
    next(events)
    assert started.wait(30)
    events.close()
    assert not waits
    may_go_on.set()


def test_too_few_pinned_bits_are_refused_without_a_search(monkeypatch):
    monkeypatch.setattr("lenspec.geometry.retriangulating.faster_description", pytest.fail)
    with pytest.raises(lenspec.InsufficientPrecision):
        lenspec.margulis("m003(-3,1)", digits=3, bits=8)


def test_mpmath_works_at_the_precision_of_a_double():
    systole = lenspec.systole("m004", max_len=1.1, backend="mpmath", bits=53, digits=3, as_given=True)
    assert float(systole) == pytest.approx(1.087070144995739)
