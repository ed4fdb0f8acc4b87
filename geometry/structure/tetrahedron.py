"""What the stages know of a tetrahedron, whether it is ideal or finite."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypeVar

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..doubles.marks import inner
from ..space.spinors import Beacons, Four, Matrix, apply, bracket, columns, dot, level, square

T = TypeVar("T")

EDGES = tuple(combinations(range(4), 2))
FACES = ((1, 2, 3), (0, 2, 3), (0, 1, 3), (0, 1, 2))


def four(items: Sequence[T]) -> tuple[T, T, T, T]:
    return items[0], items[1], items[2], items[3]


def insist_on_sharp(bk: Backend, cosh: Number) -> None:
    """Of a radius. If no more bits are to be had, a stream that falls short of its cutoff says so itself."""
    if not bk.upper(cosh) < bk.lower(cosh) * (1 + 2e-8) and bk.refined() is not None:
        raise InsufficientPrecision("a radius is blurred")


@inner
def coarse(x: float) -> float:
    """A free choice, rounded to 24 bits, so that it hardly ever depends on the arithmetic that led to it."""
    spread = x * (2**29 + 1)
    return spread - (spread - x)


class Origin(NamedTuple):
    """A free choice: the point at this height above `foot`. An ideal tetrahedron stands on infinity, 0, 1 and z."""

    foot: complex
    root_of_height: float

    def frame(self, bk: Backend) -> Matrix:
        """Takes j to this point."""
        root = bk.complex(self.root_of_height)
        return root, bk.complex(self.foot) / root, bk.complex(0), 1 / root


class Choices(NamedTuple):
    """The free choices. They are made once, so that all backends speak of the same spine and base points."""

    sizes: tuple[float, ...]
    origins: tuple[Origin, ...]


class Radii(NamedTuple):
    """The bounds that a `Tetrahedron` has under these names."""

    inradius: float
    spine_cosh: float
    truncated_cosh: float


class Spike(NamedTuple):
    """A vertex at which the tetrahedron spins about a core curve."""

    vertex: int
    core: Matrix
    tube_sinh: float
    """Of the radius of an embedded tube about the core."""
    lid: Four
    """A wall beyond which the tetrahedron is inside that tube, and within THIN of the core."""


class Neighbourhood(NamedTuple):
    """A horoball or a tube: the points at which the product of two spinors' levels is below a bound."""

    ends: Matrix
    bound: Number


class Tetrahedron(ABC):
    """In its own frame, whose origin is a base point inside it."""

    bk: Backend
    origin: Origin
    beacons: Beacons
    """Their levels are the coordinates of a point, in which a wall is linear. An ideal tetrahedron has its vertices."""
    inradius: float
    """At most sinh of the distance from the origin to each face."""
    spine_cosh: float
    """At least cosh of the radius of this tetrahedron's piece of the spine."""
    truncated_cosh: float
    """At least cosh of the radius of the part outside the neighbourhoods."""

    @property
    @abstractmethod
    def hull(self) -> Sequence[Matrix]:
        """For each vertex, a matrix that takes the origin to it, or that has its spinor in both columns."""

    @property
    @abstractmethod
    def faces(self) -> list[Four]:
        """As walls, whose positive side is inside."""

    @property
    @abstractmethod
    def walls(self) -> list[Four]:
        """The faces and further walls. The part outside the neighbourhoods is on the positive side of each."""

    @property
    def spikes(self) -> list[Spike]:
        return []

    @property
    def neighbourhoods(self) -> dict[int, Neighbourhood]:
        """Those that meet the tetrahedron, by vertex. Any two of their lifts are equal or have disjoint closures."""
        return {}

    def enclosing_levels(self, thin: float | None = None) -> dict[int, float]:
        """By vertex, a level above which no point is in the neighbourhood, or in a tube of at most the size `thin`."""
        return {}

    @abstractmethod
    def is_missed_by_axis(self, m: Matrix) -> bool:
        """True proves that the element's axis does not meet the closed tetrahedron."""

    @abstractmethod
    def exits(self, line: Matrix) -> list[int] | None:
        """The faces that the route along a line may meet, or None if it provably avoids the tetrahedron."""

    @abstractmethod
    def separations(self, line: Matrix) -> list[float]:
        """For each face, at most its separation from the line or horoball."""

    def depths(self, m: Matrix) -> Four:
        """The sinh of the signed distance from the point m^-1(origin) to each face, positive inside."""
        levels = four([level(apply(m, beacon)) for beacon in self.beacons])
        return four([dot(face, levels) for face in self.faces])

    def end_levels(self, line: Matrix) -> tuple[Four, Four]:
        """The coordinates of the line's two ends."""
        head, tail = (four([square(bracket(end, beacon)) for beacon in self.beacons]) for end in columns(line))
        return head, tail
