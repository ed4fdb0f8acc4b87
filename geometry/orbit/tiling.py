"""The whole search, window by window, as a queue of small jobs. Who does them changes nothing in what is found."""

from __future__ import annotations

import math
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

from ...arithmetic.backend import Backend
from ...streams.events import Tally
from ..doubles.engine import COMPILED, GENERIC, Engine
from ..structure.manifold import HyperbolicManifold
from ..tiling.centres import Tile
from ..topology.packed import Packed
from .certificate import ROOT, Certificate, CertifiedOrbit
from .completion import further_faces
from .cost import SECONDS_PER_GENERIC_NODE, geodesics_up_to, nodes_within
from .dealing_kernel import bound_excesses, dealt
from .jobs import Jobs
from .polyhedron import LEAN
from .search import Range, Window, range_of
from .search_kernel import walk_subtrees
from .words import Pile, Words

NODES_IN_A_JOB, NODES_IN_A_LISTING, NODES_IN_A_GENERIC_JOB = 1_000_000, 50_000, 250
JOBS_AHEAD = 4
"""For each worker, so that none waits while the later stages take their turn."""
JOBS_IN_LINE = 256
"""So many have their turns fixed, whatever the number of workers, unless those need more."""


@dataclass(frozen=True)
class Orbit:
    """The centre of the orbit method's tiles, which are lifts of the tetrahedron `base`: one for each element."""

    manifold: HyperbolicManifold = field(repr=False)
    base: int
    certified: CertifiedOrbit | None = field(default=None, repr=False, compare=False)
    """None in a recording."""
    is_narrow: bool = field(default=False, repr=False, compare=False)
    """Whether its covering radius is about as small as any description of the manifold would give."""
    planned_for: float = field(default=math.inf, repr=False, compare=False)
    """The length that set the effort of choosing it."""


@dataclass(frozen=True, eq=False, repr=False)
class OrbitTiles(Packed[Tile]):
    """Elements whose lengths may be in a window. One that is near its edge can come in the next window too."""

    orbit: CertifiedOrbit
    words: Words
    window: Window
    search: object
    serial: int
    """Which search found them, and in which of its jobs."""

    holds = "tiles"

    def __len__(self) -> int:
        return len(self.words)

    def follows(self, earlier: OrbitTiles | None) -> bool:
        """Whether the same search found these later. Then the two have no representative in common."""
        return earlier is None or (self.search is earlier.search and self.serial > earlier.serial)

    def unpack(self, index: int) -> Tile:
        element = self.orbit.alphabet.element(self.words[index])
        return Tile(element.base, element.factors[0][0])


class Share(NamedTuple):
    """The result of a job. It is `Finds`, with what was made of the elements in place of them."""

    made: Any
    postponed: Words
    visited: int


Making: TypeAlias = Callable[[CertifiedOrbit, Words], Any]


def _shares(submit: Callable[[Words], Callable[[], Share | None]], ahead: int) -> Iterator[Share | None]:
    """Each job walks a part of some subtrees, and what it postpones is shared between two new jobs.

    The newest jobs get in line first. If the oldest did, up to half of all jobs would wait at once, with their seeds.
    While one keeps us waiting we deliver None, again and again, so that a time limit can be seen.
    """
    reserve, line, running = [ROOT], deque[Words](), deque[Callable[[], Share | None]]()
    while reserve or line or running:
        while reserve and len(line) + len(running) < max(JOBS_IN_LINE, ahead + 1):
            line.append(reserve.pop())
        while line and len(running) <= ahead:
            running.append(submit(line.popleft()))
        while (share := running[0]()) is None:
            yield None
        running.popleft()
        reserve.extend(share.postponed.select(slice(k, None, 2)) for k in range(min(2, len(share.postponed))))
        yield share


def _budget(orbit: CertifiedOrbit, wanted: Range) -> int:
    """Limits are checked between jobs. A node takes longer among many faces, and memory if all are wanted."""
    nodes = NODES_IN_A_JOB // (1 + len(orbit.polyhedron.loops) // 16)
    return min(nodes, NODES_IN_A_LISTING) if wanted.most == math.inf else nodes


def _job(
    orbit: CertifiedOrbit, backend: Backend, engine: Engine, wanted: Range, make: Making | None, seeds: Words
) -> Share:
    budget = _budget(orbit, wanted) if engine.runs(walk_subtrees) else NODES_IN_A_GENERIC_JOB
    found, postponed, visited = orbit.descend(backend, engine, wanted, seeds, budget)
    return Share(make(orbit, found) if make else found, postponed, visited)


_unpickled = lru_cache(4)(pickle.loads)


def _remote_job(pickled: bytes, *arguments: Any) -> Share:
    """A worker certifies the manifold and the polyhedron for itself, once."""
    return _job(_unpickled(pickled), *arguments)


def _dealt(backend: Backend, ranges: Sequence[Range], orbit: CertifiedOrbit, words: Words) -> list[Words]:
    return dealt(orbit.attempt(backend, COMPILED, lambda certificate: certificate.table), ranges, words)


def _engine_for(orbit: CertifiedOrbit, wanted: Range, engine: Engine) -> Engine:
    seconds = SECONDS_PER_GENERIC_NODE * nodes_within(orbit.manifold, wanted.furthest)
    return COMPILED if engine.runs(walk_subtrees, seconds) else GENERIC


def _elements_near(orbit: CertifiedOrbit, certificate: Certificate, engine: Engine) -> Iterator[bytes]:
    """All but the identity that move p by at most twice the covering radius, and perhaps a few more."""
    bk, cosh = certificate.bk, certificate.bk.real(certificate.cover.cosh)
    wanted = Range(bk.upper((cosh * cosh * 2 - 1) * LEAN * LEAN))
    job = partial(_job, orbit, bk, _engine_for(orbit, wanted, engine), wanted, None)
    return (word for share in _shares(partial(partial, job), 0) if share for word in share.made)


def completion(orbit: CertifiedOrbit, engine: Engine, certificate: Certificate) -> tuple[bytes, ...]:
    """The orbit's further faces."""
    if (rigorous := certificate.bk.rigorous) not in orbit.further_faces:
        orbit.further_faces[rigorous] = further_faces(certificate, _elements_near(orbit, certificate, engine))
    return orbit.further_faces[rigorous]


class OrbitTiling:
    """`jobs` is the number of the executor's workers. Without one, so many threads run the kernel."""

    def __init__(
        self,
        orbit: CertifiedOrbit,
        backend: Backend,
        engine: Engine,
        jobs: int,
        executor: Executor | None,
        tally: Tally,
    ) -> None:
        self.orbit, self.backend, self.engine, self.tally = orbit, backend, engine, tally
        self.jobs, self.executor, self.serial, self.token = jobs, executor, 0, object()

    def _range(self, window: Window, certificate: Certificate) -> Range:
        self.tally.bits = max(self.tally.bits, certificate.bk.bits)
        return range_of(certificate.bk, window, certificate.cover.cosh)

    def search(self, window: Window) -> Iterator[OrbitTiles]:
        for share in self.shares(window):
            found, visited = (share.made, share.visited) if share else (Words.of(()), 0)
            yield self._tiles(found, window, visited)

    def sweep(self, windows: Sequence[Window]) -> Iterator[Iterator[OrbitTiles]]:
        """As `search`, for each of some adjacent windows in turn. The search for the first serves the others too."""
        seconds = SECONDS_PER_GENERIC_NODE * geodesics_up_to(windows[-1].longest)
        if len(windows) == 1 or not self.engine.runs(bound_excesses, to_come=seconds):
            yield from map(self.search, windows)
            return
        held = [Pile() for _ in windows[1:]]
        yield self._search_and_hold(windows, held)
        yield from map(self._release, windows[1:], held)

    def _search_and_hold(self, windows: Sequence[Window], held: list[Pile]) -> Iterator[OrbitTiles]:
        ranges = [self.orbit.attempt(self.backend, self.engine, partial(self._range, window)) for window in windows]
        whole = Window(windows[0].shortest, windows[-1].longest)
        for share in self.shares(whole, partial(_dealt, self.backend, ranges)):
            found, *later = share.made if share else [Words.of(())] * len(windows)
            for pile, words in zip(held, later, strict=True):
                pile.add(words)
            yield self._tiles(found, windows[0], share.visited if share else 0)

    def _release(self, window: Window, pile: Pile) -> Iterator[OrbitTiles]:
        return (self._tiles(words, window, 0) for words in pile.emptied())

    def _tiles(self, words: Words, window: Window, visited: int) -> OrbitTiles:
        self.serial += 1
        self.tally.rejections += visited - len(words)
        return OrbitTiles(self.orbit, words, window, self.token, self.serial)

    def shares(self, window: Window, make: Making | None = None) -> Iterator[Share | None]:
        """Each job's, once, and None while we wait. `make` runs within the job, on the elements that it finds."""
        orbit, backend = self.orbit, self.backend
        wanted = orbit.attempt(backend, self.engine, partial(self._range, window))
        engine = _engine_for(orbit, wanted, self.engine)
        # Only the kernel releases the GIL, so threads would gain the generic code nothing.
        threads = ThreadPoolExecutor(self.jobs) if engine.has_kernels and self.jobs > 1 and not self.executor else None
        job = partial(_remote_job, pickle.dumps(orbit)) if self.executor else partial(_job, orbit)
        jobs = Jobs(self.executor or threads, partial(job, backend, engine, wanted, make), retried=bool(self.executor))
        try:
            yield from _shares(jobs.submit, JOBS_AHEAD * self.jobs if jobs.workers else 0)
        finally:
            jobs.cancel()
            if threads:
                threads.shutdown(wait=False)
