"""From a user's file to text, and from text to tokens that know their line."""

from __future__ import annotations

import codecs
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

from ...arithmetic.errors import BadInput, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, -16 or -32 or a legacy code page, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise BadInput(f"the file is not valid {encoding.upper()} at byte {error.start}") from None
        # Code pages agree on ASCII, so the guess can garble a title but no number.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return tidy(text)


def tidy(text: str) -> str:
    """Without byte-order marks, end-of-file padding and typographic minus signs; lines end in \\n."""
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(line_end, "\n")
    if "\0" in text:
        raise BadInput("the input is binary data, not text")
    return text.replace("\u2212", "-")


def filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    return ((number, line.strip()) for number, line in enumerate(io.StringIO(text), 1) if not line.isspace())


class Tokens:
    """The words and numbers of a file, to be taken one by one. Each error names its line."""

    def __init__(self, lines: Iterable[tuple[int, str]]) -> None:
        self._unread = ((number, word[0]) for number, line in lines for word in re.finditer(r"\S+", line))
        self._ahead: deque[tuple[int, str]] = deque()
        self.line = 1

    def has(self, count: int) -> bool:
        """Whether so many are left."""
        self._ahead += islice(self._unread, max(count - len(self._ahead), 0))
        return len(self._ahead) >= count

    def error(self, cause: str) -> BadInput:
        return BadInput(f"line {self.line}: {cause}")

    def take(self, what: str, pattern: str) -> str:
        if not self.has(1):
            raise self.error(f"the file ends where {what} should follow (is it truncated?)")
        self.line, word = self._ahead.popleft()
        if not re.fullmatch(pattern, word, re.IGNORECASE | re.ASCII):
            raise self.error(f"expected {what}, found '{shown(word, 30)}'")
        return word

    def integer(self, what: str, low: int, high: int = 2**31 - 1) -> int:
        value = int(self.take(what, r"[-+]?\d{1,18}"))
        if not low <= value <= high:
            raise self.error(f"expected {what} from {low} to {high}, found {value}")
        return value

    def real(self, what: str) -> str:
        pattern = r"[-+]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,3})?|nan|inf)"
        return self.take(what, pattern).replace(",", ".")

    def finish(self) -> None:
        if self.has(1):
            self.take("the end of the file", "")
