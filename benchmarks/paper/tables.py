"""What the ledger proves, in Markdown."""

from ledger import SIZES, size_of
from lenspec.applications.reports.minima import Verdict
from lenspec.applications.surgery.assumptions import UNCHECKED

TITLES = {
    "cosmetic": "Cosmetic surgeries",
    "margulis": "The least Margulis number",
    "systole": "The least systoles of cusped manifolds",
}
SHARED_TIME = "From 5 tetrahedra on, the one-cusped manifolds are those of the cosmetic proofs, which have their time."


def markdown(ledger):
    for result, parts in SIZES.items():
        whole, numeric = ledger.behind(result), result != "cosmetic"
        heading = ["Tetrahedra", "Manifolds", "Proven", "Undecided", "Not tried", "Processor time"]
        heading += ["Least of the proven"] * numeric
        yield from [f"## {TITLES[result]}", "", _row(heading), "|" + "---|" * len(heading)]
        sizes = {part: size_of(result, part) for part in parts}
        for part, size in sizes.items():
            yield _row(_cells(result, part, size, whole.behind(result, part)))
        yield from [_row(_cells(result, "all", sum(sizes.values()), whole)), ""]
        if result == "systole":
            yield from [SHARED_TIME, ""]
        if assumed := sorted({name for line in whole.only(result).lines for name in line.assumes}):
            yield from ["These proofs assume:", "", *(f"- {name}" for name in assumed), "", UNCHECKED, ""]
        if undecided := whole.undecided:
            yield from ["Undecided:", "", *(f"- `{name}`: {reason}" for name, reason in sorted(undecided.items())), ""]
        if commits := sorted({line.commit for line in whole.lines}):
            yield from [f"Computed at {', '.join(f'`{commit}`' for commit in commits)}.", ""]


def _row(cells):
    return f"| {' | '.join(cells)} |"


def _cells(result, label, size, ledger):
    undecided, seconds = len(ledger.undecided), sum(line.seconds for line in ledger.only(result).lines)
    counts = [f"{count:,}" for count in (size, ledger.tried - undecided, undecided, size - ledger.tried)]
    time = f"{seconds:,.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"
    return [label, *counts, time, *([_least(ledger.least)] if result != "cosmetic" else [])]


def _least(found):
    if found.verdict is Verdict.nothing:
        return "-"
    lower, upper = found.span
    if found.verdict is Verdict.bounded:
        return f"at least {lower:f}"
    if any(outcome.lower_bound_only for outcome in found.candidates):
        # A slice in which every search stopped keeps only one of its names, and any other may be the least too.
        return f"in [{lower:f}, {upper:f}]"
    names = ", ".join(f"`{outcome.manifold}`" for outcome in found.candidates)
    return f"in [{lower:f}, {upper:f}], for {'one or more of ' * (found.verdict is Verdict.tie)}{names}"
