"""Events as JSON objects. Tiles and elements are written as exact paths, a digit for each face."""

from __future__ import annotations

import math

from ...geometry.orbit.tiling import Orbit
from ...geometry.spectrum.geodesic import Geodesic
from ...geometry.structure.manifold import HyperbolicManifold
from ...geometry.tiling.centres import Centre, Horoball, Point
from ...geometry.topology.triangulation import FiniteTriangulation, Triangulation
from ...geometry.topology.words import Element, Path
from ...operators.events import Candidates, Collided, Geodesics, Growth, Joined, Optimum, Progress, Tiles
from ..formats import Json, collision_json, geodesic_json, part_json

_DIGITS = bytes.maketrans(bytes(range(4)), b"0123")


def manifold_json(manifold: HyperbolicManifold) -> Json:
    used = manifold.triangulation
    content: Json = {"triangulation": triangulation_json(used.ideal), "choices": choices_json(manifold)}
    if isinstance(used, FiniteTriangulation):
        foot, root = used.point
        finite = {"neighbours": used.neighbours, "gluings": used.gluings, "corners": used.corners}
        content["finite"] = finite | {"point": [foot.real, foot.imag, root]}
    return content


def triangulation_json(triangulation: Triangulation) -> Json:
    # Named one by one: these keys are a file format, and must not follow the class.
    keys = "name text rewritten notes neighbours gluings cusps meridians longitudes fillings generators"
    shapes = [[z.real, z.imag] for z in triangulation.approximate_shapes]
    return {key: getattr(triangulation, key) for key in keys.split()} | {"approximate_shapes": shapes}


def choices_json(manifold: HyperbolicManifold) -> Json | None:
    """The radii of tilings are measured from these base points, which another release might choose otherwise."""
    if manifold.choices is None:
        return None
    sizes, origins = manifold.choices
    return {"sizes": list(sizes), "origins": [[foot.real, foot.imag, root] for foot, root in origins]}


def event_json(event: Progress) -> Json:
    kind, content = _content(event)
    return {"event": kind, "watermark": _double(event.watermark), "proven": event.proven} | content


def _content(event: Progress) -> tuple[str, Json]:
    match event:
        case Tiles():
            tiles = [[int(tile.tetrahedron), _path(tile.path)] for tile in event.tiles]
            return "tiles", {"centre": _centre(event.centre), "tiles": tiles}
        case Candidates():
            elements = [_element(element) for element in event.elements]
            cores = {"core_curves": event.core_curves, "with_cores": event.with_cores}
            return "candidates", {"elements": elements} | cores
        case Geodesics():
            return "geodesics", {"geodesics": [_geodesic(geodesic) for geodesic in event.geodesics]}
        case Growth():
            kind, content = _growth(event)
            return kind, {"upper": _double(event.upper)} | content
    raise TypeError(f"only the events of the five stages can be recorded, not a {type(event).__name__}")


def _growth(event: Growth) -> tuple[str, Json]:
    match event:
        case Joined():
            return "joined", {"index": event.index, "part": part_json(event.part)}
        case Collided():
            return "collided", {"collision": collision_json(event.collision)}
        case Optimum():
            return "optimum", {
                "margulis": event.margulis.decimals(),
                "lower_bound_only": event.lower_bound_only,
                "thin_part": [part_json(part) for part in event.thin_part],
                "collisions": [collision_json(collision) for collision in event.collisions],
            }
    return "growth", {}


def _double(x: float) -> float | str:
    """JSON has no infinite numbers, so they are written "inf" and "-inf"."""
    return float(x) if math.isfinite(x) else str(x)


def _path(path: Path) -> str:
    return path.translate(_DIGITS).decode()


def _element(element: Element) -> Json:
    return {"base": element.base, "factors": [[_path(path), power] for path, power in element.factors]}


def _centre(centre: Centre | Orbit) -> Json:
    if isinstance(centre, Orbit):
        return {"orbit": centre.base}
    if isinstance(centre, Point):
        return {"point": centre.base}
    if isinstance(centre, Horoball):
        return {"horoball": centre.cusp}
    return {"line": _element(centre.element), "core_curve": centre.core_curve}


def _geodesic(geodesic: Geodesic) -> Json:
    return geodesic_json(geodesic) | {"digits": geodesic.length.digits, "element": _element(geodesic.element)}
