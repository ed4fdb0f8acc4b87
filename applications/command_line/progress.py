"""What stderr shows of a run: a progress bar on a terminal, and the stages' statistics."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING

from ...arithmetic.decimals import outward
from ...geometry.tiling.cost import HOPELESS
from ...operators import events
from ...operators._orbit_search import searches_up_to
from ...streams import Tally

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

QUIET_SECONDS = 0.5
"""No bar appears in a shorter run, nor while rows reach the terminal at a faster pace."""
SECONDS_BETWEEN_FRAMES = 0.1
SMALLEST_SHARE = 1e-6
"""Less of the work than this says nothing about the rest."""


class Forecast:
    """When the watermark will reach its goal. The work grows like exp(2 * watermark)."""

    def __init__(self, goal: float) -> None:
        self.goal = goal
        # The clock starts at the first watermark, so that reading and compiling do not count.
        self.first: tuple[float, float] | None = None
        self.latest = 0.0
        self.restarts: list[float] = []
        """The lengths at which the orbit method starts its search again, for a new window."""
        self.duration: float | None = None

    def _work(self, watermark: float) -> float:
        """In units of the last round's, so that it cannot overflow."""
        rounds = [length for length in self.restarts if length < watermark - 1e-3] + [watermark]
        return sum(math.exp(2 * (length - self.goal)) for length in rounds)

    def reached(self, watermark: float, now: float) -> None:
        if not self.latest < watermark < self.goal:
            return
        self.latest, self.first = watermark, self.first or (watermark, now)
        start, started = self.first
        share = (self._work(watermark) - self._work(start)) / (self._work(self.goal) - self._work(start))
        self.duration = (now - started) / share if share > SMALLEST_SHARE else None

    def at(self, now: float) -> tuple[float, float] | None:
        """The share of the time that has passed, and the seconds left."""
        if self.first is None or not self.duration:
            return None
        passed = min(now - self.first[1], self.duration)
        return passed / self.duration, self.duration - passed


class Bar:
    """Follows the watermark of one stage. It is drawn between events, so it needs no thread."""

    def __init__(self, stage: str, goal: float | None, console: Console | None = None) -> None:
        self.stage, self.console = stage, console
        file = console.file if console else sys.stderr
        self.enabled = file is not None and file.isatty()
        self.is_shown = False
        self.started = monotonic()
        self.next_frame = self.started + QUIET_SECONDS
        self.forecast = None if goal is None else Forecast(goal)
        self.watermark = 0.0

    @cached_property
    def display(self) -> Progress:
        """Rich is slow to import, and a short run draws nothing."""
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn

        display = Progress(
            TextColumn("{task.description}"),
            BarColumn(),
            TextColumn("{task.fields[times]}"),
            console=self.console or Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        display.add_task("", total=None if self.forecast is None else 1, times="")
        return display

    def watch(self, stage: str, event: events.Progress) -> None:
        if not self.enabled:
            return
        now = monotonic()
        if stage == self.stage:
            self.watermark = max(self.watermark, event.watermark)
        elif self.forecast:
            if isinstance(event, events.Lifts) and not self.forecast.restarts:
                windows = searches_up_to(Fraction(min(self.forecast.goal, HOPELESS)))
                self.forecast.restarts = [window.longest for window in windows]
            # Tiling runs ahead in rounds. When it resumes, the watermark has caught up with the work done.
            self.forecast.reached(self.watermark, now)
        if now >= self.next_frame:
            self.next_frame = now + SECONDS_BETWEEN_FRAMES
            if self.display.console.is_interactive:
                self._draw(now)

    def _draw(self, now: float) -> None:
        reached = outward(Fraction(self.watermark), "lower", 3) if math.isfinite(self.watermark) else "inf"
        label, times, share = f"watermark {reached}", _clock(now - self.started), 0.0
        if self.forecast:
            label += f" of {self.forecast.goal:g}"
            share, left = self.forecast.at(now) or (0.0, 0.0)
            times += f", about {_clock(left)} left" if left else ""
        self.display.update(self.display.task_ids[0], description=label, completed=share, times=times)
        self.is_shown = True
        self.display.start()
        self.display.refresh()

    def hide(self) -> None:
        if self.is_shown:
            self.display.stop()
            self.is_shown = False
        self.next_frame = monotonic() + QUIET_SECONDS


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


def print_stats(tallies: Mapping[str, Tally]) -> None:
    from rich.console import Console
    from rich.table import Table

    table = Table(box=None, pad_edge=False)
    table.add_column("Stage", no_wrap=True)
    for name in ("Elements", "Rejections", "Fallbacks", "Bits", "Seconds"):
        table.add_column(name, justify="right")
    for stage, t in tallies.items():
        table.add_row(stage, *map(str, (t.elements, t.rejections, t.fallbacks, t.bits)), f"{t.seconds:.3f}")
    Console(stderr=True, highlight=False).print(table)
