"""The standard pipelines, as lists of the same operators that a user can wire."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from .. import operators as op
from ..arithmetic import Backend
from ..operators.options import Options
from ..streams import Tally
from ..streams.stages import Operator

CORES = os.cpu_count() or 1


class Step(NamedTuple):
    stage: str
    """One of the five names, by which users choose its backend and read its statistics."""
    make: str | Callable[..., Operator[Any, Any]]
    """Given by its name, like the checker, an operator is imported only if it runs."""
    checker: str
    settings: tuple[str, ...] = ()


def _tile_halfway(backend: Backend, *, max_len: Fraction | None, min_len: float, **settings: Any) -> Operator[Any, Any]:
    """A tiny cutoff stays as it is, since half of it might be too small to be one."""
    half = max_len if max_len is None or max_len < 0.01 else max_len / 2
    # Before a long search, it does not pay to stop for the shortest geodesics.
    first = min(float(half or 0) - 0.7, 1.8)
    return op.tile(backend, max_len=half, min_len=max(min_len / 2, first), **settings)


INJECTION = Step("inject_core_curves", "inject_core_curves", "check_inject_core_curves")
SORT = Step("filter_and_sort", "sort", "check_filter_and_sort", ("engine", "digits"))
GROWTH = Step("margulis_growth", "margulis_growth", "check_margulis_growth", ("engine", "stopper", "digits"))

BY_TETRAHEDRA = (
    Step("tile", "tile", "check_tile", ("engine", "min_len", "max_len", "jobs")),
    Step("pre_length", "pre_length", "check_pre_length", ("engine", "max_len")),
    INJECTION,
    Step("filter_and_sort", "remove_repeats", "check_remove_repeats", ("engine",)),
    SORT,
    GROWTH,
)
BY_PAIRS = (
    Step("tile", _tile_halfway, "check_tile", ("engine", "min_len", "max_len", "jobs")),
    Step("pre_length", "pair_tiles", "check_pre_length", ("engine", "max_len", "jobs")),
    *BY_TETRAHEDRA[2:],
)
BY_ORBIT = (
    Step("tile", "orbit_search", "check_orbit_search", ("engine", "max_len", "jobs", "executor")),
    Step("pre_length", "select_representatives", "check_select_representatives", ("engine", "max_len", "jobs")),
    INJECTION,
    SORT,
    GROWTH,
)
STEPS = {"tetrahedra": BY_TETRAHEDRA, "pairs": BY_PAIRS, "orbit": BY_ORBIT}


@dataclass(frozen=True)
class Wiring:
    """With `max_len`, which is also the stopper of the Margulis growth, a stream completes just beyond that."""

    options: Options
    max_len: Fraction | None
    tallies: dict[str, Tally]
    min_len: float = 0.0

    def operators(self, step: Step) -> list[Operator[Any, Any]]:
        """The step's own, and its checker if the options ask for that."""
        options = self.options
        # Only the search can run on other machines, which may have more cores than this one.
        jobs = options.jobs if step.stage == "tile" else min(options.jobs, CORES)
        known: dict[str, Any] = {
            "engine": options.engine,
            "digits": options.digits,
            "jobs": jobs,
            "executor": options.executor,
        }
        known |= {"min_len": self.min_len, "max_len": self.max_len, "stopper": self.max_len}
        settings = {name: known[name] for name in step.settings}
        tally = self.tallies.setdefault(step.stage, Tally())
        make = getattr(op, step.make) if isinstance(step.make, str) else step.make
        operator = make(options.backend_of(step.stage), tally=tally, **settings)
        return [operator, getattr(op, step.checker)()] if options.check else [operator]
