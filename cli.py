"""The command line. The mathematics is imported only when a command runs, so `--help` starts at once."""

from __future__ import annotations

import gc
import io
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from . import __version__
from .applications.command_line.census import census, report
from .applications.command_line.classify import classify
from .applications.command_line.computing import command_of
from .applications.command_line.exits import exit_code_of
from .applications.command_line.flags import Replay, Save, StatsFlag, flag, with_options
from .applications.command_line.parsing import HELP, invoke
from .applications.computations import COMPUTATIONS
from .applications.computations.description import MANIFOLD
from .applications.computations.parameters import MAX_LEN, SEARCH

if TYPE_CHECKING:
    from .operators.options import Options

app = typer.Typer(add_completion=False, context_settings={"help_option_names": HELP})


def _print_version(wanted: bool) -> None:
    if wanted:
        print("lenspec", __version__)
        raise typer.Exit


@app.callback()
def lenspec(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Verified length spectra, Margulis numbers and isometries of hyperbolic 3-manifolds."""


for name, kind in COMPUTATIONS.items():
    if kind.has_command:
        app.command(name)(command_of(kind))


@app.command()
@with_options
def trace(
    options: Options,
    stage: Annotated[
        list[str],
        flag(
            SEARCH,
            "NAME",
            "The stage to print: tile, pre_length, inject_core_curves, filter_and_sort or "
            "margulis_growth. As NAME=BACKEND, it sets a stage's backend instead.",
        ),
    ],
    manifold: Annotated[str | None, Argument(metavar="MANIFOLD", help=MANIFOLD, show_default=False)] = None,
    max_len: Annotated[str | None, flag(SEARCH, MAX_LEN.metavar, MAX_LEN.help)] = None,
    stats: StatsFlag = False,
    replay: Replay = None,
    save_triangulation: Save = None,
) -> None:
    """Print one stage's stream as JSON Lines: a recording, which --replay feeds to the later stages."""
    from .applications.command_line import commands
    from .applications.command_line.request import Request

    commands.trace(Request(manifold, options, stats, replay, save_triangulation), stage, max_len)


app.command()(classify)
app.command("census")(census)
app.command()(report)


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns its exit code."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if arguments is None:
        gc.set_threshold(100_000)  # Or a fifth of the start goes to searching SnapPy and Numba for garbage.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    code = exit_code_of(lambda: invoke(app, words))
    if arguments is None:
        gc.freeze()  # The process is about to end, and collecting Numba's objects would take half a second.
    return code
