"""Calls of SnapPy and Regina are deaf to signals, so the long ones run in a process that can be killed.

That process is a *deputy*. It starts when it is first needed, and waits for more work until its caller's process ends.
"""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar, cast

import psutil

from ...arithmetic.errors import LenspecError, Undecided

T = TypeVar("T")

SECONDS_BETWEEN_CHECKS = 0.02
LONG_WORK = 10.0
"""After so many seconds a deputy may hold much memory, and a new one costs little in comparison."""

# A deputy cannot notice that its caller was killed. So a guard waits for the end of a pipe, which comes either way.
_GUARD = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"

_alive: list[_Deputy] = []
_idle: list[_Deputy] = []


def stoppable(work: Callable[..., T], *callbacks: Callable[..., Any], check_time: Callable[[], None], quick: bool) -> T:
    """`work(*callbacks)`, which ends as soon as `check_time` or a signal's handler raises.

    Work that is known to be `quick` is just called. Other work must pickle, and so must all that it
    returns or exchanges with its callbacks, which run here.
    """
    if quick:
        return work(*callbacks)
    deputy, started, kind = _free_deputy(), time.monotonic(), "call"
    try:
        kind, value = deputy.ask((work, len(callbacks)), check_time)
        while kind == "call":
            kind, value = deputy.ask(callbacks[value[0]](*value[1:]), check_time)
    finally:
        # Without its last answer, a deputy is still at this work, and would give that answer to the next caller.
        if kind == "call" or time.monotonic() - started > LONG_WORK:
            deputy.end()
        else:
            _idle.append(deputy)
    if kind == "raise":
        raise value
    return cast(T, value)


def resident_bytes() -> int:
    """The memory of this process and its deputies. One that is at work may have deputies of its own."""
    total = psutil.Process().memory_info().rss
    for deputy in _alive.copy():
        with suppress(psutil.Error):
            process = psutil.Process(deputy.process.pid)
            total += process.memory_info().rss
            if deputy not in _idle:  # The search for children is slow.
                total += sum(child.memory_info().rss for child in process.children(recursive=True))
    return int(total)


def _free_deputy() -> _Deputy:
    with suppress(IndexError):
        while (deputy := _idle.pop()).process.poll() is not None:
            deputy.end()
        return deputy
    return _Deputy()


class _Deputy:
    def __init__(self) -> None:
        self.process = _python("-P", "-c", f"from {__name__} import serve; serve()", answers=subprocess.PIPE)
        self.guard = _python("-I", "-S", "-c", _GUARD, str(self.process.pid), answers=subprocess.DEVNULL)
        self.requests, self.answers = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        _alive.append(self)

    def ask(self, request: object, check_time: Callable[[], None]) -> tuple[str, Any]:
        heard: SimpleQueue[tuple[str, Any] | None] = SimpleQueue()
        threading.Thread(target=self._exchange, args=(pickle.dumps(request), heard), daemon=True).start()
        while True:
            check_time()
            with suppress(Empty):
                if answer := heard.get(timeout=SECONDS_BETWEEN_CHECKS):
                    return answer
                raise Undecided(f"the process that ran SnapPy or Regina ended with the status {self.end()}")

    def _exchange(self, request: bytes, heard: SimpleQueue[tuple[str, Any] | None]) -> None:
        """Only a thread can wait for a pipe on every system."""
        try:
            self.requests.write(request)
            self.requests.flush()
            heard.put(pickle.load(self.answers))
        except Exception:
            heard.put(None)

    def end(self) -> int:
        with suppress(ValueError):
            _alive.remove(self)
        for process in (self.guard, self.process):
            process.kill()
            with suppress(OSError), process:  # closes its pipes
                process.wait()
        return self.process.returncode


def _python(*arguments: str, answers: int) -> subprocess.Popen[bytes]:
    one_core = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=answers,
            env=os.environ | one_core | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for the caller alone. The second way to say so is that of Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        raise Undecided(f"no process could be started for SnapPy or Regina: {error.strerror or error}") from None


@atexit.register
def _end_the_idle() -> None:
    while _idle:
        _idle.pop().end()


def _disown() -> None:
    """A forked process must neither talk to its parent's deputies, nor keep their guards waiting."""
    for deputy in _alive:
        cast(IO[bytes], deputy.guard.stdin).close()
        deputy.guard.returncode = deputy.process.returncode = 0
    _alive.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)


def serve() -> None:
    """The life of a deputy."""
    answers = open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Libraries print there.

    def say(kind: str, value: object) -> Any:
        try:
            answers.write(pickle.dumps((kind, value)))
            answers.flush()
        except OSError:
            os._exit(0)
        return hear()

    def hear() -> Any:
        try:
            return pickle.load(sys.stdin.buffer)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)

    def call_back(*index_and_arguments: object) -> Any:
        return say("call", index_and_arguments)

    work, callbacks = hear()
    while True:
        try:
            outcome = "return", work(*(partial(call_back, index) for index in range(callbacks)))
        except (LenspecError, MemoryError) as error:
            outcome = "raise", error
        except Exception:  # It may not pickle.
            outcome = "raise", RuntimeError(traceback.format_exc())
        work, callbacks = say(*outcome)
