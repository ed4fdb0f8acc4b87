"""The five stages and their checkers, and operators for working with a length spectrum.

These are the paper's "Steps of the length spectrum algorithm" and its Margulis growth, as wiring over `geometry`.
"""

from ..geometry.orbit.tiling import Orbit
from ..geometry.tiling.centres import Horoball, Line, Point, Tile
from ._filter_and_sort import filter_and_sort
from ._inject_core_curves import inject_core_curves
from ._iterates import Iterates, iterates
from ._margulis_growth import margulis_growth
from ._ortholines import ortholines
from ._pre_length import pre_length
from ._tile import tile
from .checks import (
    check_filter_and_sort,
    check_inject_core_curves,
    check_margulis_growth,
    check_ortholines,
    check_pre_length,
    check_tile,
    shadow,
)
from .events import Candidates, Collided, Geodesics, Growth, Joined, Optimum, Ortholines, Tiles
from .invariants import with_homology, with_matrices
from .sources import base_points
from .spectra import each_geodesic, grouped, shortest, up_to

__all__ = [
    "Candidates",
    "Collided",
    "Geodesics",
    "Growth",
    "Horoball",
    "Iterates",
    "Joined",
    "Line",
    "Optimum",
    "Orbit",
    "Ortholines",
    "Point",
    "Tile",
    "Tiles",
    "base_points",
    "check_filter_and_sort",
    "check_inject_core_curves",
    "check_margulis_growth",
    "check_ortholines",
    "check_pre_length",
    "check_tile",
    "each_geodesic",
    "filter_and_sort",
    "grouped",
    "inject_core_curves",
    "iterates",
    "margulis_growth",
    "ortholines",
    "pre_length",
    "shadow",
    "shortest",
    "tile",
    "up_to",
    "with_homology",
    "with_matrices",
]
