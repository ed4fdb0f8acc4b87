"""Long calls of SnapPy and Regina end when they are told to, and leave no process behind."""

import math
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest
import snappy
from lenspec import BadInput, LimitReached, Undecided, systole
from lenspec.geometry.foreign import loaded, stopping
from lenspec.geometry.foreign.covers import homology_of_covers
from lenspec.geometry.foreign.filled import Filler
from lenspec.geometry.foreign.normal_surfaces import proves_not_hyperbolic
from lenspec.geometry.foreign.stopping import stoppable
from lenspec.geometry.retriangulating import faster, faster_description, geometric, read
from lenspec.geometry.structure.choosing import read_manifold
from lenspec.geometry.topology.presentations import Presentation

DEAF = partial(sum, range(10**15))  # holds the interpreter for days
WOUND_UP = "cPcbbbiht_" + snappy.decorated_isosig.encode_integer_list([1, 2**24, 0, 1])
apart = partial(stoppable, check_time=lambda: None, quick=False)


def has_ended(pid):
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False


class StopsADeputy:
    """A time limit that is reached only once a deputy is at work."""

    def __init__(self):
        self.seen = []

    def __call__(self):
        busy = [deputy for deputy in stopping._alive if deputy not in stopping._idle]
        self.seen += [process.pid for deputy in busy for process in (deputy.process, deputy.guard)]
        if len(self.seen) > 6:
            raise LimitReached("stopped")


def regina_on_a_hard_filling(check_time):
    pytest.importorskip("regina")
    proves_not_hyperbolic(Filler(read("m004"), 1000, lambda: None).closed_signatures((1, 9)), check_time)


LONG_CALLS = {
    "deaf": lambda check: stoppable(DEAF, check_time=check, quick=False),
    "bundle": lambda check: read("Bundle(S_{1,1},[" + "a0,B1," * 450 + "])", check_time=check),
    "braid": lambda check: read(f"Braid{[1, -2] * 240}", check_time=check),
    "torus bundle": lambda check: read("b++" + "LR" * 450, check_time=check),
    "link": lambda check: read(snappy.Link(braid_closure=[1, -2] * 200), check_time=check),
    "long curves": lambda check: read(WOUND_UP, check_time=check),
    "covers": lambda check: homology_of_covers(Presentation(5, []), 7, check),
    "group": lambda check: Filler(read("b++" + "LLR" * 60), 1000, check).group((1, 1)),
    "faster": lambda check: faster_description(read("b++" + "LLR" * 120), lambda _: 1e9, check_time=check),
    "regina": regina_on_a_hard_filling,
}


@pytest.mark.parametrize("call", LONG_CALLS)
def test_a_long_call_is_stopped(call):
    with pytest.raises(LimitReached, match="stopped"):
        LONG_CALLS[call](check := StopsADeputy())
    assert not any(map(psutil.pid_exists, check.seen))


def test_a_small_job_starts_no_process(monkeypatch):
    monkeypatch.setattr(stopping, "_free_deputy", pytest.fail)
    for source in ("m135(1,3)", "Braid[1,-2]", "Bundle(S_{1,1},[a0,B1])", "DT:dadbcda", snappy.Manifold("K13a100")):
        assert faster_description(read(source), lambda _: 1.0).approximate_shapes
    assert homology_of_covers(Filler(read("m004"), 1000, lambda: None).group((5, 1)), 7, lambda: None) is not None


def test_a_deputy_gives_the_same_results(monkeypatch):
    shaken = snappy.Manifold("K13a100")
    shaken.randomize()
    sources = ["dLQbcccdxwb(1,5)", "Braid[1,-2]", "Bundle(S_{1,1},[a0,B1])", "DT:dadbcda", snappy.Link("5_2"), shaken]
    sources += [snappy.Manifold("m135(1,3)")._to_string(), snappy.Manifold("m007(3,1)")]

    def results():
        found = [read_manifold(source).triangulation for source in sources]
        return found, faster_description(read("v3000"), lambda other: 10.0 * len(other) ** -3)

    here = results()
    for module in (geometric, faster, loaded):
        monkeypatch.setattr(module, "QUICK", 0)
    assert results() == here
    with pytest.raises(BadInput, match="2 fillings were given for 1 cusp"):
        read("DT:dadbcda(5,1)(5,1)")


def test_what_is_too_large_is_refused_before_it_is_solved(monkeypatch):
    monkeypatch.setattr(geometric, "QUICK", math.inf)
    monkeypatch.setattr(snappy, "Manifold", pytest.fail)
    with pytest.raises(LimitReached, match="has 1800 tetrahedra, above the limit of 1000"):
        read(f"Braid{[1, -2] * 450}")


def test_the_memory_limit_counts_a_deputy():
    apart(os.getpid)
    room = stopping.resident_bytes() / 2**30 + 0.02
    stopping._end_the_idle()
    with pytest.raises(LimitReached, match="memory limit"):
        systole("b++" + "LLR" * 1000, max_tetrahedra=3000, max_memory=room, timeout=60)


def test_the_deputy_of_a_deputy_is_counted_and_ended():
    """A large input is read in a deputy, which asks another to prove that it is not hyperbolic."""
    apart(os.getpid)
    room, seen = stopping.resident_bytes() + 2**28, []
    greedy = partial(exec, "import time; hoard = b'x' * 2**28; time.sleep(10)", {})

    def check_memory():
        if stopping.resident_bytes() > room:
            (busy,) = (deputy for deputy in stopping._alive if deputy not in stopping._idle)
            seen.extend(psutil.Process(busy.process.pid).children())
            raise LimitReached("too much")

    with pytest.raises(LimitReached, match="too much"):
        stoppable(partial(stoppable, greedy, check_time=int, quick=False), check_time=check_memory, quick=False)
    assert len(seen) == 2 and all(has_ended(child.pid) for child in seen)


def test_a_crash_is_an_error_and_the_next_call_works():
    with pytest.raises(Undecided, match="ended with the status 7"):
        apart(partial(os._exit, 7))
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        apart(partial(divmod, 1, 0))
    psutil.Process(first := apart(os.getpid)).kill()
    assert has_ended(first) and apart(os.getpid) not in (first, os.getpid())


def test_threads_do_not_mix_up_their_answers():
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(apart, [partial(pow, n, 2) for n in range(20)])) == [n * n for n in range(20)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_daemon_has_its_own_deputy():
    ours = apart(os.getpid)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        theirs = pool.apply(_pid_of_a_deputy)
    assert theirs != ours == apart(os.getpid) and has_ended(theirs)


def _pid_of_a_deputy():
    return apart(os.getpid)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_process_outlives_a_signal(name):
    code = """if True:
        import functools, os, signal
        from lenspec.geometry.foreign.stopping import stoppable
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stoppable(os.getpid, check_time=int, quick=False)
        stoppable(functools.partial(sum, range(10**15)), check_time=lambda: print(flush=True), quick=False)
    """
    with psutil.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as caller:
        assert all(caller.stdout.readline() for _ in range(3))
        children = caller.children()
        caller.send_signal(getattr(signal, name))
        caller.wait(30)
    assert len(children) == 2 and all(has_ended(child.pid) for child in children)
