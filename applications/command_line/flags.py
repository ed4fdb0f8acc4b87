"""The flags that the commands share. Importing this loads no mathematics, so `--help` starts at once."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..computations.parameters import ARITHMETIC, INPUT, LIMITS, OUTPUT, REQUIRED, SEARCH, Parameter
from ..printing.output import Format
from ..text import either

if TYPE_CHECKING:
    from ...operators.options import Options


def flag(heading: str, metavar: str | None, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel=heading)


def flag_for(parameter: Parameter) -> Any:
    """Its annotation, as Typer reads it."""
    option = flag(parameter.heading, parameter.metavar, parameter.help, *filter(None, [parameter.flag]))
    return Annotated[parameter.typed | None, option]


def keyword(name: str, annotation: object, default: object = None) -> inspect.Parameter:
    default = inspect.Parameter.empty if default is REQUIRED else default
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


FormatFlag = Annotated[
    Format,
    Option("--format", metavar="KIND", case_sensitive=False, help=f"{either(Format)}.", rich_help_panel=OUTPUT),
]
StatsFlag = Annotated[bool, flag(OUTPUT, None, "Print each stage's statistics on stderr.", "--stats")]
Replay = Annotated[str | None, flag(INPUT, "FILE", "Start from a recording of `trace`, not a manifold.")]
Save = Annotated[Path | None, flag(OUTPUT, "FILE", "Write the triangulation of the words, as a SnapPea file.")]


def plain(name: str) -> str:
    """The name of a backend, an engine or a stage, however it was typed."""
    return name.strip().lower().replace("-", "_")


def _options(
    backend: Annotated[str, flag(ARITHMETIC, "NAME", "arb (verified), mpmath or floating.")] = "arb",
    digits: Annotated[int, flag(ARITHMETIC, "N", "Digits to report.")] = 15,
    bits: Annotated[int | None, flag(ARITHMETIC, "N", "Pin the precision, which otherwise rises on demand.")] = None,
    engine: Annotated[
        str,
        flag(ARITHMETIC, "NAME", "auto (kernels once the work pays for them), compiled (at once) or generic (never)."),
    ] = "auto",
    method: Annotated[
        str, flag(SEARCH, "NAME", "tetrahedra (the paper's), orbit (long geodesics), pairs (large volumes) or auto.")
    ] = "auto",
    stage: Annotated[list[str] | None, flag(ARITHMETIC, "NAME=BACKEND", "Another backend for one stage.")] = None,
    check: Annotated[bool, flag(ARITHMETIC, None, "Test each stage's contract as it runs.", "--check")] = False,
    as_given: Annotated[bool, flag(INPUT, None, "Never change the triangulation.", "--as-given")] = False,
    structure: Annotated[str, flag(INPUT, "KIND", "The tetrahedra: auto, ideal or, if it is closed, finite.")] = "auto",
    jobs: Annotated[int, flag(LIMITS, "N", "How many cores to use.")] = 1,
    timeout: Annotated[float | None, flag(LIMITS, "SECONDS", "Stop after this long.")] = None,
    max_bits: Annotated[int | None, flag(LIMITS, "N", "The highest precision to try.")] = None,
    max_memory: Annotated[float | None, flag(LIMITS, "GB", "By default, 4/5 of what is allowed.")] = None,
    max_tetrahedra: Annotated[int | None, flag(LIMITS, "N", "Refuse a larger triangulation.")] = None,
) -> Options:
    from ...geometry.doubles.engine import Engine
    from ...operators.options import Options

    return Options(
        backend=plain(backend),
        digits=digits,
        bits=bits,
        engine=Engine(plain(engine), alone=True),
        method=plain(method),
        structure=plain(structure),
        stages=_backends(stage or []),
        check=check,
        as_given=as_given or None,
        jobs=jobs,
        timeout=timeout,
        max_bits=Options.max_bits if max_bits is None else max_bits,
        max_memory=max_memory,
        max_tetrahedra=Options.max_tetrahedra if max_tetrahedra is None else max_tetrahedra,
    )


def _backends(choices: Iterable[str]) -> dict[str, str]:
    from ...arithmetic.errors import BadInput

    backends = {}
    for choice in choices:
        stage, equals, backend = map(plain, choice.partition("="))
        if not equals:
            raise BadInput(f"--stage takes NAME=BACKEND, such as tile=floating, not {choice!r}")
        backends[stage] = backend
    return backends


def with_options(command: Callable[..., None], more: Iterable[inspect.Parameter] = ()) -> Callable[..., None]:
    """Replaces a command's parameter `options: Options` by a flag for each field, and its `**values` by `more`.

    A parameter of the command's own takes the place of the flag with its name, and the field keeps its
    default. Only `stage` is shared: the command gets the bare names, and the options each NAME=BACKEND.
    """
    own = _parameters(command) | {parameter.name: parameter for parameter in more}
    shared = {name: p for name, p in _parameters(_options).items() if name not in own}

    @functools.wraps(command)
    def wrapper(**values: Any) -> None:
        fields = {name: values.pop(name) for name in shared}
        if "stage" in own:
            fields["stage"] = [choice for choice in values["stage"] or [] if "=" in choice]
            values["stage"] = [plain(choice) for choice in values["stage"] or [] if "=" not in choice]
        command(**values, options=_options(**fields))

    flags = own | shared
    vars(wrapper)["__signature__"] = inspect.Signature(list(flags.values()))
    wrapper.__annotations__ = {name: p.annotation for name, p in flags.items()}
    return wrapper


def _parameters(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    # `Options` is imported for the type checker only, and its parameter is dropped here.
    signature = inspect.signature(function, locals={"Options": object}, eval_str=True)
    named = {n: p for n, p in signature.parameters.items() if n != "options" and p.kind is not p.VAR_KEYWORD}
    return {n: p.replace(kind=p.KEYWORD_ONLY) for n, p in named.items()}
