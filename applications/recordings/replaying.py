"""A run whose first stages are replaced by a recording."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

from reactivex import Observable
from reactivex import operators as ops

from ...arithmetic.errors import BadInput, Undecided
from ...operators.events import Candidates, Geodesics, Progress
from ...operators.options import STAGES, Options
from ...pipelines import Run
from ...streams import generate, iterate
from .recording import Recording


class Replay(Run):
    def __init__(
        self,
        recording: Recording,
        options: Options,
        watch: Callable[[str, Progress], None] = lambda stage, event: None,
    ) -> None:
        method = "pairs" if options.method == "pairs" else "tetrahedra"
        super().__init__(recording.manifold, replace(options, method=method), watch=watch)
        self.recording = recording
        recording.check(self.limits.check)

    def events(
        self,
        last: str,
        max_len: Fraction | None = None,
        source: Observable[Any] | None = None,
        first: str = "tile",
    ) -> Observable[Any]:
        # At least one stage has to run, so every number that we report is computed again.
        stage, recorded = self.recording.stage, self.recording.replayed()
        if stage == last == "filter_and_sort":
            return super().events(last, max_len, recorded.pipe(ops.map(_as_candidates)), last)
        later = STAGES[STAGES.index(stage) + 1 :]
        if last in STAGES and last not in later:
            raise BadInput(f"a recording of {stage} replays into the stages after it, not into {last}")
        return super().events(last, max_len, recorded, later[0])

    def geodesics(
        self, max_len: Fraction | None = None, count: int | None = None, kept: bool = True
    ) -> Observable[Geodesics]:
        """A recording can end before the cutoff or the count is reached, which a search never does."""
        stream = super().geodesics(max_len, count, kept)

        def enough() -> Iterator[Geodesics]:
            found, watermark = 0, 0.0
            with closing(iterate(stream)) as events:
                for event in events:
                    found, watermark = found + len(event.geodesics), event.watermark
                    yield event
            if not ((count is not None and found >= count) or (max_len is not None and watermark > max_len)):
                raise Undecided("the recording ends too soon")

        return stream if max_len is None and count is None else generate(enough)


def _as_candidates(event: Any) -> Candidates:
    """Recorded geodesics, to be measured and sorted again."""
    # To a finite triangulation a core curve is a geodesic like any other, which is marked again.
    spun = event.manifold.filled_cusps
    elements = tuple(geodesic.element for geodesic in event.geodesics if geodesic.core_curve not in spun)
    cores = tuple(geodesic.core_curve for geodesic in event.geodesics if geodesic.core_curve in spun)
    return Candidates(event.watermark, event.manifold, False, elements, cores, with_cores=True)
