"""A list of manifolds, sorted into isometry classes."""

from __future__ import annotations

from dataclasses import dataclass, field

from .. import __version__
from ..geometry.display import Displayed, Row, table
from .text import manifolds


@dataclass(frozen=True)
class OpenPair:
    """The first names of two classes, which may or may not be the same class."""

    names: tuple[str, str]
    reason: str


@dataclass(frozen=True)
class Failure:
    """A manifold that is in no class, and may belong to any or to none."""

    name: str
    reason: str


@dataclass(frozen=True, repr=False)
class Classification(Displayed):
    """The result of `classify`. If it is `verified`, any two classes are distinct unless they are `undecided`."""

    classes: tuple[tuple[str, ...], ...]
    """The names in a class are isometric. Names and classes are in the order of the list."""
    undecided: tuple[OpenPair, ...]
    failed: tuple[Failure, ...]
    oriented: bool
    """Whether only the isometries that preserve the orientation count."""
    verified: bool
    version: str = field(default_factory=lambda: __version__)

    @property
    def classes_distinct(self) -> bool:
        """It is proven that no two classes are isometric."""
        return self.verified and not self.undecided

    @property
    def statement(self) -> str:
        count, placed = len(self.classes), manifolds(sum(map(len, self.classes)))
        kind = f"{'oriented ' * self.oriented}isometry class{'es' * (count != 1)}"
        seem = "" if self.verified else "not proven, but seemingly "
        rest = f", and {len(self.failed):,} more not classified" * bool(self.failed)
        if not self.classes:
            return f"{manifolds(len(self.failed))} not classified"
        return f"{seem}{placed} in {'at most' if self.undecided else 'exactly'} {count:,} {kind}{rest}"

    def _lines(self) -> list[str]:
        return [
            f"{self.statement}{' (verified)' * self.verified}",
            *(f"Not decided: whether {' and '.join(x.names)} are in one class: {x.reason}" for x in self.undecided),
            *(f"Not classified: {x.name}: {x.reason}" for x in self.failed),
        ]

    def _rows(self, whole: bool = False) -> list[Row]:
        def row(number: int) -> Row:
            return str(number), "  ".join(self.classes[number])

        header, numbers = ("Class", "Manifolds"), range(len(self.classes))
        return [] if not numbers else [header, *map(row, numbers)] if whole else table(header, numbers, row)
