"""The search for a geometric triangulation."""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator
from itertools import combinations, count, islice

from ...arithmetic.errors import LimitReached, Undecided, shown
from ..foreign.moves import LARGE, Description
from ..foreign.same_manifold import check_rewriting
from ..topology.triangulation import Triangulation
from .edge_removal import with_bad_edges_removed

LEAST_SECONDS, SECONDS_PER_TETRAHEDRON = 5.0, 0.2
"""The processor time for a search, unless the run has a time limit."""

EFFORT_WITHOUT_A_SOLUTION = 12_000
"""The number of descriptions tried, each weighted by its size, while nothing suggests a hyperbolic structure."""

BRIEF_EFFORT = 1500
"""The same, before another way is tried for a closed manifold."""


def find_geometric(
    start: Description,
    name: str,
    check_time: Callable[[], None],
    *,
    timeout: float | None = None,
    instead: Callable[[Description], Triangulation | None] | None = None,
) -> Triangulation:
    """The first of a fixed sequence of descriptions that is geometric: the clock only says when to give up.

    If a brief search fails for a closed manifold, `instead` is offered the solution with the most volume.
    """
    seconds = timeout or max(LEAST_SECONDS, SECONDS_PER_TETRAHEDRON * len(start))
    started, effort, attempts, best = time.thread_time(), 0, 0, start
    if len(start.filled_cusps) < start.cusps:
        instead = None
    for description in _mended(_descriptions(start)):
        if found := description.triangulation(name):
            check_rewriting(start, found, was_geometric=False)
            return found
        attempts += 1
        effort += min(max(len(description), 4), 120)
        if description.volume > best.volume + 1e-6:
            best = description
        if instead and best.volume and effort > BRIEF_EFFORT:
            if found := instead(best):
                return found
            instead = None
        try:
            check_time()
        except LimitReached as error:
            raise LimitReached(f"{error}: {_failure(name, attempts, best.volume)}") from None
        if not best.volume and effort > EFFORT_WITHOUT_A_SOLUTION:
            raise Undecided(_failure(name, attempts, 0))
        if time.thread_time() - started > seconds:
            break
    raise Undecided(f"{_failure(name, attempts, best.volume)}; the search had {seconds:g} s, which --timeout raises")


def _failure(name: str, attempts: int, volume: float) -> str:
    if not volume:
        return f"no hyperbolic structure was found for {shown(name)} in {attempts} attempts"
    return (
        f"no geometric triangulation of {shown(name)} was found in {attempts} attempts, only solutions with "
        f"flat or inverted tetrahedra (volume {volume:.5f}); for a few manifolds none is known"
    )


def _mended(descriptions: Iterator[Description]) -> Iterator[Description]:
    """After each large one with a solution, the result of local moves at its bad tetrahedra."""
    for description in descriptions:
        yield description
        if len(description) >= LARGE and description.volume:
            yield with_bad_edges_removed(description)


def _descriptions(start: Description) -> Iterator[Description]:
    """The small changes first, then random walks of growing length among surgery descriptions."""
    chance = random.Random(0)
    yield from _spinnings(start)
    if len(start) >= LARGE and start.volume:
        yield from _spinnings(start.canonical())
    start = start.simplified()
    yield from _spinnings(start)
    for seed in range(4):
        yield from _spinnings(start.randomised(seed))
    most_cores = len(start.filled_cusps) + 2
    for walk in count():
        description = start
        for _ in range(3 + walk):
            description = _step(description, chance, most_cores)
            yield from _spinnings(description)
            if not start.volume and description.volume:
                start = description


def _step(description: Description, chance: random.Random, most_cores: int) -> Description:
    seed, cores, roll = chance.getrandbits(30), description.filled_cusps, chance.random()
    if roll < 0.3 and not description.volume and len(cores) == description.cusps:
        return description.with_another_core(seed)
    if roll < 0.35 and len(cores) < most_cores and (curves := description.dual_curves()):
        return description.with_core_curve(chance.choice(curves[:8])[1], seed)
    if roll < 0.55 and cores and description.cusps > 1:
        return description.with_cusp_filled(chance.choice(cores), seed)
    return description.randomised(seed)


def _spinnings(description: Description) -> Iterator[Description]:
    """The description with some of its core curves reversed."""
    cores = description.filled_cusps
    choices = (choice for size in range(len(cores) + 1) for choice in combinations(cores, size))
    for choice in islice(choices, 8 if len(description) < LARGE else 2):
        spun = description
        for cusp in choice:
            spun = spun.with_core_reversed(cusp)
        yield spun
