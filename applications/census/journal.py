"""Writing a census file, so that a run can be cut off at any instant and resumed.

Rows are only ever appended. One that is computed again supersedes the old one, which is then dropped
by writing a new file and renaming it.
"""

from __future__ import annotations

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from ...arithmetic.errors import BadInput, LimitReached
from .job import Row
from .rows import Line, encoded, encoding_of, lines_of


class Record(NamedTuple):
    """What a file says of a manifold."""

    line: int
    failed: bool
    sha256: str | None


class Journal:
    """A census file, locked until it is closed."""

    def __init__(self, path: Path, settings: Row) -> None:
        self.path, self.settings = path, settings
        self.earlier: dict[str, Record] = {}
        """The rows that were there when it was opened."""
        self._superseded = False
        self._file = _locked(path)
        try:
            with self._writing():
                self._recover()
        except BaseException:
            self._file.close()
            raise

    def _recover(self) -> None:
        last = self._scan()
        if self._superseded or encoding_of(self.path) != "utf-8":
            self._compact()
            self._scan()
        elif last and last.row is None:
            self._file.truncate(self.path.stat().st_size - len(last.text.encode()))
        elif last and not last.text.endswith("\n"):
            self._file.write(b"\n")

    def _scan(self) -> Line | None:
        """Fills `earlier`, and returns the last line."""
        self.earlier.clear()
        self._superseded, line = False, None
        for line in lines_of(self.path):
            if row := line.row:
                self._refuse_other(row["census"])
                self._superseded |= row["manifold"] in self.earlier
                self.earlier[row["manifold"]] = Record(line.number, "error" in row, row.get("sha256"))
        return line

    def _refuse_other(self, theirs: Row) -> None:
        if theirs != self.settings:
            differences = ", ".join(
                f"{name} {theirs.get(name, 'unset')} (now {self.settings.get(name, 'unset')})"
                for name in theirs | self.settings
                if theirs.get(name) != self.settings.get(name)
            )
            raise BadInput(f"{self.path} was made with other settings: {differences}. Choose another file")

    def rows(self) -> Iterator[Row]:
        return (line.row for line in lines_of(self.path) if line.row)

    def append(self, row: Row) -> None:
        data = encoded(row)
        with self._writing():
            while data:
                data = data[self._file.write(data) :]
        self._superseded |= row["manifold"] in self.earlier

    def _compact(self) -> None:
        """Keeps the last row of each manifold."""
        latest = {line.row["manifold"]: line.number for line in lines_of(self.path) if line.row}
        target = self.path.resolve()
        draft = target.with_name(f".{target.name}.draft")
        # Locked before it is renamed, so that no other run can slip in.
        successor = _locked(draft)
        try:
            with draft.open("wb") as file:
                for number, _, row in lines_of(self.path):
                    if row and latest[row["manifold"]] == number:
                        file.write(encoded(row))
            os.fsync(successor.fileno())
            shutil.copymode(target, draft)
            draft.replace(target)
            self._file, successor = successor, self._file
        finally:
            draft.unlink(missing_ok=True)
            successor.close()

    def close(self) -> None:
        try:
            with self._writing():
                os.fsync(self._file.fileno())
            if self._superseded:
                # If there is no room for that now, the next run does it.
                with suppress(OSError):
                    self._compact()
        finally:
            self._file.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot write to {self.path}: {error.strerror}. The same command resumes the run"
            raise LimitReached(message) from error


def _locked(path: Path) -> FileIO:
    """Opens a file for appending. The lock ends with our process, however that ends."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path} is not a regular file")
        file = FileIO(path, "a")
    except OSError as error:
        raise BadInput(f"cannot write to {path}: {error.strerror}") from error
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # Another run may have replaced the file between our opening and our locking it.
        if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
            raise BlockingIOError
    except OSError as error:
        file.close()
        if isinstance(error, BlockingIOError):
            raise BadInput(f"{path} is in use by another run") from None
        raise BadInput(f"cannot lock {path}: {error.strerror}") from error
    return file
