"""What each command does: start a run, and print what it finds as it finds it."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

from reactivex import operators as ops

from ...arithmetic.errors import BadInput, Undecided
from ...arithmetic.interval import round_down
from ...geometry.margulis.results import Bounds
from ...geometry.spectrum.results import Spectrum
from ...geometry.tiling import cost
from ...operators.events import Geodesics
from ...operators.options import STAGES, exact_length, whole_number
from ...pipelines import Run
from ...streams import iterate
from .. import plots
from ..comparison import TYPICAL_COUNT, compare_runs
from ..recordings.recording import Recorder
from ..surgery.procedure import decide
from ..verdicts import Comparison
from .answers import Answer, Batch, Printer, Unfinished
from .batches import Batches
from .exits import cause
from .flags import Format
from .interrupts import uninterrupted
from .printers import CsvPrinter, JsonLinesPrinter, JsonPrinter
from .progress import Bar
from .request import STDIN, Request, check_outputs
from .tables import TablePrinter, completeness
from .terminal import write

PRINTERS: dict[Format, Callable[[bool], Printer]] = {
    Format.table: TablePrinter,
    Format.json: JsonPrinter,
    Format.jsonl: JsonLinesPrinter,
    Format.csv: CsvPrinter,
}


def _cutoff(flag: str, text: str | None) -> Fraction | None:
    return None if text is None else exact_length(flag, text)


def _prepare(request: Request, plot: Path | None = None) -> None:
    if plot:
        plots.check_destination(plot)
    check_outputs([request], plot)


def _conclude(printer: Printer, bar: Bar, answer: Answer, error: BaseException | None = None) -> None:
    with uninterrupted():
        write(printer.answer(answer, None if error is None else cause(error)), bar)


def spectrum(
    request: Request, max_len: str | None, count: int | None, format: Format, grouped: bool, plot: Path | None
) -> None:
    cutoff = _cutoff("--max-len", max_len)
    if count is not None:
        whole_number("--count", count, 0)
    _prepare(request, plot)
    printer = PRINTERS[format](grouped)
    bar = Bar("filter_and_sort", None if cutoff is None else float(cutoff))
    with request.running(cost.reach(cutoff, count), bar) as run:
        provenance, batches = cache(run.provenance), Batches(printer, bar, run.options.jobs)

        def show(event: Geodesics) -> None:
            if event.geodesics:
                batches.show(Batch(provenance(event.proven), event.geodesics, _complete_up_to(event, cutoff)))
            else:
                batches.catch_up()

        def conclude(result: Spectrum, error: BaseException | None = None) -> None:
            _conclude(printer, bar, result, error)
            if plot:
                plots.save(plots.plot_spectrum(result), plot)

        kept = plot is not None  # Otherwise memory does not grow with the output.
        # The last texts are written within the stream, so that an interrupt then keeps what is known.
        shown = ops.do_action(show, lambda _: batches.catch_up(), batches.catch_up)
        events = run.geodesics(cutoff, count, kept).pipe(shown)
        try:
            with closing(batches):
                result = run.spectrum(events, cutoff, kept)
        except OSError:
            raise
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(partial := getattr(error, "partial", None), Spectrum) and not batches.lost:
                conclude(partial, error)
                error.add_note(f"the list is {completeness(partial)}")
            else:
                # After a failed check, a fault or a lost batch, we close the output and vouch for none of it.
                disowned = replace(run.provenance(False), lengths_certified=False)
                _conclude(printer, bar, Spectrum(**vars(disowned), geodesics=(), complete_up_to=Fraction(0)), error)
            raise
        conclude(result)


def _complete_up_to(event: Geodesics, cutoff: Fraction | None) -> Fraction:
    """The cutoff if it is below the watermark, and otherwise a short decimal that is."""
    if cutoff is not None and cutoff < event.watermark:
        return cutoff
    scale = 10**12
    return Fraction(math.ceil(Fraction(event.watermark) * scale) - 1, scale)


def systole(request: Request, max_len: str | None, format: Format) -> None:
    cutoff = _cutoff("--max-len", max_len)
    _prepare(request)
    printer, bar = PRINTERS[format](False), Bar("filter_and_sort", None)
    with request.running(cost.reach(cutoff, 1), bar) as run:
        try:
            result = run.systole(cutoff)
        except (Undecided, KeyboardInterrupt) as error:
            if isinstance(partial := getattr(error, "partial", None), Spectrum):
                lower = min([partial.complete_up_to, *(geodesic.length.lower for geodesic in partial)])
                bounds = Bounds(round_down(lower), math.inf, partial.verified)
                _conclude(printer, bar, _unfinished(run, "systole", bounds), error)
            raise
        _conclude(printer, bar, result)


def margulis(request: Request, stopper: str | None, format: Format, plot: Path | None) -> None:
    cutoff = _cutoff("--stopper", stopper)
    _prepare(request, plot)
    printer, bar = PRINTERS[format](False), Bar("margulis_growth", None)
    with request.running(cost.MARGULIS_REACH, bar) as run:
        try:
            result = run.margulis(cutoff)
        except (Undecided, KeyboardInterrupt) as error:
            if isinstance(bounds := getattr(error, "partial", None), Bounds):
                _conclude(printer, bar, _unfinished(run, "margulis", bounds), error)
            raise
        _conclude(printer, bar, result)
        if plot:
            plots.save(plots.plot_margulis(result, run.manifold), plot)


def _unfinished(run: Run, quantity: str, bounds: Bounds) -> Unfinished:
    # A minimum's lower end rests on the search.
    provenance = replace(run.provenance(bounds.verified), lengths_certified=bounds.verified)
    return Unfinished(**vars(provenance), quantity=quantity, bounds=bounds)


def compare(first: Request, second: Request, max_len: str, mirror: bool, format: Format) -> None:
    cutoff = exact_length("--max-len", max_len)
    if first.manifold == second.manifold == STDIN:
        raise BadInput("only one of the two manifolds can come from stdin")
    check_outputs([first, second])
    printer, bar = PRINTERS[format](False), Bar("filter_and_sort", float(cutoff))
    reach = cost.reach(cutoff, TYPICAL_COUNT)
    with first.running(reach, bar) as one, second.running(reach, bar) as other:
        try:
            result = compare_runs(one, other, cutoff, mirror)
        except (Undecided, KeyboardInterrupt) as error:
            if isinstance(partial := getattr(error, "partial", None), Comparison):
                _conclude(printer, bar, partial, error)
            raise
        _conclude(printer, bar, result)


def cosmetic(request: Request, format: Format) -> None:
    printer, bar = PRINTERS[format](False), Bar("filter_and_sort", None)
    with request.running(None, bar) as run:
        result = decide(run)
        _conclude(printer, bar, result)
    if not result.no_purely_cosmetic:
        raise Undecided(result.shortfall)


def trace(request: Request, stages: list[str], max_len: str | None) -> None:
    cutoff = _cutoff("--max-len", max_len)
    if len(stages) != 1 or (stage := stages[0]) not in STAGES:
        raise BadInput(f"give one --stage NAME to print: {', '.join(STAGES)}")
    _prepare(request)
    growth = stage == "margulis_growth"
    recorder, bar = Recorder(), Bar(stage, None if cutoff is None or stage == "tile" else float(cutoff))
    with request.running(cost.MARGULIS_REACH if growth else cost.reach(cutoff, None), bar) as run:
        try:
            with closing(iterate(run.events(stage, cutoff))) as events:
                for event in events:
                    with uninterrupted():
                        write(recorder.text(event), bar)
        finally:
            with uninterrupted():
                write(recorder.ending(), bar)
