"""The geodesics of a spectrum as one sequence, though some of them stay in arrays."""

from __future__ import annotations

import itertools
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar, overload

from .geodesic import Geodesic
from .geodesic_array import GeodesicArray
from .iterates import Iterate, Powers

T = TypeVar("T")


class Listing(Sequence[T]):
    def __init__(self, parts: Iterable[Sequence[T]]) -> None:
        self.parts = [part for part in parts if part]
        self.ends = list(itertools.accumulate(map(len, self.parts)))

    def __len__(self) -> int:
        return self.ends[-1] if self.ends else 0

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[T, ...]: ...
    def __getitem__(self, index: int | slice) -> T | tuple[T, ...]:
        if isinstance(index, slice):
            return tuple(self[i] for i in range(len(self))[index])
        k = bisect_right(self.ends, place := range(len(self))[index])
        return self.parts[k][place - self.ends[k]]

    def __iter__(self) -> Iterator[T]:
        return itertools.chain.from_iterable(self.parts)


def listed(parts: Sequence[Sequence[Geodesic]]) -> Sequence[Geodesic]:
    """A plain tuple, unless that would build the geodesics of an array."""
    lazy = any(isinstance(part, GeodesicArray) for part in parts)
    return Listing(parts) if lazy else tuple(itertools.chain.from_iterable(parts))


def listed_iterates(parts: Sequence[Powers]) -> Sequence[Iterate]:
    lazy = any(isinstance(part.geodesics, GeodesicArray) for part in parts)
    return Listing(parts) if lazy else tuple(itertools.chain.from_iterable(parts))


def parts_of(items: Sequence[T]) -> list[Sequence[T]]:
    return items.parts if isinstance(items, Listing) else [items] if items else []
