"""What `help` says about the arguments that many functions share."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from .options import Keywords

F = TypeVar("F", bound=Callable[..., Any])

A_LENGTH = "any real number, or a string. 1.1 means 11/10, and an interval means its upper end."
MEANINGS = {
    "manifold": 'a name such as "m004" or "K8n1(1,2)", a path, or an object of SnapPy, Regina or Sage.',
    "max_len": A_LENGTH,
    "stopper": A_LENGTH,
    "backend": 'the arithmetic: "arb" (verified), "mpmath", "floating", or an `arithmetic.Backend`.',
    "stages": 'another backend for some stages, as in {"tile": "floating"}.',
    "digits": "the decimals of each number. A short length keeps as many significant digits.",
    "bits": "pins the precision, which otherwise rises on demand.",
    "max_bits": "how far the precision may rise; 8192 by default.",
    "engine": '"auto" uses the compiled kernels once the work pays for them, "compiled" at once, "generic" never.',
    "check": "tests what each stage delivers by a second, slower method.",
    "as_given": "True never rewrites the triangulation, and False allows a faster one. "
    "By default a geometric SnapPy object is left alone, and any other input may be rewritten.",
    "method": '"tetrahedra" is the paper\'s, "orbit" is for long geodesics, "pairs" for large volumes; "auto" chooses.',
    "structure": '"ideal" tetrahedra, "finite" ones for a closed manifold, or "auto", which chooses.',
    "jobs": "how many threads search at once.",
    "executor": "a `concurrent.futures.Executor` with `jobs` workers, such as Dask's, for the orbit method's search.",
    "timeout": "the seconds after which `LimitReached` is raised.",
    "max_memory": "the gigabytes that the whole process may take; by default four fifths of what it can have.",
    "max_tetrahedra": "the size of the largest triangulation that is read; 1000 by default.",
    "tally": "a `streams.Tally`, to which the stage adds its statistics.",
}


def explains_options(function: F) -> F:
    """Adds to a docstring, before its examples, the meaning of each shared argument that the function takes."""
    taken = set(inspect.signature(function).parameters)
    taken |= set(Keywords.__annotations__) if "options" in taken else set()
    meanings = "".join(
        textwrap.fill(f"`{name}`: {meaning}", 100, subsequent_indent="    ") + "\n"
        for name, meaning in MEANINGS.items()
        if name in taken
    )
    prose, prompt, examples = inspect.cleandoc(function.__doc__ or "").partition("\n>>>")
    function.__doc__ = f"{prose.rstrip()}\n\n{meanings}{prompt}{examples}"
    return function
