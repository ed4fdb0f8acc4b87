"""The stages and their checkers, and operators for working with a length spectrum.

These are the paper's "Steps of the length spectrum algorithm" and its Margulis growth, as wiring over `geometry`.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..geometry.orbit.tiling import Orbit
    from ..geometry.tiling.centres import Horoball, Line, Point, Tile
    from ._eigenvalue_windows import Windows, eigenvalue_windows
    from ._inject_core_curves import inject_core_curves
    from ._iterates import iterates
    from ._margulis_growth import margulis_growth
    from ._moments import Moments, moments
    from ._orbit_moments import orbit_moments
    from ._orbit_search import orbit_search
    from ._ortholines import ortholines
    from ._pair_tiles import pair_tiles
    from ._remove_repeats import remove_repeats
    from ._select_representatives import select_representatives
    from ._sort import sort
    from .checks import (
        check_eigenvalue_windows,
        check_filter_and_sort,
        check_inject_core_curves,
        check_margulis_growth,
        check_moments,
        check_orbit_search,
        check_ortholines,
        check_pre_length,
        check_remove_repeats,
        check_select_representatives,
        check_sort,
        check_tile,
        check_trace_formula,
        shadow,
    )
    from .cutting import shortest, up_to
    from .either_method import filter_and_sort, pre_length, tile
    from .events import (
        Candidates,
        Collided,
        Geodesics,
        Growth,
        Iterates,
        Joined,
        Lifts,
        Optimum,
        Ortholines,
        Representatives,
        Tiles,
    )
    from .invariants import with_homology, with_matrices
    from .one_by_one import each_geodesic
    from .sources import base_points
    from .spectra import grouped

__all__ = [
    "Candidates",
    "Collided",
    "Geodesics",
    "Growth",
    "Horoball",
    "Iterates",
    "Joined",
    "Lifts",
    "Line",
    "Moments",
    "Optimum",
    "Orbit",
    "Ortholines",
    "Point",
    "Representatives",
    "Tile",
    "Tiles",
    "Windows",
    "base_points",
    "check_eigenvalue_windows",
    "check_filter_and_sort",
    "check_inject_core_curves",
    "check_margulis_growth",
    "check_moments",
    "check_orbit_search",
    "check_ortholines",
    "check_pre_length",
    "check_remove_repeats",
    "check_select_representatives",
    "check_sort",
    "check_tile",
    "check_trace_formula",
    "each_geodesic",
    "eigenvalue_windows",
    "filter_and_sort",
    "grouped",
    "inject_core_curves",
    "iterates",
    "margulis_growth",
    "moments",
    "orbit_moments",
    "orbit_search",
    "ortholines",
    "pair_tiles",
    "pre_length",
    "remove_repeats",
    "select_representatives",
    "shadow",
    "shortest",
    "sort",
    "tile",
    "up_to",
    "with_homology",
    "with_matrices",
]

# Each name is imported on first use, so that a systole does not wait for the checkers or the eigenvalues.
_HOMES = {
    "..geometry.orbit.tiling": "Orbit",
    "..geometry.tiling.centres": "Horoball Line Point Tile",
    "._eigenvalue_windows": "Windows eigenvalue_windows",
    "._inject_core_curves": "inject_core_curves",
    "._iterates": "iterates",
    "._margulis_growth": "margulis_growth",
    "._moments": "Moments moments",
    "._orbit_moments": "orbit_moments",
    "._orbit_search": "orbit_search",
    "._ortholines": "ortholines",
    "._pair_tiles": "pair_tiles",
    "._remove_repeats": "remove_repeats",
    "._select_representatives": "select_representatives",
    "._sort": "sort",
    ".checks": " ".join(name for name in __all__ if name.startswith("check_")) + " shadow",
    ".cutting": "shortest up_to",
    ".either_method": "filter_and_sort pre_length tile",
    ".events": "Candidates Collided Geodesics Growth Iterates Joined Lifts Optimum Ortholines Representatives Tiles",
    ".invariants": "with_homology with_matrices",
    ".one_by_one": "each_geodesic",
    ".sources": "base_points",
    ".spectra": "grouped",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(home, __name__), name))
    if name.isidentifier() and find_spec(f".{name}", __name__):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__.copy()
