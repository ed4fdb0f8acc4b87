"""The user's random numbers are theirs, and ours do not depend on them."""

import platform
import random
from types import SimpleNamespace

import lenspec
import numpy as np
import pytest
import snappy
from lenspec.applications import cosmetic
from lenspec.geometry.foreign import library
from lenspec.geometry.foreign.covers import homology_of_covers
from lenspec.geometry.foreign.filled import Filler
from lenspec.geometry.retriangulating import faster_description, read

FINITE = snappy.Manifold("m004(1,2)").filled_triangulation()
SOURCES = ["dLQbcccdxwb", "m135(1,3)", "Braid[1,-2]", "Bundle(S_{1,1},[a0,B1])", "DT:dadbcda", "15n4321", "b++LLR"]
SOURCES += [snappy.Link("5_2"), FINITE, FINITE.triangulation_isosig(False), snappy.Manifold("m125(3,4)")]


def everything():
    found = [read(source) for source in SOURCES]
    found += [faster_description(read(name), lambda other: 0.2 * len(other)) for name in ("o9_00637", "m003(-3,1)")]
    return found, lenspec.systole("m007(3,1)").systole, cosmetic("m129(0,0)(1,3)").pairs


def draws():
    return [library._c_library().rand() for _ in range(5)], random.random(), np.random.random()


def seed_all(seed):
    for set_seed in (snappy.set_rand_seed, random.seed, np.random.seed):
        set_seed(seed)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="elsewhere C's state cannot be saved")
def test_the_users_generators_are_untouched_and_do_not_matter():
    results = []
    for seed in (11, 12):
        seed_all(seed)
        expected = draws()
        seed_all(seed)
        results.append(everything())
        assert draws() == expected
    assert results[0] == results[1]


@pytest.mark.parametrize("can_save", [True, False])
def test_a_users_loop_keeps_its_variety_and_its_seed(can_save, monkeypatch):
    if not can_save:
        c = library._c_library()
        monkeypatch.setattr(library, "_c_library", lambda: SimpleNamespace(rand=c.rand, srand=c.srand))

    def loop():
        snappy.set_rand_seed(5)
        for _ in range(100):
            copy = snappy.Manifold("K13a100")
            copy.randomize()
            read("dLQbcccdxwb")
            yield copy.triangulation_isosig()

    assert len(set(first := list(loop()))) > 3 and list(loop()) == first


def test_reginas_generator_is_untouched():
    engine = pytest.importorskip("regina").RandomEngine
    engine.reseedWithDefault()
    expected = [engine.rand(10**9) for _ in range(2)]
    engine.reseedWithDefault()
    first = engine.rand(10**9)
    assert cosmetic("s789").no_purely_cosmetic  # which needs Regina
    assert [first, engine.rand(10**9)] == expected


@pytest.mark.parametrize(("name", "slope"), [("m004", (0, 1)), ("m004", (1, 0)), ("t07211", (1, 1)), ("m006", (7, 9))])
def test_covers_agree_with_snappys_and_ask_for_one_core(name, slope, monkeypatch):
    filler, low_index = Filler(read(name), 1000, lambda: None), pytest.importorskip("low_index")
    degrees, filled, search = range(2, 7), snappy.Manifold(filler.text(slope)), low_index.permutation_reps
    expected = [sorted(sorted(c.homology().elementary_divisors()) for c in filled.covers(d)) for d in degrees]

    def on_one_core(*arguments, num_threads):
        assert num_threads == 1
        return search(*arguments, num_threads=1)

    monkeypatch.setattr(low_index, "permutation_reps", on_one_core)
    assert [sorted(map(sorted, homology_of_covers(filler.group(slope), d, lambda: None))) for d in degrees] == expected
