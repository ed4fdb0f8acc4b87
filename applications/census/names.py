"""Which cells of a list name its manifolds."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ...arithmetic.errors import BadInput
from .cells import LONGEST_PREAMBLE, NUMBER, Line, lines_in
from .filling_columns import FillingColumns
from .headings import HEADING
from .spaces import SpacedColumns

TOTAL = re.compile(r"(grand )?totals?:?", re.I)
TITLE = re.compile(r"(?=.*\s).*\b[^\W\d_]{3,}\b.*|[*_]*[A-Z]([a-z]{2,}|[A-Z]{2,})[*_]*|[^\W\d_]+:")
"""Several words, or one that is capitalised or ends in a colon."""
PATH_OR_CODE = re.compile(r"\.[a-z]+(\(.*\))?$|\[\s*[-(\d]", re.I)


@dataclass(frozen=True)
class ListReader:
    is_manifold: Callable[[str], bool]
    """Slow, so it is asked only about the first few lines, and only when they are in doubt."""
    is_file: Callable[[str], bool]
    note: Callable[[str], None]
    """Hears of all that is skipped, and of each choice that is made."""

    def names_in(self, text: str) -> Iterator[str]:
        """From the column with a heading such as `name` or `manifold`, or else the first."""
        lines = SpacedColumns(self.is_manifold, self.is_file).split(list(lines_in(text)))
        lines = [line for line in lines if line.filled and not TOTAL.fullmatch(line.filled[0])]
        place = self._place_of_header(lines)
        if place is None:
            yield from _first_column(self._below_title(lines))
        else:
            header = lines[place]
            yield from _first_column(self._below_title(lines[:place], above_a_table=len(header.filled) > 1))
            yield from self._table(header, lines[place + 1 :])

    def _place_of_header(self, lines: Sequence[Line]) -> int | None:
        """A title such as "Knots, by volume" looks like a header too, but the true one comes after it."""
        places = [n for n, line in enumerate(lines[:LONGEST_PREAMBLE]) if any(map(HEADING.fullmatch, line.cells))]
        while len(places) > 1 and not any(map(self._has_manifold, lines[places[0] : places[1] + 1])):
            places.pop(0)
        return places[0] if places else None

    def _has_manifold(self, line: Line) -> bool:
        return any(map(self.is_manifold, line.filled))

    def _below_title(self, lines: list[Line], *, above_a_table: bool = False) -> list[Line]:
        """A line that begins with a name or has one in a cell is no title, nor is a name with a slip in it."""
        for place, line in enumerate(lines):
            first = line.filled[0]
            wordy = HEADING.fullmatch(first) or (TITLE.fullmatch(first) and not PATH_OR_CODE.search(first))
            if place == LONGEST_PREAMBLE or not (wordy or (above_a_table and not re.fullmatch(r"\w*\d\S*", first))):
                return lines[place:]
            if self._has_manifold(line) or self.is_manifold(first.split()[0]):
                return lines[place:]
            self.note(f"line {line.number} is skipped as a title: {', '.join(line.filled)}")
        return []

    def _table(self, header: Line, lines: list[Line]) -> Iterator[str]:
        # Files that were joined repeat their header.
        lines = [line for line in lines if [c.lower() for c in line.filled] != [c.lower() for c in header.filled]]
        column, fillings = self._column_of_names(header, lines), FillingColumns.of(header.cells)
        fillings.refuse_doubts(lines, column)
        if len(header.filled) > 1:
            used = " and ".join(repr(header.cells[place]) for place in sorted(fillings.used))
            rest = f"the fillings from {used}" if used else "the other columns are ignored"
            self.note(f"the names are read from the column {header.cells[column]!r}, and {rest}")
        for line in lines:
            name = line.cell(column)
            try:
                if not name:
                    raise BadInput("the column of names is empty")
                if HEADING.fullmatch(name):
                    if len(line.filled) == len(header.filled) == 1:
                        continue
                    raise BadInput("a table with other columns begins here: give each table a file of its own")
                yield fillings.filled(name, line)
            except BadInput as error:
                raise BadInput(f"line {line.number}: {error}") from None

    def _column_of_names(self, header: Line, lines: list[Line]) -> int:
        """Beside `manifold`, a `name` is a nickname. Of other rivals, the first that holds manifolds wins."""
        columns = [column for column, heading in enumerate(header.cells) if HEADING.fullmatch(heading)]
        if len(columns) > 1 and not FillingColumns.of(header.cells).used:
            # Without their fillings, these would be other manifolds than those that the rival names.
            columns = [column for column in columns if header.cells[column].lower() != "cusped"] or columns
        if len(columns) == 1:
            return columns[0]
        columns.sort(key=lambda column: header.cells[column].lower().rstrip("s") != "manifold")
        sample = lines[:LONGEST_PREAMBLE]
        column = max(columns, key=lambda column: sum(self.is_manifold(line.cell(column)) for line in sample))
        if [cell.lower() for cell in header.cells].count(header.cells[column].lower()) > 1:
            raise BadInput(f"line {header.number}: two columns are headed {header.cells[column]!r}. Keep one")
        return column


def _first_column(lines: list[Line]) -> Iterator[str]:
    """Without a header, the other cells must be numbers that cannot be a filling."""
    lines = [Line(line.number, line.filled) for line in lines]
    try:
        FillingColumns.of([]).refuse_doubts(lines, 0)
    except BadInput as error:
        raise BadInput(f"{error}, in a first line such as name,p,q") from None
    for line in lines:
        name, *others = line.cells
        if stray := [cell for cell in others if not NUMBER.fullmatch(cell)]:
            raise BadInput(
                f"line {line.number}: is {stray[0]!r} a name too? "
                "Write one name on each line, or head the column of names with 'name'"
            )
        if not HEADING.fullmatch(name):
            yield name
