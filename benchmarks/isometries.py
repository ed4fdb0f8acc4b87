"""Symmetry groups and the isometry test, verified, beside SnapPy's unverified isometry_signature.

    python benchmarks/isometries.py [SIGNATURES]

The signature takes seconds, so its mean is over so many manifolds of the sample, 10 by default.
All times are those of the processor.
"""

import json
import os
import random
import resource
import sys
import time
from pathlib import Path
from statistics import mean, median

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # An idle thread spins, and counts as the processor's time.

import lenspec
import snappy
from lenspec.applications.isometries import isometries_between
from lenspec.geometry.tiling.cost import SYSTOLE_REACH
from lenspec.operators.options import Options
from lenspec.pipelines import Run
from timing import as_long, faster, row

INPUTS = json.loads(Path(__file__).with_name("isometries.json").read_text(encoding="utf-8"))
"""Pairs of equal volume with their numbers of isometries, two covers of m034 with like spectra, and a large knot."""
SEIFERT_WEBER = "ododecld01_00007(1,0)"


def seconds(work, *arguments):
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def symmetry(name):
    assert lenspec.symmetry(name).verified


def decide(first, second, preserving, reversing):
    found = isometries_between(*(Run(name, Options(), SYSTOLE_REACH) for name in (first, second)), find="one of each")
    assert found.verified and (found.preserving, found.reversing) == (preserving > 0, reversing > 0)


def signature(name):
    snappy.Manifold(name).isometry_signature()


def main(signatures=10):
    census = snappy.OrientableClosedCensus
    sample = [str(census[i]) for i in random.Random(0).sample(range(len(census)), 100)]
    lenspec.symmetry("m004(5,1)", engine="compiled")
    knot = INPUTS["knot"]
    systole = min(seconds(lenspec.systole, knot) for _ in range(2))
    large, gigabytes = seconds(symmetry, knot), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    peer = "isometry_signature", mean(seconds(signature, name) for name in sample[:signatures])

    row("Work", "lenspec", "Beside", "Ratio")
    row(*["---"] * 4)
    faster("Symmetry group of a closed census manifold, mean of 100", *peer, mean(seconds(symmetry, x) for x in sample))
    times = [seconds(decide, *pair) for pair in INPUTS["pairs"]]
    faster(f"Deciding a pair, median of {len(times)}", *peer, median(times))
    faster("Symmetry group of the Seifert-Weber space", *peer, seconds(symmetry, SEIFERT_WEBER))
    faster("Telling apart two covers with like spectra", *peer, seconds(decide, *INPUTS["covers"]))
    as_long("Symmetry group of a knot of volume 104", "its systole", systole, large, f", {gigabytes:.2f} GB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
