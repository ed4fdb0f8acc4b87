"""What stderr shows of a run: a progress bar on a terminal, and the stages' statistics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import timedelta
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table

from ..operators import events
from ..streams import Tally

QUIET_SECONDS = 0.5
"""No bar appears in a shorter run, nor while rows reach the terminal at a faster pace."""
SECONDS_BETWEEN_FRAMES = 0.1


def share_done(start: float, now: float, goal: float) -> float:
    """Of the work between two watermarks. It grows with the volume of a ball, like exp(2 * watermark)."""
    if now >= goal:
        return 1.0
    return math.exp(2 * (now - goal)) * math.expm1(2 * (start - now)) / math.expm1(2 * (start - goal))


class Bar:
    """Follows the watermark of one stage. It is drawn between events, so it needs no thread."""

    def __init__(self, stage: str, goal: float | None, console: Console | None = None) -> None:
        self.stage, self.goal = stage, goal
        self.console = console or Console(stderr=True)
        self.display = Progress(
            TextColumn("{task.description}"),
            BarColumn(),
            TextColumn("{task.fields[times]}"),
            console=self.console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self.task = self.display.add_task("", total=None if goal is None else 1, times="")
        self.enabled = self.console.file.isatty() and self.console.is_interactive
        self.started = monotonic()
        self.next_frame = self.started + QUIET_SECONDS
        self.first: tuple[float, float] | None = None
        self.watermark = 0.0

    def watch(self, stage: str, event: events.Progress) -> None:
        if not self.enabled:
            return
        now = monotonic()
        if stage == self.stage and self.watermark < event.watermark < math.inf:
            self.watermark = event.watermark
            # Timed from here, so that reading and compiling do not enter the estimate.
            self.first = self.first or (now, event.watermark)
        if now >= self.next_frame:
            self.next_frame = now + SECONDS_BETWEEN_FRAMES
            self._draw(now)

    def _draw(self, now: float) -> None:
        label, times, share = f"watermark {self.watermark:.3f}", _clock(now - self.started), 0.0
        if self.goal is not None:
            label += f" of {self.goal:g}"
            if self.first and (share := share_done(self.first[1], self.watermark, self.goal)) > 1e-9:
                times += f", about {_clock((now - self.first[0]) * (1 - share) / share)} left"
        self.display.update(self.task, description=label, completed=share, times=times)
        self.display.start()
        self.display.refresh()

    def hide(self) -> None:
        if self.display.live.is_started:
            self.display.stop()
        self.next_frame = monotonic() + QUIET_SECONDS


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


def print_stats(tallies: Mapping[str, Tally]) -> None:
    table = Table(box=None, pad_edge=False)
    table.add_column("Stage", no_wrap=True)
    for name in ("Elements", "Rejections", "Fallbacks", "Bits", "Seconds"):
        table.add_column(name, justify="right")
    for stage, t in tallies.items():
        table.add_row(stage, *map(str, (t.elements, t.rejections, t.fallbacks, t.bits)), f"{t.seconds:.3f}")
    Console(stderr=True, highlight=False).print(table)
