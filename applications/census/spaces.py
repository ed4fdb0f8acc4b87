"""Tables whose columns are separated by spaces, which a name or a path may hold too."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from ...arithmetic.errors import BadInput
from .cells import LONGEST_PREAMBLE, NUMBER, Line
from .filling_columns import FillingColumns
from .headings import HEADING

TOKEN = re.compile(r""""[^"]*"|(?<!\S)'[^']*'|[][(){}]|\s+""")
BULLET = re.compile(r"([-*\u2022]|\d+[.)])\s+(?=\S)")
DECIMAL = re.compile(r"[-+]?\d+\.\d+(\s?e[-+]?\d+)?", re.I)
UNFINISHED = re.compile(r"(DT|Braid):?|PD|Bundle|Splitting|.*(?<!\w)\+", re.I)
CONTINUATION = re.compile(r"\+|E[-+]?\d+")
"""With the one before, for DT: [(4,6,2)], and for SnapPy's Z/5 + Z and 1.2 E-21."""
PROSE = re.compile(r"\b(of|for|to|by|with|and|the|my|in|from|list|knots|links|manifolds)\b", re.I)
"""What tells a title from a header."""


def words_of(text: str, *, with_fillings: bool = True) -> list[str]:
    """A space inside quotes or brackets separates nothing. Nor does one before a filling, if `with_fillings`."""
    words = (text[start:end] for start, end in _spans(text, with_fillings))
    return [word[1:-1] if re.fullmatch(r""""[^"]*"|'[^']*'""", word) else word for word in words]


def _spans(text: str, with_fillings: bool) -> list[tuple[int, int]]:
    cuts, depth = [(0, 0)], 0
    for token in TOKEN.finditer(text):
        depth = max(0, depth + (token[0] in "([{") - (token[0] in ")]}"))
        if depth == 0 and token[0].isspace():
            cuts.append(token.span())
    spans: list[tuple[int, int]] = []
    for (_, start), (end, _) in pairwise([*cuts, (len(text), 0)]):
        last, word = text[slice(*spans[-1])] if spans else "", text[start:end]
        is_filling = with_fillings and word.startswith("(") and not NUMBER.fullmatch(last)
        if last and (is_filling or UNFINISHED.fullmatch(last) or CONTINUATION.fullmatch(word)):
            start = spans.pop()[0]
        spans.append((start, end))
    return spans


@dataclass(frozen=True)
class SpacedColumns:
    is_manifold: Callable[[str], bool]
    is_file: Callable[[str], bool]

    def split(self, lines: list[Line]) -> list[Line]:
        """With their words as cells, if the first lines show that these are columns."""
        if any(len(line.filled) > 1 and any(map(HEADING.fullmatch, line.cells)) for line in lines[:LONGEST_PREAMBLE]):
            return lines
        lines = [*map(self._without_bullet, lines)]
        for place, line in enumerate(lines[:LONGEST_PREAMBLE]):
            if header := self._header(line, lines[place + 1 :][:LONGEST_PREAMBLE]):
                rows = (self._under(header, row) for row in lines[place + 1 :])
                return [*lines[:place], Line(line.number, header), *rows]
        start = self._start_of_table(lines[: 2 * LONGEST_PREAMBLE])
        for place, words in enumerate(map(self._words, lines)):
            # No name ends in decimals, so these are columns even in a list that otherwise has none.
            has_decimals = len(lines[place].filled) == 1 and all(map(DECIMAL.fullmatch, words[1:]))
            if len(words) > 1 and (has_decimals or (start is not None and place >= start)):
                lines[place] = Line(lines[place].number, words)
        return lines

    def _without_bullet(self, line: Line) -> Line:
        if len(line.cells) == 1 and (bullet := BULLET.match(line.text)) and self._words(line)[:1] == [bullet[1]]:
            rest = line.text[bullet.end() :]
            return Line(line.number, [rest], rest)
        return line

    def _words(self, line: Line, *, with_fillings: bool = True) -> list[str]:
        """Empty for a line without spaces. The path of a file at its start is one word."""
        if " " not in line.text:
            return []
        for _, end in reversed(_spans(line.text, with_fillings)[:LONGEST_PREAMBLE]):
            if " " in (path := line.text[:end]) and self.is_file(path):
                return [path, *filter(None, words_of(line.text[end:].strip(), with_fillings=with_fillings))]
        return words_of(line.text, with_fillings=with_fillings)

    def _start_of_table(self, lines: list[Line]) -> int | None:
        """Where the title ends, if most of the lines that have a manifold have it only as one of several words."""
        split = {place: words for place, words in enumerate(map(self._words, lines)) if len(words) > 1}
        if not split:
            return None
        whole = {place for place, line in enumerate(lines) if any(map(self.is_manifold, line.filled))}
        rows = [place for place, words in split.items() if place not in whole and any(map(self.is_manifold, words))]
        if len(rows) <= len(whole):
            return None
        unlike_a_title = (p for p in rows if self.is_manifold(split[p][0]) or NUMBER.fullmatch(split[p][0]))
        return next(unlike_a_title, 0)

    def _header(self, line: Line, below: list[Line]) -> list[str] | None:
        """Its headings, if a row below has a cell for each, with a manifold under a heading such as `name`."""
        if len(words := self._words(line)) < 2 or PROSE.search(line.text):
            return None
        for header in (words, re.split(r"\s{2,}", line.text)):
            # The column that numbers the rows has no heading in pandas or in R.
            for headings in (header, ["", *header]) if len(header) > 1 else ():
                names = [column for column, heading in enumerate(headings) if HEADING.fullmatch(heading)]
                rows = filter(None, (self._fitted(row, len(headings)) for row in below))
                if any(self.is_manifold(cells[column]) for cells in rows for column in names):
                    return headings
        return None

    def _fitted(self, line: Line, width: int) -> list[str] | None:
        """So many cells. A filling belongs to the name, unless it has a column of its own."""
        ways = self._words(line), self._words(line, with_fillings=False), re.split(r"\s{2,}", line.text)
        return next((cells for cells in ways if len(cells) == width), None)

    def _under(self, header: list[str], line: Line) -> Line:
        if cells := self._fitted(line, len(header)):
            return Line(line.number, cells)
        cells = self._words(line) or line.filled
        # Spaces do not show which cell is empty. That does no harm if only the first is read.
        if not HEADING.fullmatch(header[0]) or (len(cells) > 1 and FillingColumns.of(header).used):
            raise BadInput(
                f"line {line.number} does not have the {len(header)} columns of the header. "
                "Write '-' in an empty cell, and quotes around one that holds a space"
            )
        return Line(line.number, cells)
