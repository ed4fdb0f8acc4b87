"""The checker of the two operators that keep one element for each geodesic."""

from __future__ import annotations

from collections.abc import Iterator

from ...geometry.checking.routes import Route
from ...geometry.topology.words import Element, spell
from ...streams import stage
from ...streams.stages import Operator
from ..events import Representatives
from .candidates import Represented
from .checker import Checker


class _RepresentativeChecker(Checker[Representatives]):
    takes = Representatives

    def __init__(self, stage: str) -> None:
        self.stage = stage

    def start(self) -> None:
        self.promise = Represented(self.ruler)
        self.listed: dict[Route, Element] = {}

    def faults(self, event: Representatives) -> Iterator[str | None]:
        yield from self.promise.faults(event)
        for element in event.elements:
            if (route := self.promise.expected.route(element)) is None:
                continue
            if route.core_curve in self.ruler.manifold.filled_cusps:
                yield f"{self._word(element)} runs along the core curve of cusp {route.core_curve}"
            if route in self.listed:
                yield f"{self._word(element)} is a conjugate or a power of {self._word(self.listed[route])}"
            self.listed[route] = element

    def _word(self, element: Element) -> str:
        return spell(self.ruler.triangulation, element)


def check_remove_repeats() -> Operator[Representatives, Representatives]:
    """No two elements run along one geodesic, none along a core curve, and those found by brute force are there.

    >>> stages = operators.tile(max_len=1.1), operators.pre_length(max_len=1.1), operators.remove_repeats()
    >>> sum(len(e.elements) for e in operators.base_points("m004").pipe(*stages, operators.check_remove_repeats()))
    2
    """
    return stage(lambda: _RepresentativeChecker("remove_repeats"))


def check_select_representatives() -> Operator[Representatives, Representatives]:
    """The tests of `check_remove_repeats`, since the two operators have one contract.

    >>> stages = operators.orbit_search(max_len=1.1), operators.select_representatives()
    >>> checked = operators.base_points("m004").pipe(*stages, operators.check_select_representatives())
    >>> sum(len(event.elements) for event in checked)
    2
    """
    return stage(lambda: _RepresentativeChecker("select_representatives"))
