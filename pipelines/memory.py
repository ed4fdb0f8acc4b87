"""How much memory a process may take before the system stops it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

import psutil

GIGABYTE = 2**30
USABLE = 0.8
"""The rest is for other programs, and for what is allocated between two looks at the memory."""
MEMBERSHIP = Path("/proc/self/cgroup")
CGROUPS = Path("/sys/fs/cgroup")


def memory_share(processes: int = 1, allotted: float | None = None) -> float:
    """In gigabytes, for each of several processes. Together they have the machine, or `allotted` bytes of it."""
    return USABLE * min(_capacity(), allotted or math.inf) / processes / GIGABYTE


def room_under_ulimit() -> float:
    """In gigabytes, how large this process's resident memory can safely grow under `ulimit -v`, `-d` and `-m`."""
    try:
        import resource
    except ImportError:  # Windows has no such limits.
        return math.inf
    room = math.inf
    for kind, measure in [(resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data"), (resource.RLIMIT_RSS, "rss")]:
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            used = psutil.Process().memory_info()
            # Libraries and threads reserve addresses that they never touch, and those count too.
            spare = limit - getattr(used, measure, used.rss)
            # A limit that is passed already is one that the system does not enforce, and bounds what is resident.
            room = min(room, used.rss + USABLE * spare if spare > 0 else limit)
    return room / GIGABYTE


@cache
def _capacity() -> int:
    return min([int(psutil.virtual_memory().total), *_cgroup_limits()])


def _cgroup_limits() -> Iterator[int]:
    """Slurm, Docker and systemd limit a job through its control group, or through one above that."""
    try:
        lines = MEMBERSHIP.read_text().splitlines()
    except (OSError, UnicodeError):
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers:  # version 2
            root, names = CGROUPS, ["memory.max", "memory.high"]
        elif "memory" in controllers.split(","):
            root, names = CGROUPS / "memory", ["memory.limit_in_bytes"]
        else:
            continue
        # A container often sees its own group as the root, which is the last of these.
        own = PurePosixPath(group.lstrip("/"))
        for file in (root / folder / name for folder in (own, *own.parents) for name in names):
            with suppress(OSError, ValueError):  # The file is missing, or says "max".
                yield int(file.read_text())
