"""A manifold that has been read and checked. SnapPy builds it when it is asked for, which can take long."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ...arithmetic.errors import BadInput, shown
from ..topology.fillings import Filling
from ..topology.gluing import Gluing
from ..topology.triangulation import Triangulation
from ..topology.validation import NOT_ORIENTABLE, check_size, make_right_handed, orient_tetrahedra, validate
from .angles import angles_add_up
from .export import export, export_reloaded, fillings_of, geometric_shapes, shapes_of, text_of
from .labels import with_text
from .library import QUICK, Manifold, seeded, snappy
from .moves import Description
from .same_manifold import check_homology
from .stopping import stoppable


@dataclass(frozen=True)
class Loaded:
    build: Callable[[], Manifold]
    size: float
    """About how many tetrahedra SnapPy will have to handle. Above QUICK, `build` must pickle."""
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
    own: Triangulation | None = None
    """The user's SnapPy object, with its name and generators, and with its shapes if they are geometric."""
    counted: int | None = None
    """The number of its tetrahedra, if that is known without building it."""

    def noting(self, choice: str) -> Loaded:
        return replace(self, choices=(*self.choices, choice))

    def filled(self, fillings: Sequence[Filling]) -> Loaded:
        """With new fillings on the first cusps. They refer to the curves as the input gives them."""
        if not fillings:
            return self
        filled = replace(self, build=partial(self._build_filled, fillings), text=None, tabulated=False, counted=None)
        return filled if self.curves_given or not any(fillings) else filled.noting(SNAPPYS_CURVES)

    def _build_filled(self, fillings: Sequence[Filling]) -> Manifold:
        manifold = self.build()
        if len(fillings) > (cusps := manifold.num_cusps() * self.cusps_given):
            given = "1 filling was" if len(fillings) == 1 else f"{len(fillings)} fillings were"
            raise BadInput(f"{given} given for {cusps} cusp{'s' * (cusps != 1)}")
        pairs = [pair or (0, 0) for pair in fillings]
        manifold.dehn_fill([(-p if i in self.reversed_meridians else p, q) for i, (p, q) in enumerate(pairs)])
        return manifold

    def tetrahedra(self) -> int:
        return self.counted or stoppable(self._count, check_time=lambda: None, quick=self.size <= QUICK)

    def _count(self) -> int:
        return int(self.build().num_tetrahedra())


class Built:
    """The input with SnapPy's solution, before anyone asks whether that is geometric."""

    def __init__(self, name: str, loaded: Loaded, max_tetrahedra: int, check_time: Callable[[], None]) -> None:
        self.name, self.loaded, self.check_time, self._manifold = name, loaded, check_time, loaded.build()
        check_size(self._manifold.num_tetrahedra(), max_tetrahedra)
        if not self._manifold.is_orientable():
            raise BadInput(f"{shown(name)}: {NOT_ORIENTABLE}")
        self.fillings = fillings_of(self._manifold)  # refuses orbifolds

    @cached_property
    def volume(self) -> float:
        """Without its sign, and zero without a solution."""
        return abs(float(self._manifold.volume())) if Description(self._manifold).is_solved else 0.0

    def description(self, note: str) -> Description:
        return Description.of(text_of(self._manifold, self.name), (*self.loaded.notes, note))

    def geometric(self) -> Triangulation | None:
        """None unless it is geometric as given."""
        loaded, own = self.loaded, self.loaded.own
        if not own and loaded.text is None:
            found = export_reloaded(self._manifold, self.name)
            return self._as_given(found) if found else None
        # The user may have led Newton's method to a solution that it does not find by itself.
        if not (shapes := (own and own.approximate_shapes) or geometric_shapes(self._manifold)):
            return None
        found = self._with_shapes(shapes)
        # The census's solutions are known to be genuine.
        return self._as_given(found) if loaded.tabulated or angles_add_up(found) else None

    def solution(self) -> Triangulation:
        """With flat or inverted tetrahedra."""
        if not self.loaded.own and self.loaded.text is None:
            return self._as_given(Description(self._manifold).solution(self.name))
        return self._as_given(self._with_shapes(shapes_of(self._manifold)))

    def _with_shapes(self, shapes: tuple[complex, ...]) -> Triangulation:
        if own := self.loaded.own:
            return replace(own, name=self.name, approximate_shapes=shapes)
        return export(self._manifold, shapes, self.name, self.loaded.text or "")

    def _as_given(self, found: Triangulation) -> Triangulation:
        if own := self.loaded.own:
            return with_text(found, own.name, self.check_time)
        notes = self.loaded.notes
        return replace(found, rewritten=bool(notes), notes=notes) if notes or found.rewritten else found

    def recorded_in(self, found: Triangulation) -> Triangulation:
        """A triangulation of this manifold, with what is known only of the input."""
        loaded, complete = self.loaded, [cusp for cusp, pair in enumerate(self.fillings) if not pair]
        return replace(
            found,
            notes=(*loaded.choices, *found.notes),
            orientation_given=loaded.orientation_given,
            curves_given=loaded.curves_given,
            cusps_as_given=tuple(complete),
            reversed_meridians=tuple(i for i, cusp in enumerate(complete) if cusp in loaded.reversed_meridians),
        )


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
    cusps, finite = vertices(text)
    return Loaded(
        partial(from_text, text, title, finite),
        gluing.size,
        None if finite else text,
        (*notes, FINITE_VERTICES) if finite else tuple(notes),
        choices=tuple(LEFT_HANDED.format(cusp) for cusp in reversed_meridians),
        orientation_given=oriented,
        curves_given=marked,
        cusps_given=cusps > 0,
        reversed_meridians=frozenset(reversed_meridians),
    )


def vertices(text: str) -> tuple[int, bool]:
    """The number of cusps in a file's text, and whether there are finite vertices too."""
    bare = snappy().Triangulation(text, remove_finite_vertices=False)
    return bare.num_cusps(), bare._num_fake_cusps() > 0


def from_text(text: str, name: str = "", finite: bool = False) -> Manifold:
    with seeded():
        manifold = snappy().Manifold(text)
    if finite:
        check_homology(snappy().Triangulation(text, remove_finite_vertices=False), manifold, name)
    return manifold


FINITE_VERTICES = "The finite vertices were removed; a closed manifold became a filling of a cusped one."
TRIANGULATED = "The manifold was triangulated from its description, which SnapPy does differently each time."
SNAPPYS_CURVES = "The input has no meridians and longitudes, so its fillings refer to those that SnapPy chooses."
LEFT_HANDED = (
    "The curves on cusp {} of the input are left-handed. Fillings were read in them, but the result's "
    "triangulation has that meridian reversed: your (p,q) is its (-p,q)."
)
