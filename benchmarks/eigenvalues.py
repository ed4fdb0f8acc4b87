"""Eigenvalues beside the spectrum that they rest on: python benchmarks/eigenvalues.py [DEPTH] [SAMPLE].

The first rows are whole processes on the Weeks manifold, 8.5 deep by default. The last is the threshold 2 for coexact
forms, on a sample of the closed census that is 100 by default, in the processor time of one warm process.
"""

import os
import random
import sys
import time
from collections import Counter
from statistics import mean, median

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # An idle thread spins, and counts as the processor's time.

import lenspec
from lenspec import operators
from timing import HERE, as_long, faster, process, row, shown

WEEKS = "m003(-3,1)"


def both_kinds(depth, jobs):
    """From one search."""
    *_, moments = operators.base_points(WEEKS).pipe(operators.orbit_moments(max_len=depth, jobs=jobs))
    for forms in "functions", "coexact":
        *_, last = lenspec.streams.generate(lambda: [moments]).pipe(operators.eigenvalue_windows(forms=forms))
        if not last.proven:
            sys.exit("not verified")
        print(forms, last.spectra[0].windows)


def weeks(depth):
    own = HERE / "eigenvalues.py", "--both"
    spectrum = "-m", "lenspec", "spectrum", WEEKS, "--format", "csv", "--max-len"
    process(*own, 6, 1), process(*spectrum, 6)  # The kernels are not to be compiled on the clock.
    csv, one, two = process(*spectrum, depth), process(*own, depth, 1), process(*own, depth, 2)
    if one.digest != two.digest:
        sys.exit("two jobs give other windows than one")
    as_long(f"Both kinds of window at {depth}", "the spectrum as CSV", csv.seconds, one.seconds, f", {one.gb:.2f} GB")
    faster("The same with two jobs", "one job", one.seconds, two.seconds)


def threshold(name):
    """The side, the depth and the seconds."""
    started = time.process_time()
    try:
        result = lenspec.eigenvalues(name, forms="coexact", threshold=2, max_len=8, engine="compiled")
    except lenspec.Undecided as error:
        result = error.partial
    side = "above" if result.first_above else "below" if result.first_below else "undecided"
    return side, float(result.max_len), time.process_time() - started


def census(size):
    import snappy

    closed = snappy.OrientableClosedCensus
    names = [str(closed[i]) for i in random.Random(1).sample(range(len(closed)), size)]
    threshold(WEEKS)
    sides, depths, times = zip(*map(threshold, names), strict=True)
    spread = f"median {shown(median(times))}, mean {shown(mean(times))}, most {shown(max(times))}"
    found = ", ".join(f"{count} {side}" for side, count in Counter(sides).most_common())
    row(f"Threshold 2, {size} closed manifolds", spread, found, f"depths {sorted(Counter(depths).items())}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--both"]:
        both_kinds(sys.argv[2], int(sys.argv[3]))
    else:
        weeks(sys.argv[1] if sys.argv[1:] else "8.5")
        census(int(sys.argv[2]) if sys.argv[2:] else 100)
