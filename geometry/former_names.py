"""A pickle names the module of each class, so the modules of earlier releases have to stay importable."""

import sys
from collections.abc import Callable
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
RENAMED = {"Representatives": "Selected"}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name[0].isupper():
            for home in HOMES[self.__name__.removeprefix(f"{__package__}.")]:
                if (found := getattr(import_module(home, __package__), RENAMED.get(name, name), None)) is not None:
                    return found
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def moved(module: str, **homes: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that is still there, for the classes that have left it."""

    def former(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(f"..{homes[name]}", __package__), name)

    return former


def install() -> None:
    for former in HOMES:
        sys.modules[f"{__package__}.{former}"] = _FormerModule(f"{__package__}.{former}")
