"""What the commands print, besides the results themselves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, TypeAlias

from ...geometry.margulis.results import Bounds, Margulis
from ...geometry.spectrum.geodesic import Geodesic
from ...geometry.spectrum.results import Provenance, Spectrum, Systole
from ..surgery.results import Cosmetic
from ..verdicts import Comparison

GROUPING = "indistinguishable at this precision"


@dataclass(frozen=True)
class Batch:
    """The next geodesics of a spectrum, with which it is complete up to some length."""

    provenance: Provenance
    geodesics: Sequence[Geodesic]
    complete_up_to: Fraction
    words: bytes | None = None
    """Of an array, if they have been `spelled` already."""


@dataclass(frozen=True)
class Unfinished(Provenance):
    """What is known about a "systole" or a "margulis" number when the run is cut short."""

    quantity: str
    bounds: Bounds

    @property
    def lower_bound_only(self) -> bool:
        return math.isinf(self.bounds.upper)


Answer: TypeAlias = Spectrum | Systole | Margulis | Unfinished | Comparison | Cosmetic


class Printer(Protocol):
    """One output format. The output is the text of each batch, and then that of the answer."""

    def batch(self, batch: Batch) -> str: ...

    def answer(self, answer: Answer, stopped: str | None) -> str:
        """`stopped` says why the run was cut short. A spectrum's geodesics have come in batches."""
