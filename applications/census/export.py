"""The outcomes as a table for a spreadsheet, and as a histogram."""

from __future__ import annotations

import csv
from decimal import Decimal
from pathlib import Path

from ...arithmetic.errors import BadInput
from ..reports.outcomes import Findings, Status
from ..text import cell, manifolds

COLUMNS = ("manifold", "tetrahedra", "status", "value", "lower", "upper", "error", "lower_bound_only")
MOST_BINS = 100


def write_csv(findings: Findings, path: Path) -> None:
    more = list(dict.fromkeys(name for outcome in findings.outcomes for name in outcome.columns))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*COLUMNS, *more])
        for o in findings.outcomes:
            numbers = map(_number, (o.value, o.lower, o.upper))
            only_a_bound = "" if o.status in (Status.failed, Status.not_hyperbolic) else str(o.lower_bound_only).lower()
            texts = [o.error or "", only_a_bound, *(o.columns.get(name, "") for name in more)]
            writer.writerow([cell(o.manifold), o.tetrahedra, o.status.name, *numbers, *map(cell, texts)])


def _number(x: Decimal | None) -> str:
    """Empty for the bounds that say nothing: zero and infinity."""
    return f"{x:f}" if x and x.is_finite() else ""


def write_histogram(findings: Findings, path: Path) -> None:
    if any(outcome.verdict for outcome in findings.outcomes):
        raise BadInput(f"there is nothing to draw: a {findings.quantity} is no number")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise BadInput("a histogram needs matplotlib: in lenspec's folder, pip install '.[plot]'") from None
    values = [float(outcome.value) for outcome in findings.outcomes if outcome.value is not None]
    if not values:
        raise BadInput("there is nothing to draw: every row failed, stopped at its cutoff, or is not hyperbolic")
    figure = Figure(figsize=(7, 4), layout="constrained")
    formats = figure.canvas.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise BadInput(f"the name of the histogram must end in .png, .svg, .pdf or the like, not {path.name!r}")
    axes = figure.subplots()
    axes.hist(values, bins=min(MOST_BINS, 1 + int(2 * len(values) ** 0.5)), range=(0, max(values)))
    refuted = sum(outcome.status is Status.not_hyperbolic for outcome in findings.outcomes)
    left_out = len(findings.outcomes) - len(values) - refuted
    remark = f" ({left_out:,} more failed or stopped at the cutoff)" if left_out else ""
    remark += f" ({refuted:,} more not hyperbolic)" if refuted else ""
    unverified = any(outcome.status is Status.unverified for outcome in findings.outcomes)
    doubtful = any(outcome.doubtful for outcome in findings.outcomes)
    axes.set(
        xlabel=findings.quantity + ", not all verified" * unverified + ", some in doubt" * doubtful,
        ylabel="manifolds",
        title=manifolds(len(values)) + remark + ", of an unfinished run" * bool(findings.gaps),
    )
    figure.savefig(path, dpi=150)
