"""Dehn fillings that a list gives in columns of their own.

To overlook one would be to compute the wrong manifold. So a column that may hold fillings is used if its heading
says so, and is refused if that is in doubt.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...arithmetic.errors import BadInput
from ...geometry.reading.spelling import plain, split_fillings
from ...geometry.topology.fillings import written_out
from .cells import Line

COEFFICIENTS = [("p", "q"), ("m", "l"), ("meridian", "longitude"), ("numerator", "denominator")]
"""The headings of a pair of columns. With several cusps they are numbered: p1, q1, p2, q2."""
WHOLE = re.compile(r"(dehn)?(filling|surgery|slope)(s|slopes?|coefficients?)?|p[/,]?q|\(p,q\)")
"""The heading of one column that has both coefficients."""
SUSPICIOUS = re.compile(r"fill|surg|slope|dehn|coef|merid|longit|^[pq]\d*$")
ADVICE = "Head fillings 'p' and 'q', or 'filling', and anything else with what it is, such as 'tetrahedra'"

INTEGER = r"([-+]?\d+)(?:\.0+)?"
PAIR = rf"[(\[{{]{INTEGER}[,; ]{INTEGER}[)\]}}]"
BARE_PAIR = r"([-+]?(?:0|[1-9]\d*))[,;/ ]([-+]?(?:0|[1-9]\d*))"
DECIMAL_COMMA = re.compile(r"-?\d+,\d{4,}")
UNFILLED = {"", "-", "none", "unfilled", "complete", "n/a", "na", "nan", "null"}


@dataclass(frozen=True)
class FillingColumns:
    headings: list[str]
    """As `_bare` leaves them."""
    pairs: list[tuple[int, int]]
    """The columns of p and q, for each cusp in turn."""
    whole: list[int]

    @classmethod
    def of(cls, header: Sequence[str]) -> FillingColumns:
        headings = list(map(_bare, header))
        whole = [column for column, heading in enumerate(headings) if WHOLE.fullmatch(heading)]
        return cls(headings, _pairs(headings), whole)

    @property
    def used(self) -> set[int]:
        return {*self.whole, *(column for pair in self.pairs for column in pair)}

    def filled(self, name: str, line: Line) -> str:
        """The name with its fillings. Where the line gives them in several ways, those must agree."""
        ways = [_whole(line.cell(column), self.headings[column]) for column in self.whole]
        if self.pairs:
            ways.append("".join(_coefficients(line.cell(p), line.cell(q)) for p, q in self.pairs))
        given = {re.sub(r"(\(0,0\))+$", "", way) for way in ways} - {""}
        if not given:
            return name
        own = re.sub(r"(\(0,0\))+$", "", written_out(split_fillings(name)[1]))
        if len(different := sorted(given | {own} - {""})) > 1:
            raise BadInput(f"is the filling {different[0]} or {different[1]}?")
        return name if own else name + different[0]

    def refuse_doubts(self, lines: Sequence[Line], names: int) -> None:
        """Raises if a column that is not used, other than that of the names, may say how to fill."""
        for column in range(max((len(line.cells) for line in lines), default=0)):
            if column != names and column not in self.used and self._is_doubtful(column, lines, names):
                example = next(line for line in lines if line.cell(column))
                heading = f" ({self.headings[column]!r})" if self._heading(column) else ""
                raise BadInput(
                    f"line {example.number}: is {example.cell(column)!r} in column {column + 1}{heading} "
                    f"part of a filling? {ADVICE}"
                )

    def _heading(self, column: int) -> str:
        return self.headings[column] if 0 <= column < len(self.headings) else ""

    def _is_doubtful(self, column: int, lines: Sequence[Line], names: int) -> bool:
        heading = self._heading(column)
        if self.used and heading in ("cusp", "cuspindex"):  # The fillings may not be for the first cusp.
            return any(line.cell(column) for line in lines)
        # A name that has its filling needs none from a column.
        cells = [plain(line.cell(column)) for line in lines if not line.cell(names).endswith(")")]
        cells = [cell for cell in cells if cell.lower() not in UNFILLED]
        if not cells or (not heading and column < names):  # The latter numbers the lines.
            return False
        if all(re.fullmatch(rf"(\({INTEGER},{INTEGER}\))+", cell) for cell in cells):
            return True
        letters = len(heading) <= 2 and any(0 < len(self._heading(c)) <= 2 for c in (column - 1, column + 1))
        if heading and not letters and not SUSPICIOUS.search(heading):
            return False
        pattern = f"{INTEGER}|{PAIR}|{BARE_PAIR}"
        return all(re.fullmatch(pattern, cell) and not DECIMAL_COMMA.fullmatch(cell) for cell in cells)


def _bare(heading: str) -> str:
    return re.sub(r"[\s_-]", "", heading.lower())


def _pairs(headings: list[str]) -> list[tuple[int, int]]:
    for p, q in COEFFICIENTS:
        found = [heading for heading in headings if re.fullmatch(rf"({p}|{q})\d*", heading)]
        count = len(found) // 2
        for cusps in [[""], range(count), range(1, count + 1)]:
            if found and sorted(found) == sorted(f"{letter}{cusp}" for letter in (p, q) for cusp in cusps):
                return [(headings.index(f"{p}{cusp}"), headings.index(f"{q}{cusp}")) for cusp in cusps]
    return []


def _coefficients(p: str, q: str) -> str:
    if {p.lower(), q.lower()} <= UNFILLED:
        return "(0,0)"
    if match := re.fullmatch(PAIR, f"({plain(p)};{plain(q)})"):
        return _written(match[1], match[2])
    raise BadInput(f"{p!r} and {q!r} are not the two integers of a filling")


def _whole(cell: str, heading: str) -> str:
    """From (5,1), 5/1, [(1,2),(3,4)] or the like."""
    text, is_slope = plain(cell), "slope" in heading or "surgery" in heading
    if text.lower() in UNFILLED:
        return ""
    if re.fullmatch(rf"[(\[{{]?({PAIR},?)+[)\]}}]?", text):
        return "".join(_written(p, q) for p, q in re.findall(PAIR, text))
    # As a slope, 1,5 may be 3/2 with a decimal comma.
    if (match := re.fullmatch(BARE_PAIR, text)) and not (is_slope and "," in text):
        return _written(match[1], match[2])
    if is_slope and (match := re.fullmatch(INTEGER, text)):
        return _written(match[1], "1")
    raise BadInput(f"{cell!r} in the column {heading!r} is not a filling such as (5,1)")


def _written(p: str, q: str) -> str:
    return f"({p.lstrip('+')},{q.lstrip('+')})"
