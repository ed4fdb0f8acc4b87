"""Comparing two manifolds: by their volumes and spectra, which can only tell them apart, or by their isometries."""

from __future__ import annotations

import math
from contextlib import closing, suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Unpack

from reactivex import Observable
from reactivex import operators as ops

from ..arithmetic import Backend, Interval
from ..arithmetic.errors import InsufficientPrecision, Undecided
from ..arithmetic.interval import round_down
from ..geometry.isometries.results import Isometries, Isometry
from ..geometry.tiling import cost
from ..operators.events import Geodesics
from ..operators.help import explains_options
from ..operators.options import STAGES, Keywords, Length, Options, exact_length
from ..pipelines import Run
from ..streams import Event, interleave, iterate
from .isometries import isometries_between
from .matching import Matching, gap_between, set_apart
from .surveys import Survey
from .verdicts import Comparison
from .verdicts import Witness as Witness  # Pickles of the first release look for both here.
from .volumes import volume_of

TYPICAL_COUNT = 5
"""Most comparisons end within the first few geodesics, so the triangulations are chosen for those."""


@dataclass(frozen=True, slots=True)
class _Delivery(Event):
    side: int
    event: Geodesics


def _deliveries(side: int, run: Run, max_len: Fraction) -> Observable[_Delivery]:
    # Not `run.geodesics`, which refuses a cutoff that is out of reach: a witness may come long before it.
    events: Observable[Geodesics] = run.events("filter_and_sort", max_len)

    def labelled(event: Geodesics) -> _Delivery:
        return _Delivery(event.watermark, side, event)

    return events.pipe(ops.map(labelled))


def _volumes(first: Run, second: Run) -> tuple[Interval, Interval] | None:
    """None unless all stages are rigorous, since a verdict is verified as a whole or not at all."""
    if all(run.options.backend_of(stage).rigorous for run in (first, second) for stage in STAGES):
        with suppress(InsufficientPrecision):  # The spectra may still decide.
            x, y = volume_of(first).volume, volume_of(second).volume
            gap = gap_between(x, y)
            return (x, y) if x.overlaps(y) else (set_apart(x, gap), set_apart(y, gap))
    return None


def _orientations_given(first: Run, second: Run) -> tuple[bool, bool]:
    return first.manifold.triangulation.orientation_given, second.manifold.triangulation.orientation_given


def compare_runs(first: Run, second: Run, max_len: Fraction, mirror: bool = True) -> Comparison:
    """The volumes, and then the spectra. If it is cut short, the exception's `partial` has the comparison so far."""
    volumes, given = _volumes(first, second), _orientations_given(first, second)
    matching, watermark = Matching(max_len), 0.0
    # There are volumes only if all stages are rigorous, and then the empty spectra that we start with are proven.
    proven: list[set[bool]] = [{True} if volumes else set() for _ in (first, second)]

    def so_far() -> Comparison:
        reached = max_len if watermark > max_len else Fraction(math.floor(Fraction(watermark) * 10**6), 10**6)
        manifolds = first.provenance(proven[0] == {True}), second.provenance(proven[1] == {True})
        return Comparison(manifolds, matching.witness, matching.mirror_witness, reached, given, volumes)

    # The watermark of the interleaved stream is one that holds for both.
    both = interleave(_deliveries(0, first, max_len), _deliveries(1, second, max_len))
    if max_len == 0 and so_far().volumes_differ:
        return so_far()
    try:
        with closing(iterate(both)) as stream:
            for delivery in stream:
                proven[delivery.side].add(delivery.event.proven)
                matching.add(delivery.side, delivery.event.geodesics)
                matching.settle(delivery.watermark)
                watermark = max(watermark, min(delivery.watermark, float(max_len) + 1))
                if watermark > max_len or (matching.witness and (matching.mirror_witness or not mirror)):
                    break
    except (Undecided, KeyboardInterrupt) as error:
        vars(error)["partial"] = so_far()
        raise
    return so_far()


def _shortest_matched(first: Survey, second: Survey) -> Matching:
    """The search for isometries needs these geodesics anyway, so a witness among them is free."""
    matching = Matching(min(first.shortest.complete_up_to, second.shortest.complete_up_to))
    matching.add(0, first.shortest)
    matching.add(1, second.shortest)
    matching.settle(round_down(matching.max_len))
    return matching


def decide_runs(first: Run, second: Run, mirror: bool = True) -> Comparison:
    """The volumes, the shortest geodesics, and then the isometries. It leaves a `partial` as `compare_runs` does."""
    volumes, given = _volumes(first, second), _orientations_given(first, second)
    a, b, matching = Survey(first), Survey(second), Matching(Fraction(0))
    curves_given = all(run.manifold.triangulation.ideal.curves_given for run in (first, second))
    found: dict[str, tuple[Isometry, ...]] = {}
    # Any one of them may be the only one that takes meridians to meridians.
    find = "one" if all(first.manifold.triangulation.fillings) else "all"

    def so_far() -> Comparison:
        sides, listed = (a.provenance(), b.provenance()), sum(found.values(), ())
        preserving, reversing = (bool(found[hand]) if hand in found else None for hand in ("preserving", "reversing"))
        search = Isometries(*sides, listed, preserving, reversing, len(found) == 2 and (find == "all" or not listed))
        witnesses = matching.witness, matching.mirror_witness
        return Comparison(sides, *witnesses, matching.max_len, given, volumes, search, curves_given)

    if so_far().volumes_differ:
        found.update(preserving=(), reversing=())
        return so_far()
    try:
        matching = _shortest_matched(a, b)
        for hand, witness in [("preserving", matching.witness), ("reversing", matching.mirror_witness)]:
            if witness:
                found[hand] = ()
            # Without both orientations, an answer for one hand alone would say nothing.
            elif hand == "preserving" or mirror or not all(given):
                found[hand] = isometries_between(a, b, hand, find).isometries
    except (Undecided, KeyboardInterrupt) as error:
        vars(error)["partial"] = so_far()
        raise
    return so_far()


def reach_for(max_len: Fraction | None) -> float:
    return cost.SYSTOLE_REACH if max_len is None else cost.reach(max_len, TYPICAL_COUNT)


@explains_options
def compare(
    first: object,
    second: object,
    max_len: Length | None = None,
    backend: str | Backend = "arb",
    digits: int = 15,
    *,
    mirror: bool = True,
    **options: Unpack[Keywords],
) -> Comparison:
    """Decides whether two manifolds are isometric, and with which orientations.

    `first` and `second` are what `lenspec.systole` takes. With `mirror=False`, it asks only for an isometry that
    keeps the orientation. Only the `backend` "arb" proves anything. The options hold for both manifolds.

    With `max_len` it seeks no isometry, but only compares the volumes, and the complex lengths up to that length.
    It stops as soon as the spectra rule out the isometries that keep the orientation (`distinct`) and those that
    reverse it (`distinct_from_mirror`); with `mirror=False`, as soon as they rule out the former.

    >>> compare("m004", "m003").not_isometric
    True
    >>> compare("m003(-3,1)", "m003(2,1)").statement
    'isometric, and every isometry reverses the orientation'
    >>> compare("m003(-3,1)", "m003(2,1)", max_len=1).statement
    'no orientation-preserving isometry; an orientation-reversing one is not ruled out'
    """
    cutoff, checked = None if max_len is None else exact_length("max_len", max_len), Options(backend, digits, **options)
    a, b = (Run(manifold, checked, reach_for(cutoff)) for manifold in (first, second))
    return decide_runs(a, b, mirror) if cutoff is None else compare_runs(a, b, cutoff, mirror)
