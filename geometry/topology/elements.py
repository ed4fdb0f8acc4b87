"""Many group elements in a few arrays: the form in which candidates travel and wait."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from ...arithmetic.arrays import Array
from .words import Element


@dataclass(frozen=True, eq=False, repr=False)
class ElementArray(Sequence[Element]):
    """Element i starts at bases[i], and leaves through faces[starts[i] : starts[i] + sizes[i]]."""

    faces: Array
    starts: Array
    sizes: Array
    bases: Array

    @staticmethod
    def of(elements: Iterable[Element]) -> ElementArray:
        if isinstance(elements, ElementArray):
            return elements
        if not (listed := list(elements)):
            return _NONE
        paths = [b"".join(path * exponent for path, exponent in element.factors) for element in listed]
        sizes = np.array([len(path) for path in paths], np.int32)
        faces = np.frombuffer(bytearray().join(paths), np.uint8)
        bases = np.array([element.base for element in listed], np.int32)
        return ElementArray.end_to_end(faces, sizes, bases)

    @staticmethod
    def end_to_end(faces: Array, sizes: Array, bases: Array) -> ElementArray:
        """Each path starts where the one before it ends."""
        return ElementArray(faces, np.cumsum(sizes, dtype=np.int64) - sizes, sizes, bases)

    @staticmethod
    def joined(parts: Sequence[ElementArray]) -> ElementArray:
        if len(parts) == 1:
            return parts[0]
        starts, offset = [], 0
        for part in parts:
            starts.append(part.starts + offset)
            offset += len(part.faces)
        return ElementArray(
            np.concatenate([part.faces for part in parts]),
            np.concatenate(starts),
            np.concatenate([part.sizes for part in parts]),
            np.concatenate([part.bases for part in parts]),
        )

    def select(self, which: Array | slice) -> ElementArray:
        return ElementArray(self.faces, self.starts[which], self.sizes[which], self.bases[which])

    def compact(self) -> ElementArray:
        """A copy that keeps no other paths alive."""
        starts = np.cumsum(self.sizes, dtype=np.int64) - self.sizes
        places = np.repeat(self.starts - starts, self.sizes) + np.arange(self.sizes.sum())
        return ElementArray(self.faces[places], starts, self.sizes, self.bases)

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, index: int) -> Element: ...
    @overload
    def __getitem__(self, index: slice) -> ElementArray: ...
    def __getitem__(self, index: int | slice) -> Element | ElementArray:
        if isinstance(index, slice):
            return self.select(np.arange(len(self))[index])
        start = self.starts[index]
        return Element.of(int(self.bases[index]), self.faces[start : start + self.sizes[index]].tobytes())

    def __repr__(self) -> str:
        return f"<{len(self)} elements>"


_NONE = ElementArray(*(np.empty(0, kind) for kind in (np.uint8, np.int64, np.int32, np.int32)))
