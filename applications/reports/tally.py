"""The report on a census of verdicts, which are counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..text import manifolds
from .outcomes import Findings, Status


def tally_report(findings: Findings, caveats: Sequence[str] = (), undecided: str = "") -> Iterator[str]:
    """Each proven outcome has a `verdict`, which completes "Proven to have".

    The `caveats` follow the verdicts, and `undecided` is said of the other outcomes.
    """
    outcomes = findings.outcomes
    left = [outcome for outcome in outcomes if outcome.status is not Status.verified]
    yield f"{manifolds(len(outcomes))}: {len(outcomes) - len(left):,} proven, {len(left):,} not decided"
    yield from findings.remarks
    sizes, open_sizes = (Counter(outcome.tetrahedra for outcome in group) for group in (outcomes, left))
    if known := sorted(size for size in sizes if size is not None):
        yield ""
        yield "Tetrahedra   Manifolds      Proven   Not decided"
        for size in known:
            yield f"{size:>10}{sizes[size]:>12,}{sizes[size] - open_sizes[size]:>12,}{open_sizes[size]:>14,}"
    if verdicts := Counter(outcome.verdict for outcome in outcomes if outcome.status is Status.verified):
        yield ""
    for verdict, count in verdicts.most_common():
        yield f"Proven to have {verdict}: {count:,} of the {manifolds(len(outcomes))} reported on."
    yield from caveats
    if left:
        yield f"Not decided ({len(left):,}){undecided}:"
    for outcome in left:
        yield f"  {outcome.manifold}: {outcome.error or 'not verified'}"
