"""What a file of kernels needs. Numba is imported only when a kernel is first called."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, cast

from . import cache
from .clock import waiting_for_the_compiler
from .marks import MARKED, F, index, inlined, inner, prefetch
from .sources import Sources

__all__ = ["index", "inlined", "inner", "kernel", "prefetch"]


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self._loaded = function, False
        MARKED[self] = "kernel"
        functools.update_wrapper(self, function)

    @functools.cached_property
    def sources(self) -> Sources:
        return Sources(self.function)

    @functools.cached_property
    def compiled(self) -> Any:
        from .compiler import compile_lazily

        compiled, self._loaded = compile_lazily(self.function, self.sources), True
        return compiled

    def is_loaded(self) -> bool:
        return self._loaded

    def is_cached(self) -> bool:
        return cache.holds(self.function.__name__, self.sources.digest)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._loaded:
            return self.compiled(*arguments, **named)
        with waiting_for_the_compiler():
            return self.compiled(*arguments, **named)


def kernel(function: F) -> F:
    """A function that Python may call. It returns no array, for then Numba turns a Ctrl-C into a SystemError."""
    return cast(F, Kernel(function))
