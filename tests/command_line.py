"""Runs the command in this process, which is much quicker than starting another."""

import contextlib
import csv
import io
import json
import sys
from dataclasses import dataclass
from unittest import mock

from lenspec.cli import main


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
    out, err = stdout or io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
    ):
        code = main([*line.split(), *map(str, more)])
    assert code == expect, err.getvalue()
    return Done(code, out.getvalue(), err.getvalue())
