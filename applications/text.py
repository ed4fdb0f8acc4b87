"""Other people's text, made harmless for a terminal and a spreadsheet."""

from collections.abc import Iterable

from ..geometry.display import printable as printable


def cell(text: str) -> str:
    """A spreadsheet would run a cell that looks like a formula; a leading apostrophe keeps it text."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + printable(text)


def either(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def manifolds(count: int) -> str:
    return f"{count:,} manifold{'' if count == 1 else 's'}"
