"""More about each geodesic than its length. Both invariants are those of its word, which orients it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeAlias

from ..arithmetic import Backend, resolve
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.iterates import Iterate, homology_of, rows_of
from ..streams import Worker, stage
from ..streams.stages import Operator
from .members import Group, members, subject
from .one_by_one import GeodesicStream
from .options import MOST_DIGITS, whole_number

Invariant: TypeAlias = Callable[[Geodesic | Iterate], object]


class _Describing(Worker[Any, Any]):
    def __init__(self, name: str, invariant: Invariant) -> None:
        self.name, self.invariant = name, invariant

    def consume(self, item: Any) -> Iterable[Any]:
        described = map(self._described, members(item, self.name))
        return [replace(item, geodesics=tuple(described))] if isinstance(item, Group) else described

    def _described(self, member: Any) -> tuple[Any, ...]:
        return *(member if isinstance(member, tuple) else [member]), self.invariant(subject(member))


def _adding(name: str, invariant: Invariant) -> Operator[Any, Any]:
    step = stage(lambda: _Describing(name, invariant))

    return lambda source: source.then(step) if isinstance(source, GeodesicStream) else step(source)


def with_homology() -> Operator[Any, Any]:
    """Pairs of each geodesic or iterate and its class in the first homology of the filled manifold.

    After `with_matrices`, the class is added to its tuples, and after `grouped` to each member of a group.
    It has `coordinates` in the sum of the groups Z/n for n in `orders`, where 0 stands for Z.

    >>> geodesic, homology = next(iter(lenspec.geodesics("m003(-3,1)").pipe(operators.with_homology())))
    >>> homology.orders, bool(homology), bool(2 * homology + 3 * homology)
    ((5, 5), True, False)
    """
    return _adding("with_homology", homology_of)


def with_matrices(backend: str | Backend = "arb", *, digits: int = 15) -> Operator[Any, Any]:
    """Pairs of each geodesic or iterate and the two rows of its matrix in SL(2,C), in one frame for a loaded manifold.

    After `with_homology`, the rows are added to its tuples, and after `grouped` to each member of a group.
    `backend` computes the entries to so many `digits`.
    The sign of each matrix is arbitrary: they multiply as their words do in PSL(2,C), and are no lift to SL(2,C).

    >>> both = lenspec.geodesics("m004").pipe(operators.with_homology(), operators.with_matrices())
    >>> geodesic, homology, ((a, b), (c, d)) = next(iter(both))
    >>> abs((a + d).real)
    1.500000000000000
    """
    arithmetic, wanted = resolve(backend), whole_number("digits", digits, 1, MOST_DIGITS)
    return _adding("with_matrices", lambda item: rows_of(item, arithmetic, wanted))
