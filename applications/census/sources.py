"""The manifolds of a run: a census, a list of names, a folder of triangulations, or stdin."""

from __future__ import annotations

import hashlib
import logging
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ...arithmetic.errors import BadInput, LenspecError
from ...geometry import reading
from ...geometry.reading.sources import LARGEST_FILE, tetrahedra_as_given
from ...geometry.reading.spelling import split_fillings, unwrapped
from ...geometry.topology.fillings import written_out
from ...operators.options import Options
from ..text import printable
from .cells import lines_in
from .job import Entry, identity
from .literals import OPENING
from .names import ListReader
from .spaces import words_of

Source: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
Note: TypeAlias = Callable[[str], None]

CENSUS = re.compile(r"\s*(\w+)\s*(?:\[\s*(-?\d+)?\s*:\s*(-?\d+)?\s*\])?\s*")
NOT_TRIANGULATIONS = {".jsonl", ".json", ".csv", ".tsv", ".md", ".png", ".svg", ".pdf", ".py", ".log"}
MEGABYTE = 10**6
LARGEST_LIST = 200 * MEGABYTE
LONG_LIST = 10 * MEGABYTE
"""A longer file is parsed only if there is a manifold among its first lines."""
FIRST_LINES = 20
LOG = logging.getLogger("lenspec")


def entries_of(
    source: Source,
    tetrahedra: int | None = None,
    cusps: int | None = None,
    note: Note = LOG.warning,
) -> list[Entry]:
    """Each manifold once, in the order of the source and as it is first spelt. `note` hears how a list was read."""
    if isinstance(source, str) and (census := CENSUS.fullmatch(source)) and reading.is_census(census[1]):
        start, stop = (None if end is None else int(end) for end in census.group(2, 3))
        names = reading.census_names(census[1], start, stop, tetrahedra=tetrahedra, cusps=cusps)
        entries: Iterable[Entry] = map(Entry, names)
    elif tetrahedra is not None or cusps is not None:
        raise BadInput("only a SnapPy census can be filtered by tetrahedra or cusps")
    elif isinstance(source, str) and source == "-":
        entries = _listed(sys.stdin.buffer, None, note)
    elif isinstance(source, str | os.PathLike):
        entries = _stored(Path(source), note)
    else:
        entries = (_named(name, Path()) for name in source)
    distinct: dict[object, Entry] = {}
    try:
        for entry in entries:
            distinct.setdefault(identity(entry.name, entry.sha256), entry)
    except OSError as error:
        raise BadInput(f"cannot read {error.filename or source}: {error.strerror}") from error
    if not distinct:
        raise BadInput("the source holds no manifolds")
    return list(distinct.values())


def _stored(path: Path, note: Note) -> Iterator[Entry]:
    if path.is_dir():
        # Named from the folder on, so that a run can be resumed from anywhere.
        folder = path.resolve()
        for file in sorted(folder.rglob("*")):
            hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
            if file.is_file() and not hidden and file.suffix.lower() not in NOT_TRIANGULATIONS:
                yield _file(file.relative_to(folder.parent).as_posix(), file)
    elif path.exists():
        with path.open("rb") as stream:
            yield from _listed(stream, path, note)
    else:
        raise BadInput(f"{str(path)!r} is no file, folder or census such as OrientableCuspedCensus[:1000]")


def _listed(file: BinaryIO, path: Path | None, note: Note) -> Iterator[Entry]:
    """The manifolds of a list, or the one of a triangulation file. Without a path, it is stdin."""
    origin, folder = (str(path), path.parent) if path else ("stdin", Path())
    is_manifold = cache(partial(_is_manifold, folder=folder))

    def is_file(name: str) -> bool:
        return _named(name, folder).path is not None

    try:
        text = _text(file, is_manifold)
        if path and re.match(r"\s*%", text):
            yield _file(path.name, path)
        elif re.match(r'\s*(%|\{\s*"[^"]*"\s*:)', text):
            raise BadInput("this is not a list of names, which should be plain text, CSV or a JSON array")
        else:
            reader = ListReader(is_manifold, is_file, lambda remark: note(printable(f"{origin}: {remark}")))
            yield from (_named(name, folder) for name in reader.names_in(text))
    except BadInput as error:
        raise BadInput(f"{origin}: {error}") from None


def _text(file: BinaryIO, is_manifold: Callable[[str], bool]) -> str:
    data = bytearray()
    while chunk := file.read(MEGABYTE):
        data += chunk
        if len(data) > LARGEST_LIST:
            raise BadInput(f"this is not a list of names, or one of more than {LARGEST_LIST // MEGABYTE} MB")
    if len(data) > LONG_LIST:
        start = reading.decode(bytes(data[:LONG_LIST]))
        lines = islice(lines_in(start), FIRST_LINES)
        cells = (cell for line in lines for way in (line.filled, words_of(line.text)) for cell in way[:FIRST_LINES])
        # The start of a list in brackets cannot be read without its end.
        if not start.startswith("%") and not OPENING.match(start.lstrip()) and not any(map(is_manifold, cells)):
            raise BadInput(f"this is not a list of names: there is no manifold in its first {FIRST_LINES} lines")
    return reading.decode(bytes(data))


def _is_manifold(name: str, folder: Path) -> bool:
    entry = _named(name, folder)
    with suppress(LenspecError):
        return bool(entry.path or tetrahedra_as_given(name, Options.max_tetrahedra))
    return False


def _named(name: object, folder: Path) -> Entry:
    """A name, or the path of a file: beside the list if it is there, or else from the working folder."""
    if not isinstance(name, str | os.PathLike):
        raise BadInput(f"a census run takes names and paths, not a {type(name).__name__}")
    text = str(os.fspath(name))
    if isinstance(name, os.PathLike) or "." in text or "/" in text or os.sep in text:
        stem, fillings = text, ""
        with suppress(BadInput):  # A bad filling costs its own row only.
            stem, pairs = split_fillings(unwrapped(text))
            fillings = written_out(pairs)
        for file, ending in [(text, ""), (stem, fillings)]:
            for path in (folder / file, Path(file)):
                if os.path.isfile(path):
                    return _file(text, path, ending)
    return Entry(text)


def _file(name: str, path: Path, fillings: str = "") -> Entry:
    try:
        with path.open("rb") as stream:
            # The worker refuses a longer file, so the rest of it makes no difference.
            digest = hashlib.sha256(stream.read(LARGEST_FILE + 1)).hexdigest()
    except OSError:
        digest = None  # The worker will fail on it too, at the cost of this row only.
    return Entry(name, f"{path.absolute()}{fillings}", digest)
