"""A pickle names the module of each class, so the modules of earlier releases have to stay importable."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

HOMES = {
    "homology": [".topology.homology"],
    "manifold": [".structure.manifold"],
    "results": [".spectrum.geodesic", ".spectrum.results", ".margulis.results"],
    "tetrahedron": [".structure.tetrahedron"],
    "triangulation": [".topology.triangulation"],
    "words": [".topology.words"],
    "centres": [".tiling.centres"],
    "group": [".structure.group"],
    "iterates": [".spectrum.iterates"],
    "spectrum.selecting": [".orbit.selecting"],
    "tiling.orbit": [],
    "tiling.orbit.certificate": [".orbit.certificate"],
    "tiling.orbit.polyhedron": [".orbit.polyhedron"],
    "tiling.orbit.search": [".orbit.search"],
    "tiling.orbit.tiling": [".orbit.tiling"],
    "tiling.orbit.words": [".orbit.words"],
}
"""Where the classes of each former module live now."""


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name[0].isupper():
            for home in HOMES[self.__name__.removeprefix(f"{__package__}.")]:
                if (found := getattr(import_module(home, __package__), name, None)) is not None:
                    return found
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def install() -> None:
    for former in HOMES:
        sys.modules[f"{__package__}.{former}"] = _FormerModule(f"{__package__}.{former}")
