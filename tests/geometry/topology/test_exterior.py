"""The exact invariants of a one-cusped manifold and of its fillings."""

import itertools
import math
import random
from fractions import Fraction

import pytest
import snappy
from flint import fmpz_mat
from lenspec.geometry.foreign.export import export
from lenspec.geometry.topology.alexander import alexander_second_derivative
from lenspec.geometry.topology.casson_walker import CassonWalker
from lenspec.geometry.topology.exterior import Exterior
from lenspec.geometry.topology.presentations import Presentation
from lenspec.geometry.topology.slopes import Basis

SLOPES = [(a, b) for a in range(6) for b in range(-5, 6) if math.gcd(a, b) == 1 and (a, b) > (0, 0)]


def exterior(manifold):
    return Exterior(export(snappy.Manifold(manifold), (), "", ""))


def invariant(outside, slope):
    return outside.casson_walker(*outside.basis.coordinates(slope))


def second_derivative(coefficients):
    """At 1, of the polynomial that is shifted to be symmetric and scaled to have the value 1 there."""
    assert coefficients == coefficients[::-1]
    middle = Fraction(len(coefficients) - 1, 2)
    return sum(a * (i - middle) ** 2 for i, a in enumerate(coefficients)) / sum(coefficients)


def alexander_coefficients(group, degrees, x=2**32):
    """They are the digits of the polynomial's value at a large x."""
    rows = []
    for relator in group.relators:
        rows.append(row := [0] * group.generators)
        exponent = sum(abs(degrees[abs(letter) - 1]) for letter in relator)
        for letter in relator:
            after = exponent + degrees[abs(letter) - 1] * (1 if letter > 0 else -1)
            row[abs(letter) - 1] += x**exponent if letter > 0 else -(x**after)
            exponent = after
    j = max(range(group.generators), key=lambda j: abs(degrees[j]))
    value = int(fmpz_mat([row[:j] + row[j + 1 :] for row in rows]).det()) * (x - 1) // (x ** abs(degrees[j]) - 1)
    digits = []
    while value:
        value, digit = divmod(value + x // 2, x)
        digits.append(digit - x // 2)
    return list(itertools.dropwhile(lambda digit: not digit, digits))


def lens_space(p, q):
    """The Casson-Walker invariant of p/q surgery on the unknot, straight from the definition of a Dedekind sum."""

    def sawtooth(k):
        return Fraction(k % p, p) - Fraction(1, 2)

    return -sum(sawtooth(k) * sawtooth(k * q) for k in range(1, p))


@pytest.mark.parametrize(
    ("knot", "coefficients"),  # Rolfsen's table
    [("3_1", [1, -1, 1]), ("4_1", [1, -3, 1]), ("5_2", [2, -3, 2]), ("7_3", [2, -3, 3, -3, 2]), ("K11n34", [1])],
)
def test_alexander_polynomials_of_knots(knot, coefficients):
    outside = exterior(knot)
    assert outside.casson_walker.c == second_derivative(coefficients)
    assert (outside.homology, outside.longitude, outside.order) == ((0,), (0, 1), 1)


@pytest.mark.parametrize("name", ["m003", "m004", "m006", "m016", "m135", "m172", "m207", "s789", "o9_39009"])
def test_the_homology_of_fillings(name):
    outside, manifold = exterior(name), snappy.Triangulation(name)
    for slope in {*SLOPES, outside.longitude}:
        manifold.dehn_fill(slope)
        homology, (p, _) = outside.filled_homology(slope), outside.basis.coordinates(slope)
        assert sorted(homology) == sorted(manifold.homology().elementary_divisors())
        assert homology.count(0) == outside.homology.count(0) - (slope != outside.longitude)
        if p:
            torsion = math.prod(filter(None, outside.homology))
            assert math.prod(filter(None, homology)) == p * outside.order * torsion


def test_the_second_derivative_is_that_of_the_whole_alexander_polynomial():
    outsides = [*map(exterior, snappy.OrientableCuspedCensus(num_cusps=1, betti=1)[150:250])]
    for outside in outsides:
        group, (degrees,) = outside.group, outside._maps_onto_z
        assert alexander_second_derivative(group, degrees) == second_derivative(alexander_coefficients(group, degrees))
    assert len({outside.order for outside in outsides}) > 2


def test_coordinates_in_a_basis():
    for second, slope in itertools.product(SLOPES, SLOPES):
        basis = Basis.ending_in(second)
        (a, b), (c, d) = basis
        assert a * d - b * c == 1 and basis.slope(*basis.coordinates(slope)) == slope


@pytest.mark.parametrize(("r", "s"), [(2, 3), (2, 5), (3, 4)])
def test_lens_space_surgeries_on_torus_knots(r, s):
    """Moser: p/q surgery with p = q r s +- 1 is p/(q s^2) surgery on the unknot. 1/0 gives the sphere."""
    outside = exterior(snappy.Link(f"T({r},{s})").exterior(with_hyperbolic_structure=False))
    for q, sign in itertools.product(range(1, 6), (1, -1)):
        p = q * r * s + sign
        assert outside.casson_walker(p, q) - outside.casson_walker(1, 0) == lens_space(p, q * s * s)


@pytest.mark.parametrize(
    ("name", "slopes", "order", "difference"),
    [
        ("m172", [(0, 1), (1, 1)], 7, 2 * lens_space(49, 18)),  # L(49,18) and its mirror image
        ("m207", [(0, 1), (1, 0)], 1, 4 * lens_space(3, 1)),  # L(3,1) # L(3,1) and its mirror image
    ],
)
def test_lens_spaces_where_the_exterior_has_torsion(name, slopes, order, difference):
    outside = exterior(name)
    first, second = (invariant(outside, slope) for slope in slopes)
    assert outside.order == order and abs(first - second) == abs(difference) != 0


def test_the_differences_around_a_rectangle_of_fillings_add_up_to_zero():
    chance, orders = random.Random(0), []

    def difference(name, cusp, filling, slopes):
        manifold = snappy.Triangulation(name)
        manifold.dehn_fill(filling, cusp)
        outside = exterior(manifold.filled_triangulation())
        if outside.casson_walker is None or outside.longitude in slopes:
            return math.nan
        orders.append(outside.order)
        return invariant(outside, slopes[1]) - invariant(outside, slopes[0])

    sums = []
    for name in ["m125", "m129", "m202", "m203", "m295", "m412", "s780", "L6a2"] * 5:
        a, b = chance.sample(SLOPES, 2), chance.sample(SLOPES, 2)
        sides = [(0, a[0], b), (1, b[1], a), (0, a[1], b[::-1]), (1, b[0], a[::-1])]
        sums.append(sum(difference(name, *side) for side in sides))
    defined = [total for total in sums if not math.isnan(total)]
    assert len(defined) > 25 and set(defined) == {0} and len(set(orders)) > 4


@pytest.mark.parametrize("c", ["2/5", "-2", "1/4", "1/12", "-1/12", "8/49", "1/27"])
def test_all_slopes_with_an_equal_invariant_are_listed(c):
    w = CassonWalker(Fraction(c))
    for p in range(1, 14):
        # |D| < p / 12, so equal values are less than p^2 / 6|c| apart.
        reach = p + math.ceil(p * p / (6 * abs(w.c)))
        values = {q: w.c * q / p + lens_space(p, q) for q in range(-reach, reach + 1) if math.gcd(p, q) == 1}
        for q in filter(lambda q: abs(q) <= p, values):
            assert sorted(w.others_like(p, q)) == [r for r in values if r != q and values[r] == values[q]]


@pytest.mark.parametrize(
    ("relator", "ruled_out"),
    [("aaa", True), ("aabbb", True), ("abbaab", False), ("abbAAAbb", True), ("babbAAAb", True), ("", False),
     ("abaB", True), ("aabAB", True), ("aabABB", False), ("aAbb", False), ("abbaabbb", False)],
)  # fmt: skip
def test_relators_that_no_hyperbolic_manifold_has(relator, ruled_out):
    word = [{"a": 1, "A": -1, "b": 2, "B": -2}[letter] for letter in relator]
    assert Presentation(2, [word]).rules_out_hyperbolic() == ruled_out
    assert not Presentation(3, [word]).rules_out_hyperbolic()


def test_no_closed_census_manifold_is_ruled_out():
    for manifold in snappy.OrientableClosedCensus[:300]:
        group = manifold.fundamental_group()
        assert not Presentation(group.num_generators(), group.relators(as_int_list=True)).rules_out_hyperbolic()
