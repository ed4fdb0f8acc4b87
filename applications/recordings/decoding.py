"""Events from JSON objects. A file proves nothing, so no event is `proven` and no interval `certified`.

A later stage may certify an element's length, so each path is checked to be what it claims to be.
"""

from __future__ import annotations

import cmath
import math
import reprlib
from itertools import product
from typing import Any, TypeVar

from ...arithmetic import Interval
from ...arithmetic.errors import Undecided
from ...geometry.orbit.tiling import Orbit
from ...geometry.spectrum.geodesic import Geodesic
from ...geometry.structure.manifold import HyperbolicManifold
from ...geometry.structure.tetrahedron import Choices, Origin
from ...geometry.tiling.centres import Centre, Horoball, Line, Point, Tile
from ...geometry.topology.fillings import filling
from ...geometry.topology.gluing import ODD, Gluing
from ...geometry.topology.triangulation import FiniteTriangulation, Triangulation
from ...geometry.topology.validation import orient, validate
from ...geometry.topology.words import Element, Path, end, spell
from ...operators.events import Candidates, Geodesics, Lifts, Progress, Tiles
from ...operators.options import MOST_DIGITS, exact_length, whole_number
from ..formats import Json

T = TypeVar("T")

_FACES = bytes.maketrans(b"0123", bytes(range(4)))


def _typed(value: object, kind: type[T]) -> T:
    if type(value) is not kind:
        raise ValueError(f"expected a value of type {kind.__name__}, not {reprlib.repr(value)}")
    return value


def _index(value: object, size: int) -> int:
    if not 0 <= (index := _typed(value, int)) < size:
        raise ValueError(f"expected an index below {size}, not {index}")
    return index


def _integers(value: object, *shape: int) -> Any:
    """Nested tuples with these lengths."""
    if not shape:
        return _typed(value, int)
    if len(items := _typed(value, list)) != shape[0]:
        raise ValueError(f"expected {shape[0]} entries, not {reprlib.repr(items)}")
    return tuple(_integers(item, *shape[1:]) for item in items)


def manifold_from(header: Json, finite: bool) -> HyperbolicManifold:
    ideal = triangulation_from(header["triangulation"])
    try:
        manifold = HyperbolicManifold(_finite_from(header["finite"], ideal) if finite else ideal)
    except Undecided as error:
        raise ValueError(str(error)) from None
    manifold.choices = choices_from(header.get("choices"), manifold)
    return manifold


def _finite_from(entry: Json, ideal: Triangulation) -> FiniteTriangulation:
    """Only its form is checked here. It is then proven to be the manifold, like one that was just found."""
    size, (x, y, root) = len(entry["neighbours"]), map(float, entry["point"])
    neighbours, gluings = _integers(entry["neighbours"], size, 4), _integers(entry["gluings"], size, 4, 4)
    corners = tuple(tuple(_integers(word, len(word)) for word in row) for row in entry["corners"])
    if not size or [*map(len, corners)] != [4] * size or not (math.isfinite(x + y) and 0 < root < math.inf):
        raise ValueError("a finite triangulation needs a point, and tetrahedra with four corners each")
    letters = {letter for row in ideal.generators for letter in row if letter}
    for t, f in product(range(size), range(4)):
        _index(neighbours[t][f], size)
        if gluings[t][f] not in ODD or not letters.issuperset(corners[t][f]):
            raise ValueError(f"finite tetrahedron {t} has a gluing that is not odd, or a letter that is no generator")
    return FiniteTriangulation(ideal, neighbours, gluings, corners, (complex(x, y), root))


def triangulation_from(entry: Json) -> Triangulation:
    size = len(entry["neighbours"])
    triangulation = Triangulation(
        name=_typed(entry["name"], str),
        text=_typed(entry["text"], str),
        neighbours=_integers(entry["neighbours"], size, 4),
        gluings=_integers(entry["gluings"], size, 4, 4),
        cusps=_integers(entry["cusps"], size, 4),
        meridians=_integers(entry["meridians"], size, 4, 4),
        longitudes=_integers(entry["longitudes"], size, 4, 4),
        fillings=tuple(None if slope is None else _integers(slope, 2) for slope in entry["fillings"]),
        generators=_integers(entry["generators"], size, 4),
        approximate_shapes=tuple(complex(float(x), float(y)) for x, y in entry["approximate_shapes"]),
        rewritten=_typed(entry["rewritten"], bool),
        notes=tuple(_typed(note, str) for note in entry["notes"]),
    )
    _validate(triangulation)
    return triangulation


def choices_from(entry: Json | None, manifold: HyperbolicManifold) -> Choices | None:
    """Each backend proves for itself that they are admissible."""
    if entry is None:
        return None
    sizes = tuple(map(float, entry["sizes"]))
    origins = tuple(Origin(complex(float(x), float(y)), float(root)) for x, y, root in entry["origins"])
    scales = [*sizes, *(origin.root_of_height for origin in origins)]
    counts = len(manifold.tori) * (manifold.structure == "ideal"), len(manifold.triangulation)
    if (len(sizes), len(origins)) != counts or not all(0 < scale < math.inf for scale in scales):
        raise ValueError("the choices are not a positive size for each cusp and a point for each tetrahedron")
    return Choices(sizes, origins)


def _validate(triangulation: Triangulation) -> None:
    """The checks of a triangulation file, but with no repairs: they would change what the paths mean."""
    size, cusps = len(triangulation), len(triangulation.fillings)
    if not size or len(triangulation.approximate_shapes) != size:
        raise ValueError("a triangulation needs tetrahedra, and a shape for each")
    if not all(map(cmath.isfinite, triangulation.approximate_shapes)):
        raise ValueError("a shape is not a finite number")
    for t, f in product(range(size), range(4)):
        neighbour, permutation = _index(triangulation.neighbours[t][f], size), triangulation.gluings[t][f]
        _index(triangulation.cusps[t][f], cusps)
        if permutation not in ODD:
            raise ValueError(f"tetrahedron {t}: the gluing of face {f} is not an odd permutation")
        if triangulation.generators[t][f] != -triangulation.generators[neighbour][permutation[f]]:
            raise ValueError(f"tetrahedron {t}: the two sides of face {f} do not have inverse labels")
    if any(slope and not filling(*slope) for slope in triangulation.fillings):
        raise ValueError("a complete cusp has the filling null, not (0,0)")
    validate(gluing := Gluing.of(triangulation))
    orient(gluing)
    if gluing != Gluing.of(triangulation):
        raise ValueError("the peripheral curves are not right-handed")


class Decoder:
    def __init__(self, manifold: HyperbolicManifold) -> None:
        self.manifold, self.triangulation = manifold, manifold.triangulation

    def event(self, entry: Json) -> Progress:
        if math.isnan(watermark := float(entry["watermark"])) or watermark == math.inf:
            raise ValueError(f"{watermark} is not a watermark")
        common = watermark, self.manifold, False
        match entry["event"]:
            case "tiles":
                centre = self._centre(entry["centre"])
                kind = Lifts if isinstance(centre, Orbit) else Tiles
                return kind(*common, centre, tuple(self._tile(centre.base, *tile) for tile in entry["tiles"]))
            case "candidates":
                elements = tuple(map(self._element, entry["elements"]))
                cores = tuple(self._cusp(cusp, filled=True) for cusp in entry["core_curves"])
                if not set(cores).issubset(self.manifold.filled_cusps):
                    raise ValueError("a finite triangulation has no core curves to inject")
                return Candidates(*common, elements, cores, _typed(entry["with_cores"], bool))
            case "geodesics":
                return Geodesics(*common, tuple(map(self._geodesic, entry["geodesics"])))
        raise ValueError(f"unknown event {reprlib.repr(entry['event'])}")

    def _cusp(self, value: object, filled: bool) -> int:
        fillings = self.triangulation.fillings
        if (fillings[cusp := _index(value, len(fillings))] is not None) != filled:
            raise ValueError(f"cusp {cusp} is {'not ' * filled}filled")
        return cusp

    def _core_curve(self, entry: Json) -> int | None:
        return None if entry["core_curve"] is None else self._cusp(entry["core_curve"], filled=True)

    def _centre(self, entry: Json) -> Centre | Orbit:
        if "orbit" in entry:
            return Orbit(self.manifold, _index(entry["orbit"], len(self.triangulation)))
        if "point" in entry:
            return Point(self.manifold, _index(entry["point"], len(self.triangulation)))
        if "horoball" in entry:
            return Horoball(self.manifold, self._cusp(entry["horoball"], filled=False))
        return Line(self.manifold, self._element(entry["line"]), self._core_curve(entry))

    def _tile(self, base: int, tetrahedron: object, digits: object) -> Tile:
        path = _path(digits)
        if (reached := end(self.triangulation, base, path)) != tetrahedron:
            raise ValueError(f"the path {digits} ends in tetrahedron {reached}, not in {tetrahedron}")
        return Tile(reached, path)

    def _element(self, entry: Json) -> Element:
        t = base = _index(entry["base"], len(self.triangulation))
        factors = tuple((_path(path), whole_number("a power", power, 0)) for path, power in entry["factors"])
        for path, power in factors:
            start, t = t, end(self.triangulation, t, path)
            if power != 1 and t != start:
                raise ValueError("an element has a power of a path that is not a loop")
        if t != base:
            raise ValueError(f"an element does not come back to tetrahedron {base}")
        return Element(base, factors)

    def _geodesic(self, entry: Json) -> Geodesic:
        element, digits = (
            self._element(entry["element"]),
            whole_number("digits", entry["digits"], 1, MOST_DIGITS),
        )
        length, torsion = (_interval(entry[key], digits) for key in ("length", "torsion"))
        return Geodesic(length, torsion, spell(self.triangulation, element), self._core_curve(entry), element)


def _path(digits: object) -> Path:
    if (text := _typed(digits, str)).strip("0123"):
        raise ValueError(f"a path has only the digits 0 to 3, unlike {reprlib.repr(text)}")
    return text.encode().translate(_FACES)


def _interval(entry: Json, digits: int) -> Interval:
    texts = (_typed(entry[key] or entry["value"], str) for key in ("lower", "upper"))
    lower, upper = ((-1 if x.startswith("-") else 1) * exact_length("a size", x.removeprefix("-")) for x in texts)
    if lower > upper:
        raise ValueError("an interval's ends are in the wrong order")
    return Interval(lower, upper, False, digits)
