"""What a classification asks of one manifold or two, and how a worker answers. Only workers import the mathematics."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic import Interval
from ...operators.options import Options
from ..census.job import Entry, Job, Row
from ..computations import classify
from ..computations.spectrum import Description as Listing

VOLUME, LENGTHS, ISOMETRIES = "volume", "lengths", "isometries"


class Question(NamedTuple):
    kind: str
    manifolds: tuple[Entry, ...]
    numbers: int = 1
    """How many lengths."""

    def entry(self) -> Entry:
        """Its row is filed under this name, and stands until one of the files changes."""
        kind = f"{self.numbers} {LENGTHS}" if self.kind == LENGTHS else self.kind
        digest = hashlib.sha256(json.dumps([x.sha256 for x in self.manifolds]).encode()).hexdigest()[:32]
        return Entry(f"{kind} {json.dumps([x.name for x in self.manifolds])}", sha256=digest, question=self)


@dataclass(frozen=True)
class Answering(Job):
    """A row has `verified`, and either the `bounds` of some invariants or what is known of the isometries."""

    @property
    def computation(self) -> classify.Description:
        return classify.Description()

    def _tetrahedra(self, entry: Entry) -> None:
        return None

    def _answer(self, entry: Entry) -> Row:
        kind, manifolds, count = entry.question
        sources = [manifold.path or manifold.name for manifold in manifolds]
        if kind == ISOMETRIES:
            return _isometries(sources, self.options)
        return _volume(sources[0], self.options) if kind == VOLUME else _lengths(sources[0], count, self.options)


def _volume(source: str, options: Options) -> Row:
    from ...pipelines import Run
    from ..volumes import volume_of

    found = volume_of(Run(source, options))
    return {"verified": found.verified, "bounds": [_ends(found.volume)]}


def _lengths(source: str, count: int, options: Options) -> Row:
    """The least length, the second least, and so on, with multiplicity."""
    shortest = Listing(count=count)
    spectrum = shortest.compute(shortest.run_on(source, options))
    lowers, uppers = sorted(g.length.lower for g in spectrum), sorted(g.length.upper for g in spectrum)
    # The k-th least of some numbers grows with each of them, and one that is not listed is above `complete_up_to`.
    ranked = (
        Interval(min(lowers[k], spectrum.complete_up_to), uppers[k], spectrum.verified, options.digits)
        for k in range(count)
    )
    return {"verified": spectrum.verified, "bounds": [*map(_ends, ranked)]}


def _isometries(sources: list[str], options: Options) -> Row:
    from ...geometry.tiling.cost import SYSTOLE_REACH
    from ...pipelines import Run
    from ..isometries import isometries_between

    first, second = (Run(source, options, SYSTOLE_REACH) for source in sources)
    found = isometries_between(first, second, find="one of each")
    given = [run.manifold.triangulation.orientation_given for run in (first, second)]
    hands = {"preserving": found.preserving, "reversing": found.reversing}
    return {"verified": found.verified, **hands, "orientations_given": given}


def _ends(x: Interval) -> list[str | None]:
    """Rounded outward. Those of an unverified backend mark its tolerance."""
    decimals = replace(x, certified=True).decimals()
    return [decimals["lower"], decimals["upper"]]


class Answer(NamedTuple):
    """A row as it is read back. If there is an `error`, the rest says nothing."""

    error: str | None = None
    verified: bool = True
    bounds: tuple[Interval, ...] = ()
    preserving: bool = False
    reversing: bool = False
    orientations_given: tuple[bool, bool] = (True, True)

    @classmethod
    def of(cls, question: Question, row: Row) -> Answer:
        """A ValueError says that the row is damaged."""
        match row:
            case {"error": str(error)}:
                return cls(error)
            case {"verified": bool(verified), "bounds": list(pairs)} if question.kind != ISOMETRIES:
                bounds = tuple(_interval(pair, verified) for pair in pairs)
                if len(bounds) == question.numbers:
                    return cls(None, verified, bounds)
            case {
                "verified": bool(verified),
                "preserving": bool(preserving),
                "reversing": bool(reversing),
                "orientations_given": [bool(first), bool(second)],
            } if question.kind == ISOMETRIES:
                return cls(None, verified, (), preserving, reversing, (first, second))
        raise ValueError(row["manifold"])


def _interval(ends: object, certified: bool) -> Interval:
    match ends:
        case [str(lower), str(upper)] if Fraction(lower) <= Fraction(upper):
            return Interval(Fraction(lower), Fraction(upper), certified)
    raise ValueError(ends)
