"""The search's kernel against its generic twin, and its bounds against Arb."""

import functools
import itertools
import math
import random

import lenspec
import numpy as np
import pytest
import snappy
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.engine import COMPILED
from lenspec.geometry.doubles.products import squared_norm
from lenspec.geometry.orbit import representatives, search, search_kernel
from lenspec.geometry.orbit.block_kernel import LANES
from lenspec.geometry.orbit.faces_kernel import BITS, multiplied_out
from lenspec.geometry.orbit.planning import planned
from lenspec.geometry.orbit.rotations_kernel import ROTATION, TURNS, conjugated, go_on_rotating, start_rotating, turn
from lenspec.geometry.orbit.search import Range, Window
from lenspec.geometry.orbit.words import Words
from lenspec.geometry.space.spinors import inverse, square

WEEKS = "m003(-3,1)"


@functools.cache
def orbit_of(name):
    manifold = snappy.Manifold("m004").covers(6, cover_type="cyclic")[0] if name == "cover" else name
    return planned(lenspec.load(manifold), Arb(), COMPILED, 3.0).certified


def by_kernel(proof, wanted, budget):
    """The words, in jobs of this size."""
    seeds, found = search.descend(proof, wanted, Words.of([b""]), 1).postponed, []
    while len(seeds):
        (words, seeds, _), doubtful = search_kernel.descend(proof.table, wanted, seeds, budget)
        assert not len(doubtful)
        found += words
    return sorted(found)


@pytest.mark.parametrize("name", [WEEKS, "m004", "cover"])
def test_both_twins_find_the_same_words(name):
    def compare(proof):
        assert (len(proof.sites) > BITS) == (name == "cover")
        window = search.range_of(proof.bk, Window(1.0, 2.5), proof.cover.cosh)
        for wanted in Range(6.0), window._replace(furthest=min(window.furthest, 11.0)):
            expected = sorted(search.descend(proof, wanted, Words.of([b""]), 10**6).wanted)
            assert expected and by_kernel(proof, wanted, 10**6) == by_kernel(proof, wanted, 7) == expected

    orbit_of(name).attempt(Arb(), COMPILED, compare)


def test_no_word_is_lost_while_its_rotations_wait_for_a_full_block():
    def compare(proof):
        wanted = search.range_of(proof.bk, Window(0.0, 5.0), proof.cover.cosh)
        # So small a job never fills a block of rotations.
        assert by_kernel(proof, wanted, 10**6) == by_kernel(proof, wanted, LANES - 1)

    orbit_of(WEEKS).attempt(Arb(), COMPILED, compare)


def test_a_full_trail_postpones_the_rest(monkeypatch):
    def compare(proof):
        expected = by_kernel(proof, Range(60.0), 10**6)
        monkeypatch.setattr(search_kernel, "LONGEST_TRAIL", 0)
        assert len(search_kernel.descend(proof.table, Range(60.0), Words.of([b"\0"]), 10**6)[0].postponed)
        assert by_kernel(proof, Range(60.0), 10**6) == expected

    orbit_of(WEEKS).attempt(Arb(), COMPILED, compare)


def test_few_elements_are_found_for_a_geodesic():
    def count(proof):
        return len(by_kernel(proof, search.range_of(proof.bk, Window(0.0, 5.0), proof.cover.cosh), 10**6))

    assert 1256 <= orbit_of(WEEKS).attempt(Arb(), COMPILED, count) < 1.6 * 1256


@pytest.mark.parametrize("name", [WEEKS, "m004"])
@pytest.mark.parametrize("blur", [0, 1e-12])
def test_a_rotation_holds_the_truth(name, blur):
    table, chance = orbit_of(name).attempt(Arb(), COMPILED, lambda proof: proof.table).copy(), random.Random(0)
    faces = table.view(np.recarray)[0]
    faces.gluings[:] += blur * np.exp(2j * math.pi * np.random.default_rng(0).random(faces.gluings.shape))
    faces.gluing_errors[:] += 2.001 * blur
    faces.sizes[:] += 4.002 * blur

    def check(proof):
        for _ in range(25):
            word = bytes(chance.choices(range(faces.count), k=chance.randint(1, 9)))
            g, drift = multiplied_out(faces, word)
            error = 1.002 * drift * math.sqrt(squared_norm(g))
            for _ in word:
                g, error = conjugated(g, math.sqrt(squared_norm(g)), error, faces, word[-1])
                word = word[-1:] + word[:-1]
                truth = sum(square(z - complex(m)) for z, m in zip(proof.of_word(word), g, strict=True))
                assert truth < error**2 < math.inf

    orbit_of(name).attempt(Arb(512), COMPILED, check)


def test_a_rotation_that_ties_drops_nothing():
    """Those of a power of one letter are all the same element, but are rounded differently."""
    faces = orbit_of(WEEKS).attempt(Arb(), COMPILED, lambda proof: proof.table).view(np.recarray)[0]
    rotations, turns = np.zeros(faces.count, ROTATION).view(np.recarray), np.zeros(1, TURNS).view(np.recarray)[0]
    for s, rotation in enumerate(rotations):
        start_rotating(rotation, *multiplied_out(faces, bytes([s] * 8)), 0, s)
    for _ in range(8):
        turn(faces, rotations, turns)
        assert turns.hopeful[: faces.count].all()
        for s, rotation in enumerate(rotations):
            go_on_rotating(rotation, rotation, turns, s, rest=rotation)


@pytest.mark.filterwarnings("error")
def test_a_long_axis_is_followed_either_way_without_a_warning():
    def follow(proof):
        domain = representatives.Completed(proof, ())
        for s, t in itertools.permutations(range(6), 2):
            g = proof.of_word([s] * 60 + [t])
            assert representatives._is_nearest(domain, g) == representatives._is_nearest(domain, inverse(g))

    orbit_of(WEEKS).attempt(Arb(512), COMPILED, follow)
