"""An engine changes to the kernels when its run's work pays for them, and that never changes an answer."""

import json
import os
import pickle
import random
import subprocess
import sys
from functools import partial

import lenspec
import numba
import numpy as np
import pytest
from lenspec import operators
from lenspec.applications import to_json
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles import engine as engines
from lenspec.geometry.doubles.compiling import Kernel, kernel
from lenspec.geometry.doubles.engine import COMPILED, GENERIC, Engine
from lenspec.geometry.spectrum import candidates
from lenspec.geometry.structure.at_hand import GeometryAtHand
from lenspec.geometry.tiling import point_tiling
from lenspec.geometry.topology.elements import ElementArray
from lenspec.streams import Tally
from spectra import assert_agrees


def new_kernel():
    return kernel(lambda x: x + 1)


@pytest.fixture
def cold_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def jobs_before_the_kernel(engine):
    unloaded = new_kernel()
    return next(jobs for jobs in range(1000) if engine.runs(unloaded, 0.125))


def test_a_large_job_compiles_at_once_and_no_other_run_hears_of_it(cold_cache):
    engine = Engine()
    assert not engine.runs(new_kernel(), 1.0)
    assert engine.runs(new_kernel(), 1.0, to_come=100.0)
    assert engine.runs(new_kernel())
    assert not Engine().runs(new_kernel(), 1.0)


def test_small_jobs_add_up_and_a_cached_kernel_pays_sooner(cold_cache):
    assert jobs_before_the_kernel(Engine()) == jobs_before_the_kernel(Engine(alone=True)) == 119
    (loaded := new_kernel())(1)
    assert jobs_before_the_kernel(Engine(alone=True)) == 2
    assert jobs_before_the_kernel(Engine()) == 0
    assert Engine(alone=True).runs(loaded)
    assert not Engine("generic").runs(loaded, 100.0)


def test_a_worker_gets_an_engine_of_its_own(cold_cache):
    engine = Engine(alone=True)
    before = pickle.dumps(engine)
    assert engine.runs(new_kernel(), 100.0)
    assert pickle.dumps(engine) == before
    assert not (sent := pickle.loads(before)).alone and jobs_before_the_kernel(sent) == 119


def test_runs_that_share_an_engine_end_up_on_the_kernels(monkeypatch):
    call, calls, engine = Kernel.__call__, [], Engine()
    monkeypatch.setattr(engines, "WORTH_COMPILING", 1.0)
    monkeypatch.setattr(Kernel, "is_loaded", lambda self: False)
    monkeypatch.setattr(Kernel, "is_cached", lambda self: False)
    monkeypatch.setattr(Kernel, "__call__", lambda self, *given: calls.append(self.__name__) or call(self, *given))
    first = lenspec.systole("m004", engine=engine)
    assert not calls
    while "classify" not in calls:
        assert lenspec.systole("m004", engine=engine) == first
    assert "expand" in calls


def test_with_the_compiler_switched_off_the_generic_code_answers(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    monkeypatch.setattr(Kernel, "is_loaded", lambda self: False)
    monkeypatch.setattr(Kernel, "__call__", lambda *_: pytest.fail("a kernel ran"))
    assert_agrees(lenspec.length_spectrum("m004", 1.7, engine="compiled"), "m004", "1.7")


def test_an_unknown_engine_is_refused():
    with pytest.raises(lenspec.BadInput, match="auto, compiled or generic"):
        operators.tile(engine="fast")


# The answer does not depend on the engine.


@pytest.mark.parametrize(("name", "structure"), [("m015", "ideal"), ("m003(-3,1)", "ideal"), ("m003(-3,1)", "finite")])
def test_the_twins_come_to_the_same_tiles_by_the_same_paths(name, structure):
    def tiles(first, second):
        tiling = point_tiling.PointTiling(0, GeometryAtHand(manifold, Arb(), first, Tally()))
        early = [tile for batch, _ in tiling.grow(1.5) for tile in batch]
        tiling.engine = second
        late = [tile for batch, _ in tiling.grow(2.2) for tile in batch]
        assert early and late and (tiling.tiler is not None) == second.has_kernels
        return early + late

    manifold = lenspec.load(name, structure=structure)
    assert tiles(GENERIC, GENERIC) == tiles(GENERIC, COMPILED) == tiles(COMPILED, COMPILED)


def test_a_kernel_whose_bounds_straddle_the_grid_leaves_the_lower_one_to_the_backend(monkeypatch):
    def lower_bounds(engine):
        tally = Tally()
        return candidates.excess_bounds(manifold, loops, Arb(), engine, tally)[0].tolist(), tally.fallbacks

    manifold, measure = lenspec.load("m004"), candidates.measure
    loops = ElementArray.of(geodesic.element for geodesic in lenspec.length_spectrum(manifold, 3, method="tetrahedra"))
    expected, _ = lower_bounds(GENERIC)
    assert lower_bounds(COMPILED) == (expected, 0)
    monkeypatch.setattr(candidates, "measure", lambda *given: measure(*given) * np.array([[1 - 1e-5], [1]]))
    blurred, fallbacks = lower_bounds(COMPILED)
    assert blurred == expected and 0 < fallbacks < len(loops)


def test_only_positive_bounds_on_one_step_of_the_grid_are_decided():
    low, high = np.array([(1, 1 + 1e-12), (1, 1.1), (0, 1e-9), (-1, -1), (np.nan, 1), (1, np.nan), (np.inf, np.inf)]).T
    low, places = low.copy(), np.empty(len(low), np.int64)
    assert places[: candidates.put_on_grid(low, high.copy(), places)].tolist() == [1, 2, 3, 4, 5]
    assert 1 - 2**-15 < low[0] == candidates.on_grid(1.0) < 1 and low[-1] == candidates.on_grid(np.inf) == np.inf


class Fickle(Engine):
    """Tosses a coin for each step."""

    def __init__(self):
        super().__init__()
        self.coin = random.Random(0)

    def runs(self, function, seconds=0.0, to_come=0.0):
        return self.coin.random() < 0.5


def answer(result):
    return {key: value for key, value in to_json(result).items() if key != "bits"}


@pytest.mark.parametrize(
    "compute",
    [
        partial(lenspec.length_spectrum, "m004", 2.5, method="tetrahedra"),
        partial(lenspec.length_spectrum, "m129", count=5),
        partial(lenspec.length_spectrum, "m003(-3,1)", 1.3),
        partial(lenspec.length_spectrum, "m003(-3,1)", 0.8, structure="finite"),
        partial(lenspec.length_spectrum, "m015", 2.5, method="orbit"),
        partial(lenspec.systole, "m004(5,1)"),
        partial(lenspec.margulis, "m015"),
    ],
    ids=lambda compute: f"{compute.func.__name__} {compute.args} {compute.keywords}",
)
def test_any_mix_of_kernels_and_generic_code_gives_the_same_answer(compute):
    expected = answer(compute(engine="compiled"))
    for options in {"engine": "generic"}, {"engine": Fickle()}, {"engine": "compiled", "jobs": 2}:
        assert answer(compute(**options)) == expected


PROGRAM = """
import json, lenspec, sys
from lenspec.applications import to_json

results = lenspec.systole("m003(-3,1)"), lenspec.length_spectrum("m004", 2.2), lenspec.margulis("m015")
print(json.dumps({"answers": [*map(to_json, results)], "kernels": "numba" in sys.modules}))
"""


def test_the_default_engine_prints_the_same_with_a_cold_cache_and_a_warm_one(tmp_path):
    def printed(**environment):
        line = [sys.executable, "-c", PROGRAM]
        done = subprocess.run(line, env=os.environ | environment, capture_output=True, text=True, check=True)
        return json.loads(done.stdout)

    cold, warm = printed(NUMBA_CACHE_DIR=str(tmp_path)), printed()
    assert warm["kernels"] and not cold["kernels"]
    assert cold["answers"] == warm["answers"]
