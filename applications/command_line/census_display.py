"""A census in a terminal. Names are always text, never markup."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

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


@contextmanager
def rounds_bar(console: Console) -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function that takes the name of a round, how much of it is done, and its size."""
    columns = "{task.description}", BarColumn(bar_width=15), MofNCompleteColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        yield lambda name, done, size: bar.update(task, description=name, completed=done, total=size)
