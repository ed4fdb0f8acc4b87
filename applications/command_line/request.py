"""From a command's arguments to a run, and the files that it reads and writes on the way."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from ...arithmetic.errors import BadInput
from ...geometry.foreign.labels import with_file_text
from ...geometry.reading import LARGEST_FILE
from ...operators.options import Options
from ...pipelines import Run
from ..files import check_writable
from ..recordings.recording import Recording
from ..recordings.replaying import Replay
from ..text import printable
from .progress import Bar, print_stats

STDIN = "-"

Start: TypeAlias = Callable[[object, Options], Run]


@dataclass(frozen=True)
class Request:
    """What to run on, and how."""

    manifold: str | None
    options: Options
    stats: bool = False
    replay: str | None = None
    save_triangulation: Path | None = None

    @contextmanager
    def running(self, run_on: Start, bar: Bar) -> Iterator[Run]:
        run = self._start(run_on, bar)
        if self.save_triangulation:
            _save(run, self.save_triangulation)
        try:
            yield run
        finally:
            bar.hide()
            if self.stats:
                print_stats(run.tallies)

    def _start(self, run_on: Start, bar: Bar) -> Run:
        if self.replay is not None:
            recording = Recording.of(_stdin(), "stdin") if self.replay == STDIN else Recording.at(self.replay)
            name = recording.manifold.triangulation.name
            if self.manifold is not None and self.manifold.strip() != name:
                raise BadInput(f"the recording is of {name}, not of {self.manifold}")
            return Replay(recording, self.options, bar.watch)
        if self.manifold is None:
            raise BadInput("give a MANIFOLD, such as m004, or --replay FILE")
        run = run_on(_read_stdin() if self.manifold == STDIN else self.manifold, self.options)
        run.watch = bar.watch
        return run

    def inputs(self) -> Iterator[os.stat_result]:
        """The files that it may read. Fillings can follow a file's name."""
        for text in filter(None, (self.manifold, self.replay)):
            for name in {text, *(text[:i].strip() for i, c in enumerate(text + "(") if c == "(")}:
                with suppress(OSError, ValueError):
                    yield os.stat(_stdin().fileno() if name == STDIN else name)


def check_outputs(requests: Sequence[Request], plot: Path | None = None) -> None:
    """Before anything is computed: each file can be written, and replaces no input and no other output."""
    paths = list(filter(None, [*(request.save_triangulation for request in requests), plot]))
    inputs = [status for request in requests for status in request.inputs()]
    for i, path in enumerate(paths):
        check_writable(path)
        if path.is_file() and any(os.path.samestat(path.stat(), status) for status in inputs):
            raise BadInput(f"{path} is the input, and will not be overwritten: choose another name")
        if os.path.realpath(path) in map(os.path.realpath, paths[:i]):
            raise BadInput(f"{path} is named for two outputs")


def _stdin() -> IO[bytes]:
    if sys.stdin is None:
        raise BadInput("- stands for stdin, which is closed")
    return sys.stdin.buffer


def _read_stdin() -> bytes:
    if len(data := _stdin().read(LARGEST_FILE + 1)) > LARGEST_FILE:
        raise BadInput(f"stdin is longer than {LARGEST_FILE // 10**6} MB, which is too long for a manifold")
    return data


def _save(run: Run, path: Path) -> None:
    """As a SnapPea file, also where `text` is only a name."""
    used = saved = run.manifold.triangulation.ideal
    if not used.text.lstrip().startswith("%"):
        saved = with_file_text(used, used.name, run.limits.check)
    path.write_text(saved.text, encoding="utf-8")
    for note in saved.notes:
        if note not in used.notes:
            print("lenspec:", printable(f"{path}: {note}"), file=sys.stderr)
