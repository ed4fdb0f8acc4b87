"""The optimal Margulis number: reference values, the definition, the stream, and the thin parts' functions."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import lenspec
import numpy as np
import pytest
import reactivex
import snappy
from lenspec import operators
from lenspec.arithmetic import Arb, Floating, Mpmath
from lenspec.geometry.doubles.engine import GENERIC
from lenspec.geometry.margulis.growth import _clearance
from lenspec.geometry.margulis.lifts import _first_seen
from lenspec.geometry.margulis.thin_parts import Cusp, Tube, contact
from lenspec.geometry.space.spinors import separation
from lenspec.geometry.structure.lengths import ComplexLength
from lenspec.geometry.tiling.centres import Horoball
from lenspec.geometry.tiling.views import Views
from lenspec.operators.options import Options
from lenspec.pipelines import Run
from lenspec.streams import iterate
from lenspec.streams.stages import watched
from reactivex import operators as ops

# From SnapPy 3.3.2, margulis(verified=True) at 500 to 3000 bits, cut to 30 decimals.
REFERENCE = {
    "m004": Fraction("0.962423650119206894995517826848"),
    "m015": Fraction("1.049129274124830990906502072572"),
    "m129": Fraction("1.098612288668109691395245236922"),
    "m003(-3,1)": Fraction("0.774426607009984196552508093743"),
    "m129(5,4)(5,4)": Fraction("1.087585796418822708877814008917"),
    "m129(0,0)(-55,34)": Fraction("1.098778758822389694017832516785"),
}
CUT = Fraction(1, 10**29)

# Our own values, each from two surgery descriptions with different core curves.
BEYOND_CORE_CURVES = {
    "m120(-4,1)": ("1.001852842587575", "fLLQcbcdeeexcrule_DBeb(1,0)", "fLMPcbcdeeehhqqvc_Bcab(1,0)"),
    "s479(-3,1)": ("1.059595253167625", "gLLPQcdeffeflfmualk_aBBb(-3,1)", "iLLALQcbdedhgghhdvawxrkmu_CBBa(1,0)"),
    "s572(1,2)": ("1.046636707263526", "gLLMQbcdeffftkbhqsb_BBab(1,0)", "gLLAQbdedfffdwegaok_CdBb(1,0)"),
    "s912(0,1)": ("1.172046915319067", "gLLMQccefeffdfeqldg_baCB(0,1)", "hLLLQkbeffgggfxxhhhxkc_DbCb(1,0)"),
    "v2203(-1,2)": ("1.128383964966301", "iLLAPPcacdegfhhhjsaaqqqhx_CBba(1,0)", "hLLLQkbeefeggghhhhhhcv_EbFb(1,0)"),
}


def holds(bounds, value):
    return bounds.lower - CUT <= value <= bounds.upper + CUT


@pytest.mark.parametrize(
    ("name", "backend"),
    [
        *itertools.product(REFERENCE, ["arb", "floating"]),
        *itertools.product(["m004", "m015", "m129"], ["mpmath"]),
    ],
)
def test_reference_values(name, backend):
    result = lenspec.margulis(name, backend=backend)
    assert holds(result.margulis, REFERENCE[name]) and result.verified == (backend == "arb")
    assert abs(result.margulis.value - REFERENCE[name]) < (1e-8 if backend == "floating" else 1e-16)


@pytest.mark.parametrize("name", BEYOND_CORE_CURVES)
def test_thin_parts_that_reach_a_core_curve(name):
    value, *signatures = BEYOND_CORE_CURVES[name]
    results = [lenspec.margulis(name), *(lenspec.margulis(signature, as_given=True) for signature in signatures)]
    assert all(r.verified and str(r.margulis) == value and r.margulis.overlaps(results[0].margulis) for r in results)


def displacement(m, points):
    """Of the points (x, y, log height) of upper half space."""
    (a, b), (c, d) = m
    z, t = points[..., 0] + 1j * points[..., 1], np.exp(points[..., 2])
    scale = abs(c * z + d) ** 2 + abs(c * t) ** 2
    w, s = ((a * z + b) * np.conj(c * z + d) + a * np.conj(c) * t * t) / scale, t / scale
    return np.arccosh(1 + (abs(z - w) ** 2 + (t - s) ** 2) / (2 * t * s))


def commute(g, h):
    return abs(g @ h - h @ g).max() < 1e-6


def least_joint_displacement(g, h):
    """The greater of two displacements is convex, so a random search with shrinking steps descends to its least."""
    rng, best = np.random.default_rng(0), np.zeros(3)
    for step in np.geomspace(2, 1e-5, 150):
        points = best + step * rng.normal(size=(1500, 3)) * [np.exp(best[2]), np.exp(best[2]), 1]
        points[0] = best
        values = np.maximum(displacement(g, points), displacement(h, points))
        best = points[values.argmin()]
    return values.min(), best


@pytest.mark.parametrize("name", ["m004", "m015", "m003(-3,1)", "m129(5,4)(5,4)", "m120(-4,1)", "s479(-3,1)"])
def test_the_definition_with_snappys_matrices(name):
    result = lenspec.margulis(name)
    group = snappy.ManifoldHP(result.triangulation).fundamental_group(simplify_presentation=False)

    def matrix(word):
        m = group.SL2C(word)
        return np.array([[complex(m[i, j]) for j in range(2)] for i in range(2)])

    for collision in result.collisions:
        g, h = map(matrix, collision.words)
        value, point = least_joint_displacement(g, h)
        assert not commute(g, h)
        assert float(result) - 1e-9 < value < float(result) + 1e-4

    # Around that point, whatever moves a point by less than the Margulis number commutes.
    letters = [matrix(letter) for generator in group.generators() for letter in (generator, generator.upper())]
    pairs = [g, h, np.linalg.inv(g), np.linalg.inv(h), *letters]
    words = [np.linalg.multi_dot([np.eye(2), *w]) for n in (1, 2, 3) for w in itertools.product(pairs, repeat=n)]
    points = point + np.random.default_rng(1).normal(size=(300, 3)) * [np.exp(point[2]), np.exp(point[2]), 1] * 0.3
    moves = np.array([displacement(m, points) for m in words])
    thin = [np.flatnonzero((column > 1e-4) & (column < float(result) - 1e-7)) for column in moves.T]
    # The shortest geodesics of s479(-3,1) collide as they appear, so below that it has no thin part.
    assert any(map(len, thin)) == (name != "s479(-3,1)")
    assert all(commute(words[found[0]], words[i]) for found in thin for i in found)


@pytest.mark.parametrize("backend", ["arb", "floating"])
@pytest.mark.parametrize("name", ["m004", "m003(-3,1)"])
def test_stoppers(name, backend):
    value, gap = REFERENCE[name], Fraction(1, 10**20 if backend == "arb" else 10**6)
    for stopper in (0, Fraction(1, 2), value - gap):
        result = lenspec.margulis(name, stopper, backend)
        assert result.margulis.lower == stopper == result.margulis.upper and not result.collisions
    for stopper in (value + gap, 3, 2000):
        result = lenspec.margulis(name, stopper, backend)
        assert holds(result.margulis, value) and result.margulis.upper < stopper and result.collisions


@pytest.mark.parametrize("backend", [Arb(), Arb(24)], ids=["enough bits", "rising bits"])
@pytest.mark.parametrize("name", REFERENCE)
def test_every_event_has_bounds_that_hold_and_tighten(name, backend):
    events = list(iterate(Run(name, Options(stages={"margulis_growth": backend})).events("margulis_growth")))
    assert all(e.proven and e.watermark <= REFERENCE[name] + CUT and REFERENCE[name] <= e.upper for e in events)
    assert all(a.watermark <= b.watermark and b.upper <= a.upper for a, b in itertools.pairwise(events))
    assert [isinstance(e, operators.Optimum) for e in events] == [False] * (len(events) - 1) + [True]
    assert events[-1].upper - events[-1].watermark < 1e-15
    assert any(isinstance(e, operators.Collided) for e in events)


@pytest.mark.parametrize("name", ["m003", "m125", "m003(-3,1)", "m129(5,4)(5,4)"])
def test_both_engines_find_the_same_collisions_in_the_same_order(name):
    def story(engine):
        events = iterate(Run(name, Options(engine=engine)).events("margulis_growth"))
        collisions = [event.collision for event in events if isinstance(event, operators.Collided)]
        return [(c.parts, c.words, c.epsilon.lower, c.epsilon.upper) for c in collisions]

    assert story("compiled") == story("generic") != []


@pytest.mark.parametrize("name", ["m004", "m015", "m129", "s776", "v1234", "m129(-3,1)(0,0)"])
def test_a_cusps_clearance_is_within_what_snappys_maximal_neighbourhood_allows(name):
    manifold, theirs = lenspec.load(name), snappy.Manifold(name)
    if not all(theirs.cusp_info("is_complete")):
        theirs = theirs.filled_triangulation()
    cusp = manifold.triangulation.fillings.index(None)
    clearance = manifold.attempt(Arb(), lambda geometry: _clearance(geometry, cusp, GENERIC))
    neighbourhood = theirs.cusp_neighborhood()
    neighbourhood.set_displacement(neighbourhood.reach(0), 0)
    m, n = map(complex, neighbourhood.translations(0))
    waist = min(abs(p * m + q * n) for p in range(-20, 21) for q in range(4) if p or q)
    assert 0 < clearance < math.log(1 + waist)
    # The regular tetrahedra of m004 leave room for all of it.
    assert name != "m004" or clearance == pytest.approx(math.log(1 + waist), rel=0.02)


def test_a_cusp_needs_no_tiles_below_its_clearance():
    tiling = reactivex.compose(operators.tile(), watched(lambda shell: seen.append(shell)))
    for stopper in (0.6, 0.8):
        seen = []
        *_, optimum = lenspec.geodesics("m004").pipe(operators.margulis_growth(stopper=stopper, tiling=tiling))
        assert optimum.lower_bound_only and bool(seen) == (stopper > math.log(2))


@pytest.mark.parametrize("name", ["m015", "m129", "m003(-3,1)"])
def test_a_tiling_may_shuffle_its_tiles_and_delay_its_watermarks(name):
    shuffled = random.Random(0).sample

    def late(shells):
        first, second = shells
        tiles = [*first.tiles, *second.tiles]
        return replace(first, tiles=shuffled(tiles, len(tiles)))

    tiling = reactivex.compose(operators.tile(), ops.buffer_with_count(2), ops.map(late))
    *events, optimum = lenspec.geodesics(name).pipe(operators.margulis_growth(tiling=tiling))
    assert all(event.watermark < REFERENCE[name] < event.upper for event in events)
    assert abs(optimum.margulis.lower - REFERENCE[name]) < 1e-16


def test_lifts_are_followed_back_only_through_a_common_face():
    manifold = lenspec.load("m129")

    def check(geometry):
        one, other = (Views(geometry, Horoball(manifold, cusp)) for cusp in (0, 1))
        paths, shortened = [bytes(faces) for faces in itertools.product(range(4), repeat=3)], 0
        for path, other_path in itertools.product(paths, paths):
            if one[path].tetrahedron == other[other_path].tetrahedron:
                first, other_first = _first_seen(one, path, other, other_path)
                before = separation(one[first].line, other[other_first].line)
                assert before.overlaps(separation(one[path].line, other[other_path].line))
                shortened += first != path
        assert shortened

    manifold.attempt(Arb(), check)


def test_stopping_early_leaves_bounds():
    def interrupt(stage, event):
        if stage == "margulis_growth":
            if seen and seen[-1] > 0.3:
                raise KeyboardInterrupt
            seen.append(event.watermark)

    seen = []
    with pytest.raises(KeyboardInterrupt) as caught:
        Run("m015", Options(), watch=interrupt).margulis()
    bounds = caught.value.partial
    assert bounds.verified and 0.3 < bounds.lower < REFERENCE["m015"] < bounds.upper


def test_a_very_short_core_curve():
    result = lenspec.margulis("m004(10000001,1000002)")
    # The filling is close to m004, but not the same.
    assert result.verified and 1e-15 < abs(result.margulis.value - REFERENCE["m004"]) < 1e-12
    assert result.thin_part[0].radius.lower > 15


def test_sixty_digits():
    bk, result = Arb(400), lenspec.margulis("m129", digits=60).margulis
    with bk.working():
        assert bk.interval(bk.log(bk.real(3)), 60).value in result and result.upper - result.lower < 1e-60


@pytest.mark.parametrize("name", ["m015", "m003(-3,1)"])
def test_pinned_bits_refuse_or_are_right(name):
    outcomes = set()
    for bits in (16, 40, 53, 60, 68, 76, 128):
        try:
            outcomes.add(holds(lenspec.margulis(name, digits=3, bits=bits, as_given=True).margulis, REFERENCE[name]))
        except lenspec.InsufficientPrecision as error:
            assert error.partial is None or holds(error.partial, REFERENCE[name])
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


# The thin parts' functions, against the paper's formulas over all powers. None stands for a cusp.

SHORT, OTHER, LONG = (0.0007, 2.39996), (0.02, -1.0), (0.9, 3.0)


def part(bk, length):
    return Cusp(bk) if length is None else Tube(bk, ComplexLength(*map(bk.real, length)))


def brute_radius(length, epsilon):
    if length is None:
        return math.log(2 * math.sinh(epsilon / 2))
    n = np.arange(1, epsilon / length[0] + 2)
    ratios = (math.cosh(epsilon) - np.cos(n * length[1])) / (np.cosh(n * length[0]) - np.cos(n * length[1]))
    return math.acosh(math.sqrt(max(1, ratios.max())))


def brute_contact(one, other, distance):
    low, high = max([1e-9] + [length[0] for length in (one, other) if length]), 15
    for _ in range(60):
        middle = (low + high) / 2
        apart = brute_radius(one, middle) + brute_radius(other, middle) <= distance
        low, high = (middle, high) if apart else (low, middle)
    return math.cosh(low) - 1


@pytest.fixture(params=[Arb(), Mpmath(), Floating()], ids=lambda bk: bk.name)
def bk(request):
    with request.param.working():
        yield request.param


@pytest.mark.parametrize("length", [None, SHORT, OTHER, LONG, (0.01, math.pi), (0.01, 0.0)])
def test_radius_and_its_inverse(bk, length):
    thin = part(bk, length)
    for epsilon in (0.05, 0.3, 0.95, 2.0):
        radius, x = brute_radius(length, epsilon), math.cosh(epsilon) - 1
        assert float(thin.radius(bk.real(x))) == pytest.approx(radius, abs=1e-8)
        born = math.cosh(length[0]) - 1 if length else 0
        assert float(thin.excess(bk.real(radius))) == pytest.approx(max(x, born), rel=1e-8)


@pytest.mark.parametrize("lengths", [(None, None), (None, SHORT), (LONG, None), (SHORT, OTHER), (OTHER, LONG)])
def test_contact(bk, lengths):
    for distance in (0.0, 0.4, 1.5, 3.0, 5.0):
        x = contact(bk, *(part(bk, length) for length in lengths), bk.real(distance))
        assert float(x) == pytest.approx(brute_contact(*lengths, distance), rel=1e-8, abs=2e-8)
        assert not bk.rigorous or x.rad() < 1e-28


def test_contact_of_random_tubes():
    bk, uniform = Arb(), random.Random(0).uniform
    with bk.working():
        for _ in range(60):
            lengths, distance = [(10 ** uniform(-2.5, 0.3), uniform(-3.2, 3.2)) for _ in range(2)], uniform(0, 5)
            x = contact(bk, *(part(bk, length) for length in lengths), bk.real(distance))
            assert float(x) == pytest.approx(brute_contact(*lengths, distance), rel=1e-8) and x.rad() < 1e-25


@pytest.mark.parametrize("partner", [None, OTHER, LONG])
def test_contact_at_the_discontinuity(bk, partner):
    tube, other = part(bk, LONG), part(bk, partner)
    for shift in (-1e-3, -1e-30, 0.0, 1e-30, 1e-9, 1e-3):
        x = contact(bk, tube, other, other.radius(tube.birth) + shift)
        assert float(x) == pytest.approx(brute_contact(LONG, partner, brute_radius(partner, 0.9) + shift), abs=1e-8)
        assert not bk.rigorous or (x.rad() < 1e-20 and x.overlaps(tube.birth) == (shift < 1e-20))


def test_the_number_of_powers_is_logarithmic():
    bk = Arb(256)
    with bk.working():
        # The golden angle has the most convergents.
        angle = bk.pi() * (bk.sqrt(bk.real(5)) - 1)
        for k in (2, 6, 12, 24):
            tube = Tube(bk, ComplexLength(bk.real(10.0**-k), angle))
            assert len(tube.powers) == pytest.approx(math.log(20 * 10.0**k, (1 + 5**0.5) / 2), abs=2)


# Tiling.


def shells(centre, radius):
    return list(iterate(reactivex.of(centre).pipe(operators.tile(max_len=radius))))


def test_tiling_about_a_horoball():
    events = shells(operators.Horoball(lenspec.load("m004"), 0), 2)
    assert all(e.proven for e in events) and events[-1].watermark > 2
    assert [e.watermark for e in events] == sorted(e.watermark for e in events)
    # The cusp has 8 triangles, and the horoball touches the faces below them only at their edges' tops.
    assert sum(len(e.tiles) for e in events if e.watermark < 0) <= 8 < sum(len(e.tiles) for e in events)


def test_tiling_about_a_line_passes_core_curves():
    manifold = lenspec.load("m003(-3,1)")
    for geodesic in lenspec.length_spectrum(manifold, count=3):
        events = shells(operators.Line(manifold, geodesic.element, geodesic.core_curve), 1)
        tiles = [tile for event in events for tile in event.tiles]
        assert events[-1].watermark > 1 and len(set(tiles)) == len(tiles)
        # They fill a tube of radius 1, up to the thin tubes, and no tetrahedron has a volume above 1.015.
        assert len(tiles) * 1.015 > math.pi * float(geodesic.length) * math.sinh(1) ** 2


def test_a_core_curve_may_be_given_by_a_conjugate():
    manifold = lenspec.load("m129(-3,1)(0,0)")
    core = next(g.element for g in lenspec.length_spectrum(manifold, count=3) if g.core_curve == 0)
    line = operators.Line(manifold, core.seen_from(manifold.triangulation, b"\0"), 0)
    events = iterate(reactivex.of(line).pipe(operators.tile(max_len=0.3)))
    assert list(itertools.islice(events, 3))[-1].watermark > 0.3


@pytest.mark.parametrize("cusp", [0, -2, 5])
def test_only_a_complete_cusp_has_a_horoball(cusp):
    with pytest.raises(lenspec.BadInput):
        next(iterate(reactivex.of(operators.Horoball(lenspec.load("m129(-3,1)(0,0)"), cusp)).pipe(operators.tile())))


@pytest.mark.parametrize(
    ("filled", "complete"), [("m125(4527395,9844403)(0,0)", "m125"), ("m129(100003,7)(5,1000001)", "m129")]
)
@pytest.mark.parametrize("backend", ["arb", "floating"])
def test_large_fillings_are_near_the_cusped_manifold(filled, complete, backend):
    assert float(lenspec.margulis(filled, backend=backend)) == pytest.approx(
        float(lenspec.margulis(complete)), abs=1e-4
    )


def test_doubles_refuse_a_filling_that_they_cannot_see():
    with pytest.raises(lenspec.InsufficientPrecision, match="filling is so large"):
        lenspec.margulis("m004(9007199254740881,2)", backend="floating")
    assert float(lenspec.margulis("m004(9007199254740881,2)")) == pytest.approx(0.962423650119207, abs=1e-12)
