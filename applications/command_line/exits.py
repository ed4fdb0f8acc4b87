"""How a command ends: with an exit code, and at most one line on stderr."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable

import typer

from ..printing.interrupts import Terminated, interruptible
from ..text import printable

DONE, FAILED, BAD_INPUT, UNDECIDED, INTERRUPTED, TERMINATED = 0, 1, 2, 3, 130, 143


def exit_code_of(command: Callable[[], object]) -> int:
    """Runs the command. A fault of our own shows its traceback only under `python -X dev`."""
    try:
        with interruptible():
            command()
        sys.stdout.flush()
    except typer.Exit as leaving:
        return leaving.exit_code
    except BrokenPipeError:
        _abandon_stdout()
    except (Exception, KeyboardInterrupt) as error:
        code = _code(error)
        if code == FAILED and sys.flags.dev_mode:
            raise
        print(
            "lenspec:",
            printable("; ".join([cause(error), *getattr(error, "__notes__", [])])),
            file=sys.stderr,
        )
        if isinstance(error, OSError) and error.filename is None:
            _abandon_stdout()
        return code
    return DONE


def _code(error: BaseException) -> int:
    from ...arithmetic.errors import BadInput, Undecided

    match error:
        case Terminated():
            return TERMINATED
        case KeyboardInterrupt() | typer.Abort():
            return INTERRUPTED
        case BadInput() | typer.TyperException():
            return BAD_INPUT
        case OSError() if error.filename is not None:
            return BAD_INPUT
        case Undecided() | MemoryError() | OSError():
            return UNDECIDED
    return FAILED


def cause(error: BaseException) -> str:
    from ...arithmetic.errors import LenspecError

    match error:
        case Terminated():
            return "interrupted by SIGTERM"
        case KeyboardInterrupt() | typer.Abort():
            return "interrupted"
        case MemoryError():
            return "out of memory"
        case LenspecError():
            return str(error)
        case typer.TyperException():
            return " ".join(error.format_message().split())
        case OSError():
            return f"{error.filename or 'cannot write the output'}: {error.strerror or error}"
    return f"internal error: {error!r} (python -X dev -m lenspec shows where)"


def _abandon_stdout() -> None:
    """Python flushes stdout at exit, and would report the same failure again."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
