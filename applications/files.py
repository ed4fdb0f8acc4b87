"""Files that a command writes at its end, and had better be able to."""

import os
from pathlib import Path

from ..arithmetic.errors import BadInput


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise BadInput(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise BadInput(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise BadInput(f"cannot write {path}: permission denied")
