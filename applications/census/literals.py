"""Lists in brackets, as JSON stores them and as Python and SnapPy print them. Nothing is evaluated."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import NamedTuple

from ...arithmetic.errors import BadInput
from .headings import HEADING

PROMPT = r"(?:>>>|sage:|In \[\d+\]:)"
QUOTED = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
OPENING = re.compile(
    rf"[ \t]*(?:(?:{PROMPT}|Out\[\d+\]:)[ \t]*)?(?:\w+[ \t]*=[ \t]*)?(?=[\[({{])"
    # A word in parentheses begins a remark.
    r"(?!\([^\W\d_]+[\s,)])"
    # A PD code has two levels of brackets, around integers or X[...]. So a list has a name, or a third level.
    r"""(?=(?:[\[({]\s*){3}|(?:[\[({\s]|\#.*\n)+(?![xX]\s*[\[({])(?:["']|[^\W\d]|\d+[_^a-zA-Z]|\d+\.\d))"""
)
TOKEN = re.compile(rf"{QUOTED}|#.*|[][(){{}},]")
END_OF_LINE = re.compile(r"[ \t\r,;]*(#.*)?$", re.M)
STRING = re.compile(rf"(?:(?:snappy\.)?Manifold(?:HP)?\(\s*)?[ru]?({QUOTED})\s*\)?")
FIELD = re.compile(rf"({QUOTED})\s*:\s*(.*)", re.S)
NUMERIC = re.compile(r"[(\[]?[-+\d.,eE\s]*\d[,\s]*[)\]]?")
"""A number, or one pair of brackets with numbers."""
CODE = re.compile(r"[][(){}\d\s,]*")


class Row(NamedTuple):
    place: int
    """In the text."""
    cells: list[str]


class _Item(NamedTuple):
    place: int
    text: str


def list_at(text: str, start: int) -> tuple[list[Row], int] | None:
    """The rows of the list that begins on the line at `start`, and where its last line ends. None if none begins."""
    if not (opening := OPENING.match(text, start)):
        return None
    items, end = _items(text, opening.end())
    # A path or a title may begin with a bracket too.
    if not (rest := END_OF_LINE.match(text, end)):
        return None
    if any(FIELD.match(item.text) for item in items):
        raise BadInput("this is not a list of names, which should be plain text, CSV or a JSON array")
    if any("..." in re.sub(QUOTED, "", item.text) for item in items):
        raise BadInput("the list was printed with '...' in place of some of its names")
    if any(NUMERIC.fullmatch(item.text) for item in items):
        return [Row(start, [_value(item.text) for item in items])], rest.end()
    if items and all(re.match(rf"\{{\s*({QUOTED})\s*:", item.text) for item in items):
        return _table(items), rest.end()
    return [Row(place, _cells(item)) for place, item in items], rest.end()


def _items(text: str, opening: int = 0) -> tuple[list[_Item], int]:
    """What the commas separate inside the bracket at `opening`, and the place after its partner."""
    items, pieces, depth, start = list[_Item](), list[str](), 0, opening + 1

    def finish(end: int) -> None:
        if item := "".join([*pieces, text[start:end]]).strip():
            items.append(_Item(start + len(text[start:end].rstrip()), item))
        pieces.clear()

    for token in TOKEN.finditer(text, opening):
        mark = token[0][0]
        depth += (mark in "([{") - (mark in ")]}")
        if mark == "#":
            pieces.append(text[start : token.start()])
            start = token.end()
        elif depth == 0:
            finish(token.start())
            return items, token.end()
        elif depth == 1 and mark == ",":
            finish(token.start())
            start = token.end()
        elif depth == 1 and mark in "\"'" and re.fullmatch(rf"\s*({QUOTED})\s+", text[start : token.start()]):
            finish(token.start())  # NumPy prints no commas.
            start = token.start()
    raise BadInput("a bracket is never closed")


def _cells(item: str) -> list[str]:
    """An item that is a list itself is a row of a table, unless it is a PD code."""
    if item[0] not in "([" or CODE.fullmatch(item):
        return [_value(item)]
    inner, end = _items(item)
    return [_value(cell.text) for cell in inner] if end == len(item) else [item]


def _table(objects: list[_Item]) -> list[Row]:
    """Their keys make the header."""
    records = []
    for _, text in objects:
        fields = [FIELD.fullmatch(item.text) for item in _items(text)[0]]
        if not all(fields):
            raise BadInput("each field of an object needs a key in quotes")
        records.append({_value(field[1]): _value(field[2]) for field in fields if field})
    keys = list({key: None for record in records for key in record})
    if not any(map(HEADING.fullmatch, keys)):
        raise BadInput("its objects have no key such as 'name' or 'manifold'")
    rows = ([record.get(key, "") for key in keys] for record in records)
    return [Row(objects[0].place, keys), *(Row(item.place, row) for item, row in zip(objects, rows, strict=True))]


def _value(item: str) -> str:
    if not (string := STRING.fullmatch(item)):
        return "" if item in ("null", "None") else " ".join(item.split())
    with suppress(ValueError):
        return str(json.loads(string[1]))
    return re.sub(r"""\\([\\'"])""", r"\1", string[1][1:-1])
