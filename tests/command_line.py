"""Runs the command in this process, which is much quicker than starting another."""

import contextlib
import csv
import io
import itertools
import json
import signal
import sys
from dataclasses import dataclass
from unittest import mock

from lenspec.cli import main
from lenspec.pipelines import limits


@dataclass
class Done:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def complaint(self):
        """The last line of stderr. A first run may have said before it that it is compiling."""
        *before, last = self.err.splitlines()
        assert all("ompil" in line for line in before), self.err
        assert last.startswith("lenspec: ")
        return last


def lenspec(line, *more, stdin=b"", stdout=None, expect=0):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A test's own `import snappy` replaces it.
    out, err = stdout or io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
    ):
        code = main([*line.split(), *map(str, more)])
    assert expect in (code, None), err.getvalue()
    return Done(code, out.getvalue(), err.getvalue())


def cut_short(line):
    """The command under ever longer time limits, on a clock that ticks whenever it is read."""
    for ticks in (1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 90, 128, 256):
        with mock.patch.object(limits, "clock", mock.Mock(now=itertools.count().__next__)):
            done = lenspec(line, "--timeout", ticks, expect=None)
        if done.code == 0:
            return
        assert done.code == 3 and "time limit" in done.complaint
        if done.out:
            yield done
