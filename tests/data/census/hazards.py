"""A job for testing the machinery: it does no mathematics, and misbehaves as a manifold's name says."""

import ctypes
import os
import signal
import time
from pathlib import Path

from lenspec.applications.census.job import Entry, Job
from lenspec.applications.census.running import Plan
from lenspec.operators.options import Options


class Hazardous(Job):
    def warm_up(self):
        if os.environ.get("HAZARD_AT_START") == "die":
            os._exit(7)
        time.sleep(float(os.environ.get("HAZARD_AT_START", 0)))

    def row(self, entry, announce):
        kind, _, argument = entry.name.partition(" ")
        answer = {"pid": os.getpid(), "parent": os.getppid(), "threads": os.environ["OPENBLAS_NUM_THREADS"]}
        answer |= {"verified": False, "stopped": True, "systole": {}, "lower_bound_only": True}
        answer["memory"] = self.options.max_memory
        if kind != "die":
            announce(1)
        if kind == "hang":
            ctypes.PyDLL(None).sleep(60)  # holds the interpreter's lock
        elif kind == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        elif kind == "terminate":
            os.kill(os.getpid(), signal.SIGTERM)
        elif kind == "patricide":
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(60)
        elif kind == "wait":
            while not Path(argument).exists():
                time.sleep(0.01)
        elif kind == "needs" and not Path(argument).exists():
            answer = {"error": "not yet"}
        return self._row(entry, answer, 1, 0.01)


def plan(names, out=None, scheduler=None, retry_failed=False, **options):
    job = Hazardous("systole", Options(**options))
    return Plan(job, [Entry(name) for name in names], out, scheduler, retry_failed)
