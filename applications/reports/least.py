"""The report on a census of numbers: the least, overall and in each group. Names are always text, never markup."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from rich import box
from rich.table import Table
from rich.text import Text

from ..text import manifolds, printable
from .groups import Group, groupings
from .minima import Least, Verdict, least
from .outcomes import Findings, Outcome, Status, not_hyperbolic_lines

MOST_NAMES = 5
"""Beside a minimum. The list of failures has them all."""
COUNTED_AS = {
    Status.verified: "verified",
    Status.lower_bound: "with only a lower bound",
    Status.unverified: "unverified",
    Status.unverified_bound: "stopped at the cutoff, unverified",
    Status.not_hyperbolic: "not hyperbolic",
    Status.failed: "failed",
}


def least_report(findings: Findings) -> Iterator[str | Table]:
    outcomes, overall = findings.outcomes, least(findings.outcomes)
    counts = Counter(outcome.status for outcome in outcomes)
    parts = ", ".join(f"{counts[status]:,} {words}" for status, words in COUNTED_AS.items() if counts[status])
    yield f"{manifolds(len(outcomes))}: {parts}"
    yield from findings.remarks
    for heading, groups in groupings(outcomes):
        yield ""
        yield _table(heading, groups, findings.quantity, so_far=bool(findings.gaps))
    yield ""
    yield _conclusion(overall, findings.quantity, counts)
    if any(outcome.doubtful for outcome in outcomes):
        yield "This holds only if the rows of the warning above are right."
    if findings.gaps:
        yield f"A manifold without a row may have a smaller {findings.quantity}. Resume the run to find out."
    if overall.undecided:
        yield f"Not decided ({len(overall.undecided):,}):"
    for outcome in overall.undecided:
        yield f"  {outcome.manifold}: {outcome.error}"
    yield from not_hyperbolic_lines(outcomes)


def _table(heading: str, groups: Sequence[Group], quantity: str, *, so_far: bool) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column(heading, justify="right")
    table.add_column("Manifolds", justify="right")
    table.add_column(f"Least {quantity}" + " so far" * so_far, overflow="fold")
    table.add_column("Verdict", overflow="fold")
    for label, members, unplaced in groups:
        # A failed manifold of unknown size could be the least of any group.
        found, refuted = least([*members, *unplaced]), sum(o.status is Status.not_hyperbolic for o in members)
        parts = [_verdict(found, so_far)] * (refuted < len(members)) + [f"{refuted:,} not hyperbolic"] * bool(refuted)
        table.add_row(label, f"{len(members):,}", _number(found), Text(printable("; ".join(parts))))
    return table


def _number(found: Least) -> str:
    if not found.candidates:
        return "-"
    value, (lower, upper) = found.candidates[0].value, found.span
    if value is None:
        return f"at least {lower:f}"
    # A value stands for the least one only if that is proven to within its last digit.
    last_digit = Decimal(1).scaleb(int(value.as_tuple().exponent))
    if found.verdict is Verdict.unverified or max(value - lower, upper - value) <= last_digit:
        return f"{value:f}"
    return f"in {_span(found)}"


def _span(found: Least) -> str:
    """The rows' own digits, which were rounded outward when they were written."""
    return "[{:f}, {:f}]".format(*found.span)


def _names(outcomes: Sequence[Outcome], most: int | None = None) -> str:
    shown = [
        outcome.manifold + (f" (at least {outcome.lower:f})" if outcome.status is Status.lower_bound else "")
        for outcome in outcomes[:most]
    ]
    return ", ".join(shown) + (f" and {len(outcomes) - len(shown):,} more" if outcomes[len(shown) :] else "")


def _verdict(found: Least, so_far: bool) -> str:
    names, scope = _names(found.candidates), " of the decided" * bool(found.undecided) + " so far" * so_far
    verdict = {
        Verdict.minimum: f"minimum{scope}: {names}",
        Verdict.tie: f"possible tie: {names}",
        # A row that straddles its cutoff may lie below it, so only the lower ends are claimed.
        Verdict.bounded: "only lower bounds",
        Verdict.unverified: f"unverified: {names or 'all stopped at the cutoff'}",
        Verdict.nothing: "none decided",
    }[found.verdict]
    return verdict + (f"; not decided: {_names(found.undecided, MOST_NAMES)}" if found.undecided else "")


def _conclusion(found: Least, quantity: str, counts: Counter[Status]) -> str:
    refuted = counts[Status.not_hyperbolic]
    if found.verdict is Verdict.nothing:
        return "No row has a value." if refuted else "Every row failed."
    names, count = _names(found.candidates), manifolds(counts.total() - refuted - len(found.undecided))
    count = count.replace(" ", " hyperbolic ") if refuted else count
    scope = f"Among the {count} {'decided' if found.undecided else 'reported on'}"
    if found.verdict is Verdict.unverified:
        estimate = f" The smallest estimate is {_number(found)}, for {names}." if names else ""
        return f"Unverified rows prove nothing about the least {quantity}.{estimate}"
    if found.verdict is Verdict.bounded:
        return f"{scope}, every {quantity} is provably {_number(found)}."
    span = _span(found)
    if found.verdict is Verdict.tie:
        return f"{scope}, the least {quantity} is in {span}, and belongs to one or more of {names}."
    return f"{scope}, {names} provably has the least {quantity}, in {span}."
