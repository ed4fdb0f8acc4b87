"""The things about which we tile, and the tiles. All are exact, so they mean the same to every backend."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ...arithmetic.errors import BadInput
from ..topology.words import Element, Path

if TYPE_CHECKING:
    from ..structure.manifold import HyperbolicManifold


def _require_loaded(manifold: object) -> None:
    if not hasattr(manifold, "filled_cusps"):
        raise BadInput(f"a centre takes what lenspec.load returns, not a {type(manifold).__name__}")


@dataclass(frozen=True, slots=True)
class Point:
    """The base point of a tetrahedron: the origin of its frame."""

    manifold: HyperbolicManifold = field(repr=False)
    base: int

    def __post_init__(self) -> None:
        _require_loaded(self.manifold)
        if self.base not in range(len(self.manifold.triangulation)):
            raise BadInput(f"there is no tetrahedron {self.base!r}")


def points_of(manifold: HyperbolicManifold) -> list[Point]:
    return [Point(manifold, t) for t in range(len(manifold.triangulation))]


@dataclass(frozen=True, slots=True)
class Horoball:
    """A complete cusp's neighbourhood, of the size at which its shortest translation is 1."""

    manifold: HyperbolicManifold = field(repr=False)
    cusp: int

    def __post_init__(self) -> None:
        _require_loaded(self.manifold)
        if self.cusp not in range(len(self.manifold.tori)) or self.cusp in self.manifold.filled_cusps:
            raise BadInput(f"there is no complete cusp {self.cusp!r}")

    @property
    def base(self) -> int:
        return self.manifold.tori[self.cusp].root[0]


@dataclass(frozen=True, slots=True)
class Line:
    """The axis of a primitive element, which is the core curve of a filled cusp if `core_curve` says so."""

    manifold: HyperbolicManifold = field(repr=False)
    element: Element
    core_curve: int | None = None

    def __post_init__(self) -> None:
        _require_loaded(self.manifold)
        if self.core_curve is not None and self.core_curve not in self.manifold.filled_cusps:
            raise BadInput(f"there is no filled cusp {self.core_curve!r}")

    @property
    def base(self) -> int:
        return self.element.base if self.core_curve is None else self.manifold.tori[self.core_curve].root[0]


Centre: TypeAlias = Point | Horoball | Line


class Tile(NamedTuple):
    """The lift of tetrahedron `tetrahedron` at the end of a path from the centre's `base`."""

    tetrahedron: int
    path: Path
