"""The homology of a manifold with one torus boundary, and of its Dehn fillings."""

from __future__ import annotations

import math
from functools import cached_property

from flint import fmpz_mat

from .alexander import alexander_second_derivative
from .casson_walker import CassonWalker
from .homology import edge_cycles
from .presentations import AbelianGroup, Presentation, abelian_group
from .slopes import Basis, Slope, normalised
from .triangulation import Flow, Triangulation


def _face_letters(triangulation: Triangulation) -> dict[tuple[int, int], int]:
    """For leaving t through f. A spanning tree has 0, which leaves one more generator than there are edges."""
    letters, reached, count = dict[tuple[int, int], int](), [0], 0
    for t in reached:
        for f, s in enumerate(triangulation.neighbours[t]):
            if s not in reached:
                reached.append(s)
                letters[t, f] = letters[s, triangulation.gluings[t][f][f]] = 0
            elif (t, f) not in letters:
                count += 1
                letters[t, f], letters[s, triangulation.gluings[t][f][f]] = count, -count
    return letters


class Exterior:
    """Of a triangulation that has a single cusp, which is not filled. Its shapes play no part."""

    def __init__(self, triangulation: Triangulation) -> None:
        letters = _face_letters(triangulation)
        faces = [side for side, letter in letters.items() if letter > 0]

        def crossings(flow: Flow) -> list[int]:
            """The curve's class in homology: how often it leaves through each generator's face."""
            return [flow[t][f][f] - sum(row[f] for row in flow[t]) for t, f in faces]

        relators = [[letters[t, f] for t, f, _ in cycle if letters[t, f]] for cycle in edge_cycles(triangulation)]
        self.group = Presentation(len(faces), relators)
        self._relations = [*map(self.group.exponent_sums, relators)]
        self._peripheral = [crossings(triangulation.meridians), crossings(triangulation.longitudes)]
        self.homology = abelian_group(self._relations, self.group.generators)

    def _class(self, s: Slope) -> list[int]:
        return [s[0] * x + s[1] * y for x, y in zip(*self._peripheral, strict=True)]

    def filled_homology(self, s: Slope) -> AbelianGroup:
        if self.homology == (0,):  # Then mu generates it, and lambda is 0.
            p, _ = self.basis.coordinates(s)
            return () if p == 1 else (p,)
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
        if (torsion := math.prod(filter(None, self.homology))) == 1:
            return 1
        return torsion // math.prod(filter(None, self.filled_homology(self.longitude)))

    @cached_property
    def basis(self) -> Basis:
        """(mu, lambda), where lambda is the homological longitude."""
        return Basis.ending_in(self.longitude)

    @cached_property
    def casson_walker(self) -> CassonWalker | None:
        """None unless the first Betti number is 1."""
        if len(self._maps_onto_z) != 1:
            return None
        return CassonWalker.of(alexander_second_derivative(self.group, self._maps_onto_z[0]), self.order)
