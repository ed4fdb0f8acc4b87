"""The options of a run, checked once."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, SupportsFloat, TypeAlias, TypedDict

import numpy as np

from ..arithmetic import FEWEST_BITS, Arb, Backend, foreign, resolve
from ..arithmetic.errors import BadInput
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.structure.choosing import checked_structure

STAGES = ("tile", "pre_length", "inject_core_curves", "filter_and_sort", "margulis_growth")
METHODS = ("auto", "tetrahedra", "orbit", "pairs")
MOST_DIGITS = 100_000
SMALLEST_LENGTH = Fraction(1, 10**300)

Length: TypeAlias = SupportsFloat | str


def _upper_end(value: Any) -> Fraction | None:
    """None for what is no finite real number. A float is the decimal that was written: 1.1 means 11/10."""
    number = value[()] if isinstance(value, np.ndarray) else value
    try:
        if isinstance(number, str | float | np.floating):
            return foreign.parsed(str(number))
        return None if isinstance(number, bool | np.bool_) else foreign.ends(number)[1]
    except (TypeError, ValueError):
        return None


def exact_length(name: str, value: Length) -> Fraction:
    """A cutoff as an exact number. An interval or an expression such as Sage's log(8) is rounded upward."""
    exact = _upper_end(value)
    if exact is None or exact < 0:
        raise BadInput(f"{name} must be a finite number that is not negative, not {value!r}")
    if exact and not SMALLEST_LENGTH <= exact <= 1 / SMALLEST_LENGTH:
        raise BadInput(f"{name} is too {'small' if exact < 1 else 'large'}: it must be 0, or from 1e-300 to 1e300")
    return exact


def cutoff(name: str, value: Length | None) -> Fraction | None:
    return None if value is None else exact_length(name, value)


def positive_number(name: str, value: object) -> float:
    """A limit, which may be infinite."""
    limit = math.inf if isinstance(value, numbers.Real) and float(value) == math.inf else _upper_end(value)
    if isinstance(value, str) or limit is None or limit <= 0:
        raise BadInput(f"{name} must be a positive number, not {value!r}")
    return float(limit)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, numbers.Integral)) or not least <= int(value) <= most:
        span = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise BadInput(f"{name} must be a whole number, {span}, not {value!r}")
    return int(value)


def known_method(method: str) -> str:
    if method not in METHODS:
        raise BadInput(f"unknown method {method!r}: choose auto, tetrahedra, orbit or pairs")
    return method


class Keywords(TypedDict, total=False):
    """The fields of `Options` after `backend` and `digits`, as keyword arguments."""

    bits: int | None
    engine: str
    stages: Mapping[str, str | Backend]
    check: bool
    as_given: bool | None
    jobs: int
    timeout: float | None
    max_bits: int
    max_memory: float | None
    max_tetrahedra: int
    method: str
    executor: Executor | None
    structure: str


@dataclass(frozen=True)
class Options:
    backend: str | Backend = "arb"
    digits: int = 15
    bits: int | None = None
    """Pins the precision, which otherwise rises on demand up to `max_bits`."""
    engine: str | Engine = "auto"
    """A name gives a new engine, which all the runs with these options share."""
    stages: Mapping[str, str | Backend] = field(default_factory=dict)
    """Another backend for some of the stages."""
    check: bool = False
    """Puts its checker after each stage."""
    as_given: bool | None = None
    """True never rewrites the triangulation. None leaves only a geometric SnapPy object alone."""
    jobs: int = 1
    """Threads that tile about different base points, or walk different subtrees."""
    timeout: float | None = None
    """In seconds."""
    max_bits: int = Arb.max_bits
    max_memory: float | None = None
    """In gigabytes, for the whole process. By default, four fifths of the machine's."""
    max_tetrahedra: int = 1000
    method: str = "auto"
    executor: Executor | None = None
    """Runs the orbit method's subtrees, on as many workers as there are `jobs`."""
    structure: str = "auto"
    """The tetrahedra: "ideal", or for a closed manifold "finite"."""

    def __post_init__(self) -> None:
        # Other libraries' numbers are replaced by Python's, which neither overflow nor surprise.
        keep = partial(object.__setattr__, self)
        keep("digits", whole_number("digits", self.digits, 1, MOST_DIGITS))
        keep("max_bits", whole_number("max_bits", self.max_bits, FEWEST_BITS, 10 * MOST_DIGITS))
        keep("jobs", whole_number("jobs", self.jobs, 1))
        keep("max_tetrahedra", whole_number("max_tetrahedra", self.max_tetrahedra, 1))
        for name, limit in [("timeout", self.timeout), ("max_memory", self.max_memory)]:
            keep(name, None if limit is None else positive_number(name, limit))
        known_method(self.method)
        checked_structure(self.structure)
        if unknown := [name for name in self.stages if name not in STAGES]:
            raise BadInput(f"unknown stage {unknown[0]!r}: choose from {', '.join(STAGES)}")
        if self.bits is not None:
            keep("bits", whole_number("bits", self.bits, FEWEST_BITS, self.max_bits))
            if self.bits != 53 and all(self.backend_of(name).name == "floating" for name in STAGES):
                raise BadInput("the floating backend always has 53 bits: choose arb or mpmath to set them")
        for name in STAGES:
            self.backend_of(name)
        keep("engine", self.engine if isinstance(self.engine, Engine) else Engine(self.engine))

    def backend_of(self, stage: str) -> Backend:
        return resolve(self.stages.get(stage, self.backend), self.bits, self.max_bits)

    def engine_of(self, stage: str) -> Engine:
        return engine_for(self.backend_of(stage), self.engine)

    @property
    def engine_name(self) -> str:
        return self.engine.choice if isinstance(self.engine, Engine) else self.engine
