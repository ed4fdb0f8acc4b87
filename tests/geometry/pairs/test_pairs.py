"""Pairing finds what the paper's tiling finds, wherever the midpoints are, and by either engine."""

import itertools
import json
import math
import pickle
import random
from dataclasses import replace
from functools import cache

import lenspec
import numpy as np
import pytest
import reactivex
from command_line import lenspec as command
from flint import acb
from lenspec import operators as op
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.balls import Ball
from lenspec.geometry.doubles.compiling import kernel
from lenspec.geometry.doubles.hyperbolic import cosh_and_sinh_above
from lenspec.geometry.pairs import formulas, frames, pairing, rounds, shifts_kernel, unwanted_kernel
from lenspec.geometry.space.predicates import misses_spine
from lenspec.geometry.space.spinors import axis, eigenvalue, inverse, level_along, origin_seen_from, product, stretch
from lenspec.geometry.spectrum import repeats
from lenspec.geometry.spectrum.candidates import is_useless
from lenspec.geometry.spectrum.geodesic_array import GeodesicArray
from lenspec.geometry.tiling.tiler import paths_to_lifts
from lenspec.geometry.topology.words import Element
from lenspec.streams import Tally, iterate

WEEKS = "m003(-3,1)"
FINE = Arb(300, 300)


@cache
def load(name, structure="auto"):
    return lenspec.load(name, structure=structure)


def lengths(spectrum):
    assert spectrum.verified
    return [(round(float(g.length), 10), round(float(g.torsion), 10) + 0, g.core_curve) for g in spectrum]


@cache
def truth(name, max_len, structure="auto"):
    return lengths(lenspec.length_spectrum(load(name, structure), max_len, method="tetrahedra", engine="compiled"))


def paired(name, max_len, structure="auto", **options):
    spectrum = lenspec.length_spectrum(
        load(name, structure), max_len, method="pairs", **{"engine": "compiled"} | options
    )
    assert spectrum.method == "pairs"
    return spectrum


def candidates(name, max_len, engine, tally=None):
    stages = op.tile(max_len=max_len / 2), op.pair_tiles(max_len=max_len, engine=engine, tally=tally)
    elements = (element for event in iterate(op.base_points(load(name)).pipe(*stages)) for element in event.elements)
    return list(dict.fromkeys(elements))


@pytest.mark.parametrize(
    ("name", "structure"),
    [
        ("m004", "auto"),
        ("m129", "auto"),
        ("K11n34", "auto"),
        (WEEKS, "auto"),
        (WEEKS, "finite"),
        ("m129(0,0)(5,1)", "auto"),
        ("m129(5,2)(3,1)", "auto"),
        ("m004(30,1)", "auto"),
        ("m004(3000,1)", "auto"),
        ("m004(1000000000000,7)", "auto"),
    ],
)
def test_the_geodesics_are_those_of_the_papers_tiling(name, structure):
    assert lengths(paired(name, 3.6, structure)) == truth(name, 3.6, structure)


@pytest.mark.parametrize("name", ["m004", "m004(30,1)", "m129(0,0)(5,1)"])
def test_without_rivals_a_base_point_finds_every_axis_that_it_sees(name, monkeypatch):
    """Also those that miss its tetrahedron, since others leave them to it. Only powers of a core may be lost."""
    monkeypatch.setattr(rounds, "NEAR_RIVAL", 0)
    manifold, max_len = load(name), 3.6
    cores = [float(g.length) for g in paired(name, 1) if g.core_curve is not None]

    def is_seen(geometry, base, g):
        reach = min(geometry.tetrahedra[base].spine_cosh, formulas.NEAR_AXIS)
        return not (is_useless(geometry, base, g) and misses_spine(geometry.bk, g, reach))

    def promised(elements, geometry):
        for element in elements:
            g = geometry.matrix(element)
            length = np.arccosh(1 + float(stretch(g)[0]))
            is_core = any(abs(math.remainder(length, core)) < 1e-9 for core in cores)
            if length < max_len and not is_core and is_seen(geometry, element.base, g):
                yield element.base, round(min(formulas.rank([*map(complex, m)]) for m in (g, inverse(g))), 6)

    events = iterate(op.base_points(manifold).pipe(op.tile(max_len=max_len, engine="compiled")))
    lifts = [Element.of(e.centre.base, path) for e in events for path in paths_to_lifts(e.tiles, e.centre.base) if path]
    expected, found = (
        manifold.attempt(FINE, lambda geometry, some=some: set(promised(some, geometry)))
        for some in (lifts, candidates(name, max_len, "compiled"))
    )
    assert len(expected) > 200 and expected <= found


@pytest.mark.parametrize("name", ["m004", "K11n34", WEEKS])
def test_rivals_leave_few_conjugates(name):
    assert len(truth(name, 3.6)) / 2 < len(candidates(name, 3.6, "compiled")) < 6 * len(truth(name, 3.6))


@pytest.mark.parametrize("name", ["m015", "m004(30,1)"])
@pytest.mark.parametrize("near_axis", [1.01, 1.2])
def test_a_rival_wins_only_the_axes_that_it_looks_at(name, near_axis, monkeypatch):
    """Here most axes are so far that they have to meet the tetrahedron, which that of a nearer rival may miss."""
    for module in rounds, pairing:
        monkeypatch.setattr(module, "NEAR_AXIS", near_axis)
    assert lengths(paired(name, 2.2, engine="generic")) == truth(name, 2.2)


def test_the_first_event_is_answered_at_once():
    """So a merged stream is heard from, however long its first round takes."""
    first = replace(next(iter(op.base_points(load("m004")).pipe(op.tile(max_len=1)))), watermark=-math.inf)
    assert [(e.watermark, len(e.elements)) for e in iterate(reactivex.of(first).pipe(op.pair_tiles()))] == [(0, 0)]


@pytest.mark.parametrize("name", ["m004", "m004(30,1)"])
def test_without_the_neighbourhoods_some_are_missing(name, monkeypatch):
    monkeypatch.setattr(rounds, "list_neighbourhoods", lambda *_: 0)
    assert len(paired(name, 4.5)) < len(truth(name, 4.5))


@pytest.mark.parametrize(
    ("name", "max_len"), [("m004", 2.8), ("m129(0,0)(5,1)", 1.3), ("m004(3000,1)", 2.6), ("m015(5,1)", 1.3)]
)
def test_both_engines_deliver_the_same_paths_in_the_same_order(name, max_len):
    tally = Tally()
    assert candidates(name, max_len, "compiled", tally) == candidates(name, max_len, "generic")
    assert tally.elements and not tally.fallbacks


def test_the_words_depend_neither_on_the_engine_nor_on_the_jobs():
    words = [[g.word for g in paired("m004", 3.1, engine=engine)] for engine in ("compiled", "generic")]
    assert words[0] == words[1]
    assert [g.word for g in paired("K11n34", 3.6, jobs=3)] == [g.word for g in paired("K11n34", 3.6)]


def test_the_generic_code_takes_the_pairs_whose_walks_fail(monkeypatch):
    def failing(tables, base, finds, faces, sizes):
        sizes[:] = 0
        return len(finds)

    expected, tally = candidates("m004(30,1)", 2.6, "compiled"), Tally()
    monkeypatch.setattr(rounds, "walk", failing)
    assert candidates("m004(30,1)", 2.6, "compiled", tally) == expected and tally.fallbacks


def test_the_generic_code_takes_a_round_that_is_blurred(monkeypatch):
    monkeypatch.setattr(rounds, "GREATEST_BLUR", 0)
    assert lengths(paired("m004", 2.3)) == truth("m004", 2.3)


def test_the_kernels_resume_where_they_ran_out_of_room(monkeypatch):
    expected = candidates("m004(30,1)", 5, "compiled")
    monkeypatch.setattr(rounds, "ROOM_FOR_FINDS", 1)
    monkeypatch.setattr(rounds, "LIFTS_BETWEEN_PAUSES", 50)
    assert candidates("m004(30,1)", 5, "compiled") == expected


def test_candidates_that_are_sorted_in_pieces_give_the_same_words(monkeypatch):
    expected = [g.word for g in paired("m004", 4.5)]
    monkeypatch.setattr("lenspec.geometry.spectrum.repeats.LARGEST_SORT", 128)
    assert [g.word for g in paired("m004", 4.5)] == expected


@pytest.mark.parametrize("backend", ["floating", "mpmath"])
def test_unverified_backends(backend):
    found = paired("m004(30,1)", 2.3, backend=backend, engine="auto")
    assert [float(g.length) for g in found] == pytest.approx([x for x, _, _ in truth("m004(30,1)", 2.3)])


def test_an_endless_stream_with_its_checkers():
    stream = lenspec.geodesics(load("m004(30,1)"), method="pairs", engine="compiled", check=True)
    assert [round(float(g.length), 10) for g in itertools.islice(stream, 20)] == [
        x for x, _, _ in truth("m004(30,1)", 3.6)[:20]
    ]


def test_auto_pairs_the_tiles_of_a_large_manifold_only_for_long_geodesics():
    assert [lenspec.length_spectrum(load("K14a1000"), length).method for length in (1, 4)] == ["tetrahedra", "pairs"]


@pytest.mark.parametrize(("name", "max_len"), [("o9_07586", 4), ("m004(100,1)", 5), ("m004(1000000000000,1)", 5)])
def test_auto_seeks_no_dirichlet_domain_that_would_take_longer_than_the_pairs(name, max_len, monkeypatch):
    """A short geodesic, a core whose powers give hundreds of faces, and a core that looks like a cusp."""
    monkeypatch.setattr("lenspec.geometry.orbit.planning.Chooser", None)
    assert lenspec.length_spectrum(name, max_len, engine="compiled").method == "pairs"


def test_a_recording_of_tiles_replays_by_pairs(tmp_path):
    file = tmp_path / "tiles.jsonl"
    file.write_text(
        "".join(json.dumps(line) + "\n" for line in command("trace m004 --stage tile --max-len 2 --method pairs").lines)
    )
    replayed = command(f"spectrum --replay {file} --max-len 2 --method pairs --format json").json
    assert (replayed["method"], replayed["verified"], len(replayed["geodesics"])) == ("pairs", False, 8)


def test_other_centres_are_refused():
    with pytest.raises(lenspec.BadInput, match="base points"):
        list(op.base_points("m004").pipe(op.orbit_search(max_len=1), op.pair_tiles()))
    with pytest.raises(lenspec.BadInput, match="pair_tiles"):
        op.tile(method="pairs")


@pytest.mark.parametrize("method", ["tetrahedra", "pairs"])
@pytest.mark.parametrize(("name", "structure"), [("m129", "auto"), (WEEKS, "finite")])
def test_arrays_hold_what_single_geodesics_would(name, structure, method):
    """More digits than an array has make every geodesic a single one."""
    options = {"method": method, "engine": "compiled"}
    arrays, singles = (lenspec.length_spectrum(load(name, structure), 3.6, digits=d, **options) for d in (15, 16))
    assert sum(len(part) for part in arrays._listed.parts if isinstance(part, GeodesicArray)) > len(arrays) / 2
    assert isinstance(singles._listed, tuple)
    assert [(g.word, g.element) for g in pickle.loads(pickle.dumps(arrays))] == [(g.word, g.element) for g in singles]
    assert all(
        g.length.overlaps(h.length) and g.torsion.overlaps(h.torsion) for g, h in zip(arrays, singles, strict=True)
    )
    ours, theirs = arrays.to_numpy(homology=True), singles.to_numpy(homology=True)
    assert np.array_equal(ours["word"], theirs["word"]) and np.array_equal(ours["homology"], theirs["homology"])


def random_matrix(rng, size):
    a, b, c = (acb(rng.gauss(0, size), rng.gauss(0, size)) for _ in range(3))
    return a, b, c, (1 + b * c) / a


def test_the_midpoint_is_half_a_length_beyond_the_foot():
    rng = random.Random(0)
    with FINE.working():
        for _ in range(50):
            u, v, s = random_matrix(rng, 3), random_matrix(rng, 3), random_matrix(rng, 1)[:2]
            g = product(u, inverse(v))
            value = eigenvalue(FINE, g)
            line = axis(FINE, g, value)
            head, tail = (sum(abs(z) ** 2 for z in line[k::2]) for k in (0, 1))
            moved = u[0] * s[0] + u[1] * s[1], u[2] * s[0] + u[3] * s[1]
            expected = level_along(line, (tail / head).sqrt() * abs(value), moved) * 2 * (head * tail).sqrt()
            assert stretch(g)[0] > 0 and abs(formulas.level_at_midpoint(u, v, s) / expected - 1) < 1e-40


@pytest.mark.parametrize("kappa", [0.0, 1e-9, 0.03, 0.9])
def test_every_point_of_the_ball_projects_into_the_shadow(kappa):
    rng = random.Random(1)
    with FINE.working():
        for _ in range(300):
            frame, radius = random_matrix(rng, rng.choice([0.5, 2, 6])), rng.uniform(0.1, 4)
            search = formulas.Search(0, 1, *cosh_and_sinh_above(radius), 0, 1)
            centre, height, close = formulas.projection(FINE, frame, kappa)
            shadow = formulas.shadow_of(*FINE.disc(centre), FINE.upper(height), kappa, search)
            x, y, stretched = *random_matrix(rng, 1)[:2], acb(radius / 2).exp()
            size = (abs(x) ** 2 + abs(y) ** 2).sqrt()
            turn = x / size, y / size, -y.conjugate() / size, x.conjugate() / size
            a, b, c, d = product((stretched, 0, 0, 1 / stretched), product(turn, frame))
            h = 1 / (abs(a) ** 2 + abs(c) ** 2)
            z = -(a.conjugate() * b + c.conjugate() * d) * h
            if kappa:
                along = (abs(1 + kappa * z) ** 2 + (kappa * h) ** 2).log() / 2
                gap = acb(along, (1 + kappa * z).arg()) - acb(shadow.centre) * kappa
                z = acb(gap.real, acb(0, gap.imag).exp().arg()) / kappa + shadow.centre
            assert close and abs(z.real - shadow.centre.real) < shadow.along
            assert abs(z.imag - shadow.centre.imag) < shadow.around
            assert kappa or abs(z - shadow.centre) < shadow.along


def blurred(rng, m, blur):
    """In doubles, and wrong by nearly so much of its norm."""
    centres, noise = np.array([*map(complex, m)]), np.array([*map(complex, random_matrix(rng, 1))])
    return tuple((centres + noise * 0.99 * blur * np.linalg.norm(centres) / np.linalg.norm(noise)).tolist())


@pytest.mark.parametrize("blur", [2.0**-16, 2.0**-45])
def test_the_kernels_midpoints_and_products_hold_the_truth(blur):
    rng = random.Random(3)
    with FINE.working():
        for _ in range(200):
            u, v = (random_matrix(rng, rng.choice([0.7, 30])) for _ in range(2))
            near_u, near_v = blurred(rng, u, blur), blurred(rng, v, blur)
            trace = sum(product(u, inverse(v))[::3])
            p, q = (origin_seen_from([a + sign * b for a, b in zip(u, v, strict=True)]) for sign in (1, -1))
            exact = [abs(trace - 2) * a + abs(trace + 2) * b for a, b in zip(p, q, strict=True)]
            t, x, y, z, error = unwanted_kernel.midpoint(near_u, near_v, blur)
            assert all(abs(a - b) < error for a, b in zip(exact, (t, complex(x, y), z), strict=True))
            errors = [blur * np.linalg.norm(m) for m in (near_u, near_v)]
            found, error = unwanted_kernel.times(near_u, errors[0], near_v, errors[1])
            assert sum(abs(a - b) ** 2 for a, b in zip(product(u, v), found, strict=True)) < error**2


@pytest.mark.parametrize("blur", [2.0**-17, 2.0**-45])
def test_a_midpoint_on_the_boundary_of_a_neighbourhood_is_kept(blur):
    rng, dropped = random.Random(4), 0
    with FINE.working():
        for _ in range(200):
            u, v = (random_matrix(rng, rng.choice([0.7, 30])) for _ in range(2))
            kappa, scale = rng.choice([0.0, 0.03, 0.9]), abs(sum(product(u, inverse(v))[::3]) ** 2 - 4)
            head, tail = (formulas.level_at_midpoint(u, v, end) * scale for end in formulas.ends(FINE, kappa))
            arguments = blurred(rng, u, blur), blurred(rng, v, blur), blur, kappa
            assert shifts_kernel._midpoint_may_be_inside(*arguments, FINE.upper(head * tail))
            dropped += not shifts_kernel._midpoint_may_be_inside(*arguments, FINE.upper(head * tail) / 2)
    assert dropped > 50


def test_the_trace_and_the_displacement_bound_the_midpoints_distance_and_factor():
    rng = random.Random(5)
    with FINE.working():
        for _ in range(200):
            g = random_matrix(rng, rng.choice([0.7, 3]))
            (excess, twist), q, cosh_d = stretch(g), abs(g[0] + g[3]) ** 2 / 2, origin_seen_from(g)[0]
            line = axis(FINE, g, eigenvalue(FINE, g))
            cosh_squared = math.prod(sum(abs(z) ** 2 for z in line[k::2]) for k in (0, 1))
            assert cosh_squared * (excess + 2) * (q - 2) < (cosh_d + 1) * q
            assert cosh_squared * twist**2 < (q + 2) * (cosh_d + 1)


@kernel
def _lattice_point_in_doubles(corners, a, b):
    point = shifts_kernel._lattice_point(corners[0], a, b)
    return point.mid, point.rad


@pytest.mark.parametrize("name", ["m015", "m004(30,1)"])
def test_the_kernels_lattice_points_hold_the_truth(name):
    rng, table = random.Random(6), load(name).attempt(FINE, rounds.corner_table)
    u, v = load(name).attempt(FINE, frames.corners_of)[0, 0].cusp.basis
    with FINE.working():
        for _ in range(200):
            a, b = (rng.randint(-(10**6), 10**6) for _ in range(2))
            centre, radius = _lattice_point_in_doubles(table, a, b)
            assert abs(u * a + v * b - centre) < radius < 1e-7


@kernel
def _shift_in_doubles(kappa, w, radius, entries):
    for k, entry in enumerate(shifts_kernel._shift(kappa, Ball(w, radius))):
        entries[k, 0], entries[k, 1] = entry.mid, entry.rad


def test_the_kernels_shift_holds_the_truth():
    rng, entries = random.Random(2), np.empty((4, 2), np.complex128)
    with FINE.working():
        for _ in range(300):
            kappa, w, error = 10 ** rng.uniform(-9, 0), complex(rng.gauss(0, 6), rng.gauss(0, 6)), rng.choice([0, 1e-9])
            _shift_in_doubles(kappa, w, float(error), entries)
            for (centre, radius), exact in zip(entries, frames.shift(FINE, kappa, acb(w) + error), strict=True):
                assert abs(exact - complex(centre)) <= radius.real
                assert radius.real < (1e-10 + 1e4 * error) * np.exp(kappa * abs(w) / 2)


def test_a_route_is_left_unfiled_only_if_nothing_can_repeat_it():
    """The square of the first has the excess 6, and the third may be a conjugate of the second."""
    low = np.array([1.0, 2.0, 2.0, 3.0, 6.0])
    assert repeats._alone(repeats._Measured(None, low, low + 1e-6)).tolist() == [False, False, True, True, True]
