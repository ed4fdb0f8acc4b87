"""Marks for the functions that kernels call. They leave each function as it is."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

MARKED: dict[Callable[..., Any], str] = {}
"""The kernels and the functions that they may call, each with its mark. Those of `space` need none."""

index = cast(Callable[[Any], int], np.int64)
"""One type for all integers, so that a function is compiled once."""


def inner(function: F) -> F:
    """A function that kernels may call."""
    MARKED[function] = "inner"
    return function


def inlined(function: F) -> F:
    """The same, for the hottest loop, where a call would cost as much as the work."""
    MARKED[function] = "inlined"
    return function


def built_in(function: F) -> F:
    """A function whose compiled form is given in `notation`."""
    MARKED[function] = "built in"
    return function


@built_in
def prefetch(address: int) -> None:
    """Asks the processor to load an address into its cache. It cannot fail, and changes no result."""


@built_in
def fused_multiply_add(x: float, y: float, z: float) -> float:
    """x * y + z, rounded once. Outside a kernel it takes only finite numbers."""
    return float(Fraction(x) * Fraction(y) + Fraction(z))
