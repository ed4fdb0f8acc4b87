"""The thin part about one cusp or geodesic: the paper's r(K, epsilon), epsilon(K, r) and mu(K, K', r).

Throughout, epsilon is given by its excess x = cosh(epsilon) - 1, in which a power of complex length
l + i theta is thin out to the radius r with x = (cosh l - 1) + sinh^2(r) (cosh l - cos theta).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple, TypeAlias

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ..structure.lengths import ComplexLength, excess

HORIZON = 20
"""Powers longer than this are left out. No spectrum gets that far, and no bound is claimed beyond it."""
HORIZON_EXCESS = 2e8


class Translation(NamedTuple):
    """A cusp's shortest."""

    exponent: int = 1

    def excess_at(self, bk: Backend, radius: Number) -> Number:
        return bk.exp(radius * 2) * 0.5

    def coefficients(self, bk: Backend) -> tuple[Number, Number, Number]:
        """Of exp(2r), 1 and exp(-2r) in the excess at the radius r."""
        return bk.real(0.5), bk.real(0), bk.real(0)


class Cusp:
    """Radii are signed, and measured from the horosphere whose shortest translation is 1."""

    def __init__(self, bk: Backend) -> None:
        self.bk, self.birth = bk, bk.real(0)

    def radius(self, x: Number) -> Number:
        return self.bk.log(x * 2) * 0.5

    def excess(self, radius: Number) -> Number:
        return Translation().excess_at(self.bk, radius)

    def thinnest(self, x: Number) -> Translation:
        return Translation()


class Power(NamedTuple):
    exponent: int
    excess: Number
    """cosh l - 1."""
    twist: Number
    """cosh l - cos theta."""

    def sinh_squared(self, x: Number) -> Number:
        return (x - self.excess) / self.twist

    def excess_at(self, bk: Backend, radius: Number) -> Number:
        return self.excess + _sinh_squared(bk, radius) * self.twist

    def coefficients(self, bk: Backend) -> tuple[Number, Number, Number]:
        return self.twist * 0.25, self.excess - self.twist * 0.5, self.twist * 0.25


def _power(bk: Backend, exponent: int, length: Number, half_rotation: Number) -> Power:
    sine, stretched = bk.sin(half_rotation), excess(bk, length * exponent)
    return Power(exponent, stretched, stretched + sine * sine * 2)


def _sinh_squared(bk: Backend, radius: Number) -> Number:
    sinh = bk.sinh(bk.max(radius, bk.real(0)))
    return sinh * sinh


def _denominators(turn: Fraction, most: int) -> Iterator[tuple[int, int]]:
    """The denominators q of the continued fraction's convergents, each with the next one.

    Between the two, no multiple of the turn is nearer to an integer than the q-th.
    """
    remainder, divisor = turn.numerator % turn.denominator, turn.denominator
    previous, q = 0, 1
    while q <= most:
        following = previous + q * (divisor // remainder) if remainder else most + 1
        if following > q:
            yield q, min(following, most + 1)
        previous, q = q, following
        divisor, remainder = remainder, divisor % remainder if remainder else 0


class Tube:
    """Only a power that rotates less than all lower ones can be the thinnest, and there are log(1/length)."""

    def __init__(self, bk: Backend, complex_length: ComplexLength) -> None:
        self.bk, self.complex_length = bk, complex_length
        length, angle, turn = complex_length
        self._first = _power(bk, 1, length, angle * 0.5 + bk.pi() * bk.real(turn))
        self.birth = self._first.excess
        """The x at which the tube appears."""

    @cached_property
    def powers(self) -> list[Power]:
        bk, (length, angle, exact_turn), powers = self.bk, self.complex_length, []
        rest = bk.interval(angle / (bk.pi() * 2), 0)
        turn, doubt = exact_turn + rest.value, bk.real(rest.upper - rest.value)
        top, bottom = turn.as_integer_ratio()
        for q, following in _denominators(turn, max(1, math.ceil(HORIZON / bk.lower(length)))):
            # The true turn may favour another power below the next denominator, but by no more than this.
            # So the true tube lies between two that are made of these powers alone (docs/margulis.md).
            remainder = (q * top + bottom // 2) % bottom - bottom // 2
            rotation = bk.widened(bk.real(remainder) / bk.real(bottom), doubt * following)
            powers.append(_power(bk, q, length, rotation * bk.pi()))
        return powers

    def _powers_at(self, x: Number) -> list[Power]:
        """Any other power has at least 4 times the excess of the first, so below that it is thin nowhere."""
        return [self._first] if self.bk.certainly_less(x, self.birth * 4) else self.powers

    def radius(self, x: Number) -> Number:
        """0 before the tube appears."""
        bk = self.bk
        return bk.asinh(bk.sqrt(reduce(bk.max, (power.sinh_squared(x) for power in self._powers_at(x)))))

    def excess(self, radius: Number) -> Number:
        """Capped at the horizon, where it is only a lower bound."""
        bk, squared = self.bk, _sinh_squared(self.bk, radius)
        powers = self._powers_at(self.birth + squared * self._first.twist)
        return reduce(bk.min, (power.excess + squared * power.twist for power in powers), bk.real(HORIZON_EXCESS))

    def thinnest(self, x: Number) -> Power:
        """The lowest, in a tie."""
        best, *others = self._powers_at(x)
        for power in others:
            if self.bk.certainly_less(best.sinh_squared(x), power.sinh_squared(x)):
                best = power
        return best


Part: TypeAlias = Cusp | Tube


def _share(bk: Backend, one: Translation | Power, other: Power, distance: Number) -> Number:
    """About the radius of `one` when it touches `other`. No proof rests on this."""
    zero = bk.real(0)
    if isinstance(one, Power) and not bk.certainly_less(one.excess, other.excess_at(bk, distance)):
        return zero
    if not bk.certainly_less(other.excess, one.excess_at(bk, distance)):
        return distance
    # Equal excesses at the radii r and distance - r make a quadratic equation for exp(2r).
    (rising, flat, falling), far = one.coefficients(bk), bk.exp(distance * 2)
    other_rising, other_flat, other_falling = other.coefficients(bk)
    leading, linear, constant = rising - other_falling / far, flat - other_flat, falling - other_rising * far
    root = bk.sqrt(linear * linear - leading * constant * 4)
    # The root at which `one` overtakes `other`, in the form that has no cancellation.
    y = constant * -2 / (linear + root) if bk.approx(linear).real > 0 else (root - linear) / (leading * 2)
    return bk.midpoint(bk.log(y) * 0.5)


def _within_horizon(bk: Backend, x: Number) -> Number:
    if not bk.certainly_less(x, HORIZON_EXCESS):
        raise InsufficientPrecision("two thin parts do not provably meet")
    return x


def contact(bk: Backend, one: Part, other: Part, distance: Number) -> Number:
    """The x at which two thin parts this far apart touch, or at which one appears inside the other."""
    if isinstance(one, Tube):
        one, other = other, one
    if one is other or isinstance(other, Cusp):
        return _within_horizon(bk, one.excess(distance * 0.5))
    # The powers that are thinnest where two others touch meet no later than those, so this ends at the best.
    x, tried = bk.real(1), set[tuple[int, int]]()
    while True:
        first, second = one.thinnest(x), other.thinnest(x)
        if (exponents := (first.exponent, second.exponent)) in tried:
            break
        tried.add(exponents)
        radius = _share(bk, first, second, distance)
        x = bk.max(first.excess_at(bk, radius), second.excess_at(bk, distance - radius))
    # However the distance is shared out, they are apart until one has its share, and touch once both have.
    shares = one.excess(radius), other.excess(distance - radius)
    birth = bk.max(one.birth, other.birth)
    return bk.hull(bk.max(birth, bk.min(*shares)), _within_horizon(bk, bk.max(*shares)))
