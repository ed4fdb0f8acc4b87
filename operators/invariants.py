"""More about each geodesic than its length. Both invariants are those of its word, which orients it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

from ..arithmetic import Backend, ComplexInterval, resolve
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.structure.group import Holonomy
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.topology.homology import Homology
from ..streams import Worker
from ..streams.stages import Operator
from .events import Geodesics
from .inputs import expect, spectrum_stage
from .options import MOST_DIGITS, whole_number

Rows: TypeAlias = tuple[tuple[ComplexInterval, ComplexInterval], ...]
Invariant: TypeAlias = Callable[[HyperbolicManifold, Geodesic], object]


class Described(tuple[Any, ...]):
    """A geodesic and its invariants so far. It remembers the manifold, so that another can be added."""

    manifold: HyperbolicManifold

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


class _Describing(Worker[Geodesics | Described, Described]):
    def __init__(self, name: str, invariant: Invariant) -> None:
        self.name, self.invariant = name, invariant

    def consume(self, event: Geodesics | Described) -> Iterator[Described]:
        if isinstance(event, Described):
            known: list[tuple[Any, ...]] = [event]
        else:
            expect(event, Geodesics, self.name)
            known = [(geodesic,) for geodesic in event.geodesics]
        for values in known:
            described = Described((*values, self.invariant(event.manifold, values[0])))
            described.manifold = event.manifold
            yield described


def with_homology() -> Operator[Geodesics | Described, Described]:
    """Pairs of each geodesic and its class in the first homology of the filled manifold.

    After `with_matrices`, the class is added to its tuples. It has `coordinates` in the sum of the
    groups Z/n for n in `orders`, where 0 stands for Z.

    >>> geodesic, homology = next(iter(lenspec.geodesics("m003(-3,1)").pipe(operators.with_homology())))
    >>> homology.orders, bool(homology), bool(5 * homology)
    ((5, 5), True, False)
    """

    def new_worker() -> _Describing:
        homology = lru_cache(lambda manifold: Homology(manifold.triangulation))
        return _Describing("with_homology", lambda manifold, geodesic: homology(manifold).class_of(geodesic.element))

    return spectrum_stage(new_worker)


def with_matrices(backend: str | Backend = "arb", *, digits: int = 15) -> Operator[Geodesics | Described, Described]:
    """Pairs of each geodesic and the two rows of its matrix in SL(2,C), in one frame for all of a loaded manifold.

    After `with_homology`, the rows are added to its tuples. `backend` computes the entries to so many `digits`.
    The sign of each matrix is arbitrary: they multiply as their words do in PSL(2,C), and are no lift to SL(2,C).

    >>> both = lenspec.geodesics("m004").pipe(operators.with_homology(), operators.with_matrices())
    >>> geodesic, homology, ((a, b), (c, d)) = next(iter(both))
    >>> abs(a.real + d.real)
    1.500000000000000
    """
    arithmetic, wanted = resolve(backend), whole_number("digits", digits, 1, MOST_DIGITS)

    def new_worker() -> _Describing:
        holonomy = lru_cache(Holonomy)

        def rows(manifold: HyperbolicManifold, geodesic: Geodesic) -> Rows:
            return manifold.attempt(arithmetic, lambda geometry: holonomy(geometry).entries(geodesic.element, wanted))

        return _Describing("with_matrices", rows)

    return spectrum_stage(new_worker)
