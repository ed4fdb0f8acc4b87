"""The Dehn fillings of a manifold's one complete cusp: their triangulations and groups."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple, TypeVar

from ...arithmetic.errors import LimitReached
from ..topology.gluing import Gluing
from ..topology.linking import Closed
from ..topology.presentations import Presentation
from ..topology.slopes import Slope
from ..topology.torus import cusp_tori
from ..topology.triangulation import Triangulation
from .angles import angles_add_up
from .bare import QUICK_GROUP, closed_signatures, group_rules_out_hyperbolic, presentations, smallest_closed
from .export import export, geometric_shapes
from .library import QUICK, Manifold, seeded, snappy
from .moves import Description
from .stopping import stoppable

T = TypeVar("T")

GUESSES = 8


class Filler:
    """Slopes are in the triangulation's own basis, and each filling inherits its orientation."""

    def __init__(self, triangulation: Triangulation, max_tetrahedra: int, check_time: Callable[[], None]) -> None:
        self.triangulation, self.max_tetrahedra, self.check_time = triangulation, max_tetrahedra, check_time
        self.cusp = triangulation.fillings.index(None)

    @cached_property
    def _gluing(self) -> Gluing:
        return Gluing.of(self.triangulation)

    @cached_property
    def _text(self) -> str:
        return self._gluing.text()

    @cached_property
    def _size(self) -> float:
        return self._gluing.size

    @property
    def has_other_cusps(self) -> bool:
        """They are all filled."""
        return len(self.triangulation.fillings) > 1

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

    def _ask(self, question: Callable[[_Filling], T], slope: Slope, quick_size: int = QUICK) -> T:
        # A solid torus can take as many tetrahedra as the coefficients are large.
        size = self._size + sum(max(map(abs, pair or slope)) for pair in self.triangulation.fillings)
        work = partial(question, _Filling(self._text, self.cusp, slope))
        return stoppable(work, check_time=self.check_time, quick=size <= quick_size)

    def exterior(self) -> Triangulation:
        """A triangulation without shapes, in which the other cusps have been filled for good."""
        if not self.has_other_cusps:
            return self.triangulation
        if max(abs(x) for pair in self.triangulation.fillings for x in pair or ()) > self.max_tetrahedra:
            raise LimitReached(f"a filling is too large to triangulate within {self.max_tetrahedra} tetrahedra")
        exterior = replace(self._ask(_Filling.combinatorics, (0, 0)), name=self.triangulation.name)
        (_,) = cusp_tori(exterior)  # This checks its gluings and its curves.
        return exterior

    def as_given(self, slope: Slope) -> Triangulation | None:
        """The filling on the same tetrahedra, if SnapPy believes that geometric."""
        work = _Filling(self._text, self.cusp, slope).shapes
        shapes = stoppable(work, check_time=self.check_time, quick=self._size <= QUICK)
        found = shapes and replace(self._fillings(slope), approximate_shapes=shapes)
        return found if found and angles_add_up(found) else None

    def seems_hyperbolic(self, slope: Slope) -> bool:
        """A guess, by SnapPy's solutions on a few triangulations."""
        return self._ask(_Filling.seems_hyperbolic, slope)

    def text(self, slope: Slope) -> str:
        """The filling as a SnapPea file."""
        filled = self._fillings(slope)
        return Gluing.of(filled).text(filled.name)

    def group(self, slope: Slope) -> Presentation:
        return self._ask(_Filling.group, slope, QUICK_GROUP)

    def smallest_group(self, slope: Slope) -> Presentation:
        """Of several presentations, one with the fewest generators."""
        return self._ask(_Filling.smallest_group, slope, QUICK_GROUP)

    def group_rules_out_hyperbolic(self, slope: Slope) -> bool:
        """Whether one of several presentations does."""
        return self._ask(_Filling.group_rules_out_hyperbolic, slope, QUICK_GROUP)

    def closed(self, slope: Slope) -> Closed:
        """A finite triangulation of the filling, with its orientation."""
        return self._ask(_Filling.closed, slope)

    def closed_signatures(self, slope: Slope) -> list[str]:
        """The isomorphism signatures of some finite triangulations of the filling, which forget the orientation."""
        return self._ask(_Filling.signatures, slope)


class _Filling(NamedTuple):
    """The same questions, in a form that another process can answer."""

    text: str
    cusp: int
    slope: Slope

    def bare(self) -> Manifold:
        bare = _solved(self.text).without_hyperbolic_structure()
        bare.dehn_fill(self.slope, self.cusp)
        return bare

    def filled_for_good(self) -> Manifold:
        with seeded():
            return self.bare().filled_triangulation()

    def combinatorics(self) -> Triangulation:
        # Only a Manifold can be exported. Like the filling, the conversion keeps the orientation and the curves.
        return export(self.filled_for_good().with_hyperbolic_structure(), (), "", "")

    def closed(self) -> Closed:
        return smallest_closed(self.bare())

    def signatures(self) -> list[str]:
        return closed_signatures(self.bare())

    def shapes(self) -> tuple[complex, ...] | None:
        manifold = _solved(self.text).copy()
        manifold.dehn_fill(self.slope, self.cusp)
        return geometric_shapes(manifold)

    def seems_hyperbolic(self) -> bool:
        start = Description(self.bare().with_hyperbolic_structure())
        return any(start.randomised(seed).volume for seed in range(GUESSES))

    def group(self) -> Presentation:
        return next(presentations(self.bare()))

    def smallest_group(self) -> Presentation:
        return min(presentations(self.bare()), key=lambda group: (group.generators, sum(map(len, group.relators))))

    def group_rules_out_hyperbolic(self) -> bool:
        return group_rules_out_hyperbolic(self.bare())


@lru_cache(maxsize=2)
def _solved(text: str) -> Manifold:
    return snappy().Manifold(text)
