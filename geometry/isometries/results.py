"""Isometries and symmetry groups, as frozen values."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..display import Displayed, Row, table
from ..spectrum.results import Provenance, Result
from .finite_groups import Table


@dataclass(frozen=True, slots=True)
class CuspMap:
    """Complete cusp `cusp` goes to cusp `image`, and its two curves to these slopes (p, q) there."""

    cusp: int
    image: int
    meridian: tuple[int, int]
    longitude: tuple[int, int]

    @property
    def matrix(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Its columns are the two slopes, as in SnapPy."""
        (a, c), (b, d) = self.meridian, self.longitude
        return (a, b), (c, d)

    def __str__(self) -> str:
        return f"{self.cusp} -> {self.image} {[*map(list, self.matrix)]}"


@dataclass(frozen=True, slots=True)
class Isometry:
    orientation_preserving: bool
    images: tuple[str, ...]
    """For each generator of the first manifold, a word of the second. They are the isomorphism that it induces."""
    cusp_maps: tuple[CuspMap, ...]

    @property
    def keeps_meridians(self) -> bool:
        """Whether it takes each meridian to a meridian or its inverse, and so extends to a map of links."""
        return all(cusp_map.meridian[1] == 0 for cusp_map in self.cusp_maps)


def _table(title: str, isometries: tuple[Isometry, ...]) -> list[Row]:
    def row(number: int) -> Row:
        isometry = isometries[number - 1]
        hand = "preserved" if isometry.orientation_preserving else "reversed"
        cusps = ["; ".join(map(str, isometry.cusp_maps))] * cusped
        return str(number), hand, *cusps, ", ".join(word or "1" for word in isometry.images)

    if not isometries:
        return []
    cusped = bool(isometries[0].cusp_maps)
    return table((title, "Orientation", *["Cusps"] * cusped, "Images"), range(1, len(isometries) + 1), row)


@dataclass(frozen=True, repr=False)
class Isometries(Displayed):
    """Isometries from one manifold to another. Its statements are theorems if it is `verified`."""

    first: Provenance
    second: Provenance
    isometries: tuple[Isometry, ...]
    preserving: bool | None
    """Whether some isometry preserves the orientation. None if the search ended without asking."""
    reversing: bool | None
    complete: bool
    """Whether every isometry is listed, of both hands."""

    @property
    def verified(self) -> bool:
        return all(side.lengths_certified and side.completeness_proven for side in (self.first, self.second))

    @property
    def isometric(self) -> bool | None:
        """None if there is no isometry of one hand, and the other was not asked for."""
        return True if self.isometries else False if self.complete else None

    @property
    def keeps_meridians(self) -> bool | None:
        """Whether some isometry does. None for isometric closed manifolds, or if one that is not listed might."""
        if any(isometry.keeps_meridians for isometry in self.isometries):
            return True if self.isometries[0].cusp_maps else None
        return False if self.complete else None

    def _lines(self) -> list[str]:
        hands = ("preserves", self.preserving), ("reverses", self.reversing)
        claims = [
            f"{'an' if found else 'no'} isometry {verb} the orientation" for verb, found in hands if found is not None
        ]
        count = f"; there are {len(self.isometries)} in all" if self.complete and len(self.isometries) > 1 else ""
        status = "verified" if self.verified else "not verified"
        sides = self.first, self.second
        words = "; words refer to each .triangulation, not to the input" * any(side.rewritten for side in sides)
        notes = (f"{side.manifold}: {note}" for side in sides for note in side.notes)
        return [
            f"{self.first.manifold} to {self.second.manifold}: {', and '.join(claims)}{count} ({status}{words})",
            *notes,
        ]

    def _rows(self) -> list[Row]:
        return _table("Isometry", self.isometries)


@dataclass(frozen=True, repr=False)
class Symmetry(Result):
    """The group of all isometries of a manifold. Its elements are numbered, with the identity as 0."""

    group: str | None
    """Its name, such as "Z/2 x Z/2" or "D6", which has order 12. None if it is no familiar group."""
    generators: tuple[Isometry, ...]
    """Elements 1, 2, and so on."""
    table: Table = field(repr=False)
    """[i][j] is the element that does j first, and then i."""
    reverses: tuple[bool, ...] = field(repr=False)
    """Whether each element reverses the orientation."""

    @property
    def order(self) -> int:
        return len(self.table)

    @property
    def orientation_preserving(self) -> int:
        """How many elements are so."""
        return self.reverses.count(False)

    @property
    def amphichiral(self) -> bool:
        return any(self.reverses)

    @property
    def statement(self) -> str:
        """Such as "symmetry group D6 of order 12, chiral"."""
        return self._summary()

    def _summary(self) -> str:
        name = "trivial symmetry group" if self.order == 1 else f"symmetry group {self.group or ''}".rstrip()
        return (
            f"{name}{f' of order {self.order}' * (self.order > 1)}, {'amphichiral' if self.amphichiral else 'chiral'}"
        )

    def _rows(self) -> list[Row]:
        return _table("Generator", self.generators)
