"""The kernels of a proof about cosmetic surgeries agree with their twins, and with FLINT and SnapPy."""

import cmath
import math
import random
from fractions import Fraction

import pytest
import snappy
from flint import acb, arb
from lenspec.applications import cosmetic, to_json
from lenspec.applications.surgery import partners, partners_kernel
from lenspec.applications.surgery.fillings import Cusped
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.balls import Ball
from lenspec.geometry.doubles.compiling import kernel
from lenspec.geometry.doubles.engine import COMPILED
from lenspec.geometry.structure.volume_kernel import bloch_wigner, logarithm
from lenspec.geometry.topology.casson_walker import CassonWalker, _dedekind
from lenspec.operators.options import Options
from lenspec.pipelines import Run


def cusped(manifold):
    return Cusped(Run(manifold, Options(engine="compiled")), Arb())


def test_dedekind_sums_from_continued_fractions_are_flints():
    for p in [*range(2, 60), partners_kernel.SMALL - 1]:
        for q in filter(lambda q: 0 < q < p and math.gcd(p, q) == 1, {*range(60), p - 1, p // 3}):
            assert partners_kernel.dedekind(q, p) == _dedekind(q, p)


@pytest.mark.parametrize("c", ["2/5", "-2", "1/4", "1/12", "-1/12", "8/49", "1/27", "1", "4", "-5/36", "87381/1048573"])
def test_the_sieve_keeps_exactly_the_slopes_with_partners(c):
    w = CassonWalker(Fraction(c))
    slopes = [
        (p, q) for p in [*range(1, 50), 64, 81, 121, 144, 210, 360] for q in range(-p, 2 * p) if math.gcd(p, q) == 1
    ]
    slopes += [(partners_kernel.SMALL - 1, q) for q in (1, -1, 2**70)]
    assert partners._sieved(slopes, w.c, COMPILED) == [slope for slope in slopes if list(w.others_like(*slope))]


@kernel
def logarithm_and_dilogarithm(z):
    return logarithm(z), logarithm(z.conjugate()), bloch_wigner(z)


def test_logarithms_and_dilogarithms_in_doubles_hold_flints():
    chance = random.Random(0)
    with Arb().working():
        for _ in range(500):
            angle = chance.choice([chance.uniform(0, math.pi), 1e-6, math.pi - 1e-6, math.pi / 3])
            centre = chance.choice([0, 1]) + cmath.rect(10 ** (chance.uniform(-4, 4) * chance.random()), angle)
            radius = chance.choice([0, 1e-6 * centre.imag])
            z = acb(centre) + acb(cmath.rect(0.999 * radius, chance.uniform(0, math.tau)))
            exact = z.log(), z.conjugate().log(), z.polylog(2).imag + (1 - z).arg() * abs(z).log()
            for ball, value in zip(logarithm_and_dilogarithm(Ball(centre, float(radius))), exact, strict=True):
                assert abs(acb(ball.mid) - value) < arb(ball.rad) < (0.1 if radius else 1e-9)
    assert logarithm_and_dilogarithm(Ball(-1 + 1e-9j, 1e-8))[0].rad == math.inf  # It meets the branch cut.


@pytest.mark.parametrize("name", ["m004", "m137", "o10_148196", "m129(0,0)(5,1)", "m125(2,5)(0,0)"])
def test_rough_volumes_hold_the_sharp_ones_and_need_a_geometric_solution(name):
    manifold, found = cusped(name), 0
    for slope in [*manifold.slopes(Fraction(25)), (251, 322), (10**5, 1)]:
        rough, sharp = manifold.rough_volumes.of(slope), manifold.filling(slope)._as_given
        if rough is not None:
            assert rough.lower < sharp.volume.lower and sharp.volume.upper < rough.upper < rough.lower + 1e-5
            theirs = snappy.Manifold(name)
            theirs.dehn_fill(slope, manifold.filler.cusp)
            assert float(rough) == pytest.approx(float(theirs.volume()))
            found += 1
    assert found > 12 and manifold.rough_volumes.of((2**70, 1)) is None


def test_no_exceptional_filling_of_the_figure_eight_knot_gets_a_volume():
    manifold, slopes = cusped("m004"), [(0, 1), (1, 0), *((p, q) for p in range(1, 7) for q in (1, -1))]
    assert [s for s in slopes if manifold.filling(s)._rough_volume is None] == [s for s in slopes if s[0] <= 4]


@pytest.mark.parametrize("name", ["m135", "o9_39009", "m129(5,2)(0,0)"])
def test_every_engine_gives_the_same_proof(name):
    assert to_json(cosmetic(name, engine="compiled")) == to_json(cosmetic(name, engine="generic"))
