"""The backend protocol and its three implementations. Knows no geometry.

Arb's balls are the intervals of the paper's section "Verified computation".
"""

from functools import lru_cache

from .arb import Arb
from .backend import Backend
from .complex_interval import ComplexInterval
from .decimals import bound_text
from .errors import BadInput
from .floating import Floating
from .interval import Interval
from .mpmath import Mpmath
from .unverified import Unverified

__all__ = ["Arb", "Backend", "ComplexInterval", "Floating", "Interval", "Mpmath", "Unverified", "bound_text"]

FEWEST_BITS = 2


def resolve(backend: str | Backend, bits: int | None = None, max_bits: int = Arb.max_bits) -> Backend:
    """The backend with this name, pinned to `bits` if they are given. Any other backend is kept as it is."""
    if not isinstance(backend, str):
        if not hasattr(backend, "rigorous"):
            raise BadInput(f"a backend is arb, mpmath, floating or a Backend, not a {type(backend).__name__}")
        return backend
    return _named(backend, bits, max_bits)


@lru_cache(typed=True)
def _named(backend: str, bits: int | None, max_bits: int) -> Backend:
    if backend == "floating":
        return Floating()
    if backend not in ("arb", "mpmath"):
        raise BadInput(f"unknown backend {backend!r}: choose arb, mpmath or floating")
    kind: type[Arb | Mpmath] = Arb if backend == "arb" else Mpmath
    return kind(min(kind.bits, max_bits), max_bits) if bits is None else kind(bits, bits)
