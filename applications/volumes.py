"""The volume of a manifold."""

from __future__ import annotations

from time import perf_counter
from typing import Unpack

from ..arithmetic import Backend
from ..geometry.structure.volume import certified_volume
from ..operators.help import explains_options
from ..operators.options import Keywords, Options
from ..pipelines import Run
from ..pipelines.gathering import provenance_of
from ..streams import Tally
from .verdicts import Volume


def volume_of(run: Run, tally: Tally | None = None) -> Volume:
    """In the backend of the stage that reports lengths. No search is needed, so none can be incomplete."""
    backend = run.options.backend_of("filter_and_sort")
    tally, started = tally or Tally(), perf_counter()
    found = certified_volume(run.manifold, backend, run.options.digits, tally)
    tally.seconds += perf_counter() - started
    proven = {"lengths_certified": backend.rigorous, "completeness_proven": backend.rigorous}
    provenance = provenance_of(run.manifold, backend=backend.name, stages={}, bits=tally.bits, **proven)
    return Volume(**vars(provenance), volume=found)


@explains_options
def volume(manifold: object, backend: str | Backend = "arb", digits: int = 15, **options: Unpack[Keywords]) -> Volume:
    """The hyperbolic volume, from a certified structure.

    >>> lenspec.volume("m004", digits=20)
    m004: volume 2.02988321281930725004 (verified)
    """
    return volume_of(Run(manifold, Options(backend, digits, **options)))
