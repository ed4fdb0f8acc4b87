"""The choice of a description on which the tiling is cheap."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from ..foreign.labels import OWN_WORDS
from ..foreign.library import QUICK
from ..foreign.moves import LARGE, Description
from ..foreign.same_manifold import check_rewriting
from ..foreign.stopping import stoppable
from ..topology.gluing import Gluing
from ..topology.triangulation import Triangulation
from .edge_removal import with_bad_edges_removed
from .solid_tori import with_solid_tori_drilled

SHARE = 0.015
"""The part of the best cost so far that may go into the search."""
LONG_SHARE = 0.1
"""And of the seconds after the first. Such a job pairs tiles, so it gains twice over from having fewer."""

MOST_SECONDS = 3.0
SHARE_OF_THE_TIME_LEFT = 0.25
"""The input is usable as it is, so most of a time limit is kept for the computation."""

CLEAR_GAIN = 0.7
"""Words in the user's own triangulation are worth something, so another must cost at most this much."""

SHORT, LONG = 0.5, 0.3
"""Geodesics below SHORT are worth a try as core curves, and core curves above LONG a try as geodesics."""

# Effort is counted with these prices for each tetrahedron, so that runs without a time limit repeat.
_SECONDS_FOR_A_MOVE, _SECONDS_FOR_AN_ESTIMATE = 4e-5, 2.5e-4

_PROMISED = "Another description promised to be faster."


def faster_description(
    triangulation: Triangulation,
    cost: Callable[[Triangulation], float],
    *,
    check_time: Callable[[], None] = lambda: None,
    seconds_left: float = math.inf,
) -> Triangulation:
    """The same oriented manifold at the least `cost` found, or the argument if nothing pays clearly."""
    # No step is begun that is expected to overrun.
    step = _weight(len(triangulation)) * (_SECONDS_FOR_A_MOVE + _SECONDS_FOR_AN_ESTIMATE)
    if (spare := SHARE_OF_THE_TIME_LEFT * seconds_left - step) < 0:
        return triangulation
    deadline = time.monotonic() + spare

    def goes_on() -> bool:
        check_time()
        return time.monotonic() < deadline

    work, quick = partial(_search, triangulation, cost(triangulation)), Gluing.of(triangulation).size <= QUICK
    return stoppable(work, cost, goes_on, check_time=check_time, quick=quick) or triangulation


def _search(
    triangulation: Triangulation, given: float, cost: Callable[[Triangulation], float], goes_on: Callable[[], bool]
) -> Triangulation | None:
    best, least, spent, seen = triangulation, given, 0.0, {_fingerprint(triangulation.approximate_shapes)}
    notes = tuple(note for note in triangulation.notes if not note.startswith(OWN_WORDS))
    start = Description.of(Gluing.of(triangulation).text(), (*notes, _PROMISED))
    candidates = _candidates(start)
    # A short geodesic is found within the first few moves, and is always worth them.
    allowance = len(triangulation) * (4 * _SECONDS_FOR_A_MOVE + _SECONDS_FOR_AN_ESTIMATE / 2)
    while spent < max(allowance, min(SHARE * least + LONG_SHARE * max(least - 1, 0), MOST_SECONDS)) and goes_on():
        description = next(candidates)
        weight = _weight(len(description))
        spent += _SECONDS_FOR_A_MOVE * weight
        # Loading a description again is what takes long, so one that has been seen is recognised before that.
        if description.is_solved and _fingerprint(description.shapes) in seen:
            continue
        found = description.triangulation(triangulation.name)
        if found is None or (fingerprint := _fingerprint(found.approximate_shapes)) in seen:
            continue
        seen.add(fingerprint)
        spent += _SECONDS_FOR_AN_ESTIMATE * weight
        if (estimate := cost(found)) < least:
            # After a clear gain there may be more of its kind, such as a second short geodesic.
            if estimate < CLEAR_GAIN * least:
                candidates = _candidates(description)
                allowance = max(allowance, spent + _SECONDS_FOR_A_MOVE)
            best, least = found, estimate
    if least >= CLEAR_GAIN * given:
        return None
    check_rewriting(start, best, was_geometric=True)
    return replace(
        best,
        orientation_given=triangulation.orientation_given,
        reversed_meridians=triangulation.reversed_meridians,
        curves_given=triangulation.curves_given,
        cusps_as_given=triangulation.cusps_as_given,
    )


def _weight(tetrahedra: int) -> float:
    return tetrahedra * max(1, tetrahedra / 30)


def _fingerprint(shapes: Sequence[complex]) -> tuple[float, ...]:
    """The same for triangulations that differ only in their numbering."""
    angles = (abs(w) for z in shapes for w in (z, 1 / (1 - z), 1 - 1 / z))
    return tuple(sorted(round(ratio, 7) for ratio in angles))


def _candidates(start: Description) -> Iterator[Description]:
    """An endless supply, the most promising first."""
    if len(start) >= LARGE:
        # One nearly flat tetrahedron shrinks a whole cusp neighbourhood, and a large triangulation has some.
        yield (canonical := start.canonical())
        if canonical.volume and canonical.filled_cusps:
            yield with_bad_edges_removed(canonical)
    changed = []
    for description in _surgeries(start):
        changed.append(description)
        yield description
        for cusp in description.filled_cusps[-1:]:
            yield description.with_core_reversed(cusp)
    yield start.simplified()
    for cusp in start.filled_cusps:
        yield start.with_core_reversed(cusp)
    curves = start.dual_curves()[:6]
    for seed in count():
        for description in (start, *changed):
            yield from _shaken(description, seed)
        if curves:
            drilled = start.with_core_curve(curves[seed % len(curves)][1], seed)
            yield from _shaken(drilled, seed)
            for cusp in start.filled_cusps:
                yield from _shaken(drilled.with_cusp_filled(cusp, seed), seed)


def _surgeries(start: Description) -> Iterator[Description]:
    """Long core curves filled in, and short geodesics made core curves."""
    cores = {cusp: start.core_length(cusp) for cusp in start.filled_cusps}
    for cusp in sorted(cores, key=cores.__getitem__, reverse=True):
        if cores[cusp] > LONG and (filled := start.with_cusp_filled(cusp)) is not start:
            yield filled
    solid_tori = [(d.core_length(-1), d) for d in with_solid_tori_drilled(start) if d.is_solved]
    for length, description in sorted(solid_tori, key=lambda pair: pair[0]):
        if length < SHORT:
            yield description
    drilled = [*cores.values(), *(length for length, _ in solid_tori)]
    for length, curve in start.dual_curves()[:4]:
        # A multiple of a curve that has been drilled is no new geodesic.
        if length < SHORT and not any(_is_multiple(length, other) for other in drilled):
            drilled.append(length)
            yield start.with_core_curve(curve)


def _is_multiple(length: float, unit: float) -> bool:
    return unit > 0 and length > 1.5 * unit and abs(length / unit - round(length / unit)) < 1e-6


def _shaken(description: Description, seed: int) -> Iterator[Description]:
    shaken = description.randomised(seed)
    yield shaken
    if cores := shaken.filled_cusps:
        yield shaken.with_core_reversed(cores[seed % len(cores)])
