"""The operators of a spectrum follow one another because each can take apart what the others deliver."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..arithmetic import Interval
from ..arithmetic.errors import BadInput
from ..arithmetic.interval import round_down
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.iterates import Iterate
from ..streams import Worker
from .events import Geodesics, Iterates, expect
from .one_by_one import at_home


@dataclass(frozen=True, slots=True)
class Group:
    """Geodesics whose complex lengths are indistinguishable at this precision. That does not make them equal."""

    length: Interval
    torsion: Interval
    geodesics: tuple[Any, ...]
    """As they came: geodesics or iterates, and with their invariants if they have any."""

    @property
    def multiplicity(self) -> int:
        return len(self.geodesics)


def subject(member: Any) -> Any:
    """The geodesic or the iterate, without its invariants."""
    return member[0] if isinstance(member, tuple) and member else member


def members(item: Any, taker: str) -> Iterable[Any]:
    """The geodesics or iterates in whatever an operator of a spectrum delivers, with their invariants."""
    if isinstance(subject(item), Geodesic | Iterate):
        return (item,)
    if isinstance(item, Iterates):
        return item.iterates
    if isinstance(item, Group):
        return item.geodesics
    expect(item, Geodesics, taker)
    return at_home(item)


class AsEvents(Worker[Any, Geodesics]):
    """Single geodesics are taken to be all that are wanted. Nothing proves that they are all that there are."""

    def __init__(self, taker: str) -> None:
        self.taker = taker
        self.latest: Geodesics | None = None

    def consume(self, item: Any) -> Iterator[Geodesics]:
        if isinstance(item, Geodesics):
            yield item
            return
        for geodesic in map(subject, members(item, self.taker)):
            if not isinstance(geodesic, Geodesic):
                raise BadInput(f"{self.taker} takes primitive geodesics, not their iterates")
            # Geodesics that were pickled one by one have a copy of their manifold each.
            home, known = geodesic.at_home(), self.latest and self.latest.manifold
            manifold = known if known and known.triangulation == home.triangulation else home.manifold
            self.latest = Geodesics(round_down(geodesic.length.lower), manifold, False, (geodesic,))
            yield self.latest

    def finish(self) -> Iterable[Geodesics]:
        return [replace(self.latest, watermark=math.inf, geodesics=())] if self.latest else ()
