"""The procedure of Futer, Purcell and Schleimer: finitely many pairs of slopes, and then each told apart."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias, Unpack

from ...arithmetic import Backend
from ...arithmetic.errors import LimitReached, Undecided
from ...geometry.foreign.normal_surfaces import regina
from ...geometry.spectrum.results import Provenance, Systole
from ...geometry.topology.slopes import Slope
from ...operators.help import explains_options
from ...operators.options import Keywords, Options
from ...pipelines import Run
from . import assumptions, bounds, partners
from .fillings import Cusped, Filling
from .results import Cosmetic, Pair, Remainder
from .rigour import rigorous_backend
from .separation import LARGEST_COVER, separating

MOST_SLOPES = 10**6

_Examination: TypeAlias = tuple[list[Pair], list[Remainder], set[str]]
"""The pairs that are told apart, what is left, and what was assumed on the way."""

SNAPPYS_BASIS = (
    "The input does not fix a meridian and a longitude, so slopes refer to those that SnapPy chooses, "
    "which the result's triangulation has."
)


@explains_options
def cosmetic(
    manifold: object, backend: str | Backend = "arb", digits: int = 15, **options: Unpack[Keywords]
) -> Cosmetic:
    """Tries to prove that no two Dehn fillings of a one-cusped manifold are the same oriented manifold.

    The `manifold` must have exactly one complete cusp. The result's
    `no_purely_cosmetic` is True only with a proof; otherwise `undecided` lists the slopes that are left.
    The limits hold for the whole proof, `as_given` for the manifold but not for its fillings, and the
    backend must be rigorous.

    >>> cosmetic("m006")
    m006: no purely cosmetic surgeries (verified)
    Slopes up to normalised length 10.1: 99, leaving out the homological longitude (3,-1)
    Pairs told apart: 7 by volume
    Assumes:
      the cutoff of Futer, Purcell and Schleimer
      Walker's surgery formula
      Mostow rigidity
      SnapPy's filled triangulations
    The theorems' constants and formulas were not checked against their published text.
    """
    return decide(Run(manifold, Options(backend, digits, **options)))


def decide(run: Run, oriented: bool = True, systole: Systole | None = None) -> Cosmetic:
    """Unless `oriented`, nothing that sees the orientation is used, so mirror images stay undecided.

    `systole` is that of the run's manifold, if its stages have found that already.
    """
    cusped = Cusped(run, rigorous_backend(run.options))
    exterior, invariant = cusped.exterior, cusped.exterior.casson_walker
    if systole is None:
        systole = run.on(run.manifold, float(bounds.SYSTOLE_CAP)).systole(bounds.SYSTOLE_CAP)
    cutoff = _cutoff(systole)
    # Only the homological longitude keeps the first Betti number, so it has no partner.
    slopes = [slope for slope in cusped.slopes(cutoff**2) if slope != exterior.longitude]
    # If the homology is Z, the longitude has order 1, and c is the Alexander polynomial's second derivative.
    boyer_lines = oriented and exterior.homology == (0,) and invariant is not None and invariant.c != 0
    all_at_once: _Examination = [], [], {assumptions.BOYER_LINES}
    pairs, undecided, used = all_at_once if boyer_lines else _examine(cusped, slopes, cutoff, oriented)
    if cusped.filler.has_other_cusps:  # SnapPy filled them, for the homology and the Alexander polynomial.
        used.add(assumptions.FILLINGS)
    provenance: Provenance = replace(run.provenance(True), completeness_proven=not undecided)
    if cusped.filler.curves_are_snappys:
        provenance = replace(provenance, notes=(*provenance.notes, SNAPPYS_BASIS))
    return Cosmetic(
        **vars(provenance),
        cutoff=cutoff,
        slopes=_as_given(cusped, slopes),
        homological_longitude=cusped.as_given(exterior.longitude),
        casson_walker_coefficient=invariant.c if invariant else None,
        boyer_lines=boyer_lines,
        pairs=tuple(pairs),
        undecided=tuple(undecided),
        assumes=tuple(sorted(used, key=assumptions.IN_ORDER.index)),
        systole=systole,
    )


def _cutoff(systole: Systole) -> Fraction:
    if not systole.verified:
        raise Undecided("the systole was not verified")
    # There are about as many slopes as the square of the cutoff.
    if systole.systole.lower <= 0 or (cutoff := bounds.cutoff(systole.systole.lower)) ** 2 > MOST_SLOPES:
        raise LimitReached(f"the systole is so short that more than {MOST_SLOPES:,} slopes would have to be examined")
    return cutoff


def _examine(cusped: Cusped, slopes: list[Slope], cutoff: Fraction, oriented: bool) -> _Examination:
    if oriented and (candidates := partners.by_casson_walker(cusped, slopes)) is not None:
        undecided, used = list[Remainder](), {assumptions.CUTOFF, assumptions.WALKER}
    else:
        candidates, undecided, used = _geometric_candidates(cusped, slopes, cutoff)
    pairs = []
    for pair in sorted({(min(pair), max(pair)) for pair in candidates}):
        cusped.run.limits.check()
        first, second = map(cusped.filling, pair)
        s, t = _as_given(cusped, pair)
        if invariant := separating(first, second, oriented):
            pairs.append(Pair((s, t), invariant))
            used |= assumptions.of_separation(invariant, first, second)
        else:
            undecided.append(Remainder((s, t), _alike(first, second)))
    return pairs, undecided, used


def _geometric_candidates(
    cusped: Cusped, slopes: list[Slope], cutoff: Fraction
) -> tuple[list[tuple[Slope, Slope]], list[Remainder], set[str]]:
    """Each slope with each of its partners, the slopes whose partners are not bounded, and what was assumed."""
    candidates, undecided, used = [], [], {assumptions.CUTOFF}
    for filling in map(cusped.filling, slopes):
        cusped.run.limits.check()
        if (found := partners.by_geometry(filling, cutoff)) is not None:
            candidates += [(filling.slope, other) for other in found]
            used |= assumptions.of_geometric_partners(filling)
        else:
            reason = f"its partners are not bounded, since {_unknown(filling)}"
            undecided.append(Remainder(_as_given(cusped, [filling.slope]), reason))
    return candidates, undecided, used


def _as_given(cusped: Cusped, slopes: Iterable[Slope]) -> tuple[Slope, ...]:
    left_handed = cusped.run.manifold.triangulation.ideal.reversed_meridians
    return tuple(sorted(map(cusped.as_given, slopes) if left_handed else slopes))


def _unknown(filling: Filling) -> str:
    name = "the filling ({},{})".format(*filling.cusped.as_given(filling.slope))
    if filling.certified:
        return f"{name} loses too little volume to measure"
    if filling.hyperbolic:
        return f"no structure was certified for {name}, which is hyperbolic"
    hint = "" if regina() else "; Regina may settle that: in lenspec's folder, pip install '.[regina]'"
    return f"{name} was proven neither hyperbolic nor not hyperbolic{hint}"


def _alike(*fillings: Filling) -> str:
    reason = f"no invariant tells the two apart, up to covers of degree {LARGEST_COVER}"
    unknown = [filling for filling in fillings if not (filling.certified or filling.not_hyperbolic)]
    return f"{reason}, and {_unknown(unknown[0])}" if unknown else reason
