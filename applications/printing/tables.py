"""Phrases that the commands' tables share. `str` of an interval has only the digits that are right."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...geometry.spectrum.geodesic import Geodesic
    from ...geometry.spectrum.results import Provenance


def heading(provenance: Provenance, words: bool = True) -> list[str]:
    """What a result is about, and what it rests on. `words` says whether it has any."""
    means = " + ".join(dict.fromkeys(provenance.stages.values())) or provenance.backend
    means += {"orbit": ", orbit method", "pairs": ", pairs of tiles"}.get(provenance.method, "")
    means += ", finite triangulation" * (provenance.structure == "finite")
    lines = [f"{provenance.manifold}: {_status(provenance)} ({means})", *provenance.notes]
    if provenance.rewritten and words:
        lines.append("Words and cusps belong to another triangulation than the one given (see --save-triangulation).")
    return lines


def _status(provenance: Provenance) -> str:
    if provenance.lengths_certified and provenance.completeness_proven:
        return "verified"
    if provenance.lengths_certified:
        return "not verified: the lengths are certified, but completeness is not proven"
    return "not verified"


def claim(title: str, statement: str, verified: bool) -> str:
    """The line may be quoted without the heading."""
    return f"{title}: {statement}{'' if verified else ' (not verified)'}"


def described(geodesic: Geodesic) -> str:
    return geodesic.word + ("" if geodesic.core_curve is None else f" (core of cusp {geodesic.core_curve})")
