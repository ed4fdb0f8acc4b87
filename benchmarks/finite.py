"""Finite against ideal triangulations, on random manifolds of the closed census.

python benchmarks/finite.py agree [COUNT]    the spectra up to 2.5 and the Margulis numbers
python benchmarks/finite.py time [COUNT]     processor time by systole, as a table for docs/performance.md
"""

import os
import random
import statistics
import sys
import time
from collections import Counter
from itertools import islice

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # An idle thread spins, and counts as the processor's time.

import lenspec
import snappy

CUTOFF = 2.5
BANDS = (0.3, 0.5), (0.5, 0.7), (0.7, 0.9)
"""Ranges of systoles. The census has none below 0.3, and few above 0.9."""
DODECAHEDRAL = [f"ododecld01_0000{k}(1,0)" for k in (5, 6, 7)]
"""Their systoles are from 1.65 to 1.75. The last is the Seifert-Weber space."""
TASKS = {
    "systole": lambda name, **options: lenspec.systole(name, **options),
    "Margulis number": lambda name, **options: lenspec.margulis(name, **options),
    "tetrahedra to 3": lambda name, **options: lenspec.length_spectrum(name, 3, method="tetrahedra", **options),
    "tetrahedra to 4.5": lambda name, **options: lenspec.length_spectrum(name, 4.5, method="tetrahedra", **options),
    "orbit to 4.5": lambda name, **options: lenspec.length_spectrum(name, 4.5, method="orbit", **options),
}


def shuffled_census():
    census = snappy.OrientableClosedCensus
    return (str(census[i]) for i in random.Random(0).sample(range(len(census)), len(census)))


def differences(ideal, finite):
    """Both list equal lengths in the order of their torsions, so the entries correspond one by one."""
    spectra = [lenspec.length_spectrum(m, CUTOFF, method="tetrahedra", engine="compiled") for m in (ideal, finite)]
    numbers = [lenspec.margulis(m, engine="compiled") for m in (ideal, finite)]
    if not all(result.verified for result in spectra + numbers):
        yield "not verified"
    if len(spectra[0]) != len(spectra[1]):
        yield "the counts differ"
    elif not all(g.length.overlaps(h.length) and g.torsion.overlaps(h.torsion) for g, h in zip(*spectra, strict=True)):
        yield "the complex lengths differ"
    if not numbers[0].margulis.overlaps(numbers[1].margulis):
        yield "the Margulis numbers differ"
    if ideal.triangulation.text == finite.triangulation.text:
        cores = [[(g.core_curve, round(float(g.length), 9)) for g in s if g.core_curve is not None] for s in spectra]
        if cores[0] != cores[1]:
            yield "the core curves differ"


def agree(count=500):
    outcomes = Counter()
    for _, name in zip(range(count), shuffled_census(), strict=False):
        try:
            faults = list(differences(*(lenspec.load(name, structure=kind) for kind in ("ideal", "finite"))))
        except lenspec.Undecided as error:
            faults = [f"undecided: {error}"]
        outcomes.update([fault.partition(":")[0] for fault in faults] or ["agree"])
        print(name, "; ".join(faults) or "agree", flush=True)
    print(dict(outcomes))
    return outcomes["agree"] + outcomes["undecided"] == count


def seconds(task, name, structure):
    start = time.process_time()
    task(name, structure=structure, engine="compiled")
    return time.process_time() - start


def with_systole(low, high):
    for name in shuffled_census():
        # A core curve bounds the systole from above, which spares most manifolds the computation.
        core = snappy.Manifold(name).cusp_info(0)["core_length"].real()
        if core >= low and low <= float(lenspec.systole(name, engine="compiled")) < high:
            yield name


def measure(count=6):
    """`count` manifolds for each range of systoles. The times include reading and all set-up."""
    bands = {f"{low} to {high}": list(islice(with_systole(low, high), count)) for low, high in BANDS}
    bands["1.65 to 1.75"] = DODECAHEDRAL
    for task in TASKS.values():
        seconds(task, "m003(-3,1)", "finite")
    print("| Systole |", " | ".join(TASKS), "|\n|---|" + "---|" * len(TASKS))
    for band, names in bands.items():
        cells = []
        for task in TASKS.values():
            times = [[seconds(task, name, kind) for kind in ("ideal", "finite")] for name in names]
            ideal, finite = (1000 * statistics.median(column) for column in zip(*times, strict=True))
            cells.append(f"{ideal:.0f} / {finite:.0f} ({sum(b < a for a, b in times)})")
        print(f"| {band} |", " | ".join(cells), "|", flush=True)
    return True


if __name__ == "__main__":
    sys.exit(not {"agree": agree, "time": measure}[sys.argv[1]](*map(int, sys.argv[2:])))
