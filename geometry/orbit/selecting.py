"""From the elements that the search finds to the representatives among them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arithmetic import Backend
from ...arithmetic.arrays import Array
from ...streams.events import Tally
from ..doubles.engine import Engine
from ..structure.lengths import complex_length, core_element, excess
from ..structure.manifold import Geometry
from ..tiling.axes import axis_of, locate
from ..topology.packed import Packed
from ..topology.words import Element
from .certificate import Certificate, CertifiedOrbit, referee
from .polyhedron import LEAN
from .representatives import Completed, represents
from .representatives_kernel import KEEP, KEEP_UNLESS_CORE, UNDECIDED, Cores, Edges, Screen, screen_words, screened
from .search import Window
from .tiling import JOBS_AHEAD, OrbitTiles, completion

SECONDS_PER_VERDICT = 1e-3
"""Roughly, in the generic code."""
MOST_CORE_POWERS = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Selected(Packed[Element]):
    """Primitive elements, none of them a core curve. In all the batches of one search no geodesic comes twice."""

    batch: OrbitTiles

    holds = "elements"

    def __len__(self) -> int:
        return len(self.batch)

    def unpack(self, index: int) -> Element:
        return self.batch.orbit.alphabet.element(self.batch.words[index])


def _cores(geometry: Geometry, window: Window) -> Cores:
    """A very short core has too many powers to list. But it has a wide tube, which keeps it far from p."""
    bk, powers, nearest = geometry.bk, [], math.inf
    for cusp in geometry.manifold.filled_cusps:
        length = complex_length(geometry, core_element(geometry.manifold, cusp), cusp).length
        if window.longest < MOST_CORE_POWERS * bk.lower(length):
            first, last = int(window.shortest / bk.upper(length)), int(window.longest / bk.lower(length)) + 1
            excesses = (excess(bk, length * k) for k in range(max(1, first), last + 1))
            powers += [(bk.lower(x), bk.upper(x)) for x in excesses]
        else:
            # q is outside the tube, and p is within log(LEAN) of q.
            sinh = bk.real(geometry.sizes[cusp])
            nearest = min(nearest, bk.lower((sinh * sinh + 1) / LEAN / LEAN))
    lows, highs = np.array(sorted(powers)).reshape(-1, 2).T
    return Cores(np.array(lows), np.maximum.accumulate(highs), nearest)


class Selector:
    """With several jobs, the kernel judges a few batches in other threads while they wait for their turn."""

    def __init__(self, orbit: CertifiedOrbit, backend: Backend, engine: Engine, jobs: int, tally: Tally) -> None:
        self._threads = ThreadPoolExecutor(jobs) if jobs > 1 else None
        self._ahead = JOBS_AHEAD * jobs if jobs > 1 else 0
        self._waiting: deque[tuple[OrbitTiles, Callable[[], Array] | None]] = deque()
        self.orbit, self.backend, self.engine, self.tally = orbit, backend, engine, tally
        self._further: tuple[bytes, ...] | None = None
        """Chosen once, since every precision has to judge by the same polyhedron."""
        self._domains: dict[Backend, Completed] = {}
        self._screens: dict[Window, Screen] = {}

    def _domain(self, certificate: Certificate) -> Completed:
        if (bk := certificate.bk) not in self._domains:
            if self._further is None:
                self._further = completion(self.orbit, self.engine, certificate)
            self._domains[bk] = Completed(certificate, self._further)
        self.tally.bits = max(self.tally.bits, bk.bits)
        return self._domains[bk]

    def put(self, batch: OrbitTiles, horizon: float) -> None:
        """Nothing beyond the horizon is kept."""
        window, verdicts = Window(batch.window.shortest, min(batch.window.longest, horizon)), None
        if not batch or window.longest <= window.shortest:
            return
        if self.engine.runs(screen_words, SECONDS_PER_VERDICT * len(batch)):
            if window not in self._screens:
                self._screens = {window: self.orbit.attempt(self.backend, self.engine, partial(self._screen, window))}
            verdicts = partial(screened, self._screens[window], batch.words, self.orbit.check)
        self._waiting.append(
            (
                replace(batch, window=window),
                self._threads.submit(verdicts).result if self._threads and verdicts else verdicts,
            )
        )

    def take(self, everything: bool) -> Iterator[Selected]:
        """Of the batches that have waited for long enough, or of them all."""
        while len(self._waiting) > (0 if everything else self._ahead):
            batch, screening = self._waiting.popleft()
            verdicts = screening() if screening else np.full(len(batch), UNDECIDED)
            backend = referee(self.backend) if screening else self.backend
            for i in np.flatnonzero(verdicts == UNDECIDED).tolist():
                self.tally.fallbacks += screening is not None
                if self.orbit.attempt(backend, self.engine, partial(self._represents, batch.words[i], batch.window)):
                    verdicts[i] = KEEP_UNLESS_CORE
            for i in np.flatnonzero(verdicts == KEEP_UNLESS_CORE).tolist():
                if not self.orbit.manifold.attempt(backend, partial(self._is_core, batch.words[i])):
                    verdicts[i] = KEEP
            yield Selected(replace(batch, words=batch.words.select(verdicts == KEEP)))

    def _screen(self, window: Window, certificate: Certificate) -> Screen:
        bk, domain = certificate.bk, self._domain(certificate)
        edges = Edges(*(end(excess(bk, bk.real(length))) for length in window for end in (bk.lower, bk.upper)))
        tolerance = 0.0 if bk.rigorous else float(bk.interval(bk.real(1), 0).upper - 1)
        return Screen(domain.table, certificate.wide, tolerance, edges, _cores(certificate.geometry, window))

    def _represents(self, word: bytes, window: Window, certificate: Certificate) -> bool:
        return represents(self._domain(certificate), word, window)

    def _is_core(self, word: bytes, geometry: Geometry) -> bool:
        """The next stage injects the core curves, which need not come near p."""
        self.orbit.check()
        element = self.orbit.alphabet.element(word)
        return bool(geometry.manifold.filled_cusps) and locate(geometry, *axis_of(geometry, element)) is None
