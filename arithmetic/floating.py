"""Hardware doubles: fast, and unverified."""

from __future__ import annotations

import builtins
import cmath
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .backend import Backend
from .unverified import Unverified


@dataclass(frozen=True)
class Floating(Unverified):
    name = "floating"
    bits = 53
    allows_kernels = True
    tolerance = 2.0**-28

    def refined(self) -> Backend | None:
        return None

    def exact(self, x: Any) -> Fraction:
        return Fraction(x)

    def real(self, x: float | Fraction) -> Any:
        return float(x)

    def complex(self, z: builtins.complex) -> Any:
        return complex(z)

    def pi(self) -> Any:
        return math.pi

    def sqrt(self, x: Any) -> Any:
        return math.sqrt(max(x, 0.0))

    def root(self, z: Any) -> Any:
        return cmath.sqrt(z)

    def log(self, z: Any) -> Any:
        return cmath.log(z) if isinstance(z, complex) else math.log(z) if z > 0 else -math.inf

    def exp(self, z: Any) -> Any:
        return cmath.exp(z) if isinstance(z, complex) else math.exp(z)

    def sin(self, x: Any) -> Any:
        return math.sin(x)

    def sinh(self, x: Any) -> Any:
        return math.sinh(x)

    def asinh(self, x: Any) -> Any:
        return math.asinh(x)
