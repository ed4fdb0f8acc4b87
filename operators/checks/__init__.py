"""A checker for each stage. Each passes its events on unchanged, or raises `CheckFailed` in place of one.

They test the contracts that the paper states for its streams.
"""

from .candidates import check_inject_core_curves, check_pre_length
from .geodesics import check_filter_and_sort, check_sort
from .growth import check_margulis_growth
from .ortholines import check_ortholines
from .representatives import check_remove_repeats, check_select_representatives
from .shadowing import shadow
from .tiles import check_orbit_search, check_tile
from .trace_formula import check_eigenvalue_windows, check_moments, check_trace_formula

__all__ = [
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
    "shadow",
]
