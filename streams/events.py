"""What flows through a stream."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..arithmetic.interval import round_down


class Beyond(float):
    """The last watermark of a stream that ends at an exact `cutoff`. A double can be too coarse to lie above that."""

    __slots__ = ("cutoff",)
    cutoff: Fraction

    def __new__(cls, cutoff: Fraction, watermark: float = 0.0) -> Beyond:
        self = super().__new__(cls, max(watermark, round_down(cutoff)))
        self.cutoff = cutoff
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Beyond, (self.cutoff, float(self))


def passes(watermark: float, x: Fraction | float) -> bool:
    """Whether all that is still to come is greater than x."""
    return watermark > x or (isinstance(watermark, Beyond) and x <= watermark.cutoff)


def height(watermark: float) -> tuple[float, Fraction | float]:
    """Orders watermarks by what they promise."""
    return float(watermark), watermark.cutoff if isinstance(watermark, Beyond) else -math.inf


@dataclass(frozen=True, slots=True)
class Event:
    watermark: float
    """A lower bound for all that the stream has yet to deliver after this event."""

    def _among(self, latest: Sequence[Any], watermark: float) -> Event:
        """As `interleave` delivers it. `latest` has the last event of each source that has had one."""
        return replace(self, watermark=watermark)


@dataclass(slots=True)
class Tally:
    """A stage's statistics, which it adds to as it runs."""

    elements: int = 0
    """Tiles, candidates, core curves, geodesics or thin parts delivered."""
    rejections: int = 0
    """Elements looked at and discarded."""
    fallbacks: int = 0
    """Times that a kernel handed over to the generic code, or the precision was raised."""
    seconds: float = 0.0
    bits: int = 0
    """The highest precision used."""
