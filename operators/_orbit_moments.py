"""The orbit method from its search to the moments, as one stage whose jobs send back nothing but sums."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise, starmap

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput
from ..arithmetic.interval import round_up
from ..geometry.doubles.engine import Engine
from ..geometry.eigenvalues.characters import Character
from ..geometry.eigenvalues.searching import Reducer
from ..geometry.orbit.certificate import CertifiedOrbit
from ..geometry.orbit.planning import improved
from ..geometry.orbit.search import Window
from ..geometry.orbit.tiling import Orbit, OrbitTiling, completion
from ..geometry.tiling.centres import Centre
from ..streams import Tally, Worker, stage
from ..streams.stages import Operator
from ._moments import STEP, Ledger, Moments, Wanted, wanted
from ._orbit_search import orbit_of
from .help import explains_options
from .options import Length, exact_length, whole_number

STOPS = 10, 8, 6, 4, 2
"""So far before the end, by default. That adds a fiftieth to the work, and leaves something at a limit."""


@dataclass
class _Searching(Worker[Centre | Orbit, Moments]):
    wanted: Wanted
    depths: Sequence[Fraction]
    likely_depth: Fraction
    jobs: int
    executor: Executor | None
    centres: list[Centre | Orbit] = field(default_factory=list)

    def consume(self, event: Centre | Orbit) -> Sequence[Moments]:
        if not isinstance(event, Centre | Orbit):
            raise BadInput(f"orbit_moments takes base points, not {type(event).__name__}")
        self.centres.append(event)
        return ()

    def finish(self) -> Iterator[Moments]:
        if not self.centres:
            return
        backend, engine, _, _, tally = self.wanted
        ledger = Ledger(manifold := self.centres[0].manifold, self.wanted)
        orbit = orbit_of(self.centres, backend, engine, float(self.likely_depth))
        for sums in ledger.summer.of_cores(manifold.filled_cusps):
            ledger.add(sums)
            yield ledger.event(0.0, backend.rigorous)
        reducer_for = lru_cache(1)(partial(self._reducer, tuple(ledger.summer.characters)))
        for window in starmap(Window, pairwise([0.0, *map(round_up, self.depths)])):
            # The windows share no geodesic, so each may have another polyhedron.
            orbit = improved(orbit, backend, engine, window.longest)
            assert orbit.certified
            search = OrbitTiling(orbit.certified, backend, engine, self.jobs, self.executor, tally)
            for share in search.shares(window, partial(reducer_for(orbit.certified), window)):
                if share and share.made.sums is not None:
                    ledger.add(share.made.sums)
                    tally.elements += share.made.geodesics
                yield ledger.event(0.0, backend.rigorous)
            yield ledger.event(window.longest, backend.rigorous)

    def _reducer(self, characters: tuple[Character, ...], orbit: CertifiedOrbit) -> Reducer:
        backend, engine, bins, _, tally = self.wanted
        # Here and once, also if another backend planned the orbit: no worker may choose the further faces for itself.
        orbit.attempt(backend, engine, partial(completion, orbit, engine))
        return Reducer(backend, engine, bins, characters, tuple(orbit.further_faces.items()), tally)


@explains_options
def orbit_moments(
    backend: str | Backend = "arb",
    *,
    max_len: Length,
    stops: Iterable[Length] | None = None,
    step: Length = STEP,
    character: object = None,
    engine: str | Engine = "auto",
    jobs: int = 1,
    executor: Executor | None = None,
    tally: Tally | None = None,
) -> Operator[Centre | Orbit, Moments]:
    """`orbit_search`, `select_representatives`, `inject_core_curves` and `moments` in one, which scales out.

    `step` and `character` are those of `moments`. The watermark rises to each of the `stops` and then to `max_len`,
    and the search starts again each time. The sums do not depend on who did which job.

    >>> *_, last = operators.base_points("m003(-3,1)").pipe(operators.orbit_moments(max_len=2))
    >>> float(last.depth), f"{last.total([1]):.10f}"
    (2.0, '6.2336032898')
    """
    checked, workers = wanted(backend, max_len, step, character, engine, tally), whole_number("jobs", jobs, 1)
    last = checked.bins.depth
    early = [last - x for x in STOPS if last - x > 2] if stops is None else [exact_length("stops", x) for x in stops]
    depths = sorted({depth for depth in early if 0 < depth < last} | {last})
    # Whoever asks for many stops is likely to end the search at an early one.
    likely_depth = last if stops is None else depths[:3][-1]
    return stage(lambda: _Searching(checked, depths, likely_depth, workers, executor), checked.tally)
