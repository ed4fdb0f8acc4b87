"""Refuting a candidate by intervals, or confirming it by words."""

from __future__ import annotations

from collections.abc import Iterator

from ...arithmetic.errors import InsufficientPrecision
from ..ortholines.deck_group import Letters
from ..space.motions import Motion, conjugated, differ
from ..space.spinors import inverse, product
from ..topology.triangulation import Word
from ..topology.words import letters, word_text
from .candidates import Candidate, three_ends
from .presentations import PresentedGroup, are_inverse_isomorphisms
from .results import CuspMap, Isometry


def motion_of(first: PresentedGroup, second: PresentedGroup, candidate: Candidate) -> Motion:
    source, target, reversing = candidate
    bk = first.bk
    return Motion.taking(
        bk, three_ends(bk, *source.matrices(first)), three_ends(bk, *target.matrices(second)), reversing
    )


def decide(first: PresentedGroup, second: PresentedGroup, candidate: Candidate) -> Isometry | None:
    """None proves that the candidate is no isometry."""
    motion = motion_of(first, second, candidate)
    # Of the motions in its coset, the one that stays near the base tetrahedron has short words.
    home = Motion(inverse(second.of_word(second.word_along(second.walker.place(motion).path))), False)
    motion = home @ motion
    # Without the way back, a covering would never be refuted.
    if (forth := _guess(first, second, motion)) is None or (back := _guess(second, first, motion.inverse())) is None:
        return None
    images = second.substitution(forth)
    if not (are_inverse_isomorphisms(first, second, forth, back) and _induces(first, second, candidate, home, images)):
        raise InsufficientPrecision("a candidate for an isometry is neither refuted nor confirmed")
    words = tuple(word_text(second.triangulation, word) for word in forth)
    return Isometry(not candidate.reversing, words, tuple(_cusp_maps(first, second, images)))


def _guess(source: PresentedGroup, target: PresentedGroup, motion: Motion) -> list[Word] | None:
    """The only words that the generators' conjugates may be. None proves that one of them is not in the target."""
    words = []
    for generator in source.generators:
        if (loop := target.loop_to(motion.image(generator))) is None:
            return None
        words.append(target.word_along(loop))
    return words


def _induces(
    first: PresentedGroup, second: PresentedGroup, candidate: Candidate, home: Motion, images: Letters
) -> bool:
    """True proves that the candidate, followed by `home`, is the isometry which induces this isomorphism."""
    (source, target, reversing), bk = candidate, first.bk
    g, f = source.directed(*(second.of_spelling(letters(first.triangulation, e), images) for e in source.elements))
    h, other = (conjugated(m, home.matrix) for m in target.matrices(second))
    if not (second.are_equal(g, h) and second.commute(product(inverse(f), other), h)):
        return False
    # So that isometry takes the three ends where the candidate does. Only one other motion does, of the other hand.
    twin = Motion.taking(bk, three_ends(bk, *source.matrices(first)), three_ends(bk, h, other), not reversing)
    return any(differ(bk, twin.image(generator), images[k]) for k, generator in enumerate(first.generators, 1))


def _cusp_maps(first: PresentedGroup, second: PresentedGroup, images: Letters) -> Iterator[CuspMap]:
    ours, theirs = first.triangulation.ideal, second.triangulation.ideal
    for cusp, torus in enumerate(first.geometry.manifold.tori):
        if ours.fillings[cusp] is None:
            curves = (torus.element(*ours.slope_as_given(cusp, slope)) for slope in ((1, 0), (0, 1)))
            image, slopes = second.slopes_of([second.of_spelling(letters(ours, curve), images) for curve in curves])
            meridian, longitude = (theirs.slope_as_given(image, (p, q)) for p, q in slopes)
            yield CuspMap(cusp, image, meridian, longitude)
