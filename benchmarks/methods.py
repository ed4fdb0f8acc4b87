"""The three methods against each other: the same geodesics, one for one, and `auto` within twice the fastest.

python benchmarks/methods.py census [COUNT]   so many random closed and as many cusped census manifolds, up to 4
python benchmarks/methods.py large            20 knots and zero-surgeries of volume 20 to 100, up to 4
python benchmarks/methods.py special          huge fillings, and midpoints deep in a cusp or at a core, up to 5
python benchmarks/methods.py deep             ten manifolds, some of them rich in ties, up to 6

Times are the processor's, with the kernels loaded. They include reading the manifold and planning.
"""

import os
import random
import sys
import time
from collections import Counter
from pathlib import Path
from statistics import median

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # An idle thread spins, and counts as the processor's time.

import lenspec
import snappy

METHODS = "tetrahedra", "pairs", "orbit"
PATIENCE = 10
"""In seconds, for the orbit method, which does not suit every manifold."""

SEIFERT_WEBER = "ododecld01_00007(1,0)"
DEEP = ["m003", "m004", "m129", SEIFERT_WEBER, "m003(-3,1)", "m003(-2,3)", "m007(3,1)", "m160(3,1)", "m015", "m125"]
HUGE_FILLINGS = [f"m004({10**k},1)" for k in (2, 4, 6, 12, 15)] + ["m129(1000,1)(1,999)", "m129(0,0)(100000,3)"]
DEEP_CUSPS = ["m004", "m129", "m203", "s776"]
"""Each has midpoints more than 1.4 deep in a horoball."""
NEAR_CORES = ["m003(-3,1)", "m003(-2,3)", "m004(5,1)", SEIFERT_WEBER]
"""Each has midpoints within 0.01 of a core curve."""


def timed(name, cutoff, method):
    started, timeout = time.process_time(), PATIENCE if method == "orbit" else None
    spectrum = lenspec.length_spectrum(name, cutoff, method=method, engine="compiled", timeout=timeout)
    return time.process_time() - started, spectrum


def difference(one, other):
    """All methods list equal lengths in the order of their torsions, so the entries correspond one by one."""
    if len(one) != len(other):
        return f"{len(one)} against {len(other)} geodesics"
    ours, theirs = one.to_numpy(), other.to_numpy()
    for part in "length", "torsion":
        meet = (ours[f"{part}_lower"] <= theirs[f"{part}_upper"]) & (theirs[f"{part}_lower"] <= ours[f"{part}_upper"])
        if not meet.all():
            return f"{one[int(meet.argmin())]} against {other[int(meet.argmin())]}"
    return None


def outcome(name, cutoff):
    """A verdict, the seconds of each method that finished, and the choice of `auto`."""
    seconds, spectra = {}, {}
    for method in *METHODS, "auto":
        try:
            seconds[method], spectra[method] = timed(name, cutoff, method)
        except lenspec.LenspecError:
            if method != "orbit":
                raise
    for method, spectrum in spectra.items():
        if not spectrum.verified or method not in ("auto", spectrum.method):
            return f"wrong: not verified by {method}", seconds, None
        if fault := difference(spectrum, spectra["tetrahedra"]):
            return f"wrong: by {method}, {fault}", seconds, None
    # One measurement of a few milliseconds proves little, and the machine's speed drifts. So they take turns afresh.
    if seconds["auto"] > 1.5 * min(seconds.values()):
        turns = [{method: timed(name, cutoff, method)[0] for method in seconds} for _ in range(3)]
        seconds = {method: median(turn[method] for turn in turns) for method in seconds}
    return f"{len(spectra) - 1} methods agree: {len(spectra['auto'])} geodesics", seconds, spectra["auto"].method


def census(count=300):
    pools = (snappy.OrientableClosedCensus, 11031), (snappy.OrientableCuspedCensus, 61911)
    return [str(pool[i]) for pool, size in pools for i in random.Random(0).sample(range(size), int(count))], 4


SAMPLES = {
    "census": census,
    "large": lambda: (Path(__file__).with_name("large_sample.txt").read_text().splitlines()[1:], 4),
    "special": lambda: (HUGE_FILLINGS + DEEP_CUSPS + NEAR_CORES, 5),
    "deep": lambda: (DEEP, 6),
}

if __name__ == "__main__":
    names, cutoff = SAMPLES[sys.argv[1]](*sys.argv[2:])
    for name in "m004", "m004(5,1)":
        outcome(name, 4)
    verdicts, choices, ratios = Counter(), Counter(), []
    for name in names:
        verdict, seconds, choice = outcome(name, cutoff)
        ratios.append(seconds["auto"] / min(seconds[method] for method in METHODS if method in seconds))
        times = " ".join(f"{method} {time:.3f}" for method, time in seconds.items())
        print(f"{name[:30]} {verdict}; {times} ({choice}, {ratios[-1]:.1f} times the best)", flush=True)
        verdicts[verdict.partition(":")[0]] += 1
        choices[choice] += 1
    print(dict(verdicts), f"auto chose {dict(choices)}", sep="\n")
    slow = sum(ratio > 2 for ratio in ratios)
    print(f"auto over the best: median {median(ratios):.2f}, greatest {max(ratios):.2f}, and {slow} above 2")
    sys.exit(bool(verdicts["wrong"] or slow))
