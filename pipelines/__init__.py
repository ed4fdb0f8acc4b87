"""The standard wirings. A computation has a `plan`, which `wiring` turns into a stream under its `limits`.

`gathering` makes a result of that stream, and a `Run` holds all these together.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..operators.sources import load
    from .functions import geodesics, length_spectrum, margulis, systole
    from .run import Run

__all__ = ["Run", "geodesics", "length_spectrum", "load", "margulis", "systole"]


def __getattr__(name: str) -> Any:
    """On first use, so that a census can ask for the memory without importing the mathematics."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".functions", __name__), name)
