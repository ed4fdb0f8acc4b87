"""The parts of results as plain data for `json.dumps`. Numbers are decimal strings, and no bound is rounded inward.

Importing this loads no mathematics.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from ..geometry.isometries.results import Isometry
    from ..geometry.margulis.results import Bounds, Collision, ThinPart
    from ..geometry.spectrum.geodesic import Geodesic
    from ..geometry.spectrum.results import Provenance

Json: TypeAlias = dict[str, Any]

STATUS = ("verified", "lengths_certified", "completeness_proven", "rewritten")
"""The keys that every record of CSV and JSON Lines repeats."""
NO_NUMBER = dict.fromkeys(("value", "lower", "upper"))
"""Keeps the three columns of a number in CSV."""


def provenance_json(provenance: Provenance) -> Json:
    return {
        "manifold": provenance.manifold,
        "triangulation": provenance.triangulation,
        "rewritten": provenance.rewritten,
        "notes": list(provenance.notes),
        "backend": provenance.backend,
        "stages": dict(provenance.stages),
        "method": provenance.method,
        "structure": provenance.structure,
        "bits": provenance.bits,
        "version": provenance.version,
        "verified": provenance.lengths_certified and provenance.completeness_proven,
        "lengths_certified": provenance.lengths_certified,
        "completeness_proven": provenance.completeness_proven,
    }


def geodesic_json(geodesic: Geodesic) -> Json:
    return {
        "length": geodesic.length.decimals(),
        "torsion": geodesic.torsion.decimals(),
        "word": geodesic.word,
        "core_curve": geodesic.core_curve,
        "straddles_cutoff": geodesic.straddles_cutoff,
    }


def isometry_json(isometry: Isometry) -> Json:
    return {
        "orientation_preserving": isometry.orientation_preserving,
        "images": list(isometry.images),
        "cusp_maps": [{"cusp": m.cusp, "image": m.image, "matrix": [*map(list, m.matrix)]} for m in isometry.cusp_maps],
    }


def part_json(part: ThinPart) -> Json:
    return {
        "cusp": part.cusp,
        "area": part.area and part.area.decimals(),
        "geodesic": part.geodesic and geodesic_json(part.geodesic),
        "radius": part.radius and part.radius.decimals(),
    }


def collision_json(collision: Collision) -> Json:
    return {
        "parts": list(collision.parts),
        "epsilon": collision.epsilon.decimals(),
        "distance": collision.distance.decimals(),
        "words": list(collision.words),
    }


def bounds_json(bounds: Bounds) -> Json:
    """`upper` is null while there is no upper bound."""
    return {
        "lower": at_most(max(bounds.lower, 0.0)),
        "upper": at_least(bounds.upper) if math.isfinite(bounds.upper) else None,
        "verified": bounds.verified,
    }


def at_most(x: Fraction | float) -> str:
    """x itself if it is a finite decimal, and otherwise a little less."""
    from ..arithmetic.decimals import bound_text

    return bound_text(x, "lower")


def at_least(x: Fraction | float) -> str:
    from ..arithmetic.decimals import bound_text

    return bound_text(x, "upper")
