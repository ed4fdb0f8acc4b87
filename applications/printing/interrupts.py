"""Ctrl-C, and the SIGTERM with which a batch system ends a job. Both raise KeyboardInterrupt."""

from __future__ import annotations

import _thread
import math
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

ECHO_SECONDS = 0.25
"""Signals this close together are one request: `timeout` signals the process, and then its whole group."""


class Terminated(KeyboardInterrupt):
    """SIGTERM has arrived."""


class _Interrupts:
    """The handler of both signals."""

    def __init__(self) -> None:
        self.holding = False
        self.held: type[KeyboardInterrupt] | None = None
        self.latest = -math.inf

    def __call__(self, number: int, frame: object) -> None:
        if monotonic() < self.latest + ECHO_SECONDS:
            return
        self.latest, kind = monotonic(), Terminated if number == signal.SIGTERM else KeyboardInterrupt
        if self.held or not self.holding:
            raise kind
        self.held = kind


_interrupts = _Interrupts()


@contextmanager
def interruptible() -> Iterator[None]:
    """Handles the two signals for the length of a command, unless the host, such as Sage, does or ignores them."""
    defaults = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    _interrupts.latest = -math.inf
    with ExitStack() as stack:
        for number, default in defaults.items():
            if threading.current_thread() is threading.main_thread() and signal.getsignal(number) is default:
                stack.callback(signal.signal, number, signal.signal(number, _interrupts))
        stack.enter_context(_insisting())
        yield


@contextmanager
def _insisting() -> Iterator[None]:
    """Python drops an interrupt that lands in a callback, as when Numba compiles. We then send it again."""
    previous = sys.unraisablehook

    def hook(dropped: sys.UnraisableHookArgs) -> None:
        if issubclass(dropped.exc_type, KeyboardInterrupt):
            _interrupts.latest = -math.inf
            number = signal.SIGTERM if dropped.exc_type is Terminated else signal.SIGINT
            threading.Timer(0.01, _thread.interrupt_main, [number]).start()
        else:
            previous(dropped)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = previous


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds back one interrupt, so that no record is torn. A second one gets through a blocked pipe."""
    _interrupts.holding = True
    try:
        yield
    finally:
        _interrupts.holding = False
        held, _interrupts.held = _interrupts.held, None
    if held:
        raise held
