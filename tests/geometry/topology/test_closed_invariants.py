"""Linking forms, and homomorphisms to PSL(2,p)."""

import math
from collections import Counter

import pytest
import snappy
from lenspec.geometry.foreign.bare import smallest_closed
from lenspec.geometry.topology.homomorphisms import count_homomorphisms, psl2
from lenspec.geometry.topology.presentations import Presentation


def count(generators, relators, p):
    return count_homomorphisms(Presentation(generators, relators), psl2(p), lambda: None)


@pytest.mark.parametrize("p", [5, 7])
def test_homomorphisms_from_free_and_free_abelian_groups(p):
    order, classes = p * (p * p - 1) // 2, (p + 5) // 2
    assert [count(rank, [], p) for rank in range(4)] == [1, order, order**2, order**3]
    assert count(2, [[1, 2, -1, -2]], p) == order * classes == count(3, [[1, 2, -3], [3, -1, -2]], p)
    assert count(9, [], p) is None


def test_homomorphisms_from_the_icosahedral_group():
    # It is simple, and has 120 automorphisms. PSL(2,7) holds no copy of it, and PSL(2,11) holds 22.
    relators = [[1] * 2, [2] * 3, [1, 2] * 5]
    assert [count(2, relators, p) for p in (5, 7, 11)] == [1 + 120, 1, 1 + 22 * 120]


@pytest.mark.parametrize("knot", ["3_1", "4_1", "5_2"])
@pytest.mark.parametrize(("p", "q"), [(3, 1), (3, -1), (7, 2), (7, 3), (8, 3), (4, 1), (12, 5)])
def test_the_linking_form_of_a_surgery_on_a_knot(knot, p, q):
    """The meridian links itself -q/p times. So SnapPy's filling keeps the orientation."""
    form = smallest_closed(snappy.Triangulation(f"{knot}({p},{q})")).linking_form()
    assert math.prod(n for part in form for n in part.orders) == p
    for (n,), self_linking in form:
        assert dict(self_linking) == Counter(-q * (p // n) * k * k % n for k in range(n))


@pytest.mark.parametrize(("name", "degree"), [("m135(1,3)", 2), ("m207(0,1)", 3), ("m003(-3,1)", 5)])
def test_the_cyclic_covers_are_snappys(name, degree):
    manifold = snappy.Triangulation(name)
    forms = smallest_closed(manifold).linking_forms(degree, lambda: None)
    covers = manifold.covers(degree, cover_type="cyclic")
    assert forms and forms == sorted(smallest_closed(cover).linking_form() for cover in covers)
    torsion = [math.prod(filter(None, cover.homology().elementary_divisors())) for cover in covers]
    assert sorted(math.prod(n for part in form for n in part.orders) for form in forms) == sorted(torsion)
