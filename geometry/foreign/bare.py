"""What SnapPy can say of a *bare* triangulation, which has fillings but no shapes."""

from __future__ import annotations

from collections.abc import Iterator

from ..topology.linking import Closed
from ..topology.presentations import Presentation
from .library import Manifold, seeded

PRESENTATIONS = 4
"""How many triangulations are asked for a telling presentation."""

QUICK_GROUP = 30
"""The time in which SnapPy simplifies a presentation grows exponentially with the number of tetrahedra."""

CLOSED_TRIANGULATIONS = 8


def presentations(bare: Manifold) -> Iterator[Presentation]:
    """Of the fundamental group, each from another triangulation."""
    shaken = bare.copy()
    for seed in range(PRESENTATIONS):
        group = shaken.fundamental_group()
        yield Presentation(group.num_generators(), group.relators(as_int_list=True))
        with seeded(seed):
            shaken.randomize()


def group_rules_out_hyperbolic(bare: Manifold) -> bool:
    return any(group.rules_out_hyperbolic() for group in presentations(bare))


def closed_triangulations(bare: Manifold) -> Iterator[Manifold]:
    """Finite ones, with the same orientation, if all cusps are filled. Their sizes can differ by half."""
    shaken = bare.copy()
    for seed in range(CLOSED_TRIANGULATIONS):
        with seeded(seed):
            closed = shaken.filled_triangulation()
            if seed:
                closed.randomize()
            shaken.randomize()
        yield closed


def smallest_closed(bare: Manifold) -> Closed:
    tetrahedra = min((closed._get_tetrahedra_gluing_data() for closed in closed_triangulations(bare)), key=len)
    neighbours, gluings = zip(*tetrahedra, strict=True)
    return Closed(tuple(map(tuple, neighbours)), tuple(tuple(map(tuple, row)) for row in gluings))


def closed_signatures(bare: Manifold) -> list[str]:
    """Isomorphism signatures, which forget the orientation."""
    return [str(closed.triangulation_isosig(decorated=False)) for closed in closed_triangulations(bare)]
