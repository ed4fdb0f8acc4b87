"""Which manifold has the least value, as far as the rows prove it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from .outcomes import INFINITY, Outcome, Status


class Verdict(Enum):
    minimum = auto()
    """One interval lies below all the others."""
    tie = auto()
    """The least value belongs to one of several manifolds, and perhaps to more than one."""
    bounded = auto()
    """Every row is only a lower bound."""
    unverified = auto()
    """Some row is unverified, so nothing is proven."""
    nothing = auto()
    """Every row failed, or its manifold is not hyperbolic."""


@dataclass(frozen=True)
class Least:
    """A verdict on the hyperbolic manifolds that have not failed."""

    verdict: Verdict
    candidates: list[Outcome]
    undecided: list[Outcome]

    @property
    def span(self) -> tuple[Decimal, Decimal]:
        """The least value lies between these."""
        return min(o.lower for o in self.candidates), min(o.upper for o in self.candidates)


def least(outcomes: Sequence[Outcome]) -> Least:
    failed = [outcome for outcome in outcomes if outcome.status is Status.failed]
    decided = [outcome for outcome in outcomes if outcome.status not in (Status.failed, Status.not_hyperbolic)]
    if not decided:
        return Least(Verdict.nothing, [], failed)
    if any(outcome.status in (Status.unverified, Status.unverified_bound) for outcome in decided):
        smallest = min((outcome.value for outcome in decided if outcome.value is not None), default=INFINITY)
        return Least(Verdict.unverified, [outcome for outcome in decided if outcome.value == smallest], failed)
    ceiling = min(outcome.upper for outcome in decided)
    if ceiling == INFINITY:
        return Least(Verdict.bounded, [min(decided, key=lambda outcome: outcome.lower)], failed)
    # Some manifold's value is at most the ceiling, so one whose lower end is above that is not the least.
    candidates = [outcome for outcome in decided if outcome.lower <= ceiling]
    candidates.sort(key=lambda outcome: (outcome.upper, outcome.manifold))
    return Least(Verdict.minimum if len(candidates) == 1 else Verdict.tie, candidates, failed)
