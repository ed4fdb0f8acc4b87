"""Prints the table of docs/performance.md: lenspec, verified and on one core, beside its peers.

    micromamba create -y -p peer -c conda-forge sage=10.9 pip && peer/bin/pip install snappy==3.3.2
    python benchmarks/run.py --peer peer/bin/python [SECTION ...]

HW is SnapPy's unverified C code, `Manifold.length_spectrum`. Run this on an idle machine.
"""

import argparse
import compileall
import gc
import json
import os
import random
import sys
import tempfile
from functools import cache, partial
from itertools import count, islice
from statistics import geometric_mean, mean, median

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import large_links
import lenspec
import snappy
from timing import HERE, as_long, faster, output_of, process, row, seconds, shown, warm_up

WEEKS = "m003(-3,1)"
REGULAR = ["otet10_00027", "ooct04_00042", "ooct05_00059", "ocube06_03577"]
MARGULIS = """m004 m003 m015 m019 m064 m125 m129 m202 m203 s776 t12067 v1234 5_2 8_20 otet10_00027 m003(-3,1)
    m003(-2,3) m004(6,1) m004(1,2) m027(-4,1) m129(5,4)(5,4) m129(-3,1)(0,0) eLPkbcdddmbkgw gLLMQcbeefefpjaqupw(1,1)
    m004(34,55) m129(0,0)(-55,34) o9_00637 o9_03343"""


def ours(function, source, runs=3):
    def verified():
        if not function(source).verified:
            sys.exit(f"{source} is not verified")

    return seconds(verified, runs=runs)


def listed(file):
    return [line for line in (HERE / file).read_text().splitlines() if not line.startswith("#")]


def against_verified_snappy(kind, names):
    """Its times and ours, for the manifolds on which it succeeds. They take turns, as a shared machine drifts."""
    pairs = []
    for start in range(0, len(names), 20):
        some = names[start : start + 20]
        theirs = output_of(options.peer, "verified_snappy.py", kind, *some)
        # A virtual processor is slow for a second after it has waited. The peer warms up too, and imports Sage.
        warm_up(getattr(lenspec, kind), "m004")
        pairs += [(t, ours(getattr(lenspec, kind), name)) for name, t in zip(some, theirs, strict=True) if t]
    return zip(*pairs, strict=True)


@cache
def up_to_5(name, turns=3):
    """HW's median time and ours."""
    spectrum = partial(lenspec.length_spectrum, max_len=5)
    times = [(seconds(lambda: snappy.Manifold(name).length_spectrum(5)), ours(spectrum, name)) for _ in range(turns)]
    return tuple(map(median, zip(*times, strict=True)))


def systoles():
    theirs, mine = against_verified_snappy("systole", listed("cusped_sample.txt"))
    faster(f"Mean systole, {len(mine)} cusped", "verified SnapPy", mean(theirs), mean(mine))
    as_long("The slowest of those", "our median", median(mine), max(mine))
    census = snappy.OrientableClosedCensus
    sample = (census[i] for i in random.Random(0).sample(range(len(census)), 120))
    names = [str(manifold) for manifold in sample if manifold.solution_type(enum=True) == 1][:100]
    theirs, mine = against_verified_snappy("systole", names)
    faster(f"Mean systole, {len(mine)} closed", "verified SnapPy", mean(theirs), mean(mine))


def spectra():
    for name in ("m004", WEEKS):
        faster(f"{name} up to 5", "HW", *up_to_5(name))


def sample():
    ratios = []
    for kind, census in ("closed", snappy.OrientableClosedCensus), ("cusped", snappy.OrientableCuspedCensus[:301]):
        small = [str(manifold) for manifold in census if manifold.num_tetrahedra() <= 5]
        times = [up_to_5(name, 1) for name in random.Random(0).sample(small, 10)]
        ratios += [theirs / mine for theirs, mine in times]
        theirs, mine = map(median, zip(*times, strict=True))
        ratio = f"{median(ratios[-10:]):.3g} times faster"
        row(f"Median up to 5, ten {kind} with at most 5 tetrahedra", shown(mine), f"HW: {shown(theirs)}", ratio)
    row("Those twenty", "", "", f"{median(ratios):.3g} times faster, and at least {min(ratios):.2g}")


def deep(name, cutoff, method):
    run = process(HERE / "deep.py", name, cutoff, method)
    return json.loads(run.first_line) | {"gb": run.gb}


def depth():
    for name in ("m004", WEEKS, "m160(3,1)"):
        run = deep(name, 7, "auto")
        remark = f", {run['gb']:.2f} GB, {run['count']:,} geodesics"
        as_long(f"{name} up to 7", "H", up_to_5(WEEKS)[0], run["seconds"], remark)


def tetrahedra():
    """The paper's method, where `auto` would not take it."""
    for name, cutoff in ("m004", 5), (WEEKS, 5), ("m004", 7):
        run = deep(name, cutoff, "tetrahedra")
        remark = f", {run['gb']:.2f} GB"
        as_long(f"{name} up to {cutoff}, `--method tetrahedra`", "H", up_to_5(WEEKS)[0], run["seconds"], remark)


def command():
    line = ["-m", "lenspec", "spectrum", WEEKS, "--format", "csv", "--max-len"]
    process(*line, "7")
    turns = [[process(*line, "8.5", "--jobs", jobs) for jobs in "12"] for _ in range(5)]
    if len({run.digest for turn in turns for run in turn}) > 1:
        sys.exit("the output depends on the jobs")
    one, two = (sorted(runs)[2] for runs in zip(*turns, strict=True))
    remark = f", {one.gb:.2f} GB, {one.lines - 1:,} geodesics"
    as_long(f"{WEEKS} up to 8.5, the command writing CSV", "H", up_to_5(WEEKS)[0], one.seconds, remark)
    least, *_, most = sorted(alone.seconds / shared.seconds for alone, shared in turns)
    ratio = f"{one.seconds / two.seconds:.3g} times faster, and {least:.3g} to {most:.3g} in single turns"
    row("The same with `--jobs 2`", shown(two.seconds), f"one job: {shown(one.seconds)}", ratio)


def arrays():
    spectrum = lenspec.length_spectrum(WEEKS, "8.66", jobs=2)
    for export in (spectrum.to_numpy, spectrum.to_pandas):
        row(f"`{export.__name__}()` of {len(spectrum):,} geodesics", shown(seconds(export, runs=3)), "", "")


def regular():
    for name in REGULAR:
        cutoff = float(lenspec.systole(name)) + 0.01
        theirs = seconds(lambda name, cutoff: snappy.ManifoldHP(name).length_spectrum(cutoff), name, cutoff, runs=3)
        faster(f"Systole of {name}", "HW in high precision", theirs, ours(lenspec.systole, name))


def large():
    small, large = (snappy.Manifold("m004").covers(d, cover_type="cyclic")[0] for d in (10, 100))
    times = ours(lenspec.systole, small, 5), ours(lenspec.systole, large, 5)
    as_long("Systole of m004's cyclic cover of degree 100", "our degree 10", *times)
    knots = filter(None, map(large_links.sample, count(0, 2)))
    as_large = islice((name for name in knots if 300 <= snappy.Triangulation(name).num_tetrahedra() <= 380), 9)
    hard, *others = (ours(lenspec.systole, name, 1) for name in [*listed("hard_knot.txt"), *as_large])
    as_long("Systole of a hard knot with 338 tetrahedra", f"our median of {len(others)} as large", median(others), hard)


def margulis():
    theirs, mine = against_verified_snappy("margulis", MARGULIS.split())
    work = f"Margulis number, geometric mean of {len(mine)}"
    faster(work, "verified SnapPy", geometric_mean(theirs), geometric_mean(mine))


def start():
    def first_run():
        with tempfile.TemporaryDirectory() as empty:
            return process("-m", "lenspec", "systole", "m004", NUMBA_CACHE_DIR=empty).seconds

    turns = [(process("-c", "import snappy").seconds, first_run()) for _ in range(7)]
    times = map(median, zip(*turns, strict=True))
    as_long("`lenspec systole m004`, whole process, empty cache", "`import snappy`", *times)


if __name__ == "__main__":
    every = systoles, margulis, spectra, sample, depth, command, arrays, tetrahedra, regular, large, start
    sections = {section.__name__: section for section in every}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer", help="the Python of a SageMath that has SnapPy")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    options = parser.parse_args()
    chosen = options.sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {unknown.pop()}")
    if options.peer is None and {"systoles", "margulis"} & set(chosen):
        parser.error("systoles and margulis need --peer")
    # As pip does when it installs, so that no process on the clock has to compile Python.
    compileall.compile_dir(HERE.parent, quiet=1)
    for small in ("m004", WEEKS):
        lenspec.margulis(small, engine="compiled")
        lenspec.length_spectrum(small, 4, method="orbit")
    gc.collect()
    print("| Work | lenspec | Beside | Ratio |\n|---|---|---|---|")
    for section in chosen:
        sections[section]()
