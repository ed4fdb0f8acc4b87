"""The outside theorems and programs on which each step of a proof rests. docs/cosmetic.md states them."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .fillings import Filling

CUTOFF = "the cutoff of Futer, Purcell and Schleimer"
SIX = "the 6-theorem, with the cusp area of Cao and Meyerhoff"
VOLUME_LOSS = "the volume bounds of Thurston and of Hodgson and Kerckhoff"
BOYER_LINES = "the theorem of Boyer and Lines"
WALKER = "Walker's surgery formula"
MOSTOW = "Mostow rigidity"
LINKING = "the invariance of the linking form"
FILLINGS = "SnapPy's filled triangulations"
PRESENTATIONS = "SnapPy's presentations"
COVERS = "SnapPy's lists of covers"
REGINA = "Regina's recognition of manifolds and surfaces"

IN_ORDER = (CUTOFF, SIX, VOLUME_LOSS, BOYER_LINES, WALKER, MOSTOW, LINKING, FILLINGS, PRESENTATIONS, COVERS, REGINA)

NOT_RECORDED = "any of the theorems and programs in the manual (an earlier release did not record which)"
UNCHECKED = "The theorems' constants and formulas were not checked against their published text."

_OF_INVARIANT = {
    "homology": set[str](),
    "casson_walker": {WALKER},
    "volume": {MOSTOW, FILLINGS},
    "length_spectrum": {MOSTOW, FILLINGS},
    "covers": {PRESENTATIONS, COVERS},
    "homomorphisms": {PRESENTATIONS},
    "linking_forms": {LINKING, FILLINGS},
    "isometry": {MOSTOW, FILLINGS},
}


def of_geometric_partners(filling: Filling) -> set[str]:
    return {VOLUME_LOSS, MOSTOW, FILLINGS} if filling.certified else {SIX} | _of_its_kind(filling)


def of_separation(invariant: str, first: Filling, second: Filling) -> set[str]:
    return _of_its_kind(first) | _of_its_kind(second) if invariant == "hyperbolicity" else _OF_INVARIANT[invariant]


def _of_its_kind(filling: Filling) -> set[str]:
    """Of the proof that it is hyperbolic, or that it is not."""
    if filling.not_hyperbolic:
        return {FILLINGS, REGINA} if filling.asked_regina else {PRESENTATIONS}
    return {FILLINGS} if filling.slope in filling.cusped.possibly_exceptional else {SIX}
