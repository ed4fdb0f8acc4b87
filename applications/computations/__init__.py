"""One description for each kind of computation. Its command, formats, census rows and report all follow from it.

To add one, write a file here with a subclass of `Computation` that is called `Description`, and add the file's
name to `NAMES`. `volume.py` is the least that it takes, and `description.py` explains each thing that can be said:
flags, partial results, a plot, the columns of CSV, and what a census makes of it.

`lenspec --help` imports all these files, so they import the mathematics only inside their methods.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from ... import __version__
from ..formats import Json, geodesic_json
from .description import Computation

NAMES = (
    "spectrum",
    "systole",
    "margulis",
    "volume",
    "ortholines",
    "tube_radius",
    "symmetry",
    "eigenvalues",
    "compare",
    "identify",
    "classify",
    "cosmetic",
)

COMPUTATIONS: dict[str, type[Computation[Any]]] = {
    name: import_module(f".{name}", __name__).Description for name in NAMES
}
IN_A_CENSUS = {name: kind for name, kind in COMPUTATIONS.items() if kind.quantity}


def to_json(result: object) -> Json:
    """What `--format json` prints, for the `result` of any of lenspec's computations.

    Each number is a dict of decimal strings: its `value`, and a `lower` and an `upper` bound, which are
    None unless they are certified. It also takes a geodesic, or a list or slice of them, and then says
    nothing of completeness.

    >>> from lenspec import systole
    >>> to_json(systole("m004", digits=5))["systole"]
    {'value': '1.08707', 'lower': '1.087070', 'upper': '1.087071'}
    """
    from ...geometry.spectrum.geodesic import Geodesic, geodesics_in

    if kind := next((kind for kind in COMPUTATIONS.values() if kind.gives(result)), None):
        return kind.to_json(result)
    if isinstance(result, Geodesic):
        return geodesic_json(result) | {"version": __version__}
    geodesics: Sequence[Geodesic] = geodesics_in(result, "to_json takes the result of a computation")
    return {"geodesics": [*map(geodesic_json, geodesics)], "version": __version__}
