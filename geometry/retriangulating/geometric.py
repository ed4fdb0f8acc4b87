"""Whatever a user brings, as a geometric triangulation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...arithmetic.errors import LimitReached, Undecided, shown
from ..foreign.library import QUICK
from ..foreign.loaded import Built, Loaded
from ..foreign.refuting import refute
from ..foreign.stopping import stoppable
from ..reading.sources import load
from ..topology.triangulation import Triangulation
from ..topology.validation import check_size
from .search import find_geometric
from .solutions import Offers, Taker


def read(
    source: object,
    *,
    as_given: bool = False,
    max_tetrahedra: int = 1000,
    check_time: Callable[[], None] = lambda: None,
    timeout: float | None = None,
    taker: Taker | None = None,
    refuting: bool = True,
) -> Triangulation:
    """An oriented triangulation that SnapPy believes geometric. docs/input.md lists the sources.

    `check_time` may raise to end the search for one, and `timeout` replaces the time that it gives itself.
    For a closed manifold it may also be one that is not geometric, if `taker` takes that.
    If there is none, `refuting` seeks a proof that the manifold is not hyperbolic.
    """
    name, loaded = load(source, max_tetrahedra)
    at_once = bool(taker and taker.at_once)
    work = partial(_geometric, name, loaded, as_given, max_tetrahedra, timeout, at_once, refuting)
    callbacks = (check_time, taker.takes) if taker else (check_time,)
    return stoppable(work, *callbacks, check_time=check_time, quick=loaded.size <= QUICK)


def _geometric(
    name: str,
    loaded: Loaded,
    as_given: bool,
    max_tetrahedra: int,
    timeout: float | None,
    at_once: bool,
    refuting: bool,
    check_time: Callable[[], None],
    takes: Callable[[Triangulation], bool] | None = None,
) -> Triangulation:
    given = Built(name, loaded, max_tetrahedra, check_time)
    check_time()
    if found := given.geometric():
        return given.recorded_in(found)
    offers = Offers(given, takes) if takes and all(given.fillings) else None
    if offers and (as_given or at_once) and (found := offers.own()):
        return given.recorded_in(found)
    start = given.description("The triangulation was not geometric.")
    if as_given:
        if refuting and not start.volume:
            refute(start, name, check_time)
        raise Undecided(
            f"the triangulation of {shown(name)} is not geometric as given, and rewriting it is switched off"
        )
    instead = partial(offers.own_or, start) if offers else None
    try:
        found = find_geometric(start, name, check_time, timeout=timeout, instead=instead)
    except Undecided as error:
        if refuting and not isinstance(error, LimitReached):
            refute(start, name, check_time)
        raise
    check_size(len(found), max_tetrahedra)
    return given.recorded_in(found)
