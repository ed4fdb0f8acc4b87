"""Finite covers, from the subgroups that the package low_index lists."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable
from functools import partial

from ..topology.presentations import AbelianGroup, Presentation
from .stopping import stoppable

QUICK_SEARCH = 10**8
"""In letters that a search without any pruning would trace."""


def homology_of_covers(group: Presentation, degree: int, check_time: Callable[[], None]) -> list[AbelianGroup]:
    """The first homology of each connected cover of this degree, in order."""
    # A free group has about so many subgroups of this index. Each one that is listed costs some thousand letters more.
    subgroups = degree * math.factorial(degree) ** max(group.generators - 1, 0)
    quick = subgroups * (1000 + degree * sum(map(len, group.relators))) <= QUICK_SEARCH
    check_time()
    return stoppable(partial(_homologies, group, degree), check_time=check_time, quick=quick)


def _homologies(group: Presentation, degree: int) -> list[AbelianGroup]:
    if not group.generators:
        return [()] * (degree == 1)
    relators = sorted(map(list, filter(None, group.relators)), key=len)
    # Short relators prune the search, and long ones are tried at its end. Any such division gives the same list.
    short = max(len(relators) - 1, 1)
    actions = importlib.import_module("low_index").permutation_reps(
        group.generators, relators[:short], relators[short:], degree, num_threads=1
    )
    return sorted(group.stabiliser(action).abelianisation() for action in actions if len(action[0]) == degree)
