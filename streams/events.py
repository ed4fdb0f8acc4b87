"""What flows through a stream."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..arithmetic.interval import round_down


def _place(x: Any) -> tuple[Any, bool]:
    """Where it lies on the line, and whether it lies just above that."""
    if not isinstance(x, Beyond):
        return x, False
    return max((float(x), False), (x.cutoff, True))


class Beyond(float):
    """The last watermark of a stream that ends at an exact `cutoff`.

    A double can be too coarse to lie between the cutoff and the next length. So this one compares as greater than
    the cutoff, whatever its digits are. `float` of it is a plain watermark, which may promise a little less.
    """

    __slots__ = ("cutoff",)
    cutoff: Fraction

    def __new__(cls, cutoff: Fraction, watermark: float = 0.0) -> Beyond:
        self = super().__new__(cls, max(float(watermark), round_down(cutoff)))
        self.cutoff = cutoff
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Beyond, (self.cutoff, float(self))

    def __lt__(self, other: Any) -> bool:
        return _place(self) < _place(other)

    def __le__(self, other: Any) -> bool:
        return _place(self) <= _place(other)

    def __gt__(self, other: Any) -> bool:
        return _place(self) > _place(other)

    def __ge__(self, other: Any) -> bool:
        return _place(self) >= _place(other)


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
