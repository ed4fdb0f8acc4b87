"""The ortholines between two geodesics or cusps that a user names."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias, Unpack

from ..arithmetic import Backend, Interval
from ..arithmetic.errors import BadInput, LimitReached, Undecided
from ..geometry.ortholines.deck_group import DeckGroup
from ..geometry.ortholines.ends import (
    area_at,
    geodesic_of_word,
    is_word,
    measured_cusp,
    measured_geodesic,
    spells_its_loop,
)
from ..geometry.ortholines.results import Cusp, Orthospectrum
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.structure.lengths import core_element
from ..geometry.tiling.cost import SYSTOLE_REACH
from ..geometry.topology.words import spell, word_text
from ..operators.help import explains_options
from ..operators.options import Keywords, Length, Options, exact_length, whole_number
from ..pipelines import Run
from .surveys import Listing, Survey

End: TypeAlias = Geodesic | str | None

USUAL_COUNT = 10
NUMBERED = re.compile(r"(cusp|core|geodesic):([0-9]{1,9})")


def run_for(manifold: object, options: Options, start: End = None, end: End = None) -> Run:
    """A word or a core curve belongs to the triangulation as given, which is then never rewritten.

    For a cusp or a `Geodesic` it is rewritten only if it is not geometric.
    """
    labels = [x for x in (start, end) if x is not None and not (isinstance(x, str) and x.startswith("geodesic:"))]
    if not any(isinstance(x, str) and not x.startswith("cusp:") for x in labels):
        return Run(manifold, options, None if labels else SYSTOLE_REACH)
    try:
        return Run(manifold, replace(options, as_given=True))
    except LimitReached:
        raise
    except Undecided as error:
        reason = "words and core curves belong to the triangulation as given"
        raise type(error)(f"{error}, since {reason}: name a geodesic:N, or use the words of lenspec.load") from None


def _of_word(survey: Survey, word: str) -> Geodesic:
    triangulation = survey.manifold.triangulation
    if not is_word(triangulation, word):
        first, last = (word_text(triangulation, (k,)) for k in (1, triangulation.num_generators))
        raise BadInput(f"{word[:60]!r} is no word in the generators {first} to {last} and their capitals")
    check, digits = survey.run.limits.check, survey.run.options.digits
    return survey.attempt(lambda geometry: geodesic_of_word(DeckGroup(geometry, check), word, digits))


def _of_cusp(survey: Survey, kind: str, cusp: int) -> Geodesic | Cusp:
    manifold, digits = survey.manifold, survey.run.options.digits
    fillings = manifold.triangulation.fillings
    if kind == "cusp" and (numbers := survey.renumbering):
        if cusp not in numbers:
            raise BadInput(f"there is no cusp:{cusp}: the complete cusps are {[*numbers]}")
        cusp = numbers[cusp]
    if cusp >= len(fillings):
        raise BadInput(f"there is no {kind}:{cusp}: the cusps are numbered from 0 to {len(fillings) - 1}")
    if (kind == "core") != bool(fillings[cusp]):
        state, other = ("filled", "core") if fillings[cusp] else ("complete", "cusp")
        raise BadInput(f"there is no {kind}:{cusp}: that cusp is {state}, so ask for {other}:{cusp}")
    if kind == "cusp":
        return survey.attempt(lambda geometry: measured_cusp(geometry, cusp, digits))
    element = core_element(manifold, cusp)
    if cusp in manifold.filled_cusps:
        return survey.attempt(lambda geometry: measured_geodesic(geometry, element, cusp, digits))
    return replace(_of_word(survey, spell(manifold.triangulation.ideal, element)), core_curve=cusp)


def _of_geodesic(survey: Survey, given: Geodesic) -> Geodesic:
    """It is measured again, since it does not say to which triangulation it belongs."""
    manifold, cusp, found = survey.manifold, given.core_curve, None
    if cusp is not None and cusp in manifold.filled_cusps and given.element == core_element(manifold, cusp):
        found = _of_cusp(survey, "core", cusp)
    elif survey.attempt(lambda geometry: spells_its_loop(DeckGroup(geometry, survey.run.limits.check), given)):
        found = _of_word(survey, given.word)
    if isinstance(found, Geodesic) and found.length.overlaps(given.length):
        return found
    raise BadInput(
        f"the geodesic {given.word[:60]} belongs to another triangulation: "
        "give both functions the same manifold from lenspec.load"
    )


def _named(survey: Survey, name: End) -> Geodesic | Cusp:
    if name is None:
        return survey.shortest[0]
    if isinstance(name, Geodesic):
        return _of_geodesic(survey, name)
    if not isinstance(name, str) or (":" in name and not NUMBERED.fullmatch(name)):
        raise BadInput(f"an ortholine ends on a word, a Geodesic, cusp:N, core:N or geodesic:N, not on {name!r}")
    if (match := NUMBERED.fullmatch(name)) is None:
        return _of_word(survey, name)
    kind, number = match[1], int(match[2])
    return survey.spectrum(count=number + 1)[number] if kind == "geodesic" else _of_cusp(survey, kind, number)


class _Areas(NamedTuple):
    """At most one of them applies to two ends."""

    maximal: Interval | None = None
    product: Interval | None = None
    touching: Interval | None = None


def _areas(survey: Survey, start: Geodesic | Cusp, end: Geodesic | Cusp, distance: Interval) -> _Areas:
    def grown(area: Interval, by: Interval) -> Interval:
        return survey.attempt(lambda geometry: area_at(geometry, area, by))

    match start, end:
        case Cusp(area=area), Cusp() if start == end:
            return _Areas(maximal=grown(area, distance / 2))
        case Cusp(area=area), Cusp(area=other):
            return _Areas(product=grown(area * other, distance))
        case (Cusp(area=area), _) | (_, Cusp(area=area)):
            return _Areas(touching=grown(area, distance))
    return _Areas()


def _so_far(
    survey: Survey, listing: Listing, ends: tuple[Geodesic | Cusp, ...], cutoff: Fraction | None
) -> Orthospectrum:
    (start, end), nearest = ends, listing.least_distance()
    # The watermark itself may be the distance of one that is not listed.
    complete = Fraction(math.ceil(Fraction(listing.watermark) * 10**6) - 1, 10**6)
    kept = listing.ortholines
    if cutoff is not None and listing.watermark > cutoff:
        complete = cutoff
        kept = [replace(o, straddles_cutoff=o.distance.upper > cutoff) for o in kept if o.distance.lower <= cutoff]
    nearest = replace(nearest, certified=survey.proven)
    areas = _areas(survey, start, end, nearest)
    return Orthospectrum(
        **vars(survey.provenance()),
        start=start,
        end=end,
        to_itself=listing.to_itself,
        ortholines=tuple(kept),
        complete_up_to=complete,
        least_distance=nearest,
        maximal_area=areas.maximal,
        maximal_area_product=areas.product,
        touching_area=areas.touching,
    )


def ortholines_of(
    run: Run, start: End = None, end: End = None, max_distance: Fraction | None = None, count: int | None = None
) -> Orthospectrum:
    """Of a `run_for` these ends. If it is cut short, the exception's `partial` has those so far, if there are any."""
    survey, listing = Survey(run), None
    try:
        first = _named(survey, start)
        ends = first, first if end is None or end == start else _named(survey, end)
        listing = Listing(survey, *ends)
        listing.extend(count=1)
        listing.extend(max_distance, USUAL_COUNT if max_distance is None and count is None else count)
    except (Undecided, KeyboardInterrupt) as error:
        vars(error)["partial"] = (
            _so_far(survey, listing, ends, max_distance) if listing and listing.ortholines else None
        )
        raise
    return _so_far(survey, listing, ends, max_distance)


@explains_options
def ortholines(
    manifold: object,
    start: End = None,
    end: End = None,
    max_distance: Length | None = None,
    count: int | None = None,
    backend: str | Backend = "arb",
    digits: int = 15,
    **options: Unpack[Keywords],
) -> Orthospectrum:
    """The common perpendiculars from `start` to `end`, shortest first, with the tube radius or the maximal area.

    Each of the two is a word, a `Geodesic`, "cusp:0", "core:0", or "geodesic:0" for the first of the length spectrum.
    By default the start is a shortest geodesic, and the end is the start. The list goes up to `max_distance`,
    or has the `count` shortest and all that may tie with them: with both whichever are fewer, and with neither 10.

    >>> lenspec.ortholines("m003(-3,1)").tube_radius
    0.579470052933119
    >>> lenspec.ortholines("m004", "cusp:0").maximal_area
    3.464101615137755
    """
    cutoff = None if max_distance is None else exact_length("max_distance", max_distance)
    wanted = None if count is None else whole_number("count", count, 1)
    return ortholines_of(run_for(manifold, Options(backend, digits, **options), start, end), start, end, cutoff, wanted)
