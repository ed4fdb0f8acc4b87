"""The names in a list, as people type them and spreadsheets save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from ...arithmetic.errors import BadInput

DELIMITERS = "\t;,|"
HEADING = re.compile(r"(manifold|census|knot|link)[ _-]?names?|(name|manifold|knot|link|isosig)s?", re.I)
REMARK = re.compile(r'\s*("?#|"?sep=|```|$)')
COMMENT = re.compile(r'\s#[^"]*$')
OPEN_QUOTE = re.compile(rf'(^|[{DELIMITERS}])\s*"')
TOTAL = re.compile(r"(grand )?totals?:?", re.I)
ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)|\[[^][]*\]')
NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?", re.I)
PROSE = re.compile(r"\w:?\s+\w")
LONGEST_PREAMBLE = 10


def names_in(text: str, origin: str) -> Iterator[str]:
    """The column with a heading such as `name` or `manifold`, or else the first."""
    lines = dict(_records(text, origin))
    delimiter = _delimiter(list(lines.values()))
    table = {n: _cells(line, delimiter, f"{origin}, line {n}") for n, line in lines.items()}
    table = {number: cells for number, cells in table.items() if any(cells)}
    header, column = _header(table)
    for number, cells in table.items():
        filled = [cell for cell in cells if cell]
        if number < header:
            # A title is skipped, but nothing that could be a name.
            title = PROSE.search(filled[0]) or (len(table[header]) > 1 and filled[0].isalpha())
            name = None if title else filled[0]
        elif TOTAL.fullmatch(filled[0]):
            name = None
        elif header:
            name = cells[column] if column < len(cells) else None
            if not name:
                raise BadInput(f"{origin}, line {number}: the column of names is empty")
        elif all(map(NUMBER.fullmatch, filled[1:])):
            name = filled[0]
        else:
            raise BadInput(
                f"{origin}, line {number}: is {filled[1]!r} a name too? "
                "Write one name on each line, or head the column of names with 'name'"
            )
        if name and not HEADING.fullmatch(name):
            # A spreadsheet marks as text, with an apostrophe, what looks like a formula.
            yield name.removeprefix("'") if name.count("'") == 1 else name.strip("'")


def _records(text: str, origin: str) -> Iterator[tuple[int, str]]:
    """The lines that hold data, with their numbers. A line break inside quotes ends none."""
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        if REMARK.match(line):
            continue
        while OPEN_QUOTE.search(re.sub(r'"[^"]*"', "", line)):
            if (following := next(lines, None)) is None:
                raise BadInput(f"{origin}, line {number}: a quotation mark is never closed")
            line += " " + following[1]
        yield number, COMMENT.sub("", line)


def _delimiter(lines: list[str]) -> str:
    """The one beside a heading, or else the one that most lines have outside quotes and brackets."""
    for line in lines[:LONGEST_PREAMBLE]:
        for delimiter in DELIMITERS:
            cells = line.split(delimiter)
            if len(cells) > 1 and any(HEADING.fullmatch(cell.strip().strip('"')) for cell in cells):
                return delimiter
    bare = [ENCLOSED.sub("", line).strip() for line in lines]
    return max(DELIMITERS, key=lambda delimiter: sum(delimiter in line for line in bare))


def _cells(line: str, delimiter: str, place: str) -> list[str]:
    try:
        pieces = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise BadInput(f"{place}: {error}") from error
    cells: list[str] = []
    for piece in pieces:
        # The comma in m003(-3,1) separates nothing, even without quotes.
        if cells and _is_open(cells[-1]):
            cells[-1] += "," + piece
        else:
            cells.append(piece)
    return [cell.strip() for cell in cells]


def _is_open(cell: str) -> bool:
    """Whether the cell breaks off in a list of numbers."""
    depth = cell.count("(") + cell.count("[") - cell.count(")") - cell.count("]")
    return depth > 0 and re.search(r"[\d)\]]\s*$", cell) is not None


def _header(table: dict[int, list[str]]) -> tuple[int, int]:
    """The header's line number (0 if there is none), and the column of names."""
    for number in list(table)[:LONGEST_PREAMBLE]:
        for column, cell in enumerate(table[number]):
            if HEADING.fullmatch(cell):
                return number, column
    return 0, 0
