"""The sentences and tables that people read, as LaTeX that needs no package.

They are the same words, so a number has all its correct digits, a bound reads as one, and "not verified" shows.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...geometry.display import Block, Row, printable

ESCAPES = str.maketrans(
    {c: rf"\{c}" for c in "#$%&"}
    # After a row's end, LaTeX would take a bracket or a star for an argument.
    | {c: f"{{{c}}}" for c in "[*`"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "_": r"\_"}
    | {"{": r"\{", "}": r"\}", "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {'"': r"\texttt{\symbol{34}}"}
)
DECIMAL = re.compile(r"((?<![^ \[])-?\d+\.\d+(?![^ \],*]))")
"""One that stands by itself. In mathematics its sign is a minus, and no hyphen."""
LIGATURE = re.compile(r"([-',])(?=\1)")
END = "\\end{tabular}\n\n"


def escaped(text: str) -> str:
    pieces = DECIMAL.split(printable(text).strip())
    return "".join(f"${x}$" if i % 2 else LIGATURE.sub(r"\1{}", x.translate(ESCAPES)) for i, x in enumerate(pieces))


def beginning(header: Row) -> str:
    return f"\\begin{{tabular}}{{{'l' * len(header)}}}\n{row(header)}\\hline\n"


def row(cells: Row) -> str:
    return " & ".join(map(escaped, cells)) + " \\\\\n"


def typeset(blocks: Iterable[Block]) -> str:
    """Each line is a paragraph."""
    return "".join(
        f"{escaped(block)}\n\n" if isinstance(block, str) else beginning(block[0]) + "".join(map(row, block[1:])) + END
        for block in blocks
        if block
    )
