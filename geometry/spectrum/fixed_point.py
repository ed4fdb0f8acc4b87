"""Lengths and torsions in arrays, as whole numbers of a unit of 1e-21.

Such a number is too large for 64 bits, so it is a pair: `coarse` * 10^4 + `fine`, with 0 <= fine < 10^4.
"""

import numpy as np

PLACES, FINE = 21, 10**4
UNIT_IN_ONE = 10**PLACES
COARSE_IN_ONE = UNIT_IN_ONE // FINE

RADIUS = 2
"""In units: how far a verified number in an array can be from the truth."""
MOST_DIGITS = 15
SHORTEST = 1.5
"""Shorter geodesics are few, and the very short ones need more places than an array has."""

MEASURED = np.dtype([("coarse", np.int64, 2), ("fine", np.int16, 2)])
"""A length, and then a torsion."""

PI = 3_141592_653589_793238_462
"""In units, rounded down."""
