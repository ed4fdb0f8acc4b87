"""Verified length spectra and Margulis numbers of hyperbolic 3-manifolds.

Start with `length_spectrum`, `systole` and `margulis`. The examples in the docstrings take for granted:

    import lenspec
    from lenspec import operators, streams
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import arithmetic, operators, streams
    from .applications.classes import Classification
    from .applications.classifying.running import classify
    from .applications.identification import Identification, identify
    from .applications.isometries import symmetry
    from .applications.orthospectra import ortholines
    from .applications.verdicts import Volume
    from .applications.volumes import volume
    from .arithmetic.errors import (
        BadInput,
        CheckFailed,
        InsufficientPrecision,
        LenspecError,
        LimitReached,
        NotHyperbolic,
        Undecided,
    )
    from .geometry.eigenvalues.results import Eigenvalues
    from .geometry.isometries.results import Symmetry
    from .geometry.margulis.results import Margulis
    from .geometry.ortholines.results import Orthospectrum
    from .geometry.spectrum.geodesic import Geodesic
    from .geometry.spectrum.results import Systole
    from .pipelines import geodesics, length_spectrum, load, margulis, systole
    from .pipelines.eigenvalues import eigenvalues
    from .pipelines.gathering import collect
    from .pipelines.spectrum import Spectrum

__version__ = "0.3.0"

__all__ = [
    "BadInput",
    "CheckFailed",
    "Classification",
    "Eigenvalues",
    "Geodesic",
    "Identification",
    "InsufficientPrecision",
    "LenspecError",
    "LimitReached",
    "Margulis",
    "NotHyperbolic",
    "Orthospectrum",
    "Spectrum",
    "Symmetry",
    "Systole",
    "Undecided",
    "Volume",
    "arithmetic",
    "classify",
    "collect",
    "eigenvalues",
    "geodesics",
    "identify",
    "length_spectrum",
    "load",
    "margulis",
    "operators",
    "ortholines",
    "streams",
    "symmetry",
    "systole",
    "volume",
]

# Each name is imported on first use, so that `lenspec --help` starts at once.
_HOMES = {
    ".arithmetic.errors": "BadInput CheckFailed InsufficientPrecision LenspecError LimitReached NotHyperbolic "
    "Undecided",
    ".geometry.spectrum.geodesic": "Geodesic",
    ".geometry.spectrum.results": "Systole",
    ".pipelines.spectrum": "Spectrum",
    ".pipelines.gathering": "collect",
    ".geometry.margulis.results": "Margulis",
    ".pipelines": "geodesics length_spectrum load margulis systole",
    ".geometry.eigenvalues.results": "Eigenvalues",
    ".pipelines.eigenvalues": "eigenvalues",
    ".applications.verdicts": "Volume",
    ".geometry.ortholines.results": "Orthospectrum",
    ".geometry.isometries.results": "Symmetry",
    ".applications.orthospectra": "ortholines",
    ".applications.classes": "Classification",
    ".applications.classifying.running": "classify",
    ".applications.identification": "Identification identify",
    ".applications.isometries": "symmetry",
    ".applications.volumes": "volume",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(home, __name__), name))
    return import_module(f".{name}", __name__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
