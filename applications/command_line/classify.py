"""The command `classify`. Its work is imported on use, so that `--help` starts at once."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from ..computations.classify import Description
from ..computations.parameters import OUTPUT, SEARCH
from ..printing.output import Format, Output
from .census import SOURCES, Cusps, RetryFailed, Scheduler, Tetrahedra
from .exits import cause
from .flags import FormatFlag, flag, with_options

if TYPE_CHECKING:
    from ...operators.options import Options


@with_options
def classify(
    source: Annotated[str, Argument(metavar="LIST", help=SOURCES)],
    options: Options,
    oriented: Annotated[bool, flag(SEARCH, None, "Keep mirror images apart.", "--oriented")] = False,
    out: Annotated[Path | None, flag(OUTPUT, "FILE.jsonl", "Keeps the work, so that the run can be resumed.")] = None,
    format: FormatFlag = Format.table,
    tetrahedra: Tetrahedra = None,
    cusps: Cusps = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Sort a list of manifolds into isometry classes, and prove the classes distinct.

    --jobs counts processes. The limits are for each manifold or pair, and --timeout is 600 s by default.
    """
    from rich.console import Console

    from ...arithmetic.errors import Undecided
    from ..census.sources import entries_of
    from ..classifying.running import classification_of
    from .census_display import rounds_bar

    entries = entries_of(source, tetrahedra, cusps, note=lambda remark: print(remark, file=sys.stderr))
    try:
        with rounds_bar(Console(stderr=True)) as watch:
            result = classification_of(
                entries,
                options,
                oriented=oriented,
                out=out,
                scheduler=scheduler,
                retry_failed=retry_failed,
                watch=watch,
            )
    except KeyboardInterrupt as error:
        error.add_note("the same command resumes the run" if out else "with --out, a run can be resumed")
        raise
    description = Description()
    Output(format, lambda text: print(text, end="", flush=True), cause).conclude(description.answer(result))
    if shortfall := description.shortfall(result):
        raise Undecided(shortfall)
