"""The command of a computation, made from its description."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from ..computations.description import Computation
from ..computations.parameters import OUTPUT, REQUIRED, SEARCH
from ..printing.output import Format
from .flags import FormatFlag, Replay, Save, StatsFlag, flag, flag_for, keyword, with_options

if TYPE_CHECKING:
    from ...operators.options import Options

Plot = Annotated[Path | None, flag(OUTPUT, "FILE", "Also draw the result, as PNG, PDF or SVG.")]
SaveEach = Annotated[
    list[Path] | None, flag(OUTPUT, "FILE", "Write the triangulation of A; given a second time, that of B.")
]
Scheduler = Annotated[str | None, flag(SEARCH, "ADDRESS", "Search on this Dask cluster, by the orbit method.")]


def command_of(kind: type[Computation[Any]]) -> Callable[..., None]:
    def command(options: Options, **values: Any) -> None:
        from .commands import answer

        answer(kind.checked(values, as_flags=True), options, values)

    command.__doc__ = kind.__doc__
    return with_options(command, _parameters(kind))


def _parameters(kind: type[Computation[Any]]) -> Iterator[inspect.Parameter]:
    for name, text in kind.manifolds.items():
        argument = Annotated[str | None, Argument(metavar=name, help=text, show_default=False)]
        yield keyword(name.lower(), argument, None if kind.replays else REQUIRED)
    for field in fields(kind):
        yield keyword(field.name, flag_for(field.metadata["parameter"]), field.default)
    yield keyword("format", FormatFlag, Format.table)
    if kind.plot is not Computation.plot:
        yield keyword("plot", Plot)
    yield keyword("stats", StatsFlag, False)
    if kind.replays:
        yield keyword("replay", Replay)
    if kind.has_words:
        yield keyword("save_triangulation", Save if len(kind.manifolds) == 1 else SaveEach)
    if kind.on_a_cluster:
        yield keyword("scheduler", Scheduler)
