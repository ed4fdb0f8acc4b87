"""SnapPy itself, imported late and without its side effects."""

from __future__ import annotations

import ctypes
import importlib
import os
import signal
import sqlite3
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeAlias

from ...arithmetic.errors import LenspecError

Manifold: TypeAlias = Any
"""A `snappy.Manifold`. SnapPy has no type annotations."""

QUICK = 350
"""On up to so many tetrahedra, SnapPy solves, simplifies, canonises and drills within a fraction of a second."""

_lock = threading.RLock()
_random_state = ctypes.create_string_buffer(128)  # the size of the default state, and so the same sequences

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGALRM", "SIGHUP") if hasattr(signal, name)]
"""PARI, which SnapPy loads, takes these over."""


@cache
def snappy() -> Any:
    with _lock:
        if "snappy" in sys.modules:
            module = importlib.import_module("snappy")
        else:
            on_main_thread = threading.current_thread() is threading.main_thread()
            with _actions_kept(), _handlers_kept() if on_main_thread else _importable_in_a_thread():
                module = importlib.import_module("snappy")
    if not hasattr(module, "Manifold"):
        raise LenspecError(
            f"'import snappy' finds {getattr(module, '__file__', None)}, which is not SnapPy: uninstall "
            "python-snappy (a compression library), then run 'pip install --force-reinstall snappy'"
        )
    return module


@contextmanager
def _actions_kept() -> Iterator[None]:
    """What the system does on a signal. Sage's cysignals sets that behind Python's back, and so does PARI."""
    if os.name == "nt":
        get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
        put = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
        restorers = [partial(put, number, get(number)) for number in _SIGNALS]
    else:
        # The flags and the mask count too. A struct sigaction is only handed back, so its layout does not matter.
        sigaction, restorers = _c_library().sigaction, []
        for number in _SIGNALS:
            sigaction(number, None, action := (ctypes.c_uint64 * 64)())
            restorers.append(partial(sigaction, number, action, None))
    try:
        yield
    finally:
        for restore in restorers:
            restore()


@contextmanager
def _handlers_kept() -> Iterator[None]:
    """Python's own record of the handlers."""
    handlers = {number: signal.getsignal(number) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if handler is not None:
                signal.signal(number, handler)


@contextmanager
def _importable_in_a_thread() -> Iterator[None]:
    """Only the main thread may set a handler, and SnapPy's tables must stay usable from it."""
    set_handler, connect, importer = signal.signal, sqlite3.connect, threading.current_thread()

    def set_handler_elsewhere(number: int, handler: Any) -> Any:
        ours = threading.current_thread() is importer
        return signal.getsignal(number) if ours else set_handler(number, handler)

    vars(signal)["signal"] = set_handler_elsewhere
    vars(sqlite3)["connect"] = partial(connect, check_same_thread=False)
    try:
        yield
    finally:
        vars(signal)["signal"], vars(sqlite3)["connect"] = set_handler, connect


@contextmanager
def seeded(seed: int = 0) -> Iterator[None]:
    """Even `simplify` and `drill` draw from C's `rand`, as the user's program does. We lend it a state of our own."""
    module, c = snappy(), _c_library()
    with _lock:
        if hasattr(c, "gnu_get_libc_version"):
            restore = partial(c.setstate, ctypes.c_void_p(c.initstate(1, _random_state, len(_random_state))))
        else:
            # Elsewhere the state cannot be saved, so the user's sequence goes on from a seed that it chose itself.
            restore = partial(c.srand, (c.rand() << 15 ^ c.rand()) % 2**31)
        try:
            module.set_rand_seed(seed + 1)
            yield
        finally:
            restore()


@cache
def _c_library() -> ctypes.CDLL:
    c = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
    if hasattr(c, "initstate"):
        c.initstate.restype, c.initstate.argtypes = ctypes.c_void_p, [ctypes.c_uint, ctypes.c_void_p, ctypes.c_size_t]
    return c


def kernel_errors() -> tuple[type[Exception], ...]:
    """What SnapPy raises when it cannot carry out a construction."""
    return (snappy().SnapPeaFatalError, RuntimeError, ValueError, LookupError, OSError, AssertionError)


def is_snappy_object(source: object) -> bool:
    """Whether this is a Manifold, a Triangulation (in either precision) or a Link."""
    return descends_from(source, ("Triangulation", "Link"), ("snappy", "SnapPy", "SnapPyHP", "spherogram"))


def descends_from(source: object, classes: tuple[str, ...], packages: tuple[str, ...]) -> bool:
    """Like `isinstance`, but without importing the packages."""
    return any(
        kind.__name__ in classes and kind.__module__.partition(".")[0] in packages for kind in type(source).__mro__
    )
