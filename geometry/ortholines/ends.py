"""The geodesic that a word names, and the measurements of the geodesics and cusps on which ortholines end."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...arithmetic import Interval
from ...arithmetic.errors import BadInput, InsufficientPrecision
from ..space.motions import conjugated
from ..space.predicates import distinct
from ..space.spinors import Matrix, columns, inverse, product, square
from ..spectrum.geodesic import Geodesic
from ..structure.cusps import cusp_shape
from ..structure.lengths import complex_length, core_element, reported
from ..structure.manifold import Geometry, HyperbolicManifold
from ..tiling.axes import View, locate, route
from ..tiling.centres import Horoball, Line
from ..topology.triangulation import AnyTriangulation
from ..topology.words import Element, end, spell, word_text
from .deck_group import DeckGroup
from .results import Cusp
from .stabilisers import Screws, nearest_integer


def centre_of(manifold: HyperbolicManifold, named: Geodesic | Cusp) -> Horoball | Line:
    if isinstance(named, Cusp):
        return Horoball(manifold, named.index)
    return Line(manifold, named.element, named.core_curve if named.core_curve in manifold.filled_cusps else None)


def measured_cusp(geometry: Geometry, cusp: int, digits: int) -> Cusp:
    meridian = geometry.manifold.tori[cusp].element(*geometry.triangulation.ideal.slope_as_given(cusp, (1, 0)))
    area = reported(geometry.bk, cusp_shape(geometry, cusp).area, digits)
    return Cusp(cusp, area, spell(geometry.triangulation, meridian))


def measured_geodesic(geometry: Geometry, element: Element, core_curve: int | None, digits: int) -> Geodesic:
    bk, spun = geometry.bk, core_curve in geometry.manifold.filled_cusps
    measured = complex_length(geometry, element, core_curve if spun else None)
    length, torsion = reported(bk, measured.length, digits), reported(bk, measured.torsion(bk), digits, False)
    return Geodesic(length, torsion, spell(geometry.triangulation, element), core_curve, element)


def area_at(geometry: Geometry, area: Interval, distance: Interval) -> Interval:
    """Of a cusp's neighbourhood, once it has grown by this distance."""
    bk = geometry.bk
    lower, upper = (bk.interval(bk.exp(bk.real(2 * x)), area.digits) for x in (distance.lower, distance.upper))
    return area * Interval(lower.lower, upper.upper, distance.certified and bk.rigorous, area.digits)


def is_word(triangulation: AnyTriangulation, text: str) -> bool:
    """Of letters, and of powers such as (ab)^3."""
    count = triangulation.num_generators
    known = {word_text(triangulation, (sign * k,)) for k in range(1, count + 1) for sign in (1, -1)}
    letter = "[a-zA-Z]" if "a" in known else "[xX][0-9]+"
    factor = rf"{letter}|\((?:{letter})+\)\^[1-9][0-9]{{0,99}}"
    return bool(re.fullmatch(f"(?:{factor})*", text)) and known.issuperset(re.findall(letter, text))


def spells_its_loop(group: DeckGroup, geodesic: Geodesic) -> bool:
    """In this triangulation, as it does in its own."""
    triangulation, element = group.triangulation, geodesic.element
    if element.base >= len(triangulation) or not is_word(triangulation, geodesic.word):
        return False
    t = element.base
    for path, exponent in element.factors:
        before, t = t, end(triangulation, t, path)
        if exponent != 1 and t != before:
            return False
    return t == element.base and group.are_equal(group.of_element(element), group.of_text(geodesic.word))


def _as_repeated(word: str) -> tuple[str, int]:
    """A part, and how often the word repeats it. A huge power is then never multiplied out."""
    if power := re.fullmatch(r"\((\w+)\)\^(\d+)", word):
        return power[1], int(power[2])
    period = (word + word).find(word, 1)
    return (word[:period], len(word) // period) if word else (word, 1)


def geodesic_of_word(group: DeckGroup, word: str, digits: int) -> Geodesic:
    """Oriented by the word. A conjugate of a core curve about which the tetrahedra spin gets that curve's own word."""
    part, times = _as_repeated(word)
    geometry, m = group.geometry, group.of_text(part)
    subject = f"the word {word[:60]!r}"
    if group.is_trivial(m):
        raise BadInput(f"{subject} is trivial, so it names no geodesic")
    trace = m[0] + m[3]
    if not group.bk.certainly_less(0, square(trace * trace - 4)):
        if all(geometry.triangulation.fillings):
            raise InsufficientPrecision("a word is not provably loxodromic")
        cusp, _ = group.slopes_of([m])
        raise BadInput(f"{subject} is parabolic, so it names no geodesic: it goes about cusp:{cusp}")
    if times > 1:
        raise BadInput(f"{subject} is a proper power of {part[:60]}, so ask for that")
    powers = Screws(geometry, 0, m)
    if (seeds := locate(geometry, View(0, b"", powers.frame), powers.value)) is None:
        cusp, exponent = _as_power_of_a_core(group, powers)
        if abs(exponent) > 1:
            raise BadInput(f"{subject} goes {abs(exponent)} times about the geodesic core:{cusp}")
        return measured_geodesic(geometry, core_element(geometry.manifold, cusp, exponent), cusp, digits)
    if shorter := list(_shorter_screws(group, powers, seeds)):
        shift, root = min(shorter, key=lambda found: found[0])
        text = word_text(geometry.triangulation, group.word_along(group.loop_of(root)))
        raise BadInput(f"{subject} goes {round(1 / shift)} times about the geodesic {text}")
    found = measured_geodesic(geometry, Element.of(0, group.loop_of(m)), None, digits)
    return Geodesic(found.length, found.torsion, word, None, found.element)


def _shorter_screws(group: DeckGroup, powers: Screws, seeds: list[View]) -> Iterator[tuple[float, Matrix]]:
    """Elements with the same axis that advance by only a part of a period, with that part. None, if it is primitive.

    One of the seeds is on the route along the axis, and a root would take it to another tile of that route.
    """
    geometry, bk = group.geometry, group.bk
    for view in route(geometry, seeds, powers.value, group.check):
        for seed in seeds:
            if view.tetrahedron != seed.tetrahedron or distinct(bk, view.line, seed.line):
                continue
            group.check()
            m = powers.standard(product(geometry.along(0, view.path), inverse(geometry.along(0, seed.path))))
            if m in powers:
                (shift,) = powers.shift(m)
                whole = nearest_integer(bk, shift)
                rest = conjugated(product(m, powers.element([-whole])), powers.frame)
                part = bk.approx(shift - whole).real
                if not group.is_trivial(rest):
                    yield abs(part), rest if part > 0 else inverse(rest)


def _as_power_of_a_core(group: DeckGroup, powers: Screws) -> tuple[int, int]:
    """The cusp and the exponent. A tile that meets a core's embedded tube has a vertex on that core."""
    geometry, manifold = group.geometry, group.geometry.manifold
    head, _ = columns(powers.frame)
    for cusp, root in group.cusps_towards(head):
        if cusp in manifold.filled_cusps:
            element = core_element(manifold, cusp)
            core = Screws(geometry, element.base, geometry.matrix(element))
            if (m := core.standard(conjugated(powers.generator, inverse(root)))) in core:
                return cusp, core.exponents(m)[0]
    raise InsufficientPrecision("a core curve cannot be recognised")
