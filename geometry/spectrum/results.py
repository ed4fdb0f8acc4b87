"""The answers: frozen values that pickle, and print well in a terminal and a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, overload

from ... import __version__
from ...arithmetic.arrays import Array
from ...arithmetic.decimals import DIGITS_OF_A_DOUBLE, bound_text
from ...arithmetic.errors import BadInput
from ...arithmetic.interval import Interval
from ..display import Displayed, Row, table
from .geodesic import Geodesic
from .listing import columns


@dataclass(frozen=True)
class Provenance:
    """What a result is about, and what it rests on."""

    manifold: str
    triangulation: str = field(repr=False)
    """`snappy.Manifold(triangulation)` understands the words."""
    rewritten: bool
    """Whether that is another triangulation than the one given."""
    notes: tuple[str, ...]
    backend: str
    """The backend of all the stages, or "mixed"."""
    stages: dict[str, str]
    """The backend of each stage."""
    bits: int
    """The highest precision that was needed."""
    lengths_certified: bool
    """Every interval holds the true value of what it describes. For a minimum, that takes completeness too."""
    completeness_proven: bool
    """Nothing is missing, and nothing is listed twice."""
    method: str = field(default="tetrahedra", kw_only=True)
    """How the group was searched: "tetrahedra" or "orbit"."""
    structure: str = field(default="ideal", kw_only=True)
    """Which tetrahedra proved the manifold hyperbolic: "ideal" ones, or "finite" ones."""
    version: str | None = field(default_factory=lambda: __version__, kw_only=True)
    """Of the lenspec that computed it."""


Provenance.version = None  # For the pickles of releases before 0.3.0, which did not record it.


@dataclass(frozen=True, repr=False)
class Result(Displayed, Provenance):
    @property
    def verified(self) -> bool:
        return self.lengths_certified and self.completeness_proven

    def _summary(self) -> str:
        raise NotImplementedError

    def _lines(self) -> list[str]:
        status = "verified" if self.verified else "not verified"
        words = "; words refer to .triangulation, not to the input" if self.rewritten else ""
        finite = "; by a finite triangulation" if self.structure == "finite" else ""
        return [f"{self.manifold}: {self._summary()} ({status}{finite}{words})", *self.notes]

    def _bound(self, relation: str, number: Interval) -> str:
        """A search that is not verified proves no lower bound."""
        return f"{relation if self.verified else 'not found below'} {number.bound('lower')}"


class _BuiltOnDemand:
    """A field that is given any sequence of geodesics, and reads as a tuple."""

    def __get__(self, spectrum: Spectrum | None, _: type) -> tuple[Geodesic, ...]:
        if spectrum is None:
            raise AttributeError("the field has no default")
        built = vars(spectrum)["geodesics"] = tuple(vars(spectrum)["geodesics"])
        return built

    def __set__(self, spectrum: Spectrum, geodesics: Sequence[Geodesic]) -> None:
        vars(spectrum)["geodesics"] = geodesics


@dataclass(frozen=True, repr=False)
class Spectrum(Result, Sequence[Geodesic]):
    """Every geodesic of length at most `complete_up_to`, shortest first.

    Lengths whose intervals overlap are in order of torsion. A deep spectrum stays in arrays: `len`, indexing,
    iteration and `to_numpy` build no more than they need, while `geodesics` builds the whole tuple.
    """

    geodesics: _BuiltOnDemand = _BuiltOnDemand()
    complete_up_to: Fraction = field(default=Fraction(0))

    @property
    def _listed(self) -> Sequence[Geodesic]:
        listed: Sequence[Geodesic] = vars(self)["geodesics"]
        return listed

    def __iter__(self) -> Iterator[Geodesic]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    @overload
    def __getitem__(self, index: int) -> Geodesic: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Geodesic]: ...
    def __getitem__(self, index: int | slice) -> Geodesic | Sequence[Geodesic]:
        return self._listed[index]

    def to_numpy(self) -> Array:
        """A structured array with a row for each geodesic.

        `length` and `torsion` are doubles near the values. `length_lower`, `length_upper`, `torsion_lower` and
        `torsion_upper` are rounded outward, and are NaN unless they are certified. The other columns are `word`,
        `straddles_cutoff` and `core_curve`, which is -1 for a geodesic that is none.

        >>> lenspec.length_spectrum("m004", 1.5).to_numpy()["length"].round(6)
        array([1.08707, 1.08707])
        """
        return columns(self._listed)

    def to_pandas(self) -> Any:
        """The columns of `to_numpy` as a DataFrame, in which `core_curve` is missing rather than -1."""
        try:
            import pandas
        except ImportError:
            raise BadInput("to_pandas needs pandas: in lenspec's folder, pip install '.[pandas]'") from None
        frame = pandas.DataFrame(table := self.to_numpy())
        frame["core_curve"] = pandas.arrays.IntegerArray(table["core_curve"].copy(), table["core_curve"] < 0)
        return frame

    @property
    def statement(self) -> str:
        """What the list is: "6 geodesics, complete up to length 1.7", or only "not proven complete"."""
        return self._statement(len(self))

    def _statement(self, count: int) -> str:
        return f"{counted(count)}, {'' if self.verified else 'not proven '}complete up to length {self._reach()}"

    def _reach(self) -> str:
        return bound_text(self.complete_up_to, "lower", DIGITS_OF_A_DOUBLE)

    def _summary(self) -> str:
        # Not "geodesics up to length": the last ones may be a little longer than that.
        return f"{counted(len(self))}, complete up to length {self._reach()}"

    def _rows(self) -> list[Row]:
        return table(("Length", "Torsion", "Core curve", "Word"), self._listed, _row)


def counted(geodesics: int) -> str:
    return f"{geodesics} geodesic{'s' * (geodesics != 1)}"


def _row(geodesic: Geodesic) -> Row:
    length = f"{geodesic.length}{' (may exceed the cutoff)' * geodesic.straddles_cutoff}"
    core_curve = "-" if geodesic.core_curve is None else f"cusp {geodesic.core_curve}"
    return length, str(geodesic.torsion), core_curve, geodesic.word


@dataclass(frozen=True, repr=False)
class Systole(Result):
    """The length of the shortest geodesic, or `max_len` if that is less."""

    systole: Interval
    geodesic: Geodesic | None
    """A shortest geodesic, unless `possible_tie`; None if there is none up to `max_len`."""
    possible_tie: bool = True
    """Whether another geodesic may be as short as that one, or shorter: their lengths' intervals overlap."""

    @property
    def lower_bound_only(self) -> bool:
        """No geodesic is proven to be within `max_len`, so the systole may be greater than `systole`."""
        return self.geodesic is None or self.geodesic.straddles_cutoff

    @property
    def statement(self) -> str:
        """What the systole is: "1.087", or only "greater than 0.5" or "at least 1.08"."""
        if not self.lower_bound_only:
            return str(self.systole)
        return self._bound("at least" if self.geodesic else "greater than", self.systole)

    def __float__(self) -> float:
        return float(self.systole)

    def _summary(self) -> str:
        return f"systole {self.statement}"
