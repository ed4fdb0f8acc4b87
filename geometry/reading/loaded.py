"""A manifold that has reached SnapPy, before anyone asks whether it is geometric."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...arithmetic.errors import BadInput
from .fillings import Filling
from .gluing import Gluing
from .library import Manifold, seeded, snappy
from .validation import orient, validate


@dataclass(frozen=True)
class Loaded:
    manifold: Manifold
    text: str | None
    """What gives this triangulation each time SnapPy loads it, if anything does."""
    notes: tuple[str, ...] = ()
    """Why this is not the user's own triangulation. Empty if it is."""
    tabulated: bool = False
    """Whether it stands in a census just so, fillings included."""

    def filled(self, fillings: Sequence[Filling]) -> Loaded:
        """With new fillings on the first cusps."""
        if len(fillings) > (cusps := self.manifold.num_cusps()):
            raise BadInput(f"{len(fillings)} fillings were given for {cusps} cusp{'s' * (cusps > 1)}")
        if not fillings:
            return self
        self.manifold.dehn_fill([pair or (0, 0) for pair in fillings])
        return replace(self, text=None, tabulated=False)


def from_gluing(gluing: Gluing, title: str) -> Loaded:
    validate(gluing)
    notes = []
    if not gluing.has_curves and any(gluing.fillings):
        raise BadInput("a cusp is filled, but there are no peripheral curves to which the filling could refer")
    if gluing.has_curves and orient(gluing):
        notes.append("Vertices were renamed to orient all tetrahedra like the first.")
    text = gluing.text(title)
    with seeded():
        if not snappy().Triangulation(text, remove_finite_vertices=False)._num_fake_cusps():
            return Loaded(snappy().Manifold(text), text, tuple(notes))
        return Loaded(snappy().Manifold(text), None, (*notes, FINITE_VERTICES))


FINITE_VERTICES = "The finite vertices were removed; a closed manifold became a filling of a cusped one."
TRIANGULATED = "The manifold was triangulated from its description, which SnapPy does differently each time."
