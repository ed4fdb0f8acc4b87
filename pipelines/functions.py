"""The standard wirings of the five stages."""

from __future__ import annotations

from typing import Unpack

import reactivex
from reactivex import Observable

from .. import operators
from ..arithmetic import Backend
from ..arithmetic.errors import BadInput
from ..geometry.margulis.results import Margulis
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.results import Systole
from ..geometry.tiling import cost
from ..operators.help import explains_options
from ..operators.options import Keywords, Length, Options, cutoff, whole_number
from ..operators.sources import load
from .run import Run
from .spectrum import Spectrum

__all__ = ["Run", "geodesics", "length_spectrum", "load", "margulis", "systole"]


def _count(count: int | None) -> int | None:
    return None if count is None else whole_number("count", count, 0)


@explains_options
def length_spectrum(
    manifold: object,
    max_len: Length | None = None,
    count: int | None = None,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Unpack[Keywords],
) -> Spectrum:
    """The geodesics up to length `max_len`, or the `count` shortest and all that may tie with them.

    With both, whichever are fewer. The `Spectrum` is a sequence of geodesics, shortest first.

    >>> spectrum = lenspec.length_spectrum("m004", max_len=2)
    >>> len(spectrum), spectrum.verified, spectrum[0].length, spectrum[0].torsion
    (8, True, 1.087070144995739, -1.722768449870090)
    """
    last, count = cutoff("max_len", max_len), _count(count)
    if last is None and count is None:
        raise BadInput("the length spectrum is infinite: give max_len or count, or stream it with geodesics()")
    run = Run(manifold, Options(backend, digits, **options), cost.reach(last, count))
    return run.spectrum(run.geodesics(last, count))


@explains_options
def geodesics(
    manifold: object,
    max_len: Length | None = None,
    count: int | None = None,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Unpack[Keywords],
) -> Observable[Geodesic]:
    """The length spectrum as a stream, which computes each geodesic when it is asked for.

    It ends at length `max_len`, or after the `count` shortest and all that may tie with them, and is endless
    without either. It is a reactivex Observable that `for` and `list` can read too, each time afresh.

    A bare geodesic cannot say which triangulation its word belongs to, so a geometric one is never
    rewritten here. Any other is replaced by `load(manifold).triangulation`. Nor can it say whether
    the search was proven complete, which takes arb in every stage: `length_spectrum` says both.

    >>> next(g.length for g in lenspec.geodesics("m004") if g.length > 2)
    2.174140289991478
    """
    last, count = cutoff("max_len", max_len), _count(count)
    checked = Options(backend, digits, **options)
    described = Run(manifold, checked).manifold
    events = reactivex.defer(lambda _: Run(described, checked).geodesics(last, count, kept=False))
    return events.pipe(operators.each_geodesic())


@explains_options
def systole(
    manifold: object,
    max_len: Length | None = None,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Unpack[Keywords],
) -> Systole:
    """The length of the shortest closed geodesic, or `max_len` if that is less.

    In the second case the result is `lower_bound_only`.

    >>> lenspec.systole("m003(-3,1)", digits=20)
    m003(-3,1): systole 0.58460368501798696932 (verified)
    >>> lenspec.systole("m004", max_len=0.5)
    m004: systole greater than 0.5 (verified)
    """
    last = cutoff("max_len", max_len)
    return Run(manifold, Options(backend, digits, **options), cost.reach(last, 1)).systole(last)


@explains_options
def margulis(
    manifold: object,
    stopper: Length | None = None,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Unpack[Keywords],
) -> Margulis:
    """The optimal Margulis number, or `stopper` if that is less, with the thin part at that size.

    In the second case the result is `lower_bound_only`, and often comes much sooner.

    >>> lenspec.margulis("m004").margulis
    0.962423650119207
    >>> lenspec.margulis("m004", stopper=0.5).statement
    'at least 0.5'
    """
    last = cutoff("stopper", stopper)
    return Run(manifold, Options(backend, digits, **options), cost.margulis_reach(last)).margulis(last)
