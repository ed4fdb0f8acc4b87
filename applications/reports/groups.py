"""The lines of a report's tables: manifolds by their number of tetrahedra, and knots by their number of crossings."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .outcomes import Outcome

TABULATED = re.compile(r"[KL]?(\d\d?)[an]\d+|(\d\d?)(?:\^\d+)?_\d+", re.ASCII)
"""K11n34, 11a17, L6a4, 4_1 or 5^2_1. In the census of knots, as in K4_1, the first number counts tetrahedra."""


class Group(NamedTuple):
    label: str
    members: list[Outcome]
    unplaced: Sequence[Outcome] = ()
    """Those of unknown size, each of which could belong here."""


def crossings(name: str) -> int | None:
    """Of a knot or link that is named as in a table. A filling of one has none."""
    from ...geometry.reading import name_key  # late, so that `--help` starts at once

    match = TABULATED.fullmatch(name_key(name))
    return int(match[1] or match[2]) if match else None


def groupings(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, list[Group]]]:
    """The heading and the lines of each table. The first table counts every manifold."""
    by_tetrahedra, by_crossings = (defaultdict[int | None, list[Outcome]](list) for _ in range(2))
    for outcome in outcomes:
        by_tetrahedra[outcome.tetrahedra].append(outcome)
        by_crossings[crossings(outcome.manifold)].append(outcome)
    unplaced = by_tetrahedra[None]
    yield "Tetrahedra", _in_order(by_tetrahedra, unplaced) + [Group("unknown", unplaced)] * bool(unplaced)
    if knots := _in_order(by_crossings):
        yield "Crossings", knots


def _in_order(groups: dict[int | None, list[Outcome]], unplaced: Sequence[Outcome] = ()) -> list[Group]:
    return [Group(str(size), groups[size], unplaced) for size in sorted(size for size in groups if size is not None)]
