"""The manifolds of a run: a census, a list of names, a folder of triangulations, or stdin."""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from ...arithmetic.errors import BadInput
from ...geometry import reading
from .job import Entry
from .names import names_in

Source: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

CENSUS = re.compile(r"\s*(\w+)\s*(?:\[\s*(-?\d+)?\s*:\s*(-?\d+)?\s*\])?\s*")
NOT_TRIANGULATIONS = {".jsonl", ".json", ".csv", ".tsv", ".md", ".png", ".svg", ".pdf", ".py", ".log"}


def entries_of(source: Source, tetrahedra: int | None = None, cusps: int | None = None) -> list[Entry]:
    """Each manifold once, in the order of the source."""
    if isinstance(source, str) and (census := CENSUS.fullmatch(source)) and reading.is_census(census[1]):
        start, stop = (None if end is None else int(end) for end in census.group(2, 3))
        names = reading.census_names(census[1], start, stop, tetrahedra=tetrahedra, cusps=cusps)
        entries: Iterable[Entry] = map(Entry, names)
    elif tetrahedra is not None or cusps is not None:
        raise BadInput("only a SnapPy census can be filtered by tetrahedra or cusps")
    elif source == "-":
        entries = _listed(reading.decode(sys.stdin.buffer.read()), "stdin", Path())
    elif isinstance(source, str | os.PathLike):
        entries = _stored(Path(source))
    else:
        entries = (_named(name, Path()) for name in source)
    try:
        distinct = list(dict.fromkeys(entries))
    except OSError as error:
        raise BadInput(f"cannot read {error.filename}: {error.strerror}") from error
    if not distinct:
        raise BadInput("the source holds no manifolds")
    return distinct


def _stored(path: Path) -> Iterator[Entry]:
    if path.is_dir():
        # Named from the folder on, so that a run can be resumed from anywhere.
        folder = path.resolve()
        for file in sorted(folder.rglob("*")):
            hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
            if file.is_file() and not hidden and file.suffix.lower() not in NOT_TRIANGULATIONS:
                yield _file(file.relative_to(folder.parent).as_posix(), file)
    elif path.exists():
        text = reading.decode(path.read_bytes())
        if text.lstrip().startswith("%"):
            yield _file(path.name, path)
        else:
            yield from _listed(text, str(path), path.parent)
    else:
        raise BadInput(f"{str(path)!r} is no file, folder or census such as OrientableCuspedCensus[:1000]")


def _listed(text: str, origin: str, folder: Path) -> Iterator[Entry]:
    if text.lstrip().startswith(("{", "%")):
        raise BadInput(f"{origin} is not a list of names: it should be plain text or CSV")
    return (_named(name, folder) for name in names_in(text, origin))


def _named(name: object, folder: Path) -> Entry:
    """A name, or the path of a file: beside the list if it is there, or else from the working folder."""
    if not isinstance(name, str | os.PathLike):
        raise BadInput(f"a census run takes names and paths, not a {type(name).__name__}")
    text = str(os.fspath(name))
    if isinstance(name, os.PathLike) or "." in text or os.sep in text:
        for path in (folder / text, Path(text)):
            if os.path.isfile(path):
                return _file(text, path)
    return Entry(text)


def _file(name: str, path: Path) -> Entry:
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        digest = None  # The worker will fail on it too, at the cost of this row only.
    return Entry(name, str(path.absolute()), digest)
