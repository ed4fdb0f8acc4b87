"""What a job of the orbit method makes of the elements that it finds: it selects, sums, and keeps only the sums."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ...streams.events import Tally
from ..doubles.engine import COMPILED, GENERIC, Engine
from ..orbit.certificate import CertifiedOrbit
from ..orbit.search import Window
from ..orbit.selecting import Selector
from ..orbit.tiling import OrbitTiles
from ..orbit.words import Words
from .characters import Character
from .moments import Bins
from .summing import Summer


class Summed(NamedTuple):
    sums: Array | None
    geodesics: int


@dataclass(eq=False)
class Reducer:
    """It goes to other machines by pickle, and each thread that runs it sets up its own tables, once."""

    backend: Backend
    engine: Engine
    bins: Bins
    characters: tuple[Character, ...]
    further_faces: tuple[tuple[bool, tuple[bytes, ...]], ...]
    """The orbit's, since all workers have to judge by the same polyhedron."""
    tally: Tally = field(default_factory=Tally)
    _own: threading.local = field(default_factory=threading.local)

    def __reduce__(self) -> tuple[Any, ...]:
        return _in_a_worker, (self.backend, self.engine.has_kernels, self.bins, self.characters, self.further_faces)

    def __call__(self, window: Window, orbit: CertifiedOrbit, found: Words) -> Summed:
        own = self._own
        if getattr(own, "orbit", None) is not orbit:
            orbit.further_faces.update(self.further_faces)
            own.selector = Selector(orbit, self.backend, self.engine, 1, self.tally)
            own.summer = Summer(orbit.manifold, self.backend, self.engine, self.bins, self.characters, self.tally)
            own.orbit = orbit
        own.selector.put(OrbitTiles(orbit, found, window, None, 0), window.longest)
        batches = [selected.batch.words for selected in own.selector.take(everything=True)]
        parts = [sums for words in batches for sums in own.summer.of_words(orbit, words)]
        return Summed(sum(parts[1:], parts[0]) if parts else None, sum(map(len, batches)))


@lru_cache(4)
def _in_a_worker(backend: Backend, has_kernels: bool, *rest: Any) -> Reducer:
    return Reducer(backend, COMPILED if has_kernels else GENERIC, *rest)
