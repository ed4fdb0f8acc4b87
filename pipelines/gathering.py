"""From a stream's events to a result. If they are cut short, the exception's `partial` has what is known."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from reactivex import Observable

from ..arithmetic import Interval
from ..arithmetic.errors import BadInput, Undecided
from ..arithmetic.interval import round_up
from ..geometry.margulis.results import Bounds, Margulis
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.geodesic_array import GeodesicArray
from ..geometry.spectrum.listing import listed
from ..geometry.spectrum.results import Provenance, Systole
from ..geometry.structure.manifold import HyperbolicManifold
from ..operators.events import Geodesics, Growth, Interleaved, Optimum
from ..operators.members import AsEvents
from ..operators.one_by_one import at_home, events_of
from ..operators.order import in_order
from ..streams import iterate, stage
from ..streams.events import Beyond
from ..streams.stages import watched
from .spectrum import Spectrum

Vouching: TypeAlias = Callable[[bool], Provenance]
"""Says what a result rests on, given whether its events were proven."""


@contextmanager
def keeping(so_far: Callable[[], object]) -> Iterator[None]:
    try:
        yield
    except (Undecided, KeyboardInterrupt) as error:
        with suppress(BadInput):  # Not even the manifold may be known yet.
            vars(error)["partial"] = so_far()
        raise


def provenance_of(manifold: HyperbolicManifold, **rest: Any) -> Provenance:
    used = manifold.triangulation
    return Provenance(used.name, used.text, used.rewritten, used.notes, structure=manifold.structure, **rest)


def spectrum(events: Observable[Geodesics], provenance: Vouching, kept: bool = True) -> Spectrum:
    """Of events that are in order. Unless `kept`, the result lists none of their geodesics."""
    parts: list[Sequence[Geodesic]] = []
    watermark, proven = 0.0, None

    def so_far() -> Spectrum:
        complete = _complete_up_to(watermark, parts[-1] if parts else ())
        return Spectrum(
            **vars(provenance(bool(proven))), geodesics=listed(parts if kept else []), complete_up_to=complete
        )

    with keeping(so_far), closing(iterate(events)) as stream:
        for event in stream:
            if event.geodesics:
                if not kept:
                    parts.clear()
                parts.append(at_home(event))
            watermark, proven = event.watermark, event.proven and proven is not False
    return so_far()


def _complete_up_to(watermark: float, last: Sequence[Geodesic]) -> Fraction:
    """The cutoff, or a short decimal that is less than the watermark and no less than any length of the last event."""
    if isinstance(watermark, Beyond):
        return watermark.cutoff
    if not 0 < watermark < math.inf:
        return Fraction(0)
    run = last[last.gap_before(len(last) - 1) :] if isinstance(last, GeodesicArray) else last
    longest = max((geodesic.length.upper for geodesic in run), default=Fraction(0))
    (above, below), scale = watermark.as_integer_ratio(), 10**6
    while (decimal := Fraction((above * scale - 1) // below, scale)) < longest < watermark:
        scale *= 1000
    return decimal


def collect(stream: Observable[Any]) -> Spectrum:
    """Reads a finite `stream` of one manifold's geodesics, or of their events, and makes a `Spectrum` of it.

    It is `verified` only if every event was `proven`, so an operator of yours that drops an event has to clear that.
    Single geodesics that have been through `filter` or `take` are complete only up to 0.
    Events do not say who made them, so its `backend` and `method` are "unknown".

    >>> stages = operators.tile(), operators.pre_length(), operators.filter_and_sort(), operators.up_to(2)
    >>> spectrum = lenspec.collect(operators.base_points("m004").pipe(*stages))
    >>> spectrum.statement, spectrum.verified
    ('8 geodesics, complete up to length 2', True)
    """
    manifolds: list[HyperbolicManifold] = []
    certified: set[bool] = set()

    def look(event: Geodesics) -> None:
        if isinstance(event, Interleaved):
            raise BadInput("a Spectrum is of one manifold: read interleaved streams with list")
        manifolds[:] = [event.manifold]
        geodesics = event.geodesics
        certified.update(
            g.length.certified for g in (geodesics[:1] if isinstance(geodesics, GeodesicArray) else geodesics)
        )

    def provenance(proven: bool) -> Provenance:
        if not manifolds:
            raise BadInput("the stream delivered nothing, so it is the spectrum of no manifold")
        lengths = certified == {True} if certified else proven
        unknown: dict[str, Any] = {"backend": "unknown", "method": "unknown", "stages": {}, "bits": 0}
        return provenance_of(manifolds[0], lengths_certified=lengths, completeness_proven=proven, **unknown)

    events = stage(lambda: AsEvents("collect"))(events_of(stream))
    return spectrum(events.pipe(in_order("collect"), watched(look)), provenance)


def systole(shortest: Spectrum, max_len: Fraction | None, digits: int) -> Systole:
    """From the geodesics that may be shortest, if they may be within `max_len`."""
    provenance = {field.name: getattr(shortest, field.name) for field in fields(Provenance)}
    cutoffs = [] if max_len is None else [max_len]
    lower = min([g.length.lower for g in shortest[:1]] + cutoffs)
    upper = min([g.length.upper for g in shortest] + cutoffs)
    # An unproven search might have missed a shorter geodesic, so its systole is not certified.
    length = Interval(lower, upper, shortest.verified, digits)
    provenance["lengths_certified"] = shortest.verified
    # One that is provably within the cutoff shows the systole to be so too.
    first = min(shortest, key=lambda geodesic: geodesic.straddles_cutoff, default=None)
    rivals = list(islice((g for g in shortest if first and g.length.lower <= first.length.upper), 2))
    # Beyond the cutoff there may be a rival that is not listed.
    tie = len(rivals) > 1 or any(g.straddles_cutoff for g in rivals)
    return Systole(**provenance, systole=length, geodesic=first, possible_tie=tie)


def margulis(events: Observable[Growth], provenance: Vouching, stopper: Fraction | None) -> Margulis:
    bounds = Bounds(0.0, math.inf, True)
    with keeping(lambda: bounds), closing(iterate(events)) as stream:
        for event in stream:
            if isinstance(event, Optimum):
                answer: dict[str, Any] = {
                    "margulis": event.margulis,
                    "thin_part": event.thin_part,
                    "collisions": event.collisions,
                }
                return Margulis(**(vars(provenance(event.proven)) | answer))
            # Only a collision bounds the optimal number from above. The stopper does not.
            collided = stopper is None or event.upper < round_up(stopper)
            bounds = Bounds(event.watermark, event.upper if collided else math.inf, event.proven)
        raise Undecided("the length spectrum ended before the thin parts collided")
