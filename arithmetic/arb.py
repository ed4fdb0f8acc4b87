"""Ball arithmetic from FLINT: the verified backend."""

from __future__ import annotations

import builtins
import math
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from .backend import Backend, Number, finite, keep_plain_bits
from .errors import InsufficientPrecision
from .foreign import of_ball
from .interval import Interval

# FLINT's precision is global to the process, so threads take turns.
_PRECISION_LOCK = threading.RLock()
_ZERO = arb(0)
_I = acb(0, 1)


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    # Ctrl-C cannot fall between a built-in lock and its `with`, and a dropped generator leaves that too.
    with _PRECISION_LOCK:
        outer = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = outer


@dataclass(frozen=True)
class Arb(Backend):
    """Starts at `bits` and doubles them on demand, up to `max_bits`."""

    bits: int = 128
    max_bits: int = 8192

    name = "arb"
    rigorous = True
    allows_kernels = True

    def __post_init__(self) -> None:
        keep_plain_bits(self)

    def working(self) -> AbstractContextManager[None]:
        return _precision(self.bits)

    def refined(self) -> Arb | None:
        return replace(self, bits=min(2 * self.bits, self.max_bits)) if self.bits < self.max_bits else None

    def real(self, x: float | Fraction) -> Any:
        return arb(x) if isinstance(x, (float, int)) else arb(x.numerator) / x.denominator

    def complex(self, z: builtins.complex) -> Any:
        return acb(z.real, z.imag)

    def pi(self) -> Any:
        return arb.pi()

    def widened(self, x: Any, radius: Any) -> Any:
        error = arb(0, radius)
        return x + (acb(error, error) if isinstance(x, acb) else error)

    def hull(self, x: Any, y: Any) -> Any:
        return x.union(y)

    def sqrt(self, x: Any) -> Any:
        if x > _ZERO or not x.is_finite():
            return x.sqrt()
        top = x.upper()
        return top.sqrt().union(_ZERO) if top > _ZERO else _ZERO

    def root(self, z: Any) -> Any:
        return z.sqrt() if z.real.mid() >= _ZERO else (-z).sqrt() * _I

    def log(self, z: Any) -> Any:
        return z.log()

    def exp(self, z: Any) -> Any:
        return z.exp()

    def sin(self, x: Any) -> Any:
        return x.sin()

    def sinh(self, x: Any) -> Any:
        return x.sinh()

    def asinh(self, x: Any) -> Any:
        return x.asinh()

    def min(self, x: Any, y: Any) -> Any:
        return x if x < y else y if y < x else x.min(y)

    def max(self, x: Any, y: Any) -> Any:
        return y if x < y else x if y < x else x.max(y)

    def certainly_less(self, x: Any, y: Any) -> bool:
        return bool(x < y)

    def lower(self, x: Any) -> float:
        # float() lands on one of the two doubles around the exact endpoint.
        end = float(x.lower())
        return -math.inf if math.isnan(end) else math.nextafter(end, -math.inf)

    def upper(self, x: Any) -> float:
        end = float(x.upper())
        return math.inf if math.isnan(end) else math.nextafter(end, math.inf)

    def approx(self, z: Any) -> builtins.complex:
        return finite(complex(z))

    def disc(self, z: Any) -> tuple[builtins.complex, float]:
        centre = complex(z)
        # Each part of the centre is off by one ulp at most; the factor pays for this line's roundings.
        radius = float(z.rad()) + math.ulp(centre.real) + math.ulp(centre.imag)
        return centre, radius * (1 + 2.0**-48) + 2.0**-1000

    def midpoint(self, z: Any) -> Any:
        return z.mid()

    def interval(self, x: Number, digits: int) -> Interval:
        ball: Any = x
        if not ball.is_finite():
            raise InsufficientPrecision("a result is unbounded")
        return Interval(*of_ball(ball), True, digits)
