"""Printing a spectrum while it is found, so that whatever ends the run leaves output that is valid and true."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from reactivex import operators as ops

from ...geometry.spectrum.results import counted
from ...operators.events import Geodesics
from ...pipelines import Run
from ...pipelines.spectrum import Spectrum
from ..formats import Json, at_most
from .batches import Batches
from .listings import LISTINGS, Batch
from .output import Answer, Output
from .tables import heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Streaming:
    def __init__(
        self, output: Output, grouped: bool, json: Callable[[Spectrum], Json], plot: Callable[[Spectrum], Figure]
    ) -> None:
        self.output, self.json, self.plot = output, json, plot
        self.listing = LISTINGS[output.format](grouped)

    def spectrum(self, run: Run, cutoff: Fraction | None, count: int | None) -> Spectrum:
        provenance, batches = cache(run.provenance), Batches(self.listing, self.output.write, run.options.jobs)

        def show(event: Geodesics) -> None:
            if event.geodesics:
                batches.show(Batch(provenance(event.proven), event.geodesics, _complete_up_to(event, cutoff)))
            else:
                batches.catch_up()

        kept = self.output.plot is not None  # Otherwise memory does not grow with the output.
        # The last texts are written within the stream, so that an interrupt then keeps what is known.
        shown = ops.do_action(show, lambda _: batches.catch_up(), batches.catch_up)
        events = run.geodesics(cutoff, count, kept).pipe(shown)
        try:
            with closing(batches):
                result = run.spectrum(events, kept=kept)
        except OSError:
            raise
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(partial := getattr(error, "partial", None), Spectrum) and not batches.lost:
                self._conclude(partial, batches.count, error)
                self.output.draw(lambda: self.plot(partial))
                error.add_note(f"the list is {_completeness(partial)}")
            else:
                # After a failed check, a fault or a lost batch, we close the output and vouch for none of it.
                disowned = replace(run.provenance(False), lengths_certified=False)
                self._conclude(Spectrum(**vars(disowned), geodesics=()), batches.count, error)
            raise
        self._conclude(result, batches.count)
        self.output.draw(lambda: self.plot(result))
        return result

    def _conclude(self, spectrum: Spectrum, count: int, error: BaseException | None = None) -> None:
        json = self.json(replace(spectrum, geodesics=())) | {"statement": spectrum._statement(count)}
        del json["geodesics"]
        table = [*([] if self.listing.opened else heading(spectrum)), f"{counted(count)}, {_completeness(spectrum)}."]
        self.output.conclude(Answer(json, table), error, self.listing.ending)


def _completeness(spectrum: Spectrum) -> str:
    return f"complete up to length {at_most(spectrum.complete_up_to)} ({'' if spectrum.verified else 'not '}verified)"


def _complete_up_to(event: Geodesics, cutoff: Fraction | None) -> Fraction:
    """The cutoff if it is below the watermark, and otherwise a short decimal that is."""
    if cutoff is not None and event.watermark > cutoff:
        return cutoff
    scale = 10**12
    return Fraction(math.ceil(Fraction(event.watermark) * scale) - 1, scale)
