"""Watermarked events, sources, pulling and interleaving. Knows no geometry."""

from .events import Event, Tally
from .pulling import iterate
from .stages import Worker, generate, stage
from .watermarks import interleave

__all__ = ["Event", "Tally", "Worker", "generate", "interleave", "iterate", "stage"]
