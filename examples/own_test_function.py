"""The trace formula with a test function of one's own, on the Weeks manifold.

g is the cubic B-spline with support [-4, 4]. Its transform is h(t) = 2 (sin t / t)^4, which is never negative,
and is at least 2 for an eigenvalue 1 + t^2 up to 1. So a small sum rules those out.
"""

import math
from fractions import Fraction

import lenspec
from lenspec import operators

NEAR = [Fraction(2, 3), 0, Fraction(-1, 4), Fraction(1, 16)]  # The coefficients of g from 0 to 2,
FAR = [Fraction(4, 3), -1, Fraction(1, 4), Fraction(-1, 48)]  # and from 2 to 4.

manifold = lenspec.load("m003(-3,1)")
*_, moments = lenspec.geodesics(manifold, max_len=4).pipe(operators.moments(max_len=4))

geodesic_side = moments.total(NEAR, 0, 2) + moments.total(FAR, 2, 4)
print("sum over the geodesics:", geodesic_side)

# From here on in doubles. The constant function has t = i.
identity = -float(lenspec.volume(manifold).volume) / (2 * math.pi) * 2 * NEAR[2]
print(f"sum over the positive eigenvalues: {identity + float(geodesic_side) - 2 * math.sinh(1) ** 4:.6f}")
