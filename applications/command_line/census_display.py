"""A census in a terminal. Names are always text, never markup."""

from __future__ import annotations

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, ProgressColumn, Task, TimeRemainingColumn
from rich.text import Text

from ..text import printable


def say(console: Console, line: str = "") -> None:
    console.print(Text(printable(line)), soft_wrap=True)


class _Rate(ProgressColumn):
    def render(self, task: Task) -> Text:
        return Text(f"{task.speed or 0:,.1f} rows/s, {task.fields['failed']:,} failed, time left")


def progress_bar(console: Console) -> Progress:
    """Its task needs the field `failed`."""
    return Progress(
        BarColumn(bar_width=15),
        MofNCompleteColumn(),
        _Rate(),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_terminal,
    )
