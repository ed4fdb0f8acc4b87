"""Ways to describe the same oriented manifold differently.

Each is a topological construction, so none relies on the shapes being right. Shapes only guide the choice.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..topology.gluing import Gluing
from ..topology.triangulation import Triangulation
from .export import GEOMETRIC, NONGEOMETRIC, export, export_reloaded, fillings_of, geometric_shapes, shapes_of, text_of
from .library import Manifold, kernel_errors, seeded, snappy

SMALLEST_VOLUME = 0.94
"""No hyperbolic 3-manifold is smaller (Gabai, Meyerhoff and Milley)."""

LONGEST_FILLING = 200
"""Filling a cusp for good can take as many tetrahedra as the slope's coefficients are large."""

LARGE = 30
"""From so many tetrahedra on, random moves all over spoil as much as they mend, and local ones do better."""


@dataclass(frozen=True)
class Description:
    """A surgery description and how it came about. A move that fails gives an equal description back."""

    manifold: Manifold
    notes: tuple[str, ...] = ()

    @staticmethod
    def of(text: str, notes: tuple[str, ...] = ()) -> Description:
        return Description(snappy().Manifold(text), notes)

    def __len__(self) -> int:
        return int(self.manifold.num_tetrahedra())

    @property
    def is_solved(self) -> bool:
        """Whether SnapPy has a solution without degenerate tetrahedra, even if some are inverted."""
        return self.manifold.solution_type(enum=True) in (GEOMETRIC, NONGEOMETRIC)

    @cached_property
    def volume(self) -> float:
        """The sum of the signed volumes, but zero unless the solution could belong to a hyperbolic structure."""
        volume = float(self.manifold.volume()) if self.is_solved else 0.0
        if volume < SMALLEST_VOLUME:
            return 0.0
        # A core curve of length zero is the mark of a solution that belongs to another manifold.
        return volume if all(self.core_length(cusp) > 1e-9 for cusp in self.filled_cusps) else 0.0

    @property
    def cusps(self) -> int:
        """Filled or complete."""
        return int(self.manifold.num_cusps())

    @property
    def filled_cusps(self) -> list[int]:
        return [cusp for cusp, pair in enumerate(fillings_of(self.manifold)) if pair]

    @property
    def shapes(self) -> tuple[complex, ...]:
        return shapes_of(self.manifold)

    @property
    def combinatorics(self) -> Triangulation:
        """Without a name, a text or shapes."""
        return export(self.manifold, (), "", "")

    def core_length(self, cusp: int) -> float:
        length = self.manifold.cusp_info(cusp).get("core_length")
        return math.inf if length is None else abs(complex(length).real)

    def dual_curves(self, segments: int = 6) -> list[tuple[float, Any]]:
        """Curves that can be drilled, with their lengths, the shortest first."""
        try:
            curves = self.manifold.dual_curves(segments)
        except kernel_errors():
            return []
        return sorted(((abs(complex(c.filled_length).real), c) for c in curves), key=lambda pair: pair[0])

    def triangulation(self, name: str) -> Triangulation | None:
        """None unless it is geometric."""
        found = export_reloaded(self.manifold, name) if geometric_shapes(self.manifold) else None
        return replace(found, rewritten=True, notes=self.notes) if found else None

    def solution(self, name: str) -> Triangulation:
        """With its shapes, geometric or not."""
        text = text_of(self.manifold, name)
        return replace(export(snappy().Manifold(text), self.shapes, name, text), rewritten=True, notes=self.notes)

    def with_core_reversed(self, cusp: int) -> Description:
        """The tetrahedra spin the other way about the core curve."""
        p, q = fillings_of(self.manifold)[cusp] or (0, 0)
        return self._edited("A core curve was reversed.", lambda copy: copy.dehn_fill((-p, -q), cusp))

    def simplified(self) -> Description:
        return self._edited("The triangulation was simplified.", lambda copy: copy.simplify())

    def randomised(self, seed: int) -> Description:
        return self._edited("The triangulation was changed by random moves.", lambda x: x.randomize(), seed)

    def canonical(self) -> Description:
        """The Delaunay triangulation of the cusps, whose tetrahedra leave room for large cusp neighbourhoods."""

        def canonised() -> Manifold:
            copy = self.manifold.copy()
            copy.canonize()
            return copy

        return self._after("The triangulation was made the canonical one of its cusps.", canonised, 0)

    def reglued(self, gluing: Gluing, note: str) -> Description:
        """After moves of our own on the same cusps."""
        return self._after(note, lambda: _tidied(gluing), 0)

    def with_core_curve(self, dual_curve: Any, seed: int = 0) -> Description:
        def drill_and_refill() -> Manifold:
            drilled = self.manifold.drill(dual_curve)
            drilled.dehn_fill((1, 0), drilled.num_cusps() - 1)
            return drilled

        return self._after(_DRILLED, drill_and_refill, seed)

    def drilled_to(self, gluing: Gluing) -> Description:
        """After a drilling of our own."""
        return Description(snappy().Triangulation(gluing.text()), self.notes)._edited(_DRILLED, lambda x: x.simplify())

    def with_cusp_filled(self, cusp: int, seed: int = 0) -> Description:
        """The core curve becomes an ordinary geodesic. One cusp must remain to carry the tetrahedra."""
        pair = fillings_of(self.manifold)[cusp]
        if not pair or max(map(abs, pair)) > LONGEST_FILLING or self.cusps == 1:
            return self
        return self._after("A core curve was filled in.", lambda: self.manifold.filled_triangulation([cusp]), seed)

    def with_another_core(self, seed: int) -> Description:
        """A closed manifold is filled entirely and drilled afresh, which works without any solution."""
        pairs = fillings_of(self.manifold)
        if not all(pair and max(map(abs, pair)) <= LONGEST_FILLING for pair in pairs):
            return self

        def fill_and_drill() -> Manifold:
            closed = self.manifold.filled_triangulation()
            closed.randomize()
            return snappy().Manifold(closed._to_string())

        return self._after("The core curves were exchanged for another closed curve.", fill_and_drill, seed)

    def _edited(self, note: str, edit: Callable[[Manifold], object], seed: int = 0) -> Description:
        def edited_copy() -> Manifold:
            manifold = self.manifold
            copy = manifold.without_hyperbolic_structure() if hasattr(manifold, "volume") else manifold.copy()
            edit(copy)
            return copy.with_hyperbolic_structure()

        return self._after(note, edited_copy, seed)

    def _after(self, note: str, move: Callable[[], Manifold], seed: int) -> Description:
        try:
            with seeded(seed):
                manifold = move()
        except kernel_errors():
            return self
        return Description(manifold, self.notes if note in self.notes else (*self.notes, note))


def _tidied(gluing: Gluing) -> Manifold:
    """With the same peripheral classes, drawn afresh: a small loop would change the equations."""
    bare = snappy().Triangulation(gluing.text())
    bare.set_peripheral_curves(bare.set_peripheral_curves("combinatorial", return_matrices=True))
    bare.dehn_fill([pair or (0, 0) for pair in gluing.fillings])
    return bare.with_hyperbolic_structure()


_DRILLED = "A closed curve was drilled out and filled again as a core curve."
