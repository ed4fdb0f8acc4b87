"""One verified spectrum in a process of its own, so that its peak memory shows: NAME CUTOFF METHOD in, JSON out."""

import gc
import json
import sys
import time
from statistics import median

import lenspec

if __name__ == "__main__":
    name, cutoff, method = sys.argv[1:]
    for warm_up in ("orbit", "tetrahedra", "pairs") if method == "auto" else [method]:
        lenspec.length_spectrum(name, 3.5, engine="compiled", method=warm_up)
    gc.collect()
    times = []
    while not times or (sum(times) < 3 and len(times) < 5):
        started = time.perf_counter()
        spectrum = lenspec.length_spectrum(name, cutoff, method=method)
        times.append(time.perf_counter() - started)
    if not spectrum.verified:
        sys.exit("not verified")
    print(json.dumps({"seconds": median(times), "count": len(spectrum)}))
