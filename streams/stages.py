"""Operators and sources written as generators, which work only on demand.

Each scheduled action delivers at most one event, and a stage asks its source for more only when it
has nothing left to deliver. So endless streams neither starve each other nor run away.
"""

from __future__ import annotations

import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from time import perf_counter
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from reactivex import Observable, abc
from reactivex.scheduler import CurrentThreadScheduler, ImmediateScheduler

from .events import Tally
from .gate import Gate
from .pulling import Stream, observable

A = TypeVar("A")
B = TypeVar("B")

Operator: TypeAlias = Callable[[Observable[A]], Observable[B]]

_NOTHING: Any = object()
STEPS_IN_A_TURN, STEPS_IN_THE_FIRST = 16, 2000
"""A turn ends with an event, or after so many steps. The first is long, so that each
of several merged streams is heard from before any gets ahead."""


class Worker(Generic[A, B]):
    """The state of one subscription to a stage."""

    done = False
    """Set this to complete the stream before its source does."""

    def consume(self, event: A) -> Iterable[B]:
        return ()

    def finish(self) -> Iterable[B]:
        """What is left to deliver once the source has completed."""
        return ()


class _Stage(NamedTuple):
    new_worker: Callable[[], Worker[Any, Any]]
    tally: Tally
    watches: tuple[Callable[[Any], None], ...] = ()
    """Each sees what the stage delivers."""


class _Subscription(abc.DisposableBase):
    """To a chain of stages, each of which takes what the one before it delivers."""

    def __init__(self, stages: Sequence[_Stage], observer: abc.ObserverBase[Any], scheduler: abc.SchedulerBase) -> None:
        self.workers = [stage.new_worker() for stage in stages]
        self.tallies = [stage.tally for stage in stages]
        self.watches = [stage.watches for stage in stages]
        self.observer = observer
        self.post: Callable[[Any], object] = scheduler.post if isinstance(scheduler, Gate) else scheduler.schedule
        self.gate = Gate(scheduler, self.wake)
        self.inbox: deque[Iterator[Any]] = deque()
        """What the source has given the first stage to do."""
        self.doing: list[Iterator[Any]] = []
        """What each of the first few stages is in the middle of. The others have nothing to do."""
        self.upstream: abc.DisposableBase | None = None
        self.disposed = self.has_delivered = False
        # Held while an action is scheduled or running, so that there is never a second one.
        self.busy = threading.Lock()

    def start(self, source: Observable[Any] | None) -> None:
        if source is None:
            self.receive(self.finish(0))
            return
        with self.busy:
            self.upstream = source.subscribe(
                lambda event: self.receive(self.consume(0, event)),
                lambda error: self.receive(self.fail(error)),
                lambda: self.receive(self.finish(0)),
                scheduler=self.gate,
            )
        self.wake()

    def consume(self, i: int, event: object) -> Iterator[Any]:
        yield from self.workers[i].consume(event)

    def finish(self, i: int) -> Iterator[Any]:
        yield from self.workers[i].finish()
        self.workers[i].done = True

    def fail(self, error: Exception) -> Iterator[Any]:
        yield from ()
        raise error

    def receive(self, work: Iterator[Any]) -> None:
        self.inbox.append(work)
        self.wake()

    def wake(self) -> None:
        if (self.doing or self.inbox or self.gate.waiting) and not self.disposed and self.busy.acquire(blocking=False):
            self.post(self.act)

    def act(self, *_: object) -> None:
        if not self.advance() and self.gate.waiting and not self.disposed:
            self.gate.step()
            self.advance()
        self.busy.release()
        self.wake()

    def advance(self) -> bool:
        """Takes one event, or the end, as far as it gets. False if there is neither without more from the source."""
        doing, last, moved, steps = self.doing, len(self.tallies) - 1, False, 0
        while (doing or self.inbox) and not self.disposed:
            i, started = max(len(doing) - 1, 0), perf_counter()
            try:
                # Another thread may dispose of us, and empty both. Then nobody hears of the error.
                if not doing:
                    doing.append(self.inbox.popleft())
                if (event := next(doing[i], _NOTHING)) is not _NOTHING:
                    for watch in self.watches[i]:
                        watch(event)
            except Exception as error:
                self.observer.on_error(error)
                return True
            except KeyboardInterrupt as interrupt:
                # A notebook keeps the traceback, whose frames may hold gigabytes, and the backend's lock.
                traceback.clear_frames(interrupt.__traceback__)
                raise
            finally:
                self.tallies[i].seconds += perf_counter() - started
            if event is not _NOTHING:
                if i == last:
                    self.has_delivered = True
                    self.observer.on_next(event)
                    return True
                doing.append(self.consume(i + 1, event))
                moved = True
            elif not self.workers[i].done:
                del doing[i:]
                if moved and (steps := steps + 1) >= (STEPS_IN_A_TURN if self.has_delivered else STEPS_IN_THE_FIRST):
                    return True
            elif i == last:
                self.observer.on_completed()
                return True
            else:
                self.retire(i + 1)
                # The retired stages keep their places, and are never asked again.
                doing += [iter(())] * (i + 1) + [self.finish(i + 1)]
        return moved

    def retire(self, count: int) -> None:
        """The source and the first stages. They may hold gigabytes, and should not wait for the cycle collector."""
        self.inbox.clear()
        self.doing.clear()
        self.workers[:count] = [Worker() for _ in range(count)]
        if self.upstream is not None:
            self.upstream.dispose()

    def dispose(self) -> None:
        self.disposed = True
        self.retire(len(self.workers))


class _Chain(Stream[B]):
    """Stages that follow one another share one subscription, which costs less for each event than a small stage."""

    def __init__(self, source: Observable[Any] | None, stages: tuple[_Stage, ...]) -> None:
        def subscribe(observer: abc.ObserverBase[B], scheduler: abc.SchedulerBase | None) -> abc.DisposableBase:
            if scheduler is None or isinstance(scheduler, ImmediateScheduler):
                scheduler = CurrentThreadScheduler.singleton()
            subscription = _Subscription(stages, observer, scheduler)
            subscription.start(source)
            return subscription

        super().__init__(subscribe)
        self._source, self._stages = source, stages


def stage(new_worker: Callable[[], Worker[A, B]], tally: Tally | None = None) -> Operator[A, B]:
    """The operator that passes its source through a new worker for each subscription.

    `new_worker` makes a `Worker`, so its class will do. The time that it takes is added to `tally`.

    >>> class Twice(streams.Worker):
    ...     def consume(self, event):
    ...         return [event, event]
    >>> list(streams.generate(lambda: "ab").pipe(streams.stage(Twice)))
    ['a', 'a', 'b', 'b']
    """

    def operator(source: Observable[A]) -> Observable[B]:
        this = _Stage(new_worker, tally or Tally())
        if isinstance(source, _Chain):
            return _Chain(source._source, (*source._stages, this))
        return _Chain(observable(source), (this,))

    return operator


class _Choosing(Worker[A, B]):
    def __init__(self, worker_for: Callable[[A], Worker[A, B]]) -> None:
        self.worker_for = worker_for
        self.worker: Worker[A, B] | None = None

    def consume(self, event: A) -> Iterable[B]:
        self.worker = self.worker or self.worker_for(event)
        return self.worker.consume(event)

    def finish(self) -> Iterable[B]:
        return self.worker.finish() if self.worker else ()


def chosen_once(worker_for: Callable[[A], Worker[A, B]], tally: Tally | None = None) -> Operator[A, B]:
    """The stage whose worker is chosen by the first event. That worker must not end the stream itself."""
    return stage(lambda: _Choosing(worker_for), tally)


class _Passing(Worker[A, A]):
    def consume(self, event: A) -> Iterable[A]:
        return (event,)


def watched(watch: Callable[[A], None]) -> Operator[A, A]:
    """Shows each event to `watch`, and passes it on."""

    def operator(source: Observable[A]) -> Observable[A]:
        chain = source if isinstance(source, _Chain) else _Chain[A](observable(source), (_Stage(_Passing, Tally()),))
        *earlier, last = chain._stages
        return _Chain(chain._source, (*earlier, last._replace(watches=(*last.watches, watch))))

    return operator


class _Generating(Worker[object, B]):
    def __init__(self, items: Callable[[], Iterable[B]]) -> None:
        self.items = items

    def finish(self) -> Iterable[B]:
        return self.items()


def generate(items: Callable[[], Iterable[B]]) -> Observable[B]:
    """A cold source that calls `items` for each subscription, and takes from it only what is asked for.

    Unlike `reactivex.from_iterable`, it can be subscribed to again, also if `items` is an endless generator function.

    >>> import itertools
    >>> list(streams.generate(itertools.count)[:3])
    [0, 1, 2]
    """
    return _Chain(None, (_Stage(lambda: _Generating(items), Tally()),))
