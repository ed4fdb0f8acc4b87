"""Back-pressure, disposal and interleaving."""

import itertools
import weakref

import lenspec
import pytest
import reactivex
from lenspec import operators
from lenspec.streams import Event, Tally, Worker, generate, interleave, iterate, stage
from reactivex import operators as ops
from reactivex.subject import Subject


class Numbering(Worker):
    count = 0

    def consume(self, event):
        self.count += 1
        yield self.count, event


def test_a_source_works_only_on_demand():
    counter = itertools.count()
    stream = iterate(generate(lambda: counter).pipe(stage(Numbering), ops.map(lambda pair: pair[1]), stage(Numbering)))
    assert list(itertools.islice(stream, 3)) == [(1, 0), (2, 1), (3, 2)]
    assert next(counter) == 3


def test_each_subscription_has_its_own_state():
    source = generate(lambda: "ab").pipe(stage(Numbering))
    assert list(zip(iterate(source), iterate(source), strict=True)) == [((1, "a"),) * 2, ((2, "b"),) * 2]


def test_a_hot_source_loses_nothing():
    subject, seen = Subject(), []
    subject.pipe(stage(Numbering)).subscribe(seen.append, on_completed=lambda: seen.append("end"))
    subject.on_next("a")
    subject.on_next("b")
    subject.on_completed()
    assert seen == [(1, "a"), (2, "b"), "end"]


def test_an_error_comes_after_the_events_before_it():
    stream = iterate(reactivex.concat(reactivex.of("a"), reactivex.throw(KeyError())).pipe(stage(Numbering)))
    assert next(stream) == (1, "a")
    with pytest.raises(KeyError):
        next(stream)


class Second(Worker):
    def consume(self, event):
        self.done = event[0] == 2
        return [event] if self.done else []


class Last(Worker):
    def consume(self, event):
        self.last = event
        return ()

    def finish(self):
        return [self.last, "end"]


def test_a_stage_that_is_done_lets_go_of_those_before_it_and_ends_those_after_it():
    workers, disposed = [], []
    source = generate(itertools.count).pipe(ops.finally_action(lambda: disposed.append(True)))

    def numbering():
        workers.append(weakref.ref(worker := Numbering()))
        return worker

    stream = iterate(source.pipe(stage(numbering), stage(Second), stage(Last), stage(Numbering)))
    assert next(stream) == (1, (2, 1))
    assert disposed and workers[0]() is None
    assert list(stream) == [(2, "end")]


def test_an_endless_stream_that_a_later_stage_swallows_starves_no_other():
    silent = generate(itertools.count).pipe(stage(Numbering), stage(Last))
    assert list(iterate(reactivex.merge(silent, generate(lambda: "abc")).pipe(ops.take(3)))) == ["a", "b", "c"]


def test_two_streams_can_share_their_first_stages():
    first = generate(lambda: "ab").pipe(stage(Numbering))
    assert list(first.pipe(stage(Last))) == [(2, "b"), "end"]
    assert list(first) == [(1, "a"), (2, "b")]


def test_candidates_that_wait_for_a_watermark_come_out_when_the_tiles_end():
    manifold = lenspec.load("m015")

    def elements(engine):
        tiles = reactivex.of(operators.Point(manifold, 0)).pipe(operators.tile(max_len=1, engine="compiled"))
        events = list(iterate(tiles.pipe(operators.pre_length(engine=engine))))
        assert all(event.watermark == 0 for event in events)
        return {element for event in events for element in event.elements}

    assert elements("compiled") >= elements("generic") != set()


def test_interleave_asks_the_lowest_watermark():
    counters = itertools.count(1, 1), itertools.count(10, 10)
    merged = interleave(*(generate(lambda counter=counter: map(Event, counter)) for counter in counters))
    watermarks = [event.watermark for event in itertools.islice(iterate(merged), 110)]
    assert watermarks == sorted(watermarks) and watermarks[-1] == 100
    assert [next(counter) for counter in counters] == [101, 110]


def test_a_completed_source_caps_the_watermark():
    merged = interleave(reactivex.of(Event(2)), reactivex.of(Event(1), Event(5), Event(9)))
    assert max(event.watermark for event in iterate(merged)) == 2


def test_take_ends_the_work():
    tally, seen = Tally(), []
    operators.base_points(lenspec.load("m004")).pipe(
        operators.tile(tally=tally),
        operators.pre_length(),
        operators.inject_core_curves(),
        operators.filter_and_sort(),
        operators.each_geodesic(),
        ops.take(3),
    ).subscribe(seen.append)
    assert [round(float(g.length), 3) for g in seen] == [1.087, 1.087, 1.663]
    assert 0 < tally.elements < 5000


@pytest.mark.parametrize(
    "timed",
    [ops.sample(0.01), ops.throttle_first(0.01), ops.delay(0.01), ops.buffer_with_time(0.01), ops.timeout(60)],
    ids=["sample", "throttle_first", "delay", "buffer_with_time", "timeout"],
)
def test_timed_operators_work_before_and_after_a_stage(timed):
    for stream in (generate(itertools.count).pipe(timed), generate(itertools.count).pipe(timed, stage(Numbering))):
        assert len(list(itertools.islice(iterate(stream), 3))) == 3


def test_a_timer_is_a_source():
    assert list(iterate(reactivex.interval(0.001).pipe(ops.take(3), stage(Numbering)))) == [(1, 0), (2, 1), (3, 2)]
