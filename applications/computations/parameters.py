"""The parameters of a computation. Each is a flag of its command, a flag of `census`, and a keyword of `census()`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field
from fractions import Fraction
from typing import Any

SEARCH, INPUT, OUTPUT, ARITHMETIC, LIMITS = "What to compute", "Input", "Output", "Arithmetic", "Limits"
"""Headings in `--help`."""

REQUIRED = MISSING


@dataclass(frozen=True)
class Parameter:
    metavar: str | None
    help: str
    read: Callable[[str, Any], Any] = lambda name, value: value
    """Checks a value and makes it exact. It raises BadInput, with the name under which the value was given."""
    typed: type = str
    """What the command line makes of the text, before `read` sees it. A bool is a switch."""
    heading: str = SEARCH
    """One under OUTPUT changes only how a result is printed, so a census does not take it."""
    flag: str | None = None
    """By default the field's name, and for a switch --name and --no-name."""

    def field(self, default: object = None) -> Any:
        """The value of a field of a `Computation`. The default may be REQUIRED."""
        return field(default=default, metadata={"parameter": self})


def length(name: str, value: Any) -> Fraction:
    from ...operators.options import exact_length

    return exact_length(name, value)


def how_many(name: str, value: object) -> int:
    from ...operators.options import whole_number

    return whole_number(name, value, 0)


MAX_LEN = Parameter("L", "Look no further than this length.", length)
