"""Relators for the deck group, and the proof that two lists of words are inverse isomorphisms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product as each

from ...arithmetic.errors import Undecided
from ..ortholines.deck_group import DeckGroup, Letters, Spelling, with_inverses
from ..space.spinors import inverse, product
from ..topology.homology import edge_loops
from ..topology.triangulation import Word, inverse_word
from ..topology.words import letters


class PresentedGroup(DeckGroup):
    @cached_property
    def relators(self) -> list[Spelling]:
        """Images of the generators that satisfy these extend to a homomorphism.

        The group consists of the loops through faces, modulo those about edges and fillings. So the first two kinds
        of relator make a homomorphism of "spell the loop, and substitute". The third says that it takes each
        generator to its image.
        """
        self._check_crossings()
        manifold, triangulation = self.geometry.manifold, self.triangulation
        slopes = ((cusp, triangulation.fillings[cusp]) for cusp in manifold.filled_cusps)
        loops = [*edge_loops(triangulation), *(manifold.tori[cusp].element(*slope) for cusp, slope in slopes if slope)]
        generators = [[((*self.word_along(self.loop_of(m)), -k), 1)] for k, m in enumerate(self.generators, 1)]
        return [*(letters(triangulation, loop) for loop in loops), *generators]

    def _check_crossings(self) -> None:
        """That each loop is the element which it spells, since the letters on the faces are not ours."""
        triangulation, frames = self.triangulation, self.frames
        for t, f in each(range(len(triangulation)), range(4)):
            s, g, word = triangulation.neighbours[t][f], triangulation.gluings[t][f][f], triangulation.crossings[t][f]
            if (t, f) < (s, g):
                crossing = product(product(frames[t], self.geometry.gluing(t, f)), inverse(frames[s]))
                opposite = triangulation.crossings[s][g] == inverse_word(word)
                if not (opposite and self.are_equal(crossing, self.of_word(word))):
                    raise Undecided(f"the generator on face {f} of tetrahedron {t} does not fit the gluings")

    def substitution(self, words: Sequence[Word]) -> Letters:
        """Our matrices of these words, as the images of another group's generators."""
        return with_inverses([*map(self.of_word, words)])

    def satisfies(self, relators: Sequence[Spelling], images: Letters) -> bool:
        for relator in relators:
            self.check()
            if not self.is_trivial(self.of_spelling(relator, images)):
                return False
        return True


def are_inverse_isomorphisms(
    first: PresentedGroup, second: PresentedGroup, forth: Sequence[Word], back: Sequence[Word]
) -> bool:
    """`forth` has a word of the second group for each generator of the first. Both answers are proofs."""
    for source, target, words, returns in ((first, second, forth, back), (second, first, back, forth)):
        if not target.satisfies(source.relators, target.substitution(words)):
            return False
        home = source.substitution(returns)
        for generator, word in zip(source.generators, words, strict=True):
            source.check()
            if not source.are_equal(generator, source.of_word(word, home)):
                return False
    return True
