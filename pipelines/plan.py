"""What is settled before any stage runs: the triangulation, and the method."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

from ..arithmetic import Backend
from ..arithmetic.errors import InsufficientPrecision, LimitReached
from ..geometry.doubles.engine import COMPILED, engine_for
from ..geometry.orbit import cost as orbit_cost
from ..geometry.orbit.covering import Unsuitable
from ..geometry.orbit.planning import is_too_small_for_an_orbit, planned, planned_if_it_pays
from ..geometry.orbit.tiling import Orbit
from ..geometry.pairs.cost import (
    BYTES_PER_GEODESIC,
    pairing_memory,
    pairing_seconds,
    seconds_as_a_rival,
    seconds_to_start,
)
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling import cost
from ..operators.options import Options
from .limits import Limits
from .memory import GIGABYTE


@dataclass(frozen=True)
class Plan:
    manifold: HyperbolicManifold
    options: Options
    method: str = "tetrahedra"
    orbit: Orbit | None = None
    """Where the orbit method searches."""
    seconds: float | None = None
    """The price of a method that tiles, if it had to be found."""


def prices(manifold: HyperbolicManifold, backend: Backend, options: Options, length: float) -> dict[str, float]:
    """The seconds of each method that tiles, as far as the options allow it.

    They are at the kernels' prices whatever the engine, so that all engines make the same plan.
    """
    engine, priced, found = options.engine_of("tile"), engine_for(options.backend_of("tile"), COMPILED), {}
    if options.method != "pairs":
        found["tetrahedra"] = cost.tiling_seconds(cost.tile_counts(manifold, backend, length, engine), priced)
    if options.method == "pairs" or (options.method == "auto" and found["tetrahedra"] > seconds_to_start(manifold)):
        found["pairs"] = pairing_seconds(manifold, backend, length, engine, priced)
    return found


def fastest_description(
    manifold: HyperbolicManifold, options: Options, reach: float, limits: Limits
) -> HyperbolicManifold:
    """The manifold itself, unless another triangulation promises to be clearly faster to tile."""

    def price(description: HyperbolicManifold, backend: Backend) -> float:
        return min(prices(description, backend, options, reach).values())

    if reach > cost.HOPELESS:
        return manifold
    return cost.fastest(manifold, options.backend_of("tile"), price, limits.check, limits.seconds_left)


def _plan_to_tile(manifold: HyperbolicManifold, options: Options, reach: float) -> Plan:
    """The cheaper of the two methods that tile."""
    try:
        found = prices(manifold, options.backend_of("tile"), options, min(reach, cost.HOPELESS))
    except InsufficientPrecision:
        return Plan(manifold, options)  # The stages will say why.
    method = min(found, key=found.__getitem__)
    return Plan(manifold, options, method, None, found[method])


def _or_by_an_orbit(plan: Plan, reach: float, limits: Limits) -> Plan:
    """If that promises to be faster."""
    if plan.seconds is None or is_too_small_for_an_orbit(plan.seconds, reach):
        return plan
    backend, engine = plan.options.backend_of("tile"), plan.options.engine_of("tile")
    rival = seconds_as_a_rival(plan.seconds, reach) if plan.method == "pairs" else math.inf
    orbit = planned_if_it_pays(plan.manifold, backend, engine, reach, limits.check, rival)
    return Plan(plan.manifold, plan.options, "orbit", orbit) if orbit else plan


def plan_as_given(manifold: HyperbolicManifold, options: Options, reach: float, limits: Limits) -> Plan:
    """For a search up to about the length `reach`."""
    backend, engine = options.backend_of("tile"), options.engine_of("tile")
    if options.method == "orbit":
        return Plan(manifold, options, "orbit", planned(manifold, backend, engine, reach, limits.check))
    if options.method != "auto":
        return Plan(manifold, options, options.method)
    return _or_by_an_orbit(_plan_to_tile(manifold, options, reach), reach, limits)


def fastest_plan(manifold: HyperbolicManifold, options: Options, reach: float, limits: Limits) -> Plan:
    """On another triangulation, if that promises to be clearly faster."""
    if options.method == "auto" and reach <= cost.REACH_BEFORE_AN_ORBIT and not manifold.filled_cusps:
        # With cusps and a short geodesic, a Dirichlet domain takes longer to find than a small job does by pairs.
        # So the description is settled first, and may make that geodesic a core curve.
        plan = _plan_to_tile(manifold, options, reach)
        if plan.seconds is not None and cost.is_worth_a_search(manifold, plan.seconds):
            faster = fastest_description(manifold, options, reach, limits)
            plan = plan if faster is manifold else _plan_to_tile(faster, options, reach)
        return _or_by_an_orbit(plan, reach, limits)
    given = None
    with suppress(Unsuitable):
        given = plan_as_given(manifold, options, reach, limits)
    # A narrow Dirichlet domain leaves nothing to gain. A wide one may come from a short geodesic, which
    # another description makes a core curve.
    if given and given.orbit and given.orbit.is_narrow:
        return given
    if given and given.seconds is not None and not cost.is_worth_a_search(manifold, given.seconds):
        return given
    # The search's effort follows the cost of tiling, which is far above that of the orbit.
    effort = min(reach, cost.REACH_BEFORE_AN_ORBIT) if given and given.orbit else reach
    faster = fastest_description(manifold, options, effort, limits)
    return given if given and faster is manifold else plan_as_given(faster, options, reach, limits)


def refuse_the_impossible(plan: Plan, length: float, kept: bool, max_memory: float) -> None:
    """`kept` says whether all the geodesics up to this length will have to fit in memory."""
    backend, engine = plan.options.backend_of("tile"), plan.options.engine_of("tile")
    if plan.orbit and length <= cost.HOPELESS:
        things, count, size = "geodesics", orbit_cost.geodesics_up_to(length), orbit_cost.memory(length, kept)
    elif plan.method == "pairs" and length <= cost.HOPELESS:
        things, count = "geodesics", orbit_cost.geodesics_up_to(length)
        size = count * BYTES_PER_GEODESIC + pairing_memory(plan.manifold, backend, length, engine)
    else:
        things, count = "tiles", max(cost.tile_counts(plan.manifold, backend, length, engine))
        size = count * cost.BYTES_PER_TILE
    if (memory := size / GIGABYTE) > max_memory:
        raise LimitReached(
            f"a cutoff of {length:g} needs about {count:.0e} {things} and {memory:.2g} GB, "
            f"and the memory limit is {max_memory:.3g} GB"
        )
