"""One entry of a length spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import zip_longest
from typing import Any

from ...arithmetic import Arb, ComplexInterval, Interval
from ...arithmetic.errors import BadInput
from ..structure.home import Home
from ..topology.words import Element


def trace_of(length: Interval, torsion: Interval) -> ComplexInterval:
    """2 cosh((length + i torsion) / 2), for all members of the two intervals."""
    digits, certified = min(length.digits, torsion.digits), length.certified and torsion.certified
    # The trace of a very short geodesic differs from 2 cos(torsion / 2) only in digits as small as its length.
    bk = Arb(4 * digits + 128 + length.upper.denominator.bit_length())
    with bk.working():
        trace: Any = (ComplexInterval(length, torsion).to_acb() / 2).cosh() * 2
        real, imag = (replace(bk.interval(part, digits), certified=certified) for part in (trace.real, trace.imag))
    return ComplexInterval(real, imag)


@dataclass(frozen=True, slots=True)
class Geodesic:
    """A primitive, unoriented closed geodesic. `complex(g)` is its complex length, length + i torsion."""

    length: Interval
    torsion: Interval
    word: str
    """In the generators of SnapPy's unsimplified fundamental group. Huge powers read `(ab)^1000000`."""
    core_curve: int | None
    """The filled cusp whose core curve this is."""
    element: Element = field(repr=False)
    """The exact group element, from which any backend can compute the rest again."""
    straddles_cutoff: bool = False
    """The length's interval contains the cutoff, so the geodesic may be a little longer than that."""
    home: Home | None = field(default=None, repr=False, compare=False, kw_only=True)
    """Its manifold, for the operators that take geodesics one by one."""

    def at_home(self) -> Home:
        if self.home is None:
            raise BadInput("this geodesic does not know its manifold: take it from a stream, or from a spectrum's pipe")
        return self.home

    @property
    def trace(self) -> ComplexInterval:
        """The trace of its matrices, which PSL(2,C) defines only up to sign. This is 2 cosh(complex length / 2).

        So the real part is positive, and at the torsion pi, where that is 0, the imaginary part is.
        """
        return trace_of(self.length, self.torsion)

    def __complex__(self) -> complex:
        return complex(float(self.length), float(self.torsion))

    def _complex_mpfi_(self, field: Any) -> Any:
        """For Sage's CIF(g) and CBF(g), which would otherwise go through doubles."""
        return field(self.length._real_mpfi_(field), self.torsion._real_mpfi_(field))

    _acb_ = _complex_mpfi_


def _set_state(geodesic: Geodesic, state: list[Any]) -> None:
    """Releases before 0.3.0 pickled no `home`."""
    for own, value in zip_longest(fields(geodesic), state):
        object.__setattr__(geodesic, own.name, value)


# In the class's body, the first versions of Python 3.11 would overwrite it.
Geodesic.__setstate__ = _set_state  # type: ignore[attr-defined]


def geodesics_in(given: object, wanted: str) -> Sequence[Geodesic]:
    """One geodesic, or a list of them. A stream is refused, since it may be endless."""
    listed = [given] if isinstance(given, Geodesic) else given
    if not isinstance(listed, Sequence) or isinstance(listed, str) or not all(isinstance(g, Geodesic) for g in listed):
        raise BadInput(f"{wanted}, a geodesic, or a list of geodesics, and this {type(given).__name__} is none of them")
    return listed
