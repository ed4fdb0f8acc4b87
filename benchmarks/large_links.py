"""How often lenspec finds no geometric triangulation of a large random knot exterior or zero-surgery.

    python benchmarks/large_links.py FIRST_SEED [HOW_MANY]

Only those count that have at least 150 tetrahedra and for which SnapPy finds a solution, geometric or not.
"""

import itertools
import os
import random
import statistics
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # An idle thread spins, and counts as the processor's time.

import snappy
import spherogram
from lenspec.arithmetic.errors import Undecided
from lenspec.geometry.retriangulating import read

FEWEST_TETRAHEDRA = 150
SOLVED = ("all tetrahedra positively oriented", "contains negatively oriented tetrahedra")


def sample(seed: int) -> str | None:
    """A knot for an even seed, and the zero-surgery on a knot or a two-component link for an odd one."""
    random.seed(seed)
    snappy.set_rand_seed(seed)
    crossings, components = random.randrange(100, 260), 2 if seed % 4 == 3 else 1
    link = spherogram.random_link(crossings, components, consistent_twist_regions=True, max_tries=1000)
    manifold = link.exterior()
    if seed % 2:
        manifold.dehn_fill([(0, 1)] * manifold.num_cusps())
    if manifold.num_tetrahedra() < FEWEST_TETRAHEDRA:
        return None
    signature = str(manifold.triangulation_isosig())
    return signature if snappy.Manifold(signature).solution_type() in SOLVED else None


def main(first_seed: int, how_many: int = 200) -> None:
    samples = ((seed, name) for seed in itertools.count(first_seed) if (name := sample(seed)))
    sizes, searches, refused = [], [], 0
    for seed, name in itertools.islice(samples, how_many):
        sizes.append(snappy.Triangulation(name).num_tetrahedra())
        started = time.process_time()
        try:
            if read(name).rewritten:
                searches.append(time.process_time() - started)
        except Undecided as error:
            refused += 1
            print(f"seed {seed}: {error}\n{name}", flush=True)
    print(
        f"{refused} of {how_many} refused; {min(sizes)} to {max(sizes)} tetrahedra, median {statistics.median(sizes)}"
    )
    if searches:
        print(f"{len(searches)} searches: median {statistics.median(searches):.2f} s, longest {max(searches):.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
