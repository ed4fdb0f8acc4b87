"""Reading a census file: JSON Lines, in which every row states the format and its settings."""

from __future__ import annotations

import codecs
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...arithmetic.errors import BadInput
from .job import FORMAT, Row

OPENING = '{"manifold":'
"""How each line that we write begins."""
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
    """The lines that are not blank."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path} is not a regular file")
        with path.open(encoding=encoding_of(path), newline="") as file:
            for number, text in enumerate(file, 1):
                # Files that were joined can have a byte-order mark on any line.
                if content := text.lstrip("\ufeff").strip():
                    yield Line(number, text, _row(content, text[-1] in "\r\n", f"{path}, line {number}"))
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    except UnicodeError as error:
        raise BadInput(f"{path} is no census file, or is not in UTF-8") from error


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
