"""What one row of a census says about its manifold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum

from ..formats import Json

INFINITY = Decimal("Infinity")


class Status(IntEnum):
    """From the least informative to the most."""

    failed = 0
    unverified_bound = 1
    unverified = 2
    lower_bound = 3
    verified = 4
    not_hyperbolic = 5


@dataclass(frozen=True, slots=True)
class Outcome:
    """The number lies between `lower` and `upper`: that is proven, whatever the status."""

    manifold: str
    tetrahedra: int | None
    status: Status
    value: Decimal | None = None
    """An estimate, unless the row failed or stopped at its cutoff."""
    lower: Decimal = Decimal(0)
    upper: Decimal = INFINITY
    error: str | None = None
    verdict: str | None = None
    """In place of a number."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """More columns for `report --csv`."""
    doubtful: bool = False
    """An earlier release may have got the row wrong."""

    @property
    def lower_bound_only(self) -> bool:
        return self.status in (Status.lower_bound, Status.unverified_bound)


@dataclass(frozen=True)
class Findings:
    quantity: str
    outcomes: list[Outcome]
    gaps: list[str]
    """Each sign that some manifolds of a source have no row, as a sentence."""
    remarks: list[str]
    """What every report has to say: the versions, any warning, and the gaps."""


def not_hyperbolic_lines(outcomes: Sequence[Outcome]) -> list[str]:
    """With which any report ends."""
    lines = [f"  {o.manifold}: {o.error}" for o in outcomes if o.status is Status.not_hyperbolic]
    return [f"Not hyperbolic, and so left out of the verdicts ({len(lines):,}):", *lines] if lines else []


def least_of(row: Json, numbers: Sequence[Json], beyond: Sequence[str] = ()) -> Outcome:
    """The least of these numbers of a row, and of any others, which are greater than the least of `beyond`."""
    name, tetrahedra, verified, stopped = (row[key] for key in ("manifold", "tetrahedra", "verified", "stopped"))
    if not (isinstance(verified, bool) and isinstance(stopped, bool)):
        raise TypeError(verified, stopped)
    value = None if stopped else min(_decimal(number["value"]) for number in numbers)
    if not verified:
        return Outcome(name, tetrahedra, Status.unverified_bound if stopped else Status.unverified, value)
    lower = min(map(_decimal, [*(number["lower"] for number in numbers), *beyond]))
    if stopped:
        return Outcome(name, tetrahedra, Status.lower_bound, None, lower)
    upper = min(_decimal(number["upper"]) for number in numbers)
    if upper < lower:
        raise ValueError(lower, upper)
    return Outcome(name, tetrahedra, Status.verified, value, lower, upper)


def _decimal(text: object) -> Decimal:
    # A JSON number would have been rounded to the nearest double, which is no bound.
    if not isinstance(text, str) or not (number := Decimal(text)).is_finite():
        raise ValueError(text)
    return number
