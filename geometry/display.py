"""How an answer shows in a terminal and in a notebook: some lines, and a table."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Row: TypeAlias = tuple[str, ...]
Block: TypeAlias = str | list[Row]
"""A line, or a table whose first row is its header."""

MOST_ROWS = 60
ROWS_AT_EACH_END = 5
"""Of a table with more rows than that, as in pandas."""


def printable(text: str) -> str:
    """One line, with control characters spelled out as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def table(header: Row, items: Sequence[T], row: Callable[[T], Row]) -> list[Row]:
    """A row for each item, or for the first and last few of many. No other item is looked at."""
    if len(items) <= MOST_ROWS:
        return [header, *map(row, items)]
    first, last = items[:ROWS_AT_EACH_END], items[-ROWS_AT_EACH_END:]
    return [header, *map(row, first), ("...",) * len(header), *map(row, last)]


def plain_lines(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, str):
            yield printable(block)
        else:
            rows = [tuple(map(printable, row)) for row in block]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_element(tag: str, text: str) -> str:
    # A notebook would read the text between two dollar signs as mathematics.
    return f"<{tag}>{html.escape(printable(text)).replace('$', '<span>$</span>')}</{tag}>"


class Displayed:
    """A name is someone else's text, so all that is shown is made printable here."""

    def _lines(self) -> list[str]:
        raise NotImplementedError

    def _rows(self) -> list[Row]:
        """The first is the header."""
        return []

    def __repr__(self) -> str:
        return "\n".join(plain_lines([*self._lines(), self._rows()]))

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(html_element("td" if index else "th", cell) for cell in row) + "</tr>"
            for index, row in enumerate(self._rows())
        )
        return "".join(html_element("p", line) for line in self._lines()) + f"<table>{rows}</table>"
