"""The memory limit is one that the system would let a run reach."""

import resource

import psutil
import pytest
from lenspec import LimitReached, length_spectrum
from lenspec.pipelines import memory
from lenspec.pipelines.limits import Limits

GB = 2**30


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": GB}),
        ("0::/job", {"job/memory.max": 2 * GB, "job/memory.high": GB}),
        ("5:cpu:/\n4:memory:/slurm/job:1\n0::/", {"memory/slurm/job:1/memory.limit_in_bytes": GB}),
        ("4:memory:/docker/unseen", {"memory/memory.limit_in_bytes": GB}),
    ],
)
def test_the_tightest_control_group_counts(tmp_path, monkeypatch, membership, files):
    for name, content in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_capacity", memory._capacity.__wrapped__)
    assert Limits(None, None).max_memory == 0.8
    assert Limits(None, 5).max_memory == 5


@pytest.mark.parametrize(("kind", "measure"), [("AS", "vms"), ("DATA", "data"), ("RSS", "rss")])
def test_ulimit_caps_even_a_limit_that_was_given(kind, measure):
    kind, used = getattr(resource, f"RLIMIT_{kind}"), psutil.Process().memory_info()
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (getattr(used, measure, used.rss) + GB, before[1]))
    try:
        assert Limits(None, 100).max_memory == pytest.approx(used.rss / GB + 0.8, abs=0.05)
    finally:
        resource.setrlimit(kind, before)


def test_a_cutoff_beyond_ulimit_is_refused_at_once(monkeypatch):
    limit = psutil.Process().memory_info().vms + GB
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (limit if kind == resource.RLIMIT_AS else -1, -1))
    with pytest.raises(LimitReached, match="memory limit is"):
        length_spectrum("m004", 14, max_memory=1e12, timeout=5, as_given=True)
