"""Our rows of the benchmark beside an earlier release: python benchmarks/release.py PATH [WORD ...].

PATH is a folder with that release's package, as `git archive --prefix lenspec/ COMMIT | tar -x -C PATH` makes it.
Each side has one warm process, and they take turns on every manifold. As in run.py, a time is the median of three
runs in a row. The words select rows by their names.
"""

import os
import random
import subprocess
import sys
import tempfile
from statistics import geometric_mean, mean, median

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import snappy
from run import MARGULIS, REGULAR, WEEKS, listed
from timing import HERE, process, row, shown

SERVER = """
import sys, time, snappy
from lenspec import *
for small in "m004", "m003(-3,1)":
    margulis(small, engine="compiled"), length_spectrum(small, 5, method="orbit", engine="compiled")
cover = snappy.Manifold("m004").covers(100, cover_type="cyclic")[0]
for line in sys.stdin:
    work, times = compile(line, "", "eval"), []
    for _ in range(3):
        started = time.perf_counter()
        assert eval(work).verified
        times.append(time.perf_counter() - started)
    print(sorted(times)[1], flush=True)
"""


def sample(census, size, accepts=lambda manifold: True):
    shuffled = (census[i] for i in random.Random(0).sample(range(len(census)), min(len(census), 20 * size)))
    return [str(manifold) for manifold, _ in zip(filter(accepts, shuffled), range(size), strict=False)]


def calls():
    """Each row's name, its calls, and how their times are combined."""
    closed, cusped = snappy.OrientableClosedCensus, snappy.OrientableCuspedCensus
    small = sample(closed[:1000], 10) + sample(cusped[:301], 10)
    yield "Systole, mean of 200 cusped", [f"systole({name!r})" for name in listed("cusped_sample.txt")], mean
    geometric = sample(closed, 100, lambda manifold: manifold.solution_type(enum=True) == 1)
    yield "Systole, mean of 100 closed", [f"systole({name!r})" for name in geometric], mean
    yield "Systole, mean of four regular manifolds", [f"systole({name!r})" for name in REGULAR], mean
    yield "Systole of the cover of degree 100", ["systole(cover)"] * 15, median
    yield "Systole of the hard knot", [f"systole({name!r})" for name in listed("hard_knot.txt")] * 3, median
    yield "Margulis number, geometric mean of 28", [f"margulis({name!r})" for name in MARGULIS.split()], geometric_mean
    yield "Margulis up to 0.81, mean of 200 cusped", [f"margulis({name!r}, 0.81)" for name in sample(cusped, 200)], mean
    yield "Spectrum up to 5, median of 22", [f"length_spectrum({x!r}, 5)" for x in ["m004", WEEKS, *small]], median
    yield "Spectrum up to 7, mean of 3", [f"length_spectrum({x!r}, 7)" for x in ("m004", WEEKS, "m160(3,1)")], mean
    by_tetrahedra = [f"length_spectrum({name!r}, 5, method='tetrahedra')" for name in ("m004", WEEKS)]
    yield "Spectrum up to 5 by tetrahedra, mean of 2", by_tetrahedra, mean


def ask(server, call):
    print(call, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def in_turns(sides, work):
    """Each side's median of three."""
    return [*map(median, zip(*([work(side) for side in sides] for _ in range(3)), strict=True))]


def first_run(environment):
    with tempfile.TemporaryDirectory() as empty:
        return process("-m", "lenspec", "systole", "m004", **(environment | {"NUMBA_CACHE_DIR": empty})).seconds


def as_csv(environment):
    return process("-m", "lenspec", "spectrum", WEEKS, "--format", "csv", "--max-len", "8.5", **environment).seconds


def main(release, *words):
    def wanted(name):
        return not words or any(word.lower() in name.lower() for word in words)

    def show(name, mine, theirs):
        row(name, shown(mine), shown(theirs), f"{theirs / mine:.2f}")

    environments = [{}, {"PYTHONPATH": release}]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": HERE}
    servers = [subprocess.Popen([sys.executable, "-c", SERVER], env=os.environ | e, **pipes) for e in environments]
    print("| Work | Now | The release | Times faster |\n|---|---|---|---|")
    for name, work, combined in calls():
        if wanted(name):
            times = [[ask(server, call) for server in servers] for call in work]
            show(name, *map(combined, zip(*times, strict=True)))
    for server in servers:
        server.communicate()
    for name, command in (
        ("The first systole, whole process", first_run),
        ("The Weeks manifold up to 8.5, as CSV", as_csv),
    ):
        if wanted(name):
            show(name, *in_turns(environments, command))


if __name__ == "__main__":
    main(*sys.argv[1:])
