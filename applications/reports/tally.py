"""The report on a census of verdicts, which are counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..text import manifolds
from .groups import Group, groupings
from .outcomes import Findings, Outcome, Status, not_hyperbolic_lines


def tally_report(findings: Findings, caveats: Sequence[str] = (), undecided: str = "") -> Iterator[str]:
    """Each proven outcome has a `verdict`, which completes "Proven to have".

    The `caveats` follow the verdicts, and `undecided` is said of the other outcomes.
    """
    outcomes = findings.outcomes
    left = [outcome for outcome in outcomes if outcome.status not in (Status.verified, Status.not_hyperbolic)]
    proven, refuted, _ = _counts(outcomes)
    apart = f"{refuted:,} not hyperbolic, " * bool(refuted)
    yield f"{manifolds(len(outcomes))}: {proven:,} proven, {apart}{len(left):,} not decided"
    yield from findings.remarks
    for heading, groups in groupings(outcomes):
        yield ""
        yield from _table(heading, groups, any_refuted=bool(refuted))
    if verdicts := Counter(outcome.verdict for outcome in outcomes if outcome.status is Status.verified):
        yield ""
    for verdict, count in verdicts.most_common():
        yield f"Proven to have {verdict}: {count:,} of the {manifolds(len(outcomes))} reported on."
    yield from caveats
    if left:
        yield f"Not decided ({len(left):,}){undecided}:"
    for outcome in left:
        yield f"  {outcome.manifold}: {outcome.error or 'not verified'}"
    yield from not_hyperbolic_lines(outcomes)


def _counts(outcomes: Sequence[Outcome]) -> tuple[int, int, int]:
    """Proven, not hyperbolic, and not decided."""
    counts = Counter(outcome.status for outcome in outcomes)
    return counts.pop(Status.verified, 0), counts.pop(Status.not_hyperbolic, 0), counts.total()


def _table(heading: str, groups: Sequence[Group], *, any_refuted: bool) -> Iterator[str]:
    yield f"{heading:>10}   Manifolds      Proven   Not decided" + "   Not hyperbolic" * any_refuted
    for label, members, _ in groups:
        proven, refuted, left = _counts(members)
        yield f"{label:>10}{len(members):>12,}{proven:>12,}{left:>14,}" + f"{refuted:>17,}" * any_refuted
