"""What a volume or a comparison has shown, and the words for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..arithmetic import Interval
from ..arithmetic.decimals import bound_text
from ..geometry.display import html_element, printable
from ..geometry.isometries.results import Isometries, Isometry
from ..geometry.spectrum.geodesic import Geodesic
from ..geometry.spectrum.results import Provenance, Result

ISOMETRIC: dict[tuple[bool | None, bool | None], str] = {
    (True, True): "isometric, both by an isometry that preserves the orientation and by one that reverses it",
    (True, False): "isometric, and every isometry preserves the orientation",
    (False, True): "isometric, and every isometry reverses the orientation",
    (True, None): "isometric, by an isometry that preserves the orientation",
    (None, None): "isometric",
}
"""By whether one preserves the orientation, and whether one reverses it."""


@dataclass(frozen=True, repr=False)
class Volume(Result):
    """The result of `volume`."""

    volume: Interval

    @property
    def statement(self) -> str:
        """What the volume is, such as "2.0299"."""
        return str(self.volume)

    def __float__(self) -> float:
        return float(self.volume)

    def _lines(self) -> list[str]:
        return [f"{self.manifold}: volume {self.volume} ({'' if self.verified else 'not '}verified)", *self.notes]


@dataclass(frozen=True, repr=False)
class TubeRadius(Result):
    """The greatest tube radius among the geodesics that may be shortest."""

    tube_radius: Interval
    systole: Interval
    possible_tie: bool
    """Whether there is more than one such geodesic."""

    @property
    def statement(self) -> str:
        return str(self.tube_radius)

    def _summary(self) -> str:
        return f"tube radius {self.tube_radius}"


def _in_full(x: Interval) -> str:
    """With all its digits, which `str` may cut short, since they are what sets it apart from another number."""
    decimals = x.decimals()
    return "[{lower}, {upper}]".format(**decimals) if x.certified and str(x) != decimals["value"] else str(x)


@dataclass(frozen=True)
class Witness:
    """A class of complex lengths that holds more geodesics of one manifold than of the other."""

    length: Interval
    """Holds the lengths of the class."""
    torsion: Interval
    """Holds its torsions modulo 2 pi, those of the second manifold negated in a witness for the mirror."""
    geodesics: tuple[tuple[Geodesic, ...], tuple[Geodesic, ...]]
    """Its members in the first manifold, and in the second."""


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. False always means "not shown", and never the opposite."""

    manifolds: tuple[Provenance, Provenance]
    witness: Witness | None
    """Rules out the isometries that keep the orientation."""
    mirror_witness: Witness | None
    """Rules out those that reverse it."""
    compared_up_to: Fraction
    """How far both spectra were read."""
    orientations_given: tuple[bool, bool] = (True, True)
    """False for an input that fixes no orientation. Another choice would exchange the two witnesses."""
    volumes: tuple[Interval, Interval] | None = None
    """None if they were not compared."""
    isometries: Isometries | None = None
    """Between the two triangulations, with their orientations. None if a `max_len` left only the spectra to compare."""
    curves_given: bool = True
    """False if an input has no meridians and longitudes. Then the maps on the cusps are in those that SnapPy chose."""

    @property
    def volumes_differ(self) -> bool:
        """It is proven that they do, which rules out all isometries without any witness."""
        if self.volumes is None:
            return False
        first, second = self.volumes
        return first.certified and second.certified and not first.overlaps(second)

    @property
    def verified(self) -> bool:
        """Whether the volumes differ or both searches are verified. If not, a witness or an isometry is only a hint."""
        return self.volumes_differ or all(
            side.lengths_certified and side.completeness_proven for side in self.manifolds
        )

    @property
    def _hands(self) -> tuple[bool | None, bool | None]:
        """Whether an isometry preserves the orientation, and whether one reverses it. None is "not known"."""
        if self.volumes_differ:
            return False, False
        if self.isometries is None:
            return False if self.witness else None, False if self.mirror_witness else None
        preserving = False if self.witness else self.isometries.preserving
        reversing = False if self.mirror_witness else self.isometries.reversing
        # Another choice of an orientation that was not given would exchange the two.
        return (preserving, reversing) if all(self.orientations_given) or preserving == reversing else (None, None)

    @property
    def distinct(self) -> bool:
        """It is proven that no isometry between the two keeps the orientation. They may be mirror images."""
        return self.verified and self._hands[0] is False

    @property
    def distinct_from_mirror(self) -> bool:
        """It is proven that no isometry between the two reverses the orientation."""
        return self.verified and self._hands[1] is False

    @property
    def not_isometric(self) -> bool:
        """It is proven that there is no isometry at all between the two."""
        return self.distinct and self.distinct_from_mirror

    @property
    def isometric(self) -> bool:
        """It is proven that there is an isometry between the two."""
        return self.verified and self.isometry is not None

    @property
    def same_oriented(self) -> bool:
        """It is proven that an isometry between the two keeps the orientation."""
        return self.verified and self._hands[0] is True

    @property
    def mirror_images(self) -> bool:
        """It is proven that an isometry between the two reverses the orientation."""
        return self.verified and self._hands[1] is True

    @property
    def isometry(self) -> Isometry | None:
        """One of those that were found: if possible one that preserves the orientation, and then the meridians."""
        found = self.isometries.isometries if self.isometries else ()
        return max(found, key=lambda x: (x.orientation_preserving, x.keeps_meridians), default=None)

    @property
    def keeps_meridians(self) -> bool | None:
        """Of isometric cusped manifolds: whether some isometry takes meridians to meridians. None unless proven."""
        return self.isometries.keeps_meridians if self.isometries and self.isometric and self.curves_given else None

    @property
    def statement(self) -> str:
        """The verdict in words, such as "not isometric"."""
        seem, hands = "" if self.verified else "not proven, but seemingly ", self._hands
        if self.isometry:
            return seem + ISOMETRIC[hands]
        if hands == (False, False):
            return f"{seem}not isometric"
        if hands == (None, None):
            reach = bound_text(self.compared_up_to, "lower")
            return "not decided" if self.isometries else f"not shown distinct up to length {reach}"
        ruled_out, left = ("preserving", "reversing") if hands[0] is False else ("reversing", "preserving")
        return f"{seem}no orientation-{ruled_out} isometry; an orientation-{left} one is not ruled out"

    def _remarks(self) -> Iterator[str]:
        effect = "The verdict holds for either"
        if self._hands[0] != self._hands[1]:
            effect = 'With the other, "preserving" and "reversing" change places'
        for side, given in zip(self.manifolds, self.orientations_given, strict=True):
            if not given:
                yield f"{side.manifold} does not fix an orientation, so one was chosen. {effect}."
        if self.keeps_meridians is not None:
            yield f"{'Some' if self.keeps_meridians else 'No'} isometry takes meridians to meridians."
        elif self.isometry and self.isometry.cusp_maps and not self.curves_given:
            yield "An input has no meridians and longitudes, so the maps on the cusps are in those that SnapPy chose."

    def _evidence(self) -> Iterator[tuple[str, list[tuple[str, str]]]]:
        """For the volumes, each witness and the isometry, a sentence and some rows."""
        first, second = (side.manifold for side in self.manifolds)
        if self.volumes and self.volumes_differ:
            yield "The volumes differ:", [(first, _in_full(self.volumes[0])), (second, _in_full(self.volumes[1]))]
        if isometry := self.isometry:
            verb = "preserves" if isometry.orientation_preserving else "reverses"
            orientation = "orientation" if all(self.orientations_given) else "chosen orientations"
            rows = [("Images of the generators", ", ".join(word or "1" for word in isometry.images))]
            rows += [("Cusp", str(cusp_map)) for cusp_map in isometry.cusp_maps]
            yield f"{'An' if self.verified else 'Seemingly an'} isometry that {verb} the {orientation}:", rows
        for other, witness in [(second, self.witness), (f"the mirror of {second}", self.mirror_witness)]:
            if witness and not isometry:
                sides = zip((first, other), witness.geodesics, strict=True)
                rows = [(f"{len(found)} in {name}", " ".join(g.word for g in found)) for name, found in sides]
                yield f"Geodesics of length {_in_full(witness.length)} and torsion {_in_full(witness.torsion)}:", rows

    def _heading(self) -> list[str]:
        first, second = (side.manifold for side in self.manifolds)
        status = "verified" if self.verified else "not verified"
        if self._hands == (None, None) and not self.isometry:
            status = "this proves nothing: they may or may not be isometric"
        return [f"{first} and {second}: {self.statement} ({status})", *self._remarks()]

    def _footnotes(self) -> list[str]:
        listed = self.witness or self.mirror_witness or self.isometry
        return [
            f"The words in {side.manifold} refer to .manifolds[{i}].triangulation, not to the input."
            for i, side in enumerate(self.manifolds)
            if listed and side.rewritten
        ]

    def lines(self) -> list[str]:
        """The verdict and its evidence, as the command prints them."""
        lines = self._heading()
        for sentence, rows in self._evidence():
            width = max(len(count) for count, _ in rows)
            lines += ["", sentence, *(f"  {count:{width}}  {words}".rstrip() for count, words in rows)]
        return lines

    def __repr__(self) -> str:
        return "\n".join(map(printable, self.lines() + self._footnotes()))

    def _repr_html_(self) -> str:
        parts = [html_element("p", line) for line in self._heading()]
        for sentence, rows in self._evidence():
            cells = "".join(f"<tr>{html_element('td', n)}{html_element('td', words)}</tr>" for n, words in rows)
            parts.append(f"{html_element('p', sentence)}<table>{cells}</table>")
        return "".join(parts + [html_element("p", line) for line in self._footnotes()])
