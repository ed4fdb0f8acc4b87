"""Where Typer needs a hand: words that only look like flags, and help without Python's types."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterator, Sequence
from typing import Any

import typer

HELP = ["-h", "--help"]

_LONG_SIGNATURE = re.compile(r"-[b-e][-+a-zA-Z0-9]{60}")
"""The signature of 63 or more tetrahedra begins like this, and no flag is so long."""
_TYPOGRAPHIC_DASHES = re.compile("^-?[\u2013\u2014\u2212]+-?")


def invoke(app: typer.Typer, words: Sequence[str]) -> None:
    """Not `app()`, which has its own ideas about errors and exit codes."""
    if named := [command for command in app.registered_commands if command.name == words[0]]:
        app = copy.copy(app)
        app.registered_commands = named  # Building the others would only delay the start.
    group: Any = typer.main.get_command(app)
    for command in [group, *group.commands.values()]:
        _hide_types(command)
    if command := group.commands.get(words[0]):
        words = [words[0], *_as_meant(words[1:], command)]
    with group.make_context("lenspec", list(words)) as context:
        group.invoke(context)


def _is_flag(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "option")


def _as_meant(words: Sequence[str], command: Any) -> Iterator[str]:
    """A space, which the reader of manifolds drops, keeps a signature from being taken for a flag."""
    takes_value = {name: not p.is_flag for p in command.params if _is_flag(p) for name in p.opts + p.secondary_opts}
    is_value = False
    for word in words:
        if not is_value:
            # A word processor turns -- into a dash.
            if (retyped := _TYPOGRAPHIC_DASHES.sub("--", word)).partition("=")[0] in takes_value:
                word = retyped
            elif _LONG_SIGNATURE.match(word):
                word = " " + word
        yield word
        is_value = not is_value and takes_value.get(word, False)


def _hide_types(command: Any) -> None:
    """Typer would print `<bool>` beside a switch, `<str>` beside an argument, and braces in the usage."""
    for parameter in command.get_params(typer.Context(command, help_option_names=HELP)):
        if not _is_flag(parameter) or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
        if not _is_flag(parameter) and hasattr(parameter, "type"):
            # Where Typer looks before version 0.29. Other parameters may share the type.
            parameter.type = copy.copy(parameter.type)
            parameter.type.get_metavar = lambda *_, **__: ""
        if not _is_flag(parameter) and parameter.required:
            parameter.get_usage_pieces = lambda ctx, name=parameter.metavar: [name]
