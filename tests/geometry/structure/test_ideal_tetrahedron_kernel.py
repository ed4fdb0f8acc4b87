"""The tetrahedra that the kernel lays out in doubles are those of Arb."""

import math
from itertools import chain

import lenspec
import numpy as np
import pytest
from flint import acb
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.engine import COMPILED
from lenspec.geometry.structure import tables
from lenspec.geometry.structure.at_hand import GeometryAtHand
from lenspec.geometry.structure.ideal.neighbourhoods_kernel import chosen_in_doubles
from lenspec.geometry.structure.ideal.tetrahedron_kernel import BEACONS, laid_out, lay_out
from lenspec.geometry.structure.tetrahedron import Choices
from lenspec.operators.options import Options
from lenspec.pipelines import Run
from lenspec.streams import Tally

NAMES = ["m003", "m004", "m015", "m129", "s776", "v1234", "t12067", "o9_03343", "otet10_00027", "K11n34"]
FINE = Arb(400)


def holds(disc, z):
    return abs(acb(disc[0].real, disc[0].imag) - z) <= disc[1].real


@pytest.mark.parametrize("bits", [64, 128])
@pytest.mark.parametrize("name", NAMES)
def test_each_disc_and_radius_holds_the_exact_number(name, bits):
    manifold = lenspec.load(name)
    numbers, radii = manifold.attempt(Arb(bits), lambda geometry: laid_out(geometry.structure))

    def compare(geometry):
        for discs, bounds, tetrahedron, gluings in zip(
            numbers, radii, geometry.tetrahedra, geometry.gluings, strict=True
        ):
            for four, m in zip(discs[:BEACONS].reshape(4, 4, 2), gluings, strict=True):
                assert any(all(map(holds, four, [z * sign for z in m])) for sign in (1, -1))
            rest = chain(*tetrahedron.beacons, *tables._planes(tetrahedron))
            assert all(holds(disc, z) for disc, z in zip(discs[BEACONS:], rest, strict=True))
            inradius, spine_cosh, truncated_cosh = bounds
            assert 0 <= tetrahedron.inradius - inradius < 1e-11
            assert 0 <= spine_cosh - tetrahedron.spine_cosh < 1e-11
            assert 0 <= truncated_cosh - tetrahedron.truncated_cosh < 1e-11

    manifold.attempt(FINE, compare)


@pytest.mark.parametrize("part", ["shapes", "scales", "sizes", "origins"])
@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_number_that_is_not_finite_is_never_sharp(part, bad):
    structure = lenspec.load("m129").attempt(Arb(), lambda geometry: geometry.structure)
    given = lenspec.load("m129").attempt(Arb(), lambda geometry: geometry.structure.horotriangles)
    arrays = given._asdict() | {"sizes": np.array(structure.sizes), "origins": np.array(structure.origins, complex)}
    results = np.empty((4, 45, 2), np.complex128), np.empty((4, 3))
    entries = arrays[part].reshape(-1)
    for i, good in enumerate(entries.tolist()):
        assert lay_out(given[:], arrays["sizes"], arrays["origins"], *results)
        entries[i] = bad
        assert not lay_out(given[:], arrays["sizes"], arrays["origins"], *results)
        entries[i] = good


@pytest.mark.parametrize("name", [*NAMES, "o9_00639", "L8a20"])
def test_the_kernel_makes_the_choices_of_the_generic_code(name):
    def both(geometry):
        structure = geometry.structure
        return chosen_in_doubles(structure.horotriangles, len(structure.tori)), geometry.manifold.choices

    compiled, generic = lenspec.load(name).attempt(Arb(), both)
    assert compiled == generic


@pytest.mark.parametrize("engine", ["compiled", "generic"])
@pytest.mark.parametrize(("name", "cusp"), [("m004", 0), ("m015", 0), ("m129", 0), ("m129", 1), ("s776", 2)])
def test_a_horoball_that_is_slightly_too_large_is_refused(name, cusp, engine):
    manifold = lenspec.load(name)
    sizes, origins = manifold.attempt(Arb(), lambda geometry: geometry.manifold.choices)

    def systole(factor):
        again = lenspec.load(name)
        again.choices = Choices(tuple(size * factor ** (i == cusp) for i, size in enumerate(sizes)), origins)
        return lenspec.systole(again, engine=engine, max_bits=256)

    assert systole(1.009).verified
    with pytest.raises(lenspec.InsufficientPrecision, match="not provably disjoint"):
        systole(1.021)


@pytest.mark.parametrize(("name", "bits"), [("o9_00639", 128), ("m004", 32)])
def test_flat_or_blurred_tetrahedra_are_left_to_the_backend(name, bits):
    assert lenspec.load(name).attempt(Arb(bits, bits), lambda geometry: laid_out(geometry.structure)) is None


def test_too_few_bits_for_the_tetrahedra_are_raised_at_once():
    assert lenspec.load("o9_03343").attempt(Arb(16), lambda geometry: geometry.bk.bits) == 64


def test_a_deep_tiling_gets_sharper_tables_and_keeps_them():
    def errors(geometry):
        return [tables.tables_of(geometry, r).tetrahedra["gluing_errors"].max() for r in (1, tables.SHALLOW + 1, 1)]

    shallow, deep, again = lenspec.load("m015").attempt(Arb(), errors)
    assert 10 * deep < shallow < 1e-11 and again == deep


def test_the_tables_at_hand_are_exchanged_for_a_deep_tiling():
    at_hand = GeometryAtHand(lenspec.load("m015"), Arb(), COMPILED, Tally())
    limits = [at_hand.tabulated(radius).serves_up_to for radius in (1, tables.SHALLOW + 1, 1)]
    assert limits == [tables.SHALLOW, math.inf, math.inf]


@pytest.mark.parametrize("engine", ["compiled", "generic"])
def test_only_the_generic_engine_builds_the_tetrahedra_for_a_systole(engine):
    lenspec.systole("m004")
    run = Run("m015", Options(engine=engine))
    assert str(run.systole().systole) == "0.562399148645924"
    built = run.manifold.attempt(Arb(), lambda geometry: "tetrahedra" in vars(geometry))
    assert built == (engine == "generic")
