"""How the cost of a geodesic grows with the volume: verified, with default options, on one core, warm.

    python benchmarks/volumes.py [--release PATH] [--targets-only]

PATH is a folder with the package of an earlier release, which then runs side by side with this one. Each spectrum
has a process of its own, so that its peak memory shows. Times are the processor's, and include reading and planning.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # An idle thread spins, and counts as the processor's time.

from timing import process, row

KNOTS = dict(line.split() for line in Path(__file__).with_name("large_knots.txt").read_text().splitlines()[1:])
"""By volume."""
TARGETS = [("m004", 2.0, 7), (KNOTS["28.7"], 28.7, 6), (KNOTS["103.7"], 103.7, 5), (KNOTS["103.7"], 103.7, 7)]
GROWTH = [
    ("m003(-3,1)", 0.9, 6),
    ("m004", 2.0, 6),
    ("K11n34", 11.2, 6),
    (KNOTS["18.7"], 18.7, 6),
    ("K14a1000", 24.5, 6),
    (KNOTS["103.7"], 103.7, 6),
]
OUT_OF_REACH = 100, 6
"""From this volume and cutoff on, the release is not tried."""


def measure(name, cutoff):
    import lenspec

    for method in "tetrahedra", "orbit", "pairs":
        if method != "pairs" or hasattr(lenspec.operators, "pair_tiles"):
            lenspec.length_spectrum("m004", 4, method=method, engine="compiled")
    times = []
    while len(times) < 3 and sum(times) < 4:
        started = time.process_time()
        spectrum = lenspec.length_spectrum(name, cutoff)
        times.append(time.process_time() - started)
    if not spectrum.verified:
        sys.exit("not verified")
    print(json.dumps([min(times), len(spectrum), spectrum.method]))


def run(name, cutoff, **environment):
    done = process(__file__, "--measure", f"{cutoff} {name}", **environment)
    seconds, count, method = json.loads(done.first_line)
    return seconds / count, count, f"{1e6 * seconds / count:,.0f} µs, {done.gb:.2f} GB, {method}"


def main(release, cases):
    row("Volume", "Up to", "Geodesics", "Each", *(["The release", "Times faster"] if release else []))
    for name, volume, cutoff in cases:
        mine, count, text = run(name, cutoff)
        cells = [f"{volume}", f"{cutoff}", f"{count:,}", text]
        if release and not (volume >= OUT_OF_REACH[0] and cutoff >= OUT_OF_REACH[1]):
            theirs, their_count, their_text = run(name, cutoff, PYTHONPATH=release)
            if their_count != count:
                sys.exit(f"the release finds {their_count} geodesics, and we find {count}")
            cells += [their_text, f"{theirs / mine:.1f}"]
        row(*cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", metavar="PATH")
    parser.add_argument("--targets-only", action="store_true")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    flags = parser.parse_args()
    if flags.measure:
        measure(*reversed(flags.measure.split()))
    else:
        main(flags.release, TARGETS if flags.targets_only else sorted(TARGETS + GROWTH, key=lambda case: case[1:]))
