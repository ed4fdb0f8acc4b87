"""A manifold that has reached SnapPy, before anyone asks whether it is geometric."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...arithmetic.errors import BadInput
from ..topology.fillings import Filling
from ..topology.gluing import Gluing
from ..topology.triangulation import Triangulation
from ..topology.validation import make_right_handed, orient_tetrahedra, validate
from .export import fillings_of
from .library import Manifold, seeded, snappy
from .same_manifold import check_homology


@dataclass(frozen=True)
class Loaded:
    manifold: Manifold
    text: str | None
    """What gives this triangulation each time SnapPy loads it, if anything does."""
    notes: tuple[str, ...] = ()
    """Why this is not the user's own triangulation. Empty if it is."""
    tabulated: bool = False
    """Whether it stands in a census just so, fillings included."""
    choices: tuple[str, ...] = ()
    """Notes on how the input was read, where it could have been read otherwise."""
    orientation_given: bool = True
    curves_given: bool = True
    """Whether the input says which curves are the meridians and the longitudes."""
    cusps_given: bool = True
    """False for a finite triangulation of a closed manifold, whose one cusp here is of SnapPy's making."""
    reversed_meridians: frozenset[int] = frozenset()
    """The cusps whose meridian is the reverse of the input's."""

    def noting(self, choice: str) -> Loaded:
        return replace(self, choices=(*self.choices, choice))

    def filled(self, fillings: Sequence[Filling]) -> Loaded:
        """With new fillings on the first cusps. They refer to the curves as the input gives them."""
        if len(fillings) > (cusps := self.manifold.num_cusps() * self.cusps_given):
            given = "1 filling was" if len(fillings) == 1 else f"{len(fillings)} fillings were"
            raise BadInput(f"{given} given for {cusps} cusp{'s' * (cusps != 1)}")
        if not fillings:
            return self
        pairs = [pair or (0, 0) for pair in fillings]
        self.manifold.dehn_fill([(-p if i in self.reversed_meridians else p, q) for i, (p, q) in enumerate(pairs)])
        filled = replace(self, text=None, tabulated=False)
        return filled if self.curves_given or not any(fillings) else filled.noting(SNAPPYS_CURVES)

    def recorded_in(self, found: Triangulation) -> Triangulation:
        """A triangulation of this manifold, with what is known only of the input."""
        if self.choices or not self.orientation_given:
            found = replace(found, notes=(*self.choices, *found.notes), orientation_given=self.orientation_given)
        if self.reversed_meridians:
            complete = [cusp for cusp, pair in enumerate(fillings_of(self.manifold)) if not pair]
            places = (place for place, cusp in enumerate(complete) if cusp in self.reversed_meridians)
            found = replace(found, reversed_meridians=tuple(places))
        return found


def from_gluing(gluing: Gluing, title: str) -> Loaded:
    validate(gluing)
    if not gluing.has_curves and any(gluing.fillings):
        raise BadInput("a cusp is filled, but there are no peripheral curves to which the filling could refer")
    oriented, marked = gluing.is_oriented, gluing.has_curves
    notes = ["Vertices were renamed to orient all tetrahedra like the first."] if marked and not oriented else []
    reversed_meridians: list[int] = []
    if marked:
        orient_tetrahedra(gluing)
        reversed_meridians = make_right_handed(gluing)
    text = gluing.text(title)
    with seeded():
        bare, manifold = snappy().Triangulation(text, remove_finite_vertices=False), snappy().Manifold(text)
    finite = bare._num_fake_cusps() > 0
    if finite:
        check_homology(bare, manifold, title)
    return Loaded(
        manifold,
        None if finite else text,
        (*notes, FINITE_VERTICES) if finite else tuple(notes),
        choices=tuple(LEFT_HANDED.format(cusp) for cusp in reversed_meridians),
        orientation_given=oriented,
        curves_given=marked,
        cusps_given=bare.num_cusps() > 0,
        reversed_meridians=frozenset(reversed_meridians),
    )


FINITE_VERTICES = "The finite vertices were removed; a closed manifold became a filling of a cusped one."
TRIANGULATED = "The manifold was triangulated from its description, which SnapPy does differently each time."
SNAPPYS_CURVES = "The input has no meridians and longitudes, so its fillings refer to those that SnapPy chooses."
LEFT_HANDED = (
    "The curves on cusp {} of the input are left-handed. Fillings were read in them, but the result's "
    "triangulation has that meridian reversed: your (p,q) is its (-p,q)."
)
