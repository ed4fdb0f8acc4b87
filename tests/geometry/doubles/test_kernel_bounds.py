"""Each error bound in doubles holds against Arb at a high precision, and a much smaller one would not."""

import math
import random
from fractions import Fraction
from functools import cache

import lenspec
import numpy as np
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from lenspec.arithmetic import Arb, Interval
from lenspec.arithmetic.interval import round_down, round_up
from lenspec.geometry.doubles import balls, products
from lenspec.geometry.doubles.balls import Ball, Doubles
from lenspec.geometry.doubles.compiling import kernel
from lenspec.geometry.doubles.engine import COMPILED, GENERIC
from lenspec.geometry.margulis.lifts import Lifts
from lenspec.geometry.space import spinors
from lenspec.geometry.spectrum.candidates_kernel import is_plainly_useless, measure
from lenspec.geometry.structure import shapes
from lenspec.geometry.structure.equations import evaluate
from lenspec.geometry.structure.tables import tables_of
from lenspec.geometry.tiling import point_tiling
from lenspec.geometry.tiling.axes import View
from lenspec.geometry.tiling.cells import CELL, SLOP
from lenspec.geometry.tiling.centres import Tile
from lenspec.geometry.tiling.walls import MISSES_BALL, hiding_walls, position, wall_bound
from lenspec.geometry.topology.elements import ElementArray
from lenspec.geometry.topology.words import Element

# Enough to hold the least radius beside the greatest centre.
FINE = Arb(2560, 2560)
NAMES = ["m004", "m003(-3,1)", "m129(5,4)(0,0)", "o9_00637"]

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.fixture(autouse=True, scope="module")
def high_precision():
    with FINE.working(), np.errstate(all="ignore"):
        yield


def exact(z):
    return acb(float(z.real), float(z.imag))


def holds(ball, z):
    return not ball.rad < math.inf or abs(z - exact(ball.mid)) <= float(ball.rad)


def use(ball, z):
    """The share of the radius that the error takes up."""
    return float(abs(z - exact(ball.mid))) / ball.rad


# Balls.

reals = st.floats(-4, 4) | st.floats(-1e300, 1e300) | st.floats(-1e-150, 1e-150)
relative_radii = st.sampled_from([0.0, 1e-17, 1e-15, 1e-8, 0.3, 1 - 1e-12, 1.0, 3.0])


@st.composite
def balls_with_points(draw, real=False):
    mid = complex(draw(reals), 0 if real else draw(reals))
    rad = draw(relative_radii) * abs(mid) + draw(st.sampled_from([0.0, 0.0, 5e-324, 1e-20]))
    depth = draw(st.sampled_from([1.0, -1.0]) | st.floats(-1, 1))
    direction = 1 if real else acb(draw(st.floats(0, 1))).exp_pi_i()
    return Ball(mid, rad), exact(mid) + arb(rad) * depth * direction * (1 - arb(2) ** -200)


def arithmetic(x, y):
    return x + y, x - y, x * y, x / y, -x, abs(x), x.real, x.imag, x.conjugate(), 1 / x, x * 0.1 - 4


def functions(bk, x, y):
    return bk.sqrt(x), bk.root(y), bk.certainly_less(x, y.real)


compiled_arithmetic = kernel(arithmetic)
compiled_functions = kernel(functions)


@settings(seeded, max_examples=250)
@given(balls_with_points(), balls_with_points())
def test_the_compiled_operators_hold_every_result(first, second):
    (x, p), (y, q) = first, second
    for ball, z in zip(compiled_arithmetic(x, y), arithmetic(p, q), strict=True):
        # A copied radius may be 0, which a ball of Arb's cannot be proven to be within.
        assert holds(ball, z) if ball.rad else z.overlaps(exact(ball.mid) if isinstance(z, acb) else arb(ball.mid.real))


@settings(seeded, max_examples=250)
@given(balls_with_points(real=True), balls_with_points())
def test_the_compiled_backend_holds_every_result(first, second):
    (x, p), (y, q) = first, second
    real_root, complex_root, less = compiled_functions(Doubles(0.0), x, y)
    assert holds(real_root, FINE.sqrt(p.real))
    assert holds(complex_root, FINE.root(q)) or holds(complex_root, -FINE.root(q))
    assert not less or p.real < q.real


@seeded
@given(balls_with_points(real=True))
def test_the_endpoints_of_a_ball_are_bounds(drawn):
    ball, _ = drawn
    mid, rad = Fraction(ball.mid.real), Fraction(ball.rad)
    assert balls.lower(ball) <= mid - rad and mid + rad <= balls.upper(ball)


@pytest.mark.parametrize("rad", [0.0, 1e-3])
@pytest.mark.parametrize(
    ("operation", "truth"),
    [
        (balls.add, lambda p, q: p + q),
        (balls.multiply, lambda p, q: p * q),
        (balls.divide, lambda p, q: p / q),
        (lambda x, y: balls.modulus(x), lambda p, q: abs(p)),
        (lambda x, y: balls.real_root(x), lambda p, q: p.real.sqrt()),
        (lambda x, y: balls.complex_root(x), lambda p, q: p.sqrt()),
    ],
    ids=["add", "multiply", "divide", "modulus", "real_root", "complex_root"],
)
def test_a_tenth_of_an_operations_radius_would_be_too_little(operation, truth, rad):
    rng, uses = random.Random(1), []
    for _ in range(500):
        x, y = (Ball(complex(rng.uniform(0.5, 2), rng.uniform(-1, 1)), rad) for _ in range(2))
        p, q = (exact(ball.mid) + acb(rng.uniform(0, 2)).exp_pi_i() * rad for ball in (x, y))
        uses.append(use(operation(x, y), truth(p, q)))
    assert 0.1 < max(uses) <= 1


@pytest.mark.parametrize("bad", [Ball(complex(math.nan), 0.0), Ball(1 + 0j, math.nan), Ball(1 + 0j, math.inf)])
def test_a_ball_without_digits_decides_nothing(bad):
    for result in (*compiled_arithmetic(bad, bad)[:6], *compiled_functions(Doubles(0.0), bad, bad)[:2]):
        for other in (Ball(-1e300 + 0j, 0.0), Ball(1e300 + 0j, 0.0)):
            assert not balls.less(result, other, 0.0) and not balls.less(other, result, 0.0)


def test_overflow_and_underflow_decide_nothing():
    zero = Ball(0j, 0.0)
    for size in (1e200, 1e-200):
        x = Ball(complex(size), 0.0)
        assert balls.less(zero, x, 0.0)
        assert not balls.less(zero, balls.multiply(x, x), 0.0)
        assert holds(balls.modulus(x), arb(size))


# Walks.

IN_DOUBLES = 96
"""With these bits the walks take the tables for shallow tiling, which a kernel computes if no cusp is filled."""


@cache
def geometries(name, bits):
    """The tables at so many bits, and the same frames at many more."""
    manifold = lenspec.load(name)
    tables = manifold.attempt(Arb(bits), lambda geometry: tables_of(geometry, 0 if bits == IN_DOUBLES else math.inf))
    return tables, manifold.attempt(FINE, lambda geometry: geometry)


def walk(name, bits, seed, length, radius=6.0):
    """A random walk from tetrahedron 0 within a ball: each path, its end, doubles, drift and exact matrix."""
    (tables, geometry), rng = geometries(name, bits), random.Random(seed)
    path, t, m, drift, truth = b"", 0, products.IDENTITY, 0.0, geometry.identity
    for _ in range(length):
        f, record = rng.randrange(4), tables.tetrahedra.view(np.recarray)[t]
        moved, grown = products.step(m, drift, record, f)
        if products.squared_norm(moved) < 2 * math.cosh(radius) and grown < math.inf:
            m, drift, truth = moved, grown, spinors.product(truth, geometry.gluings[t][f])
            path, t = path + bytes([f]), int(record.neighbours[f])
            # A gluing has no preferred sign.
            if sum((complex(z) * w.conjugate()).real for z, w in zip(truth, m, strict=True)) < 0:
                truth = tuple(-z for z in truth)
            yield path, t, m, drift, truth


def wall_values(tetrahedron, m):
    levels = [spinors.level(spinors.apply(m, vertex)) for vertex in tetrahedron.vertices]
    values = [spinors.dot(wall, levels) for wall in tetrahedron.walls]
    # The kernel starts with the faces turned outward.
    return [-value for value in values[:4]] + values


def exact_position(m):
    a, b, c, d = m
    across, left, right = a.conjugate() * b + c.conjugate() * d, spinors.level((a, c)), spinors.level((b, d))
    return (left + right) / 2, across.real, across.imag, (left - right) / 2


def errors(name, bits, t, m, drift, truth):
    """The true error of each quantity, as a share of its bound."""
    tables, geometry = geometries(name, bits)
    tetrahedron, record = geometry.tetrahedra[t], tables.tetrahedra.view(np.recarray)[t]
    quotient = spinors.product(tuple(map(exact, m)), spinors.inverse(truth))
    left = sum(spinors.square(z - one) for z, one in zip(quotient, (1, 0, 0, 1), strict=True))
    *computed, place_error = point = position(m, drift)
    offsets = [abs(x - float(y)) for x, y in zip(exact_position(truth), computed, strict=True)]
    # A bound includes a margin, and is wrong if the error has eaten more than that.
    margins = record.walls[4] * place_error
    gaps = [wall_bound(record, k, point) - value for k, value in enumerate(wall_values(tetrahedron, truth))]
    return {
        "drift": math.sqrt(float(left)) / drift,
        "enclosure": max(map(use, products.enclosure(m, drift), truth)),
        "walls": max(1 - float(gap) / margin for gap, margin in zip(gaps, margins, strict=False)),
        "position": max(map(float, offsets)) / place_error,
    }


# With 48 bits the tables' own radii outweigh the rounding.
walks = st.tuples(
    st.sampled_from(NAMES), st.sampled_from([48, IN_DOUBLES, 128]), st.integers(0, 10**6), st.integers(1, 150)
)


@settings(seeded, max_examples=25)
@given(walks)
def test_the_bounds_hold_along_a_walk(drawn):
    for _, *tile in list(walk(*drawn))[::-5]:
        assert all(share <= 1 for share in errors(*drawn[:2], *tile).values())


def test_the_bounds_are_near_the_true_errors():
    found = [errors("m004", 128, *tile) for seed in range(40) for _, *tile in walk("m004", 128, seed, 4)]
    for quantity, share in {"drift": 0.02, "enclosure": 0.01, "position": 1e-3}.items():
        assert share < max(shares[quantity] for shares in found) <= 1, quantity


@seeded
@given(walks, st.sampled_from([1e-12, 1e-6, 0.999 * products.GREATEST_DRIFT]), st.integers(0, 3))
def test_the_bounds_hold_when_the_error_is_as_large_as_the_drift(drawn, drift, f):
    name, bits, seed, length = drawn
    tables, geometry = geometries(name, bits)
    for _, t, _, _, truth in list(walk(name, bits, seed, length // 4, radius=3.0))[-1:]:
        # The error of rank one that stretches the product most.
        direction = np.linalg.svd(np.array(list(map(complex, truth))).reshape(2, 2))[0][:, 0]
        error = np.outer(direction, direction.conj()).ravel() * (drift - 1e-14) * (-1) ** seed
        distortion = tuple(exact(z) + one for z, one in zip(error, (1, 0, 0, 1), strict=True))
        m = tuple(map(complex, spinors.product(distortion, truth)))
        shares = errors(name, bits, t, m, drift, truth)
        assert max(shares.values()) <= 1
        assert drift < 1e-6 or bits < 128 or shares["walls"] > 1e-3
        assert shares["drift"] > 0.9 and shares["enclosure"] > 0.3 and shares["position"] > 0.01
        record = tables.tetrahedra.view(np.recarray)[t]
        moved, grown = products.step(m, drift, record, f)
        onward = spinors.product(truth, geometry.gluings[t][f])
        assert any(all(map(holds, products.enclosure(moved, grown), [z * sign for z in onward])) for sign in (1, -1))


def test_the_drift_grows_slowly_and_gives_up_in_time():
    *_, (path, _, _, drift, _) = walk("m004", 128, 1, 500)
    assert len(path) > 300 and drift < 1e-9
    record = geometries("m004", 128)[0].tetrahedra.view(np.recarray)[0]
    for m in [(1e7 + 0j, 0j, 0j, 1e-7 + 0j), (complex(math.nan), 0j, 0j, 1 + 0j)]:
        moved, drift = products.step(m, 0.0, record, 0)
        assert drift == math.inf and not hiding_walls(record, position(moved, drift), 1.0, 0.0)


def test_a_wall_hides_the_ball_only_if_arb_agrees_and_then_nearly_always():
    verdicts = set()
    for name in NAMES:
        tables, geometry = geometries(name, 128)
        for _, t, m, drift, truth in walk(name, 128, 2, 25):
            record, values = tables.tetrahedra.view(np.recarray)[t], wall_values(geometry.tetrahedra[t], truth)
            behind = max(0.0, -min(map(float, values[4:])))
            for sinh in (behind * (1 - 1e-5), behind * (1 - 2e-16), behind, behind * 2):
                cosh = FINE.upper((1 + arb(sinh) * sinh).sqrt())
                hiding = int(hiding_walls(record, position(m, drift), cosh, sinh))
                verdicts.add(rejected := hiding >= MISSES_BALL)
                hidden = any(value < -sinh for value in values[4:])
                assert not rejected or hidden or point_tiling.faces_to_cross(geometry, t, truth, cosh, sinh) is None
                assert all(values[f] < -sinh for f in range(4) if hiding >> f & 1)
                assert all(hiding >> k & 1 for k, value in enumerate(values) if value < -sinh * (1 + 1e-6) - 1e-6)
    assert verdicts == {True, False}


@seeded
@given(st.floats(0.01, 8), st.sampled_from([0, 1, math.pi]), st.floats(0, 4), st.sampled_from([0, 1e-9, 9e-4]))
def test_the_cheap_test_keeps_an_element_at_the_edge_of_the_promise(length, torsion, distance, drift):
    cosh, sinh = (arb(distance) / 2).cosh(), (arb(distance) / 2).sinh()
    line = tuple(map(acb, (cosh, sinh, sinh, cosh)))
    truth = spinors.product(spinors.slide(line, (acb(length, torsion) / 2).exp()), spinors.inverse(line))
    spine_cosh, most = FINE.upper(arb(distance).cosh()), FINE.upper(arb(length).cosh() - 1)
    # Scaling a matrix is a drift, and one that changes its trace and its norm as much as can be.
    for scale in (1 + drift / 2, 1 - drift / 2):
        m = tuple(complex(z) * scale for z in truth)
        assert not is_plainly_useless(m, drift + 4 * balls.U * products.squared_norm(m), spine_cosh, most)


def test_the_cheap_test_drops_a_long_element_and_a_distant_axis():
    long, distant = (4 + 0j, 0j, 0j, 0.25 + 0j), (2 + 0j, 9 + 0j, 0j, 0.5 + 0j)
    assert is_plainly_useless(long, 0.0, 1.5, 7.0) and not is_plainly_useless(long, 0.0, 1.5, 7.1)
    assert is_plainly_useless(distant, 0.0, 1.5, 7.0)
    assert not is_plainly_useless(distant, 0.0, 7.0, 7.0)


@seeded
@given(st.lists(st.complex_numbers(min_magnitude=0.5, max_magnitude=1e6), min_size=4, max_size=4))
def test_a_position_allows_for_its_own_rounding(m):
    *computed, error = position(tuple(m), 0.0)
    assert all(abs(x - y) < error for x, y in zip(exact_position(map(exact, m)), computed, strict=True))


def test_two_lifts_do_not_fit_in_one_cell():
    assert 3 * (Fraction(CELL) * (1 + 2 * Fraction(SLOP))) ** 2 < 4


@pytest.mark.parametrize("bits", [48, 128])
@pytest.mark.parametrize("name", NAMES)
def test_the_tables_hold_the_faces_and_vertices(name, bits):
    tables, geometry = geometries(name, bits)
    uses = []
    for record, tetrahedron in zip(tables.tetrahedra, geometry.tetrahedra, strict=True):
        truths = [c for face in tetrahedron.faces for c in face]
        uses += map(use, (Ball(mid, rad.real) for mid, rad in record["faces"]), truths)
        parts = [part for vertex in tetrahedron.vertices for part in vertex]
        assert all(holds(Ball(mid, rad.real), z) for (mid, rad), z in zip(record["beacons"], parts, strict=True))
        assert float(record["truncated_sinh"]) > (arb(float(record["truncated_cosh"])) ** 2 - 1).sqrt()
    assert (1e-3 if bits == 128 else 0) < max(uses) <= 1


@pytest.mark.parametrize("name", NAMES[:3])
def test_the_excess_bounds_hold(name):
    tables, _ = geometries(name, 128)
    loops = [(path, m) for seed in range(30) for path, t, _, _, m in walk(name, 128, seed, 60, 4.0) if t == 0]
    low, high = measure(tables, ElementArray.of(Element.of(0, path) for path, _ in loops))
    kept = np.flatnonzero(high < 2 * low)
    assert len(kept) > 5
    for i in kept:
        assert float(low[i]) < spinors.stretch(loops[i][1])[0] < float(high[i]) < low[i] + 1e-6


# Leaving Arb.


@st.composite
def arbs(draw):
    """With exact ends, from below the least double to beyond the greatest."""
    mantissa, exponent = draw(st.integers(-(2**90), 2**90)), draw(st.integers(-120, 0) | st.integers(-1250, 1050))
    radius = arb(draw(st.integers(0, 2**20))) * arb(2) ** (exponent + draw(st.integers(-60, 80)))
    return arb(arb(mantissa) * arb(2) ** exponent, radius)


@settings(seeded, max_examples=300)
@given(arbs(), arbs(), st.sampled_from([10, 53, 128]))
def test_doubles_from_arb_are_bounds(x, y, bits):
    bk = Arb(bits)
    with bk.working():
        lower, upper, disc, ends = bk.lower(x), bk.upper(x), Ball(*bk.disc(acb(x, y))), bk.interval(x, 15)
    assert lower <= ends.lower <= ends.upper <= upper
    for i in (-1, 1):
        assert lower <= x.mid() + i * x.rad() <= upper
        assert all(holds(disc, acb(x.mid() + i * x.rad(), y.mid() + j * y.rad())) for j in (-1, 1))


def test_doubles_from_arb_are_tight_and_nan_is_no_bound():
    third = arb(1) / 3
    assert FINE.upper(third) - FINE.lower(third) == 2 * math.ulp(1 / 3)
    assert 0.1 < use(Ball(*FINE.disc(acb(third))), third) < 1
    for x in (arb("nan"), arb(0, math.inf), FINE.widened(arb(1), arb("nan"))):
        assert (FINE.lower(x), FINE.upper(x)) == (-math.inf, math.inf)
        assert not FINE.disc(acb(x))[1] < math.inf


@seeded
@given(st.fractions(-100, 100), st.fractions(0, 1), st.integers(1, 40))
def test_rationals_are_rounded_outward(x, width, digits):
    assert round_down(x) <= x < math.nextafter(round_down(x), math.inf)
    assert math.nextafter(round_up(x), -math.inf) < x <= round_up(x)
    decimals = Interval(x, x + width, True, digits).decimals()
    assert 0 <= x - Fraction(decimals["lower"]) < Fraction(1, 10**digits)
    assert 0 <= Fraction(decimals["upper"]) - x - width < Fraction(1, 10**digits)


# Shapes and lifts.


@settings(seeded, max_examples=40)
@given(st.sampled_from([*NAMES, "m004(10000001,1000002)"]), st.integers(60, 300), st.floats(-1e-9, 1e-9))
def test_certified_shapes_hold_the_solution(name, bits, nudge):
    geometry, bk = geometries(name, 128)[1], Arb(bits)
    equations, solution = geometry.manifold.equations, [shape.z for shape in geometry.shapes]
    logarithms = shapes.PRINCIPAL.logarithms(FINE, [z.mid() for z in solution])
    assert all(abs(evaluate(form, logarithms, acb(0, -2 * turns) * arb.pi())) < 1e-200 for form, turns in equations)
    with bk.working():
        box = shapes.certified_shapes(bk, equations, [complex(z) + nudge for z in solution])
    assert all(z.contains(truth) and z.rad() < 2.0 ** (-bits / 2) for z, truth in zip(box, solution, strict=True))


@pytest.mark.parametrize("name", NAMES)
def test_certified_shapes_have_nearly_all_their_bits(name):
    rough, fine = lenspec.load(name).attempt(Arb(), lambda geometry: geometry), geometries(name, 128)[1]
    for shape, truth in zip(rough.shapes, fine.shapes, strict=True):
        assert shape.z.contains(truth.z) and shape.z.rad() < 2.0**-108


@pytest.mark.parametrize("radius", [0.0, 1e-9, 1e-3])
@pytest.mark.parametrize("name", NAMES)
def test_the_contraction_bound_holds_in_the_box(name, radius):
    geometry, rng = geometries(name, 128)[1], random.Random(3)
    system, centre = shapes._System(FINE, geometry.manifold.equations), [shape.z.mid() for shape in geometry.shapes]
    inverse, indices = system.preconditioner(centre), range(len(centre))
    bound, norms = system.contraction(inverse, [FINE.widened(z, radius) for z in centre]), []
    for _ in range(5):
        z = [w + acb(rng.choice([-radius, radius]), rng.choice([-radius, radius])) for w in centre]
        jacobian = [
            [float(system.a[k, t]) / z[t] + float(system.b[k, t]) / (1 - z[t]) for t in indices] for k in indices
        ]
        for i in indices:
            row = [int(i == t) - sum(exact(inverse[i, k]) * jacobian[k][t] for k in indices) for t in indices]
            norms.append(float(sum(map(abs, row))))
    assert bound * (0.01 if radius else 1e-4) < max(norms) <= bound


def test_shapes_that_solve_nothing_are_not_certified():
    with pytest.raises(lenspec.Undecided):
        shapes.certified_shapes(FINE, lenspec.load("m004").equations, [0.5 - 0.87j] * 2)


@seeded
@given(st.integers(0, 10**6), st.sampled_from([0.0, 1e-12, 1e-6]), st.sampled_from([1e-25, 1e-16, 1e-13]))
def test_the_filter_in_doubles_keeps_the_nearest_lift(seed, radius, gap):
    rng = random.Random(seed)
    frame = tuple(acb(rng.uniform(-30, 30), rng.uniform(-30, 30)) for _ in range(3))
    frame += ((1 + frame[1] * frame[2]) / frame[0],)

    def view(line):
        return View(0, b"", tuple(FINE.widened(z, radius) for z in spinors.product(frame, line)))

    lifts, distances = Lifts(FINE, COMPILED if seed % 2 else GENERIC), [1 + arb(gap) * k for k in (3, 2, 1, 0)]
    lifts.views += [{b"": view((acb(1), acb(0), acb(0), acb(1)))}, {}]
    lifts.add(0, [Tile(0, b"")])
    for k, distance in enumerate(distances):
        cosh, sinh, turn = (distance / 2).cosh(), (distance / 2).sinh(), acb(k / 5).exp_pi_i()
        lifts.views[1][bytes([k])] = view((cosh * turn, sinh * turn, sinh / turn, cosh / turn))
        lifts.add(1, [Tile(0, bytes([k]))])
    assert lifts.nearest((0, 1)).separation.overlaps(arb(1).cosh()) and lifts.rough_separation((0, 1)) < arb(1).cosh()
