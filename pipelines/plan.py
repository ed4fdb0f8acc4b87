"""What is settled before any stage runs: the triangulation, and the method."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from ..arithmetic.errors import LimitReached
from ..geometry.orbit import cost as orbit_cost
from ..geometry.orbit.covering import Unsuitable
from ..geometry.orbit.planning import planned, planned_if_it_pays
from ..geometry.orbit.tiling import Orbit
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


def plan_as_given(manifold: HyperbolicManifold, options: Options, reach: float, limits: Limits) -> Plan:
    """For a search up to about the length `reach`."""
    if options.method in ("tetrahedra", "pairs"):
        return Plan(manifold, options, options.method)
    planner = planned if options.method == "orbit" else planned_if_it_pays
    orbit = planner(manifold, options.backend_of("tile"), options.engine_of("tile"), reach, limits.check)
    return Plan(manifold, options, "orbit", orbit) if orbit else Plan(manifold, options)


def fastest_plan(manifold: HyperbolicManifold, options: Options, reach: float, limits: Limits) -> Plan:
    """On another triangulation, if that promises to be clearly faster."""
    given = None
    with suppress(Unsuitable):
        given = plan_as_given(manifold, options, reach, limits)
    # A narrow Dirichlet domain leaves nothing to gain. A wide one may come from a short geodesic, which
    # another description makes a core curve.
    if given and given.orbit and given.orbit.is_narrow:
        return given
    # The search's effort follows the cost of tiling, which is far above that of the orbit.
    effort = min(reach, cost.REACH_BEFORE_AN_ORBIT) if given and given.orbit else reach
    backend, engine = options.backend_of("tile"), options.engine_of("tile")
    faster = cost.fastest(manifold, backend, engine, effort, limits.check, limits.seconds_left)
    return given if given and faster is manifold else plan_as_given(faster, options, reach, limits)


def refuse_the_impossible(plan: Plan, length: float, kept: bool, max_memory: float) -> None:
    """`kept` says whether all the geodesics up to this length will have to fit in memory."""
    if plan.orbit and length <= cost.HOPELESS:
        things, count, size = "geodesics", orbit_cost.geodesics_up_to(length), orbit_cost.memory(length, kept)
    else:
        backend, engine = plan.options.backend_of("tile"), plan.options.engine_of("tile")
        things, count = "tiles", max(cost.tile_counts(plan.manifold, backend, length, engine))
        size = count * cost.BYTES_PER_TILE
    if (memory := size / GIGABYTE) > max_memory:
        raise LimitReached(
            f"a cutoff of {length:g} needs about {count:.0e} {things} and {memory:.2g} GB, "
            f"and the memory limit is {max_memory:.3g} GB"
        )
