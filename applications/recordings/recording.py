"""Recordings of a stage's stream, as JSON Lines: a header, a line for each event, and an end.

A stored recording has to open in every later release. To change the format, raise the version and
keep reading the old ones.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from reactivex import Observable

from ... import __version__
from ...arithmetic.errors import BadInput
from ...operators.events import Candidates, Geodesics, Progress, Tiles
from ...operators.options import STAGES
from ...streams import generate, iterate
from ..files import replacing
from ..formats import Json
from .decoding import Decoder, manifold_from
from .encoding import event_json, manifold_json
from .lines import Line, lines_of

FORMAT, VERSIONS = "lenspec recording", {"ideal": 1, "finite": 2}
"""Only a finite triangulation needs version 2, so a reader of version 1 still opens all that it can understand."""
LARGEST_KEPT = 2 * 10**6
"""In characters. A longer recording is never in memory whole, and is read again for each replay."""

FileName: TypeAlias = str | os.PathLike[str]


def _stage_of(event: Progress) -> str:
    match event:
        case Tiles():
            return "tile"
        case Candidates():
            return "inject_core_curves" if event.with_cores else "pre_length"
        case Geodesics():
            return "filter_and_sort"
    return "margulis_growth"


class Recorder:
    """Turns one stream into the text of its recording."""

    def __init__(self) -> None:
        self.events = 0

    def text(self, event: Progress) -> str:
        text = _line(event_json(event))
        if not self.events:
            header = {"format": FORMAT, "version": VERSIONS[event.manifold.structure], "stage": _stage_of(event)}
            header["lenspec"] = __version__
            text = _line(header | manifold_json(event.manifold)) + text
        self.events += 1
        return text

    def ending(self) -> str:
        return _line({"event": "end", "events": self.events}) if self.events else ""


def _line(content: Json) -> str:
    return json.dumps(content, separators=(",", ":")) + "\n"


def record(events: Observable[Any], path: FileName) -> None:
    """Runs a stage's stream, and writes it to a file that `replay` and `--replay` can read.

    `events` is the stream that leaves one of the five stages. An endless one is written until it is
    interrupted, which still leaves a valid recording. `path` is replaced only once there is an event to write.

    >>> from lenspec import load, operators
    >>> tiles = operators.base_points(load("m004")).pipe(operators.tile(max_len=1))
    >>> record(tiles, "tiles.jsonl")
    """
    recorder = Recorder()
    with replacing(Path(path)) as file, closing(iterate(events)) as stream:
        try:
            for event in stream:
                file.write(recorder.text(event))
        finally:
            file.write(recorder.ending())


def replay(path: FileName) -> Observable[Any]:
    """The events that `record` or `lenspec trace` wrote to `path`, as a stream for the later stages.

    The whole file is checked first, and a damaged one raises `BadInput`. A file proves nothing, so no
    event is `proven` and no interval is `certified`.

    >>> from lenspec.applications import record
    >>> record(operators.base_points("m004").pipe(operators.tile(max_len=1.1)), "tiles.jsonl")
    >>> stages = operators.pre_length(), operators.filter_and_sort(), operators.each_geodesic()
    >>> [geodesic.length for geodesic in replay("tiles.jsonl").pipe(*stages)]
    [1.087070144995739, 1.087070144995739]
    """
    recording = Recording.at(path)
    recording.check()
    return recording.replayed()


class Recording:
    """A recording whose header has been read. Its events are read when they are asked for.

    `read` gives the lines from the start. For a pipe, it can be called only once.
    """

    def __init__(self, name: str, read: Callable[[], Iterator[Line]], is_pipe: bool) -> None:
        self.name, self._read, self._is_pipe = name, read, is_pipe
        self._kept: list[Progress] | None = None
        self._unread: Iterator[Line] | None = read()
        self._header = number, text = next(self._unread, (1, ""))
        if FORMAT not in text:
            raise BadInput(f"{name} is not a recording: it does not start with the header that `trace` prints")
        with _blaming(name, number):
            header = json.loads(text)
            self.stage = _replayable_stage(header)
            self.manifold = manifold_from(header, finite=header["version"] == VERSIONS["finite"])

    @staticmethod
    def at(path: FileName) -> Recording:
        location = Path(path).absolute()

        def read() -> Iterator[Line]:
            try:
                with open(location, "rb") as file:
                    yield from lines_of(file)
            except OSError as error:
                raise BadInput(f"cannot read {path}: {error.strerror}") from None

        return Recording(str(path), read, is_pipe=not os.path.isfile(location))

    @staticmethod
    def of(file: IO[bytes], name: str) -> Recording:
        start = file.tell() if file.seekable() else None

        def read() -> Iterator[Line]:
            if start is not None:
                file.seek(start)
            return lines_of(file)

        return Recording(name, read, is_pipe=start is None)

    def check(self, check_time: Callable[[], None] = lambda: None) -> None:
        """Reads a file to its end, and keeps a small one. A pipe can only be checked as it is replayed."""
        if self._is_pipe:
            return
        kept, size = [], 0
        for event, characters in self._decoded():
            check_time()
            if (size := size + characters) <= LARGEST_KEPT:
                kept.append(event)
        self._kept = kept if size <= LARGEST_KEPT else None

    def replayed(self) -> Observable[Progress]:
        return generate(lambda: (event for event, _ in self._decoded()) if self._kept is None else self._kept)

    def _lines(self) -> Iterator[Line]:
        """Those after the header."""
        lines, self._unread = self._unread, None
        if lines is None:
            if self._is_pipe:
                raise BadInput(f"{self.name} is a pipe, which can be replayed only once")
            if next(lines := self._read(), None) != self._header:
                raise BadInput(f"{self.name} has changed since it was opened")
        return lines

    def _decoded(self) -> Iterator[tuple[Progress, int]]:
        """Each event, with the length of its line."""
        decoder, lines, number = Decoder(self.manifold), self._lines(), self._header[0]
        for count, (number, text) in enumerate(lines):
            with _blaming(self.name, number):
                entry = json.loads(text)
                if entry["event"] == "end":
                    if next(lines, None):
                        raise ValueError("the recording ends here, but the file goes on")
                    if entry["events"] != count:
                        raise ValueError(f"{entry['events']} events were recorded, but the file has {count}")
                    return
                if _stage_of(event := decoder.event(entry)) != self.stage:
                    raise ValueError(f"this is not an event of {self.stage}")
            yield event, len(text)
        raise BadInput(f"{self.name} is cut short after line {number}: the recording has no end")


def _replayable_stage(header: Json) -> str:
    if header["version"] not in VERSIONS.values():
        raise ValueError(f"the format has version {header['version']!r}, and this lenspec reads only 1 and 2")
    if (stage := header["stage"]) not in STAGES[:-1]:
        raise ValueError(f"there is no stage after {stage!r} to replay into")
    return str(stage)


@contextmanager
def _blaming(name: str, line: int) -> Iterator[None]:
    """Whatever goes wrong in taking a line apart is the fault of that line."""
    try:
        yield
    except (json.JSONDecodeError, RecursionError):
        raise BadInput(f"{name}, line {line}: this is not JSON; the file may be cut short") from None
    except KeyError as error:
        raise BadInput(f"{name}, line {line}: the key {error} is missing") from None
    except (ValueError, TypeError, IndexError, ArithmeticError) as error:
        raise BadInput(f"{name}, line {line}: {error}") from None
