"""Reference spectra, and comparisons with them."""

import cmath
from fractions import Fraction
from pathlib import Path

CUTOFFS, REFERENCE = {}, {}
for line in (Path(__file__).parent / "data" / "spectra.txt").read_text().splitlines():
    if not line.startswith("#"):
        name, cutoff, length, torsion = line.split()
        CUTOFFS[name] = cutoff
        REFERENCE.setdefault(name, []).append((Fraction(length), float(torsion)))

LAST_DIGIT = Fraction(1, 10**29)


def holds(interval, value, slack=LAST_DIGIT):
    return interval.lower - slack <= value <= interval.upper + slack


def assert_agrees(geodesics, name, cutoff=None):
    """The geodesics are the reference's up to the cutoff, one for one."""
    expected = [row for row in REFERENCE[name] if row[0] <= Fraction(cutoff or CUTOFFS[name])]
    assert len(geodesics) == len(expected)
    for g in geodesics:
        turn, blur = cmath.exp(1j * float(g.torsion)), float(g.torsion.upper - g.torsion.lower) + 1e-12
        matches = [row for row in expected if holds(g.length, row[0]) and abs(cmath.exp(1j * row[1]) - turn) < blur]
        assert matches, g
        expected.remove(matches[0])
