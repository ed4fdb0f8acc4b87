"""The Dehn fillings of a manifold's one complete cusp: their triangulations, groups and covers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ...arithmetic.errors import LimitReached
from ..topology.gluing import Gluing
from ..topology.presentations import Presentation
from ..topology.slopes import Slope
from ..topology.triangulation import Triangulation
from .angles import angles_add_up
from .export import export, geometric_shapes
from .library import Manifold, seeded, snappy
from .moves import Description

PRESENTATIONS = 4
"""How many triangulations are asked for a telling presentation."""

GUESSES = 8


def _presentation(manifold: Manifold) -> Presentation:
    group = manifold.fundamental_group()
    return Presentation(group.num_generators(), group.relators(as_int_list=True))


class Filler:
    """Slopes are in the triangulation's own basis, and each filling inherits its orientation."""

    def __init__(self, triangulation: Triangulation, max_tetrahedra: int) -> None:
        self.triangulation, self.max_tetrahedra = triangulation, max_tetrahedra
        self.cusp = triangulation.fillings.index(None)

    @property
    def curves_are_snappys(self) -> bool:
        """Whether the input left its meridian and longitude to SnapPy, if only their relative sign."""
        triangulation = self.triangulation
        # A file with curves loses its orientation, but not its curves, when its vertices are renamed.
        if any(note.startswith("Vertices were renamed") for note in triangulation.notes):
            return False
        # `Gluing.text` has SnapPy orient and mark a triangulation without curves.
        return not triangulation.orientation_given or "unknown_orientability" in triangulation.text.splitlines()[3:4]

    def _fillings(self, slope: Slope) -> Triangulation:
        name = "{}({},{})".format(self.triangulation.name, *slope)
        return replace(self.triangulation, name=name, fillings=tuple(x or slope for x in self.triangulation.fillings))

    @cached_property
    def _solved(self) -> Manifold:
        return snappy().Manifold(Gluing.of(self.triangulation).text())

    def _bare(self, slope: Slope) -> Manifold:
        bare = self._solved.without_hyperbolic_structure()
        bare.dehn_fill(slope, self.cusp)
        return bare

    def exterior(self) -> Triangulation:
        """A triangulation without shapes, in which the other cusps have been filled for good."""
        if len(self.triangulation.fillings) == 1:
            return self.triangulation
        # A solid torus can take as many tetrahedra as the coefficients are large.
        if max(abs(x) for pair in self.triangulation.fillings for x in pair or ()) > self.max_tetrahedra:
            raise LimitReached(f"a filling is too large to triangulate within {self.max_tetrahedra} tetrahedra")
        with seeded():
            filled = self._solved.without_hyperbolic_structure().filled_triangulation()
        # Only a Manifold can be exported. Like the filling, the conversion keeps the orientation and the curves.
        return export(filled.with_hyperbolic_structure(), (), self.triangulation.name, "")

    def as_given(self, slope: Slope) -> Triangulation | None:
        """The filling on the same tetrahedra, if SnapPy believes that geometric."""
        manifold = self._solved.copy()
        manifold.dehn_fill(slope, self.cusp)
        shapes = geometric_shapes(manifold)
        found = shapes and replace(self._fillings(slope), approximate_shapes=shapes)
        return found if found and angles_add_up(found) else None

    def seems_hyperbolic(self, slope: Slope) -> bool:
        """A guess, by SnapPy's solutions on a few triangulations."""
        start = Description(self._bare(slope).with_hyperbolic_structure())
        return any(start.randomised(seed).volume for seed in range(GUESSES))

    def text(self, slope: Slope) -> str:
        """The filling as a SnapPea file."""
        filled = self._fillings(slope)
        return Gluing.of(filled).text(filled.name)

    def presentations(self, slope: Slope) -> Iterator[Presentation]:
        """Several of the filling's fundamental group."""
        bare = self._bare(slope)
        yield _presentation(bare)
        for seed in range(PRESENTATIONS - 1):
            with seeded(seed):
                bare.randomize()
            yield _presentation(bare)

    def covers(self, slope: Slope, degree: int) -> list[Presentation]:
        """One subgroup of the filling's group from each conjugacy class of this index."""
        return [*map(_presentation, self._bare(slope).covers(degree))]

    def closed_signature(self, slope: Slope) -> str:
        """The isomorphism signature of a finite triangulation of the filling, which forgets the orientation."""
        with seeded():
            return str(self._bare(slope).filled_triangulation().triangulation_isosig(decorated=False))
