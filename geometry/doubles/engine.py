"""The choice between a kernel and its generic twin. It decides how soon an answer comes, and never what it is.

Loading the kernels takes a second, and compiling them half a minute, while a small job is over sooner than either.
"""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, cast

from ...arithmetic.backend import Backend
from ...arithmetic.errors import BadInput
from .clock import waiting_for_the_compiler
from .compiling import Kernel

WORTH_LOADING, WORTH_COMPILING = 0.3, 15.0
"""Seconds of generic work. Each is below the cost, since a run that has got so far tends to go on."""


@dataclass
class Engine:
    """One run's. With "auto" it runs generic code until all that it was asked to do would have paid for a kernel."""

    choice: str = "auto"
    alone: bool = False
    """The process ends with this run. Otherwise later runs will share the cost of loading, so that always pays."""
    _asked: float = field(default=0.0, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.choice not in ("auto", "compiled", "generic"):
            raise BadInput(f"unknown engine {self.choice!r}: choose auto, compiled or generic")

    def __reduce__(self) -> tuple[object, ...]:
        """A worker that is sent an engine starts an account of its own, and does one run after another."""
        return Engine, (self.choice,)

    @property
    def has_kernels(self) -> bool:
        return self.choice != "generic"

    def runs(self, function: Callable[..., Any], seconds: float = 0.0, to_come: float = 0.0) -> bool:
        """Whether to run this kernel, on work that the generic code would do in about so many seconds.

        The work is added to the run's account. `to_come` is more of it that is sure to follow.
        """
        if self.choice == "generic":
            return False
        kernel, self._asked = cast(Kernel, function), self._asked + seconds
        foreseen = self._asked + to_come
        if not (
            self.choice == "compiled"
            or kernel.is_loaded()
            or foreseen >= WORTH_COMPILING
            or ((foreseen >= WORTH_LOADING or not self.alone) and kernel.is_cached())
        ):
            return False
        self._asked = foreseen
        # Python cannot run a kernel as it is written, so NUMBA_DISABLE_JIT leaves the work to the generic code.
        return not _numba_settings().DISABLE_JIT


COMPILED, GENERIC = Engine("compiled"), Engine("generic")


def engine_for(backend: Backend, engine: str | Engine) -> Engine:
    """A name gives a new engine. Doubles cannot stand in for every backend."""
    chosen = engine if isinstance(engine, Engine) else Engine(engine)
    return chosen if backend.allows_kernels else GENERIC


@functools.cache
def _numba_settings() -> Any:
    with waiting_for_the_compiler():
        return importlib.import_module("numba").config
