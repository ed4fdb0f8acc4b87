"""The group that keeps one lift of a geodesic or a cusp, in the *standard frame* of that lift.

There a line runs from 0 to infinity, and a horoball is all that is above the height 1.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..space.motions import conjugated
from ..space.spinors import Matrix, axis, columns, eigenvalue, frame_towards, inverse, power, square
from ..structure.cusps import cusp_shape
from ..structure.manifold import Geometry
from ..structure.word_problem import commute
from ..tiling.centres import Horoball, Line


def nearest_integer(bk: Backend, x: Number) -> int:
    """x is no other integer than this one."""
    n = round(bk.approx(x).real)
    if abs(n) > 2**50:
        n = round(bk.interval(x, 0).value)
    if not bk.certainly_less(abs(x - n), 0.75):
        raise InsufficientPrecision("an exponent is blurred")
    return n


def oriented_axis(bk: Backend, m: Matrix) -> tuple[Matrix, Number]:
    """The line of a loxodromic with its attracting end first, and the eigenvalue there."""
    value = eigenvalue(bk, m)
    if not bk.lower(abs(value) - 1) > 0:
        raise InsufficientPrecision("the ends of an axis cannot be told apart")
    return axis(bk, m, value), value


class Stabiliser(ABC):
    """A free abelian group. It shifts the `coordinates` of ideal points by its elements' exponents."""

    def __init__(self, geometry: Geometry, base: int, frame: Matrix, generator: Matrix) -> None:
        self.geometry, self.bk, self.base = geometry, geometry.bk, base
        self.frame = frame
        """Takes the standard frame to that of tetrahedron `base`."""
        self.generator = generator
        """Its first generator, in the frame of `base`."""

    @abstractmethod
    def coordinates(self, z: Number) -> list[Number]: ...

    @abstractmethod
    def element(self, exponents: Sequence[int]) -> Matrix: ...

    def standard(self, m: Matrix) -> Matrix:
        """Of a matrix in the frame of `base`."""
        return conjugated(m, inverse(self.frame))

    def __contains__(self, m: Matrix) -> bool:
        """Of a deck transformation. Both answers are proofs."""
        return commute(self.geometry, self.base, conjugated(m, self.frame), self.generator)

    def shift(self, m: Matrix) -> list[Number]:
        """By how much a matrix that keeps the lift moves the coordinates."""
        a, b, c, d = m
        before, after = self.coordinates(self.bk.complex(1)), self.coordinates((a + b) / (c + d))
        return [y - x for x, y in zip(before, after, strict=True)]

    def exponents(self, member: Matrix) -> list[int]:
        return [nearest_integer(self.bk, x) for x in self.shift(member)]

    def between(self, source: Sequence[Number], target: Sequence[Number]) -> Matrix | None:
        """The only member that may take one point to the other, by their coordinates. None proves that none can."""
        exponents = []
        for x, y in zip(source, target, strict=True):
            exponents.append(n := nearest_integer(self.bk, y - x))
            if self.bk.certainly_less(0, (y - x - n) * (y - x - n)):
                return None
        return self.element(exponents)


class Screws(Stabiliser):
    """The powers of a primitive loxodromic."""

    def __init__(self, geometry: Geometry, base: int, generator: Matrix) -> None:
        frame, self.value = oriented_axis(geometry.bk, generator)
        super().__init__(geometry, base, frame, generator)
        self.length = self.bk.log(square(self.value))

    def coordinates(self, z: Number) -> list[Number]:
        return [self.bk.log(abs(z)) / self.length]

    def element(self, exponents: Sequence[int]) -> Matrix:
        value, zero = power(self.bk, self.value, exponents[0]), self.bk.complex(0)
        return value, zero, zero, 1 / value


class Translations(Stabiliser):
    """The peripheral group of a complete cusp, with the meridian and the longitude as its generators."""

    def __init__(self, geometry: Geometry, cusp: int) -> None:
        torus = geometry.manifold.tori[cusp]
        curves = [geometry.matrix(torus.element(*slope)) for slope in ((1, 0), (0, 1))]
        frame = frame_towards(columns(cusp_shape(geometry, cusp).horoball)[0])
        super().__init__(geometry, torus.root[0], frame, curves[0])
        self.meridian, self.longitude = (b / d for _, b, _, d in map(self.standard, curves))

    def coordinates(self, z: Number) -> list[Number]:
        pairs = (self.meridian, self.longitude), (self.longitude, self.meridian)
        return [(z / other).imag / (own / other).imag for own, other in pairs]

    def element(self, exponents: Sequence[int]) -> Matrix:
        one = self.bk.complex(1)
        return one, self.meridian * exponents[0] + self.longitude * exponents[1], self.bk.complex(0), one


def stabiliser_of(geometry: Geometry, centre: Horoball | Line) -> Stabiliser:
    if isinstance(centre, Horoball):
        return Translations(geometry, centre.cusp)
    return Screws(geometry, centre.base, geometry.matrix(centre.element))
