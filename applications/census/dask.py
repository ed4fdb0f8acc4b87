"""Dask beside SnapPy. Importing this loads `distributed`, and running it is the `dask` command.

`distributed` takes any module named snappy for the compression library, and its import then fails.
A worker's child processes import the main module first, so they are covered too.
"""

import runpy
import sys
from importlib import import_module
from typing import Any


def _import_distributed() -> None:
    modules: dict[str, Any] = sys.modules
    snappy = modules.get("snappy")
    modules["snappy"] = None  # makes `import snappy` raise the ImportError that Dask expects
    try:
        import_module("distributed")
    finally:
        del modules["snappy"]
        if snappy is not None:
            modules["snappy"] = snappy


_import_distributed()

if __name__ == "__main__":
    runpy.run_module("dask", run_name="__main__")
