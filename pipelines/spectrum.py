"""A computed length spectrum: a sequence of geodesics, which can become a stream again."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, overload

from ..arithmetic.arrays import Array
from ..arithmetic.decimals import DIGITS_OF_A_DOUBLE, bound_text
from ..arithmetic.errors import BadInput
from ..arithmetic.interval import round_down
from ..geometry.display import Row, table
from ..geometry.spectrum.columns import COLUMNS, columns
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.geodesic_array import length_at
from ..geometry.spectrum.listing import parts_of
from ..geometry.spectrum.results import Result, counted
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.topology.homology import Homology
from ..geometry.topology.words import spell
from ..operators.events import Geodesics
from ..operators.one_by_one import GeodesicStream
from ..operators.sources import load
from ..streams import generate
from ..streams.events import Beyond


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

    def pipe(self, *operators: Callable[[Any], Any]) -> Any:
        """Applies `operators` to these geodesics as to `lenspec.geodesics`, with no new search.

        >>> spectrum = lenspec.length_spectrum("m004", 2)
        >>> [group.multiplicity for group in spectrum.pipe(operators.up_to(1.7), operators.grouped())]
        [1, 1, 2, 2]
        """
        geodesics = self._listed
        within = not geodesics or geodesics[-1].length.lower <= self.complete_up_to
        if not within or (geodesics and self.structure == "finite" and not geodesics[0].home):
            # As after `filter`: there is no watermark to give them, or no manifold.
            return generate(lambda: geodesics).pipe(*operators)
        manifold, parts = self._manifold(), parts_of(geodesics) or [()]
        watermarks = [round_down(length_at(part, 0).lower) for part in parts[1:]] + [Beyond(self.complete_up_to)]
        events = [Geodesics(w, manifold, self.verified, part) for w, part in zip(watermarks, parts, strict=True)]
        return GeodesicStream(generate(lambda: events)).pipe(*operators)

    def _manifold(self) -> HyperbolicManifold:
        """Geodesics that were pickled before release 0.3.0 do not know it, and then the text is read again."""
        if self and (home := self[0].home):
            return home.manifold
        manifold = load(self.triangulation, as_given=bool(self) and self.structure == "ideal")
        if self and (
            self.structure != "ideal" or any(spell(manifold.triangulation, g.element) != g.word for g in self[:99])
        ):
            raise BadInput("this spectrum was stored without its tetrahedra: compute it again to use them")
        return manifold

    def to_numpy(self, *, homology: bool = False) -> Array:
        """A structured array with a row for each geodesic.

        `length` and `torsion` are doubles near the values. `length_lower`, `length_upper`, `torsion_lower` and
        `torsion_upper` are rounded outward, and are NaN unless they are certified. The other columns are `word`,
        `straddles_cutoff` and `core_curve`, which is -1 for a geodesic that is none. With `homology`, the column
        of that name has the coordinates of each class, as `with_homology` gives them.

        >>> lenspec.length_spectrum("m004", 1.5).to_numpy()["length"].round(6)
        array([1.08707, 1.08707])
        """
        return columns(self._listed, self._homology() if homology else None)

    def _homology(self) -> Homology:
        return home.homology if self and (home := self[0].home) else self._manifold().homology

    def to_pandas(self, *, homology: bool = False) -> Any:
        """The columns of `to_numpy` as a DataFrame, in which `core_curve` is missing rather than -1.

        With `homology`, each class is a tuple of coordinates.
        """
        try:
            import pandas
        except ImportError:
            raise BadInput("to_pandas needs pandas: in lenspec's folder, pip install '.[pandas]'") from None
        table = self.to_numpy(homology=homology)
        frame = pandas.DataFrame(table[list(COLUMNS.names or ())])
        if homology:
            frame["homology"] = pandas.Series(map(tuple, table["homology"].tolist()), dtype=object)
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


def _row(geodesic: Geodesic) -> Row:
    length = f"{geodesic.length}{' (may exceed the cutoff)' * geodesic.straddles_cutoff}"
    core_curve = "-" if geodesic.core_curve is None else f"cusp {geodesic.core_curve}"
    return length, str(geodesic.torsion), core_curve, geodesic.word
