"""The text of a list as lines of cells, as people type it and spreadsheets save it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...arithmetic.errors import BadInput
from .headings import HEADING
from .literals import PROMPT, list_at

DELIMITERS = "\t;,|"
NUMBER = re.compile(r"[-+]?[\d.,]+(\s?e[-+]?\d+)?", re.I)
LONGEST_PREAMBLE = 10
"""How many lines a title and a header may take."""
LINES_TO_FIND_THE_DELIMITER = 100

REMARK = re.compile(rf'\s*("?#|"?sep=|```|{PROMPT}|\[\s*\]\s*$|[-=_|:+*\s]*$)')
"""Also a blank line, an empty list, a command that was pasted with its output, and a rule under a title or a header."""
COMMENT = re.compile(r'\s#[^"]*$')
OPEN_QUOTE = re.compile(rf'(^|[{DELIMITERS}])\s*"')
ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)|\[[^][]*\]|\{[^{}]*\}')


class Line(NamedTuple):
    number: int
    cells: list[str]
    text: str = ""
    """As it was written, unless its cells are beyond doubt."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def lines_in(text: str) -> Iterator[Line]:
    """Those that hold anything but a comment. Each item of a list in brackets is one."""
    records = _records(text)
    first = list(islice(records, LINES_TO_FIND_THE_DELIMITER))
    delimiter = _delimiter([record.text for record in first])
    for number, items, record in chain(first, records):
        try:
            cells = _cells(record, delimiter) if record else items
        except csv.Error as error:
            raise BadInput(f"line {number}: {error}") from error
        if any(cells):
            yield Line(number, cells, record.strip())


def _records(text: str) -> Iterator[Line]:
    """The lines that hold data, with their text or else their cells. A line break inside quotes ends none."""
    start, number = 0, 1
    while start < len(text):
        try:
            rows, end = list_at(text, start) or (None, _end_of_record(text, start))
        except BadInput as error:
            raise BadInput(f"line {number}: {error}") from None
        if rows is None and not REMARK.match(record := text[start:end].replace("\n", " ")):
            yield Line(number, [], COMMENT.sub("", record))
        for place, cells in rows or ():
            start, number = place, number + text.count("\n", start, place)
            yield Line(number, cells)
        start, number = end + 1, number + text.count("\n", start, end + 1)


def _end_of_record(text: str, start: int) -> int:
    end = start - 1
    while end < len(text) and end - start <= csv.field_size_limit():
        end = found if (found := text.find("\n", end + 1)) >= 0 else len(text)
        line = text[start:end]
        if '"' not in line or REMARK.match(line) or not OPEN_QUOTE.search(re.sub(r'"[^"]*"', "", line)):
            return end
    raise BadInput("a quotation mark is never closed")


def _delimiter(lines: list[str]) -> str:
    """The one that most lines have outside quotes and brackets. One beside a heading has the first claim."""
    beside_a_heading = [
        delimiter
        for delimiter in DELIMITERS
        for line in lines[:LONGEST_PREAMBLE]
        if delimiter in line and any(HEADING.fullmatch(cell.strip().strip('"')) for cell in line.split(delimiter))
    ]
    bare = [_outside_brackets(line).strip() for line in lines]
    return max(beside_a_heading or DELIMITERS, key=lambda delimiter: sum(delimiter in line for line in bare))


def _outside_brackets(line: str) -> str:
    for _ in range(4):  # No name has brackets deeper than that.
        line = ENCLOSED.sub("", line)
    return line


def _cells(line: str, delimiter: str) -> list[str]:
    cells: list[list[str]] = []
    depth = 0
    for piece in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)):
        # The comma in m003(-3,1) separates nothing, even without quotes.
        if depth > 0 and re.search(r"[\d)\]}]\s*$", cells[-1][-1]):
            cells[-1].append(piece)
        else:
            cells.append([piece])
            depth = 0
        depth += sum(map(piece.count, "([{")) - sum(map(piece.count, ")]}"))
    return [_unmarked(",".join(pieces).strip()) for pieces in cells]


def _unmarked(cell: str) -> str:
    """A spreadsheet marks as text, with an apostrophe, what looks like a formula."""
    return cell.removeprefix("'") if cell.count("'") == 1 else cell.strip("'")
