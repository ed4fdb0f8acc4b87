"""The isometries between two manifolds, and the symmetry group of one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain, islice
from typing import Unpack

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput, InsufficientPrecision
from ..geometry.isometries.candidates import Candidate, candidates
from ..geometry.isometries.deciding import decide
from ..geometry.isometries.finite_groups import group_name
from ..geometry.isometries.presentations import PresentedGroup
from ..geometry.isometries.results import Isometries, Isometry, Symmetry
from ..geometry.isometries.symmetries import symmetry_group
from ..geometry.spectrum.results import Provenance
from ..geometry.structure.manifold import Geometry
from ..geometry.tiling.cost import SYSTOLE_REACH
from ..operators.help import explains_options
from ..operators.options import Keywords, Options
from ..pipelines import Run
from .surveys import Survey

HANDS = {"either": (False, True), "preserving": (False,), "reversing": (True,)}
"""Whether the isometries that are sought reverse the orientation."""
GOALS = ("all", "one", "one of each")
CHOSEN = "The input does not tell the manifold from its mirror image, so its orientation is lenspec's choice."


def _surveyed(subject: Run | Survey) -> Survey:
    return subject if isinstance(subject, Survey) else Survey(subject)


def _side(survey: Survey) -> Provenance:
    found = survey.provenance()
    return found if survey.manifold.triangulation.orientation_given else replace(found, notes=(*found.notes, CHOSEN))


def _candidates(first: Survey, second: Survey, reversing: bool) -> Iterator[Candidate]:
    geodesic = first.shortest[0]
    images = second.geodesics_up_to(geodesic.length)
    return candidates(geodesic, first.flag_on, images, second.ortholines_up_to, reversing)


class _Judge:
    """Decides candidates, with both manifolds at one precision of the first one's backend."""

    def __init__(self, first: Survey, second: Survey) -> None:
        self.first, self.second, self.backend = first, second, first.backend
        self._group = cache(lambda geometry: PresentedGroup(geometry, self._check))

    def _check(self) -> None:
        self.first.run.limits.check()
        self.second.run.limits.check()

    def _decide(self, candidate: Candidate, geometry: Geometry) -> Isometry | None:
        self.backend = geometry.bk
        other = self.second.manifold.attempt(geometry.bk, lambda other: other, self.second.tally)
        if other.bk != geometry.bk:
            raise InsufficientPrecision("the second manifold needs more")
        return decide(self._group(geometry), self._group(other), candidate)

    def isometries(self, reversing: bool) -> Iterator[Isometry]:
        first, second = self.first, self.second
        if not (first.volume.overlaps(second.volume) and first.systole.overlaps(second.systole)):
            return
        for candidate in _candidates(first, second, reversing):
            if isometry := first.manifold.attempt(self.backend, partial(self._decide, candidate), first.tally):
                yield isometry


def isometries_between(
    first: Run | Survey, second: Run | Survey, orientation: str = "either", find: str = "all"
) -> Isometries:
    """From the first manifold to the second, within the limits of both runs. A `Survey` saves work when it is reused.

    `orientation` is "either", "preserving" or "reversing". `find` is "all", "one", or "one of each" orientation.
    """
    if orientation not in HANDS or find not in GOALS:
        raise BadInput(f"choose the orientation from {', '.join(HANDS)}, and what to find from {', '.join(GOALS)}")
    judge, found = _Judge(_surveyed(first), _surveyed(second)), dict[bool, list[Isometry]]()
    for reversing in HANDS[orientation]:
        isometries = judge.isometries(reversing)
        found[reversing] = [*(isometries if find == "all" else islice(isometries, 1))]
        if found[reversing] and find == "one":
            break
    listed = tuple(chain.from_iterable(found.values()))
    preserving, reverses = (bool(found[hand]) if hand in found else None for hand in (False, True))
    complete = len(found) == 2 and (find == "all" or not listed)
    return Isometries(_side(judge.first), _side(judge.second), listed, preserving, reverses, complete)


def symmetry_of(subject: Run | Survey) -> Symmetry:
    survey = _surveyed(subject)
    check = survey.run.limits.check
    listed = [*_candidates(survey, survey, False), *_candidates(survey, survey, True)]
    generators, reverses, table = survey.attempt(
        lambda geometry: symmetry_group(PresentedGroup(geometry, check), listed)
    )
    name = group_name(table, check)
    return Symmetry(**vars(survey.provenance()), group=name, generators=generators, table=table, reverses=reverses)


@explains_options
def symmetry(
    manifold: object, backend: str | Backend = "arb", digits: int = 15, **options: Unpack[Keywords]
) -> Symmetry:
    """The group of all isometries of a manifold, with its generators and its multiplication table.

    >>> weeks = lenspec.symmetry("m003(-3,1)")
    >>> weeks.group, weeks.order, weeks.amphichiral, weeks.verified
    ('D6', 12, False, True)
    """
    return symmetry_of(Run(manifold, Options(backend, digits, **options), SYSTOLE_REACH))
