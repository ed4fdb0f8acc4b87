"""Prints the table of docs/performance.md: lenspec, verified and on one core, beside its peers.

    benchmarks/make-peer-env peer && python benchmarks/run.py --peer peer/bin/python [SECTION ...]

HW is SnapPy's unverified C code, `Manifold.length_spectrum`. Run this on an idle machine.
"""

import argparse
import gc
import json
import os
import random
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from statistics import geometric_mean, mean, median

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import lenspec
import snappy

HERE = Path(__file__).parent
WEEKS = "m003(-3,1)"
REGULAR = ["otet10_00027", "ooct04_00042", "ooct05_00059", "ocube06_03577"]
MARGULIS = """m004 m003 m015 m019 m064 m125 m129 m202 m203 s776 t12067 v1234 5_2 8_20 otet10_00027 m003(-3,1)
    m003(-2,3) m004(6,1) m004(1,2) m027(-4,1) m129(5,4)(5,4) m129(-3,1)(0,0) eLPkbcdddmbkgw gLLMQcbeefefpjaqupw(1,1)
    m004(34,55) m129(0,0)(-55,34) o9_00637 o9_03343"""


def seconds(work, *arguments, runs=1):
    """The median of so many runs."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - started)
    return median(times)


def ours(function, source, runs=3):
    def verified():
        if not function(source).verified:
            sys.exit(f"{source} is not verified")

    return seconds(verified, runs=runs)


def output_of(python, script, *arguments):
    done = subprocess.run([python, HERE / script, *map(str, arguments)], stdout=subprocess.PIPE, check=True, text=True)
    return json.loads(done.stdout)


def against_verified_snappy(kind, names):
    """Its times and ours, for the manifolds on which it succeeds."""
    theirs = output_of(options.peer, "verified_snappy.py", kind, *names)
    pairs = [(t, ours(getattr(lenspec, kind), name)) for name, t in zip(names, theirs, strict=True) if t is not None]
    return zip(*pairs, strict=True)


def deep(name, cutoff, jobs=1):
    return output_of(sys.executable, "deep.py", name, cutoff, jobs)


@cache
def up_to_5(name):
    """HW's median time and ours. They take turns, since a shared machine's speed drifts."""
    turns = [(seconds(lambda: snappy.Manifold(name).length_spectrum(5)), deep(name, 5)["seconds"]) for _ in range(5)]
    return tuple(map(median, zip(*turns, strict=True)))


def shown(time):
    return f"{1000 * time:.3g} ms" if time < 1 else f"{time:.3g} s"


def row(work, peer, mine, ratio, target="", met=None):
    verdict = "" if met is None else "met" if met else "**not met**"
    print(f"| {work} | {peer} | {mine} | {ratio} | {target} | {verdict} |", flush=True)


def faster(work, peer, theirs, mine, target):
    row(
        work,
        f"{peer} {shown(theirs)}",
        shown(mine),
        f"{theirs / mine:.3g} times faster",
        target,
        theirs > target * mine,
    )


def within(work, peer, theirs, mine, target, remark=""):
    ratio = f"{mine / theirs:.2g} times"
    row(work, f"{peer} {shown(theirs)}", shown(mine) + remark, ratio, f"at most {target}", mine <= target * theirs)


def systoles():
    theirs, mine = against_verified_snappy("systole", (HERE / "cusped_sample.txt").read_text().splitlines()[1:])
    faster(f"Mean systole, {len(mine)} cusped", "verified SnapPy", mean(theirs), mean(mine), 50)
    within("The slowest of those", "our median", median(mine), max(mine), 10)
    census = snappy.OrientableClosedCensus
    sample = (census[i] for i in random.Random(0).sample(range(len(census)), 120))
    names = [str(manifold) for manifold in sample if manifold.solution_type(enum=True) == 1][:100]
    theirs, mine = against_verified_snappy("systole", names)
    faster(f"Mean systole, {len(mine)} closed", "verified SnapPy", mean(theirs), mean(mine), 50)


def spectra():
    for name, target in (("m004", 20), (WEEKS, 4)):
        faster(f"{name} up to 5", "HW", *up_to_5(name), target)


def depth():
    for name, target in (("m004", 3), (WEEKS, 50)):
        (theirs, mine), run = up_to_5(name), deep(name, 7)
        within(f"{name} up to 7", "HW up to 5", theirs, run["seconds"], target, f", {run['count']} geodesics")
        row(f"Peak memory, {name} up to 7", "", f"{run['gb']:.2f} GB", "", "at most 2 GB", run["gb"] <= 2)
        growth = (run["seconds"] / mine) ** 0.5
        row(f"One more unit, {name} from 5 to 7", "", "", f"{growth:.2g} times", "at most 9", growth <= 9)
    run = deep("m160(3,1)", 7)
    row("m160(3,1) up to 7", "", f"{shown(run['seconds'])}, {run['count']} geodesics, {run['gb']:.2f} GB", "")


def jobs():
    one, two = deep(WEEKS, 6), deep(WEEKS, 6, jobs=2)
    gain = f"{one['seconds'] / two['seconds']:.3g} times faster"
    same = one["digest"] == two["digest"]
    row(
        f"{WEEKS} up to 6, two jobs",
        f"one job {shown(one['seconds'])}",
        shown(two["seconds"]),
        gain,
        "same output",
        same,
    )


def agreement():
    """No peer gets this far, so two descriptions of one manifold check each other."""
    for pair in (("m004", "eLPkbcdddmbkgw"), ("m003(-2,3)", "m004(5,1)")):
        spectra = [lenspec.length_spectrum(name, 6, as_given=True) for name in pair]
        one, other = (sorted((str(g.length), str(g.torsion)) for g in spectrum) for spectrum in spectra)
        row(" and ".join(pair) + " up to 6", "", f"{len(one)} and {len(other)} geodesics", "", "the same", one == other)


def regular():
    for name in REGULAR:
        cutoff = float(lenspec.systole(name)) + 0.01
        theirs = seconds(lambda name, cutoff: snappy.ManifoldHP(name).length_spectrum(cutoff), name, cutoff, runs=3)
        faster(f"Systole of {name}", "HW in high precision", theirs, ours(lenspec.systole, name), 1)


def covers():
    small, large = (snappy.Manifold("m004").covers(d, cover_type="cyclic")[0] for d in (10, 100))
    times = ours(lenspec.systole, small, 5), ours(lenspec.systole, large, 5)
    within("Systole of m004's cyclic cover of degree 100", "our degree 10", *times, 20)


def margulis():
    theirs, mine = against_verified_snappy("margulis", MARGULIS.split())
    work = f"Margulis number, geometric mean of {len(mine)}"
    faster(work, "verified SnapPy", geometric_mean(theirs), geometric_mean(mine), 40)


def start():
    def process(*arguments):
        subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)

    times = (
        seconds(process, "-c", "import snappy", runs=5),
        seconds(process, "-m", "lenspec", "systole", "m004", runs=5),
    )
    within("`lenspec systole m004`, whole process", "`import snappy`", *times, 3)


if __name__ == "__main__":
    sections = {f.__name__: f for f in (systoles, spectra, depth, jobs, agreement, regular, covers, margulis, start)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer", help="the Python of an environment from make-peer-env")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    options = parser.parse_args()
    chosen = options.sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {unknown.pop()}")
    if options.peer is None and {"systoles", "margulis"} & set(chosen):
        parser.error("systoles and margulis need --peer")
    for warm_up in ("m004", WEEKS):
        lenspec.margulis(warm_up)
    gc.collect()
    print("| Work | Peer | lenspec | Ratio | Target | |\n|---|---|---|---|---|---|")
    for section in chosen:
        sections[section]()
