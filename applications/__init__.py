"""What is built on the pipelines: comparisons, cosmetic surgery, recordings, JSON and pictures.

The paper's applications are here: telling manifolds apart, its census runs and its Theorem 1.1.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .comparison import compare
    from .computations import to_json
    from .plots import plot_spectrum
    from .recordings.recording import record, replay
    from .surgery.procedure import cosmetic
    from .surgery.results import Cosmetic
    from .verdicts import Comparison

__all__ = ["Comparison", "Cosmetic", "compare", "cosmetic", "plot_spectrum", "record", "replay", "to_json"]

# Each name is imported on first use, so that `lenspec --help` starts at once.
_HOMES = {
    "Comparison": ".verdicts",
    "Cosmetic": ".surgery.results",
    "compare": ".comparison",
    "cosmetic": ".surgery.procedure",
    "plot_spectrum": ".plots",
    "record": ".recordings.recording",
    "replay": ".recordings.recording",
    "to_json": ".computations",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
