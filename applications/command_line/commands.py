"""What the commands do: start their runs, and print what those find."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from contextlib import ExitStack, closing
from functools import partial
from itertools import zip_longest
from typing import Any

from typer import BadParameter

from ...arithmetic.errors import BadInput, Undecided
from ...geometry.tiling import cost
from ...operators.options import STAGES, Options, exact_length
from ...pipelines import Run
from ...streams import iterate
from ..computations.description import Computation
from ..printing.interrupts import uninterrupted
from ..printing.output import Output
from ..recordings.recording import Recorder
from .exits import cause
from .progress import Bar
from .request import STDIN, Request, check_outputs
from .scheduler import on_cluster


def answer(computation: Computation[Any], options: Options, flags: Mapping[str, Any]) -> None:
    """`flags` has the values of all that the command takes."""
    manifolds, saved = [flags[name.lower()] for name in computation.manifolds], flags.get("save_triangulation") or []
    files, plot = saved if isinstance(saved, list) else [saved], flags.get("plot")
    if len(files) > len(manifolds):
        raise BadParameter("give one file for A and one for B", param_hint="--save-triangulation")
    if manifolds.count(STDIN) > 1:
        raise BadInput("only one of the two manifolds can come from stdin")
    if plot:
        from ..plots import check_destination

        check_destination(plot)
    bar = Bar(computation.stage, computation.goal())
    with ExitStack() as stack:
        options = stack.enter_context(on_cluster(options, flags.get("scheduler")))
        pairs = zip_longest(manifolds, files)
        requests = [Request(name, options, flags["stats"], flags.get("replay"), file) for name, file in pairs]
        check_outputs(requests, plot)
        runs = [stack.enter_context(request.running(computation.run_on, bar)) for request in requests]
        result = computation.deliver(Output(flags["format"], partial(write, bar=bar), cause, plot), *runs)
    if shortfall := computation.shortfall(result):
        raise Undecided(shortfall)


def trace(request: Request, stages: list[str], max_len: str | None) -> None:
    cutoff = None if max_len is None else exact_length("--max-len", max_len)
    if len(stages) != 1 or (stage := stages[0]) not in STAGES:
        raise BadInput(f"give one --stage NAME to print: {', '.join(STAGES)}")
    check_outputs([request])
    growth = stage == "margulis_growth"
    recorder, bar = Recorder(), Bar(stage, None if cutoff is None or stage == "tile" else float(cutoff))
    reach = cost.margulis_reach(cutoff) if growth else cost.reach(cutoff, None)
    with request.running(partial(Run, reach=reach), bar) as run:
        try:
            with closing(iterate(run.events(stage, cutoff))) as events:
                for event in events:
                    with uninterrupted():
                        write(recorder.text(event), bar)
        finally:
            with uninterrupted():
                write(recorder.ending(), bar)


def write(text: str, bar: Bar) -> None:
    """Standard output shares the terminal with the progress bar."""
    if sys.stdout.isatty():
        bar.hide()
    sys.stdout.write(text)
    sys.stdout.flush()
