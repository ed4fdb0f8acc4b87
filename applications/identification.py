"""Finding a manifold in SnapPy's tables. The tables only suggest candidates, and each is then decided with proof."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from typing import Unpack

from ..arithmetic import Backend
from ..arithmetic.errors import BadInput, NotHyperbolic, Undecided
from ..geometry.display import Row
from ..geometry.foreign.census import Tabulated, tabulated_near
from ..geometry.isometries.results import Isometries
from ..geometry.spectrum.results import Result
from ..geometry.tiling.cost import SYSTOLE_REACH
from ..geometry.topology.homology import Homology
from ..operators.help import explains_options
from ..operators.options import Keywords, Options
from ..pipelines import Run
from .isometries import isometries_between
from .surveys import Survey

TOLERANCE = 1e-6
"""Far more than the error of a table's volume. It decides only which manifolds are tried."""
ORIENTATIONS = {(True, False): "same", (False, True): "opposite", (True, True): "both"}


@dataclass(frozen=True)
class Match:
    """A manifold of a table that is isometric to the one given."""

    name: str
    census: str
    orientation: str | None
    """Relative to `snappy.Manifold(name)`: "same", "opposite", or "both" if it is amphichiral.

    None if it is chiral, and the input fixes no orientation.
    """


@dataclass(frozen=True)
class OpenCandidate:
    """A manifold of a table that may or may not be the one given."""

    name: str
    census: str
    reason: str


@dataclass(frozen=True, repr=False)
class Identification(Result):
    """The result of `identify`. It is never `completeness_proven`, since the tables' own figures are not."""

    matches: tuple[Match, ...]
    undecided: tuple[OpenCandidate, ...]

    @property
    def verified(self) -> bool:
        """Whether there is a match, and each is proven."""
        return bool(self.matches) and self.lengths_certified

    @property
    def statement(self) -> str:
        if not self.matches:
            return "none found in SnapPy's tables, which does not prove that there is none"
        seem = "" if self.verified else "not proven, but seemingly "
        return f"{seem}isometric to {', '.join(match.name for match in self.matches)}"

    def _lines(self) -> list[str]:
        lines = [f"{self.manifold}: {self.statement}{' (verified)' * self.verified}", *self.notes]
        if any(match.orientation is None for match in self.matches):
            lines.append("It is chiral, and the input does not say which of its two orientations is meant.")
        return lines + [f"Not decided: {x.name} of {x.census}: {x.reason}" for x in self.undecided]

    def _rows(self) -> list[Row]:
        rows: list[Row] = [(match.name, match.census, match.orientation or "-") for match in self.matches]
        return [("Name", "Table", "Orientation"), *rows] if rows else []


def _candidates(survey: Survey) -> list[Tabulated]:
    triangulation = survey.manifold.triangulation
    near = [*tabulated_near(float(survey.volume), TOLERANCE, triangulation.fillings.count(None))]
    orders = sorted(Homology(triangulation).orders) if near else []
    return [candidate for candidate in near if sorted(candidate.homology) == orders]


def _isometries(survey: Survey, candidate: Tabulated) -> Isometries:
    # How to read the user's triangulation has no bearing on a table's. The limits are for all candidates together.
    options = replace(survey.run.options, as_given=None, structure="auto", max_tetrahedra=Options.max_tetrahedra)
    other = Run(candidate.name, options, SYSTOLE_REACH)
    other.limits = survey.run.limits
    return isometries_between(survey, other, find="one of each")


def identification_of(run: Run) -> Identification:
    """If it is cut short, the exception's `partial` has the matches so far, and the other candidates as undecided."""
    survey, given = Survey(run), run.manifold.triangulation.orientation_given
    todo, matches, undecided = deque(_candidates(survey)), list[Match](), list[OpenCandidate]()
    proven = True

    def so_far() -> Identification:
        left = (OpenCandidate(x.name, x.census, "the run ended first") for x in todo)
        provenance = replace(survey.provenance(), lengths_certified=proven and survey.proven, completeness_proven=False)
        return Identification(**vars(provenance), matches=tuple(matches), undecided=(*undecided, *left))

    try:
        while todo:
            name, census, _ = todo[0]
            try:
                found = _isometries(survey, todo[0])
            except NotHyperbolic:
                pass  # That is said of the candidate, as it is read. Ours is hyperbolic, so it is no match.
            except (Undecided, BadInput) as error:
                run.limits.check()
                undecided.append(OpenCandidate(name, census, str(error)))
                survey = Survey(run)  # A stream that has failed cannot go on.
            else:
                if found.isometric:
                    orientation = ORIENTATIONS[bool(found.preserving), bool(found.reversing)]
                    matches.append(Match(name, census, orientation if given or orientation == "both" else None))
                    proven &= found.verified
            todo.popleft()
    except (Undecided, KeyboardInterrupt) as error:
        vars(error)["partial"] = so_far()
        raise
    return so_far()


@explains_options
def identify(
    manifold: object, backend: str | Backend = "arb", digits: int = 15, **options: Unpack[Keywords]
) -> Identification:
    """The names of a manifold in SnapPy's installed censuses and tables of knots and links, each with proof.

    Candidates are those with its volume, cusps and homology, as the tables give them. So finding none proves nothing.

    >>> [(match.name, match.orientation) for match in lenspec.identify("m003(2,1)").matches]
    [('m003(-3,1)', 'opposite')]
    """
    return identification_of(Run(manifold, Options(backend, digits, **options), SYSTOLE_REACH))
