"""Writing a census file, so that a run can be cut off at any instant and resumed.

Rows are only ever appended. One that is computed again supersedes the old one, which is then dropped
by writing a new file and renaming it.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from ...arithmetic.errors import BadInput, LimitReached
from ..files import check_writable
from .job import Row, has_failed, not_hyperbolic
from .marks import Mark, Progress
from .rows import Line, doubtful, encoded, encoding_of, lines_of


class Record(NamedTuple):
    """What a file says of a manifold."""

    failed: bool
    sha256: str | None
    mark: Mark | None
    doubtful: bool
    not_hyperbolic: bool


class Journal:
    """A census file, locked until it is closed."""

    def __init__(self, path: Path, settings: Row) -> None:
        self.path, self.settings = path, settings
        self.earlier: dict[str, Record] = {}
        """The rows that were there when it was opened."""
        self.progress = Progress()
        self._superseded = False
        with ExitStack() as undo:
            undo.enter_context(_locked(path))
            self._file = _opened(path)
            undo.callback(lambda: self._file.close())
            with self._writing():
                self._recover()
            self._release = undo.pop_all()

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
        self.progress, self._superseded, line = Progress(), False, None
        for line in lines_of(self.path):
            if row := line.row:
                self._refuse_other(row["census"])
                self._superseded |= row["manifold"] in self.earlier
                mark = self.progress.note(row)
                record = Record(has_failed(row), row.get("sha256"), mark, doubtful(row), not_hyperbolic(row))
                self.earlier[row["manifold"]] = record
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
        self.progress.note(row)

    def _compact(self) -> None:
        """Keeps the last row of each manifold."""
        latest = {line.row["manifold"]: line.number for line in lines_of(self.path) if line.row}
        target = self.path.resolve()
        draft = target.with_name(f".{target.name}.draft")
        try:
            with draft.open("wb") as file:
                for number, _, row in lines_of(self.path):
                    if row and latest[row["manifold"]] == number:
                        file.write(encoded(row))
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(target, draft)
            self._file.close()  # Windows replaces no open file.
            draft.replace(target)
            self._file = _opened(self.path)
        finally:
            draft.unlink(missing_ok=True)

    def close(self) -> None:
        with self._release:
            with self._writing():
                os.fsync(self._file.fileno())
            if self._superseded:
                # If there is no room for that now, the next run does it.
                with suppress(OSError):
                    self._compact()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot write to {self.path}: {error.strerror}. The same command resumes the run"
            raise LimitReached(message) from error


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Through a hidden file beside it, since on Windows a locked file could not be read for a report."""
    if path.exists() and not path.is_file():
        raise BadInput(f"{path} is not a regular file")
    check_writable(path)
    target = path.resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"), thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise BadInput(f"{path} is in use by another run") from None
    except (OSError, NotImplementedError) as error:
        raise BadInput(f"cannot lock {path}: {error}") from error
    try:
        yield
    finally:
        lock.release()


def _opened(path: Path) -> FileIO:
    try:
        return FileIO(path, "a")
    except OSError as error:
        raise BadInput(f"cannot write to {path}: {error.strerror}") from error
