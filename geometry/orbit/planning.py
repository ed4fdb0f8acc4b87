"""Whether the orbit method pays, and how much effort goes into choosing its polyhedron."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ...arithmetic.backend import Backend
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.engine import COMPILED, Engine
from ..structure.dirichlet import Check, no_limits
from ..structure.manifold import HyperbolicManifold
from ..tiling.cost import HOPELESS, rough_volume, tile_counts, tiling_seconds
from .certificate import CertifiedOrbit
from .choosing import Choice, Chooser
from .cost import (
    SECONDS_FOR_AN_AWKWARD_CORE,
    SECONDS_PER_GENERIC_NODE,
    SECONDS_PER_GEODESIC,
    SECONDS_PER_NODE,
    geodesics_up_to,
    has_awkward_core,
    search_seconds,
    typical_search_seconds,
)
from .covering import WIDEST, Unsuitable
from .search_kernel import walk_subtrees
from .tiling import Orbit, completion

SECONDS_TO_MEASURE = 7e-5
"""For each geodesic, after tiling by tetrahedra."""
SECONDS_TO_START, SECONDS_PER_SQUARED_TETRAHEDRON = 0.015, 3e-4
SECONDS_TO_IMPROVE, MOST_IMPROVEMENTS = 0.012, 40
"""Effort is counted by these prices, never by the clock, so that runs repeat."""
WORTH_ANOTHER_PLAN = 0.4
"""Seconds of searching."""
SEEDS = 3
NARROW = 2.2
LARGEST_VOLUME = 50
"""Beyond this a Dirichlet domain has too many faces, and looking for one takes seconds."""


def _choice(manifold: HyperbolicManifold, backend: Backend, length: float, seed: int, check: Check) -> Choice:
    chooser = manifold.attempt(backend, partial(Chooser, seed=seed, check=check))
    for done in range(MOST_IMPROVEMENTS):
        # Each further round gains less than the one before.
        price = 2 * SECONDS_TO_IMPROVE * (done + 1) ** 1.5
        if chooser.cosh < WIDEST and search_seconds(manifold, chooser.cosh, length) < price:
            break
        chooser.improve()
    with chooser.group.geometry.bk.working():
        if (choice := chooser.choice()) is None:
            raise Unsuitable("its Dirichlet domain is too large to be found in doubles")
    return choice


def _best(
    manifold: HyperbolicManifold, backend: Backend, engine: Engine, length: float, spare: float, check: Check
) -> Orbit | None:
    """None if its search would take more than the spare seconds."""
    for seed in range(SEEDS):
        try:
            choice = _choice(manifold, backend, length, seed, check)
            if (seconds := search_seconds(manifold, choice.cosh, length)) > spare:
                return None
            # If the search will pay for the kernel, the completion may as well use it.
            engine.runs(walk_subtrees, to_come=seconds * SECONDS_PER_GENERIC_NODE / SECONDS_PER_NODE)
            orbit = CertifiedOrbit(manifold, choice.polyhedron, check)
            orbit.attempt(backend, engine, partial(completion, orbit, engine))
            return Orbit(manifold, choice.polyhedron.base, orbit, choice.cosh < NARROW, length)
        except (Unsuitable, InsufficientPrecision) as error:
            cause = error
    kind = InsufficientPrecision if isinstance(cause, InsufficientPrecision) else Unsuitable
    raise kind(f"the orbit method does not suit this manifold, since {cause}: choose the method auto or tetrahedra")


def planned(
    manifold: HyperbolicManifold, backend: Backend, engine: Engine, length: float, check: Check = no_limits
) -> Orbit:
    """A certified orbit for a search up to about this length. `check` raises if a limit has been reached."""
    orbit = _best(manifold, backend, engine, min(length, HOPELESS), math.inf, check)
    assert orbit
    return orbit


def is_too_small_for_an_orbit(tiling: float, length: float) -> bool:
    """Whether a job with so many seconds of tiling is over before the orbit method has started."""
    return length <= HOPELESS and tiling + SECONDS_TO_MEASURE * geodesics_up_to(length) < SECONDS_TO_START


def planned_if_it_pays(
    manifold: HyperbolicManifold,
    backend: Backend,
    engine: Engine,
    length: float,
    check: Check = no_limits,
    rival: float = math.inf,
) -> Orbit | None:
    """None if the paper's tiling by tetrahedra promises to be faster, or a `rival` that takes so many seconds."""
    if length > HOPELESS:
        return None
    geodesics = geodesics_up_to(length)
    # If the precision is too low, the stages will say so.
    with suppress(Unsuitable, InsufficientPrecision):
        # At the kernel's price, whatever the engine, so that both choose the same method.
        tiling = tiling_seconds(tile_counts(manifold, backend, length, engine), COMPILED)
        spare = min(rival, tiling + SECONDS_TO_MEASURE * geodesics) - SECONDS_PER_GEODESIC * geodesics
        spare -= SECONDS_TO_START
        setting_up = SECONDS_PER_SQUARED_TETRAHEDRON * len(manifold.triangulation) ** 2
        # The search for a domain is wasted if the rival then wins, so a typical domain has to promise enough.
        margin = spare - setting_up - typical_search_seconds(manifold, length)
        if margin < 0 or rough_volume(manifold) > LARGEST_VOLUME:
            return None
        if margin > SECONDS_FOR_AN_AWKWARD_CORE or not has_awkward_core(manifold, backend):
            return _best(manifold, backend, engine, length, spare, check)
    return None


def seconds_to_search(orbit: Orbit, backend: Backend, engine: Engine, length: float) -> float:
    assert orbit.certified
    return search_seconds(orbit.manifold, orbit.certified.attempt(backend, engine, lambda c: c.cover.cosh), length)


def improved(orbit: Orbit, backend: Backend, engine: Engine, length: float) -> Orbit:
    """For a search that has gone far deeper than it was planned for: a better orbit, if one is found."""
    seconds = seconds_to_search(orbit, backend, engine, length)
    if orbit.certified and length > orbit.planned_for and seconds > WORTH_ANOTHER_PLAN:
        # The search is likely to go on, and each plan starts afresh.
        length += 1.5
        with suppress(Unsuitable, InsufficientPrecision):
            spare = seconds_to_search(orbit, backend, engine, length) / 1.1
            orbit = _best(orbit.manifold, backend, engine, length, spare, orbit.certified.check) or orbit
        return replace(orbit, planned_for=length)
    return orbit
