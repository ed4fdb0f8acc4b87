"""Small jobs run the generic code, and a process changes to the kernels when its work pays for them."""

import os
import subprocess
import sys

import lenspec
import numba
import pytest
from lenspec import operators
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles import engine
from lenspec.geometry.doubles.compiling import Kernel, kernel
from lenspec.geometry.structure import tables
from lenspec.geometry.tiling import point_tiling
from lenspec.geometry.tiling.centres import Point
from lenspec.streams import Tally
from spectra import assert_agrees


def new_kernel():
    return kernel(lambda x: x + 1)


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    monkeypatch.setattr(engine, "_asked", 0.0)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def test_a_large_job_compiles_at_once(new_process):
    assert not engine.kernels_pay(1.0, new_kernel())
    assert engine.kernels_pay(1.0, new_kernel(), to_come=100.0)
    assert engine.kernels_pay(0.0, new_kernel())


def test_small_jobs_add_up_and_a_cached_kernel_pays_sooner(new_process, monkeypatch):
    def jobs_before_the_kernel():
        monkeypatch.setattr(engine, "_asked", 0.0)
        unloaded = new_kernel()
        return next(jobs for jobs in range(1000) if engine.kernels_pay(0.125, unloaded))

    assert jobs_before_the_kernel() == 119
    new_kernel()(1)
    assert jobs_before_the_kernel() == 2


def test_a_first_small_job_does_without_numba(tmp_path):
    program = "import lenspec, sys; print(lenspec.systole('m003(-3,1)').verified, 'numba' in sys.modules)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True False\n", "")


def test_a_process_with_many_small_jobs_ends_up_on_the_kernels(monkeypatch):
    lenspec.systole("m004")
    call, calls = Kernel.__call__, []
    monkeypatch.setattr(engine, "_asked", 0.0)
    monkeypatch.setattr(engine, "WORTH_COMPILING", 1.0)
    monkeypatch.setattr(Kernel, "is_loaded", lambda self: False)
    monkeypatch.setattr(Kernel, "__call__", lambda self, *given: calls.append(self.__name__) or call(self, *given))
    first = lenspec.systole("m004")
    assert not calls
    while "classify" not in calls:
        assert lenspec.systole("m004") == first
    assert "expand" in calls


def test_with_the_compiler_switched_off_the_generic_code_answers(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    monkeypatch.setattr(Kernel, "is_loaded", lambda self: False)
    monkeypatch.setattr(Kernel, "__call__", lambda *_: pytest.fail("a kernel ran"))
    assert_agrees(lenspec.length_spectrum("m004", 1.7, engine="compiled"), "m004", "1.7")


@pytest.mark.parametrize("name", ["m004", "m003(-3,1)"])
def test_the_kernel_takes_over_between_rounds_and_neither_loses_nor_repeats(name):
    def tiles(first_compiled):
        tiling = point_tiling.PointTiling(Point(manifold, 0), Arb(), first_compiled, Tally())
        early = [tile for batch, _ in tiling.grow(1.5) for tile in batch]
        tiling.compiled = True
        late = [tile for batch, _ in tiling.grow(3.0) for tile in batch]
        assert early and late and tiling.tiler is not None
        return len(early + late), tiling.tiler.table.cells()

    manifold = lenspec.load(name)
    assert tiles(False) == tiles(True)


@pytest.mark.parametrize("name", ["m003(-3,1)", "m004"])
def test_a_stream_that_is_read_again_keeps_its_paths_though_the_kernel_has_come_to_pay(name, monkeypatch):
    def paths(stream):
        return [tile for event in stream for tile in event.tiles]

    lenspec.systole(name, engine="compiled")
    points = operators.base_points(name)
    stream = points.pipe(operators.tile(max_len=1.5))
    with monkeypatch.context() as patch:
        patch.setattr(point_tiling, "in_use", lambda kernel: False)
        patch.setattr(tables, "in_use", lambda kernel: False)
        patch.setattr(point_tiling, "kernels_pay", lambda *_, **__: False)
        first = paths(stream)
    assert paths(stream) == first != paths(points.pipe(operators.tile(max_len=1.5, engine="compiled")))


def test_an_unknown_engine_is_refused():
    with pytest.raises(lenspec.BadInput, match="auto, compiled or generic"):
        operators.tile(engine="fast")
