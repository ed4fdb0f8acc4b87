"""The orbit method's pipeline, wired by hand, with a checker after each operator and one backend swapped."""

import lenspec
from lenspec import operators

CUTOFF = 2

stream = operators.base_points("m003(-3,1)").pipe(
    operators.orbit_search("floating", max_len=CUTOFF),
    operators.check_orbit_search(),
    operators.select_representatives("arb", max_len=CUTOFF),
    operators.check_select_representatives(),
    operators.inject_core_curves("arb"),
    operators.check_inject_core_curves(),
    operators.sort("arb"),
    operators.check_sort(),
    operators.up_to(CUTOFF),
)

# Arb has certified the lengths. But the search was in doubles, so nothing proves that it missed none.
spectrum = lenspec.collect(stream)
print(spectrum)
print("lengths certified:", spectrum.lengths_certified)
