"""Reading a census file: JSON Lines, in which every row states the format and its settings."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

from ...arithmetic.errors import BadInput
from ..computations import IN_A_CENSUS
from ..text import manifolds
from .job import FORMAT, Row

OPENING = '{"manifold":'
"""How each line that we write begins."""
LONG_LINE = 2**23
LONG_ROW = re.compile(r'\ufeff?\{"manifold": ?".{0,999999}?"geodesics": ?\[\{"length"')
MOST_BLANKS = 10**5
MOST_NAMES = 5
TEXT_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class Line(NamedTuple):
    number: int
    text: str
    row: Row | None
    """None for a last line that was cut short."""


def encoded(row: Row) -> bytes:
    return json.dumps(row, separators=(",", ":")).encode() + b"\n"


def encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4)
    return next((encoding for mark, encoding in TEXT_MARKS if start.startswith(mark)), "utf-8")


def lines_of(path: Path) -> Iterator[Line]:
    """The lines that are not blank. A file of another kind is refused after a few megabytes at most."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path} is not a regular file")
        with path.open(encoding=encoding_of(path), newline="") as file:
            blank = 0
            for number, start in enumerate(iter(partial(file.readline, LONG_LINE), ""), 1):
                place = f"{path}, line {number}"
                text = _whole_line(start, file, place)
                # Files that were joined can have a byte-order mark on any line.
                if content := text.lstrip("\ufeff").strip():
                    blank = 0
                    yield Line(number, text, _row(content, text[-1] in "\r\n", place))
                elif (blank := blank + len(text)) > MOST_BLANKS:
                    raise BadInput(f"{place} is not a row of a census file")
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    except UnicodeError as error:
        raise BadInput(f"{path} is no census file, or is not in UTF-8") from error


def _whole_line(start: str, file: TextIO, place: str) -> str:
    """Only the row of a deep spectrum is longer than `LONG_LINE`, so no other line is read beyond that."""
    pieces = [start]
    while len(pieces[-1]) == LONG_LINE and pieces[-1][-1] not in "\r\n":
        if not LONG_ROW.match(start) or not pieces[-1].strip("\0"):
            raise BadInput(f"{place} is not a row of a census file")
        pieces.append(file.readline(LONG_LINE))
    return "".join(pieces)


def in_full(row: Row) -> Row:
    """With the keys that an earlier release did not write."""
    return IN_A_CENSUS[row["census"]["compute"]].in_full(row)


def doubtful(row: Row) -> bool:
    kind = IN_A_CENSUS.get(row["census"]["compute"])
    return kind is not None and "error" not in row and kind.doubtful(row)


def warning(names: Sequence[str]) -> str:
    """About the doubtful rows of these manifolds."""
    shown = ", ".join(names[:MOST_NAMES]) + ", ..." * (len(names) > MOST_NAMES)
    return (
        f"Warning: the rows of {manifolds(len(names))} ({shown}) are from the orbit method of lenspec 0.2.0, which "
        "could miss geodesics and still say verified. They are kept. To recompute them, repeat the census "
        "with --retry-doubtful."
    )


def _row(content: str, finished: bool, place: str) -> Row | None:
    try:
        row = json.loads(content)
    except (ValueError, RecursionError):
        # After a power cut, a file can end in zero bytes.
        if not OPENING.startswith(content.rstrip("\0")[: len(OPENING)]):
            raise BadInput(f"{place} is not a row of a census file") from None
        if finished:
            raise BadInput(f"{place} is damaged: delete that line, and resume the run") from None
        return None
    if not (isinstance(row, dict) and isinstance(row.get("census"), dict)):
        raise BadInput(f"{place} is not a row of a census file")
    if (version := row["census"].get("format")) != FORMAT:
        raise BadInput(f"{place} has format {version!r}, and this version of lenspec reads format {FORMAT}")
    if not isinstance(row.get("manifold"), str):
        raise BadInput(f"{place} names no manifold")
    return row
