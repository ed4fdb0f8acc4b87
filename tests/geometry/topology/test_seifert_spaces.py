"""Walker's surgery formula against Lescop's formula for Seifert spaces, which knows no Alexander polynomial."""

import math
import random
from fractions import Fraction

import pytest
import snappy
from lenspec.geometry.foreign.export import export
from lenspec.geometry.topology.exterior import Exterior


def dedekind(b, a):
    return sum((Fraction(k, a) - Fraction(1, 2)) * (Fraction(k * b % a, a) - Fraction(1, 2)) for k in range(1, a))


def lescop(fibres):
    """The Casson-Walker invariant, 2 lambda / |H_1| in her terms, over the sphere with the fibres (a, b), a > 0.

    Proposition 6.1.1 of her *Global surgery formula for the Casson-Walker invariant*, as a language model recalled it.
    """
    e = sum(Fraction(b, a) for a, b in fibres)
    base = 2 - sum(1 - Fraction(1, a * a) for a, _ in fibres)
    return base / (12 * e) + e / 12 - Fraction(1 if e > 0 else -1, 4) - sum(dedekind(b, a) for a, b in fibres)


def exterior(fibres):
    """Of one more fibre. The closure of a full twist consists of Hopf fibres, and (a + b, b) makes one an (a, b)."""
    strands = len(fibres) + 1
    link = snappy.Link(braid_closure=[*range(1, strands)] * strands).exterior(with_hyperbolic_structure=False)
    link.dehn_fill([*((a + b, b) for a, b in fibres), (0, 0)])
    return Exterior(export(snappy.Manifold(link.filled_triangulation()), (), "", ""))


def test_lescops_formula_on_brieskorn_spheres():
    # Casson's invariant, which is half of Walker's, is 1 up to sign for both.
    assert abs(lescop([(2, -1), (3, 1), (5, 1)])) == abs(lescop([(2, -1), (3, 1), (7, 1)])) == 2


@pytest.mark.parametrize("order", range(1, 11))
def test_walkers_formula_gives_the_same_differences(order):
    chance, orders = random.Random(order), set()

    def fibre(a):
        return a, chance.choice([b for b in range(-9, 10) if math.gcd(a, b) == 1])

    # The first longitude has exactly this order. The other exteriors have torsion of their own.
    for fibres in [
        [(order, 1), (order, -1), fibre(11)],
        [fibre(order), fibre(2 * order)],
        [*map(fibre, (order, 4, 6))],
    ]:
        outside, differences = exterior(fibres), []
        orders.add(outside.order)
        for a, b in map(fibre, range(1, 13)):
            p, q = outside.basis.coordinates((a + b, b))
            if p:  # The fibre (1, 1) is the Euler number of the Hopf fibration.
                differences.append(outside.casson_walker(p, q) - lescop([*fibres, (a, b), (1, 1)]))
        assert len(differences) > 8 and len(set(differences)) == 1
    assert order in orders
