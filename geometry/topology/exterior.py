"""The homology of a manifold with one torus boundary, and of its Dehn fillings."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from flint import fmpz_mat, fmpz_poly

from .alexander import alexander_polynomial
from .casson_walker import CassonWalker
from .homology import edge_loops
from .presentations import AbelianGroup, Presentation, Word, abelian_group
from .slopes import Basis, Slope, normalised
from .torus import cusp_tori
from .triangulation import Row, Triangulation
from .words import Element, letters


def _face_generators(triangulation: Triangulation) -> tuple[Row, ...]:
    """A letter for each face that a spanning tree does not cross: one more than there are edges."""
    labels, reached, count = dict[tuple[int, int], int](), [0], 0
    for t in reached:
        for f, s in enumerate(triangulation.neighbours[t]):
            if (t, f) not in labels:
                if s in reached:
                    letter = count = count + 1
                else:
                    letter = 0
                    reached.append(s)
                labels[t, f], labels[s, triangulation.gluings[t][f][f]] = letter, -letter
    return tuple(tuple(labels[t, f] for f in range(4)) for t in range(len(triangulation)))


class Exterior:
    """Of a triangulation that has a single cusp, which is not filled. Its shapes play no part."""

    def __init__(self, triangulation: Triangulation) -> None:
        labelled = replace(triangulation, generators=_face_generators(triangulation))
        (torus,) = cusp_tori(labelled)

        def word(element: Element) -> Word:
            return [letter for factor, exponent in letters(labelled, element) for letter in factor * exponent]

        self.group = Presentation(labelled.num_generators, [*map(word, edge_loops(labelled))])
        self._relations = [*map(self.group.exponent_sums, self.group.relators)]
        self._peripheral = [self.group.exponent_sums(word(torus.element(*curve))) for curve in ((1, 0), (0, 1))]
        self.homology = abelian_group(self._relations, self.group.generators)

    def _class(self, s: Slope) -> list[int]:
        return [s[0] * x + s[1] * y for x, y in zip(*self._peripheral, strict=True)]

    def filled_homology(self, s: Slope) -> AbelianGroup:
        return abelian_group([*self._relations, self._class(s)], self.group.generators)

    @cached_property
    def _maps_onto_z(self) -> list[list[int]]:
        """The generators' degrees under each map of a basis of the rational cohomology."""
        kernel, dimension = fmpz_mat(self._relations).nullspace()
        columns = [[int(kernel[i, j]) for i in range(self.group.generators)] for j in range(dimension)]
        return [[degree // math.gcd(*column) for degree in column] for column in columns]

    @cached_property
    def longitude(self) -> Slope:
        """The homological longitude: the one slope of finite order in homology."""
        values = (
            [sum(x * degree for x, degree in zip(curve, degrees, strict=True)) for curve in self._peripheral]
            for degrees in self._maps_onto_z
        )
        # Half of the boundary's rational homology survives, so some map sees it, and all those have one kernel.
        on_meridian, on_longitude = next(pair for pair in values if any(pair))
        divisor = math.gcd(on_meridian, on_longitude)
        return normalised(on_longitude // divisor, -on_meridian // divisor)

    @cached_property
    def order(self) -> int:
        """Of the homological longitude. Filling along it divides the order of the torsion by that."""
        return math.prod(filter(None, self.homology)) // math.prod(filter(None, self.filled_homology(self.longitude)))

    @cached_property
    def basis(self) -> Basis:
        """(mu, lambda), where lambda is the homological longitude."""
        return Basis.ending_in(self.longitude)

    @property
    def alexander(self) -> fmpz_poly | None:
        """None unless the first Betti number is 1."""
        return alexander_polynomial(self.group, self._maps_onto_z[0]) if len(self._maps_onto_z) == 1 else None

    @cached_property
    def casson_walker(self) -> CassonWalker | None:
        """None unless the first Betti number is 1."""
        return None if (alexander := self.alexander) is None else CassonWalker.of(alexander, self.order)
