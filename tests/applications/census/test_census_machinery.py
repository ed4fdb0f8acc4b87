"""Workers that hang or die, runs that are cut off, and Dask. The job is a stand-in with no mathematics."""

import errno
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib import import_module
from pathlib import Path

import psutil
import pytest
from command_line import lenspec
from lenspec import BadInput, Undecided
from lenspec.applications.census.findings import Reading
from lenspec.geometry.orbit.jobs import Jobs
from lenspec.pipelines.limits import Limits
from lenspec.streams import generate, iterate

DATA = Path(__file__).parents[2] / "data" / "census"
ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join([str(DATA), *sys.path])}
DASK = "lenspec.applications.census.dask"
NAMES = [f"m{n}" for n in range(20)]


@pytest.fixture
def plan(monkeypatch):
    monkeypatch.syspath_prepend(DATA)
    from hazards import plan

    return plan


def names_of(rows):
    return sorted(row["manifold"] for row in rows)


def errors_of(rows):
    return {row["manifold"]: row["error"] for row in rows if "error" in row}


def stored(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def running(*arguments, **settings):
    process = psutil.Popen([sys.executable, *map(str, arguments)], **{"env": ENVIRONMENT, **settings})
    try:
        yield process
    finally:
        kill(process)


def kill(process):
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def test_a_worker_that_hangs_or_dies_costs_that_row_only(plan):
    names = [*NAMES[:5], "hang", *NAMES[5:10], "die", *NAMES[10:]]
    rows = list(plan(names, jobs=2, timeout=0.2).rows())
    assert names_of(rows) == sorted(names)
    errors = errors_of(rows)
    assert errors.keys() == {"hang", "die"}
    assert "time limit of 0.2 s" in errors["hang"]
    assert "died" in errors["die"]
    assert {row["manifold"]: row["tetrahedra"] for row in rows if "error" in row} == {"hang": 1, "die": None}
    assert {row["threads"] for row in rows if "error" not in row} == {"1"}


def test_a_row_is_not_charged_for_the_start(plan, monkeypatch):
    monkeypatch.setenv("HAZARD_AT_START", "1.5")
    assert errors_of(plan(NAMES, timeout=0.01).rows()) == {}


def test_workers_that_cannot_start_blame_no_manifold(plan, monkeypatch, tmp_path):
    monkeypatch.setenv("HAZARD_AT_START", "die")
    with pytest.raises(Undecided, match="exit code 7"):
        list(plan(NAMES, tmp_path / "out").rows())
    assert stored(tmp_path / "out") == []


def test_jobs_work_side_by_side_and_end_with_the_subscription(plan, tmp_path):
    out = tmp_path / "out"
    with closing(iterate(generate(plan([f"wait {tmp_path}/never", *NAMES], out, jobs=2).rows))) as rows:
        first = next(rows)
        with pytest.raises(BadInput, match="in use"):
            list(plan(NAMES, out).rows())
    assert has_ended(first["pid"])
    assert list(plan(["m0"], out).rows()) == [first]


def test_resuming_after_kill_9(plan, tmp_path):
    out, gate = tmp_path / "out", tmp_path / "gate"
    names = [*NAMES[:10], f"wait {gate}", *NAMES[10:]]
    script = f"import hazards, pathlib; list(hazards.plan({names}, pathlib.Path({str(out)!r})).rows())"
    with running("-c", script) as run:
        until(lambda: out.exists() and out.read_text().count("\n") == 10)
        run.kill()
        before = stored(out)
        until(lambda: has_ended(before[0]["pid"]))
    assert Reading([out]).findings().gaps == ["A run is not finished: it had 11 of its 21 manifolds left."]
    gate.touch()
    assert names_of(plan(names, out).rows()) == names_of(stored(out)) == sorted(names)
    assert stored(out)[:10] == before
    assert Reading([out]).findings().gaps == []


def test_a_run_is_finished_by_one_that_covers_its_source_and_by_no_other(plan, tmp_path):
    out = tmp_path / "out"
    with closing(plan(NAMES[:5], out).rows()) as rows:
        next(rows)
    list(plan(NAMES[10:], out).rows())
    assert Reading([out]).findings().gaps == ["A run is not finished: it had 4 of its 5 manifolds left."]
    list(plan(NAMES, out).rows())
    assert Reading([out]).findings().gaps == []
    assert names_of(stored(out)) == sorted(NAMES)


def test_a_finished_run_stays_so_when_its_last_row_is_retried_alone(plan, tmp_path):
    out, failing = tmp_path / "out", f"needs {tmp_path}/never"
    list(plan(["a", failing], out).rows())
    list(plan([failing], out, retry_failed=True).rows())
    assert Reading([out]).findings().gaps == []


def test_the_jobs_share_the_memory_unless_a_limit_is_given(plan):
    def limits(**options):
        return {row["memory"] for row in plan(NAMES, jobs=4, **options).rows()}

    assert limits() == {Limits(None, None).max_memory / 4}
    assert limits(max_memory=3) == {3}


def test_a_worker_leaves_sigterm_to_its_parent(plan):
    assert errors_of(plan(["terminate"]).rows()) == {}


def test_a_run_needs_neither_fcntl_nor_alarms_which_windows_lacks(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import signal, sys\nsys.modules.update(fcntl=None)\ndel signal.SIGALRM, signal.setitimer"
    )
    script = """if True:
        import hazards, pathlib
        plan = hazards.plan(["a", "hang"], pathlib.Path("out"), timeout=0.01)
        list(plan.rows())
        with plan.start():
            list(plan.rows())"""
    environment = ENVIRONMENT | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ENVIRONMENT['PYTHONPATH']}"}
    run = subprocess.run([sys.executable, "-c", script], env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert run.stderr.endswith("out is in use by another run\n")
    assert ["time limit" in row.get("error", "") for row in stored(tmp_path / "out")] == [False, True]


def test_resuming_after_a_full_disk(plan, tmp_path):
    out = tmp_path / "out"
    script = (
        "import hazards, pathlib, resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000));"
        f"list(hazards.plan({NAMES}, pathlib.Path({str(out)!r})).rows())"
    )
    run = subprocess.run([sys.executable, "-Bc", script], env=ENVIRONMENT, capture_output=True, text=True)
    assert "LimitReached: cannot write" in run.stderr
    assert out.stat().st_size == 1000
    list(plan(NAMES, out).rows())
    assert names_of(stored(out)) == sorted(NAMES)


def test_a_file_can_be_torn_at_any_byte(plan, tmp_path):
    out = tmp_path / "out"
    list(plan(["a", "b"], out).rows())
    whole = out.read_bytes()
    for size in range(len(whole) + 1):
        out.write_bytes(whole[:size] + b"\0" * (size % 7 == 0 and whole[size : size + 1] != b"\n"))
        with plan(["a", "b"], out).start() as run:
            kept = whole[: size + 1].count(b"\n")
            assert [entry.name for entry in run.todo] == ["a", "b"][kept:]
        assert out.read_bytes() == b"".join(whole.splitlines(keepends=True)[:kept])


def test_failures_stand_until_they_are_retried(plan, tmp_path):
    out, need = tmp_path / "out", tmp_path / "need"
    names = ["a", f"needs {need}", "b"]
    first = list(plan(names, out).rows())
    need.touch()
    assert list(plan(names, out).rows()) == first
    assert len(errors_of(first)) == 1
    again = list(plan(names, out, retry_failed=True).rows())
    assert again == stored(out)
    assert again[:2] == [first[0], first[2]]
    assert names_of(again) == sorted(names)
    assert errors_of(again) == {}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_superseded_row_is_dropped_while_the_lock_is_kept(plan, tmp_path, encoding):
    out = tmp_path / "out"
    job = plan([]).job
    rows = [{"manifold": "a", "attempt": attempt, "census": job.settings} for attempt in (1, 2)]
    out.write_text("".join(json.dumps(row) + "\r\n" for row in rows), encoding)
    with plan(["a"], out).start():
        assert stored(out) == rows[1:]
        with pytest.raises(BadInput, match="in use"):
            list(plan(["a"], out).rows())
    assert {path.name for path in tmp_path.iterdir()} <= {"out", ".out.lock"}


def test_the_source_and_the_limits_may_change_but_not_the_settings(plan, tmp_path):
    out = tmp_path / "out"
    list(plan(["a", "b"], out).rows())
    assert names_of(plan(["c", "b"], out, timeout=99, jobs=2).rows()) == ["b", "c"]
    assert names_of(stored(out)) == ["a", "b", "c"]
    with pytest.raises(BadInput, match=r"digits 15 \(now 30\)"):
        list(plan(["a"], out, digits=30).rows())


@pytest.mark.parametrize("text", ["my thesis", "m004\nm003\n", '{"manifold":"m004"}', '{"manifold":"m\n'])
def test_any_other_file_is_refused_untouched(plan, tmp_path, text):
    out = tmp_path / "out"
    out.write_text(text)
    with pytest.raises(BadInput, match="line 1"):
        list(plan(["a"], out).rows())
    assert out.read_text() == text


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler on loopback, and its two workers."""
    import_module(DASK)
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    settings = {
        "env": ENVIRONMENT
        | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0", "DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
        "stderr": subprocess.DEVNULL,
    }
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        scheduler, *workers = (
            stack.enter_context(running("-m", DASK, *command, *local, **settings))
            for command in [["scheduler", "--port", port], *[["worker", address, "--nthreads", 1]] * 2]
        )
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, scheduler, workers


def test_a_spectrum_on_dask_survives_the_loss_of_a_worker(cluster, monkeypatch):
    address, _, workers = cluster
    line, submit, submitted = "spectrum m003(-3,1) --max-len 6.5 --format csv", Jobs.submit, []

    def killing(self, *arguments):
        submitted.append(self.workers is not None)
        # The run without a cluster comes first, and shows how many jobs there are.
        if submitted.count(True) == submitted.count(False) - 5 > 0 and submitted[-1]:
            kill(workers[0])
        return submit(self, *arguments)

    monkeypatch.setattr(Jobs, "submit", killing)
    expected = lenspec(line).out
    assert lenspec(line, "--scheduler", address).out == expected
    assert has_ended(workers[0].pid) and submitted.count(True) >= submitted.count(False) > 12


def test_dask_survives_bad_rows_and_the_loss_of_a_worker(plan, cluster, tmp_path):
    address, scheduler, workers = cluster
    out, names = tmp_path / "out", [f"m{n}" for n in range(600)]
    names[200], names[300], names[400] = "hang", "die", "patricide"
    for done, row in enumerate(plan(names, out, address, timeout=0.2).rows()):
        if done == 50:
            kill(next(w for w in workers if row["parent"] in [child.pid for child in w.children()]))
    rows = stored(out)
    assert names_of(rows) == sorted(names)
    assert errors_of(rows).keys() == {"hang", "die", "patricide"}

    rows = plan(NAMES, None, address).rows()
    last = [next(rows) for _ in NAMES][-1]
    assert list(rows) == []
    assert has_ended(last["pid"])

    rows = plan(["a", f"wait {tmp_path}/never"], None, address).rows()
    next(rows)
    kill(scheduler)
    with pytest.raises(Undecided, match="lost"):
        next(rows)


def test_a_fault_of_one_dask_worker_costs_no_row_and_is_named_when_all_have_it(plan, monkeypatch, tmp_path):
    import_module(DASK)
    from distributed import LocalCluster, get_worker

    broken, start = {0}, subprocess.Popen

    def start_or_fail(*arguments, **settings):
        if get_worker().name in broken:
            raise OSError(errno.EMFILE, "Too many open files")
        return start(*arguments, **settings)

    sizes = {"n_workers": 2, "threads_per_worker": 2, "memory_limit": 2**31}
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(processes=False, **sizes, **local) as threads, monkeypatch.context() as patch:
        patch.setattr(subprocess, "Popen", start_or_fail)
        patch.setattr("lenspec.applications.census.cluster.SECONDS_AFTER_A_FAULT", 0.01, raising=False)
        rows = list(plan(NAMES, None, threads.scheduler_address).rows())
        assert (names_of(rows), errors_of(rows)) == (sorted(NAMES), {})
        assert {row["memory"] for row in rows} == {0.8}
        broken.add(1)
        with pytest.raises(Undecided, match=r"no Dask worker can compute.*Too many open files"):
            list(plan(NAMES, None, threads.scheduler_address).rows())
