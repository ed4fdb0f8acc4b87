"""What flows through a stream."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Event:
    watermark: float
    """A lower bound for all that the stream has yet to deliver after this event."""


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
