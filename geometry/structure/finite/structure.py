"""The structure of a finite triangulation: the half of its proof that is done in balls (docs/finite.md)."""

from __future__ import annotations

from collections.abc import Sequence

from ....arithmetic.backend import Backend
from ....arithmetic.errors import InsufficientPrecision, Undecided
from ...space.spinors import Matrix, inverse, product
from ...topology.homology import edge_cycles
from ...topology.torus import Torus
from ...topology.triangulation import FiniteTriangulation
from ..dilogarithm import signed_volume
from ..ideal.neighbourhoods import Shape
from ..tetrahedron import Choices, Origin
from .representation import Representation, insist_on_guessed_spins, solved_shapes
from .tetrahedron import FiniteTetrahedron


class FiniteStructure:
    """Of a triangulation whose words have been proven to fit together."""

    sizes: tuple[float, ...] = ()

    def __init__(self, bk: Backend, finite: FiniteTriangulation, tori: Sequence[Torus], chosen: Choices | None) -> None:
        self.bk, self.triangulation = bk, finite
        shapes = solved_shapes(bk, finite.ideal, tori)
        insist_on_guessed_spins(bk, finite.ideal, tori, shapes)
        self.shapes = [*map(Shape, shapes)]
        self.holonomy = Representation(bk, finite.ideal, shapes, Origin(*finite.point).frame(bk))
        self.tetrahedra = [
            FiniteTetrahedron(bk, [*map(self.holonomy, corners)], chosen.origins[t] if chosen else None)
            for t, corners in enumerate(finite.corners)
        ]
        self.origins = tuple(tetrahedron.origin for tetrahedron in self.tetrahedra)
        for cycle in edge_cycles(finite):
            # The tetrahedra close up about the edge, so their angles add up to a multiple of 2 pi.
            total = sum((self.tetrahedra[t].angle(f, g) for t, f, g in cycle), bk.real(0))
            if bk.certainly_less(bk.pi() * 3, total):
                raise Undecided("the finite tetrahedra go more than once about an edge")
            if not bk.certainly_less(total, bk.pi() * 3):
                raise InsufficientPrecision("the angles about an edge are blurred")
        # The holonomy has the manifold's volume, and its mirror image the negative of that.
        if (volume := signed_volume(bk, shapes)).upper < 0:
            raise Undecided("the shapes belong to the mirror image of the manifold")
        if volume.lower <= 0:
            raise InsufficientPrecision("the volume is not provably positive")

    def gluing(self, t: int, f: int) -> Matrix:
        """Takes the frame of the neighbour across face f to the frame of t."""
        here, there = self.tetrahedra[t], self.tetrahedra[self.triangulation.neighbours[t][f]]
        return product(product(inverse(here.frame), self.holonomy(self.triangulation.crossings[t][f])), there.frame)
