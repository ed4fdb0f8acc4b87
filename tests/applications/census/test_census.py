"""Sources, and whole runs with the real mathematics."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import command_line
import lenspec
import pytest
import snappy
from lenspec import BadInput
from lenspec.applications import to_json
from lenspec.applications.census import census
from lenspec.applications.census.job import Entry, Job
from lenspec.applications.census.sources import entries_of
from lenspec.operators.options import Options
from lenspec.streams import iterate

VERSION_1 = Path(__file__).parents[2] / "data" / "census" / "version-1.jsonl"
COMMAND = [sys.executable, "-m", "lenspec", "census"]


def names(source, **filters):
    return [entry.name for entry in entries_of(source, **filters)]


def row_of(name, compute="systole", max_len=None, count=None, stopper=None):
    return Job.checked(compute, Options(), max_len=max_len, count=count, stopper=stopper).row(Entry(name))


def stored(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_a_census_with_a_slice_or_a_filter():
    assert names("OrientableCuspedCensus[1:3]") == ["m004", "m006"]
    assert names("OrientableCuspedCensus", tetrahedra=2) == ["m003", "m004"]
    assert names("OrientableCuspedCensus", tetrahedra=4, cusps=2) == ["m125", "m129", "m202", "m203"]
    assert names("OrientableClosedCensus[:1]") == ["m003(-3,1)"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "m004\nm003(-3,1)",
        "# two, not three\r\n\r\n m004  # a knot\r\nm003(-3,1)\r\nm004\r\n",
        'Name\rm004\r"m003(-3,1)"\r',
        "m004,2.03\nm003(-3,1),0.94\n,\n",
        'My manifolds, May,,\n,,\nid,Manifold,note\n1,m004,"a # b"\n2,m003(-3,1),closed\n',
        '```csv\nDetails,\nname,note\nm004,"two\n# lines"\nm003(-3,1),\nTotal,2\n```',
        "sep=;\nvolume;name\n2,03;m004\n0,94;m003(-3,1)\n",
        "manifold\tsystole\nm004\t1.08\nm003(-3,1)\t0.58\n",
    ],
)
def test_lists_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "list").write_bytes(text.encode(encoding))
    assert names(tmp_path / "list") == ["m004", "m003(-3,1)"]


def test_no_name_is_dropped_in_silence(tmp_path):
    path = tmp_path / "list"
    path.write_text("m003(-3, 1)\nname\nDT:[(4,6,2),(8,10)]\n'-cabc\n")
    assert names(path) == ["m003(-3, 1)", "DT:[(4,6,2),(8,10)]", "-cabc"]
    for text, message in [
        ("m003,m004", "a name too"),
        ("id,name\n1,", "line 2"),
        ("# none", "no manifolds"),
        ('"m004\nm003', "never closed"),
    ]:
        path.write_text(text)
        with pytest.raises(BadInput, match=message):
            names(path)


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        ("NoSuchCensus", {}, "no file, folder or census"),
        (["m004"], {"cusps": 1}, "only a SnapPy census"),
        (["m004"], {"compute": "genus"}, "cannot compute"),
        (["m004"], {"compute": "spectrum"}, "infinite"),
        (["m004"], {"stopper": 1}, "does not apply"),
        (VERSION_1, {}, "not a list of names"),
        ([4], {}, "names and paths"),
    ],
)
def test_bad_requests_are_refused_at_once(source, settings, message):
    with pytest.raises(BadInput, match=message):
        census(source, **settings)


def test_a_row_is_the_json_of_the_single_command():
    row = row_of("m004")
    assert row.items() >= to_json(lenspec.systole("m004")).items()
    assert (row["tetrahedra"], row["stopped"]) == (2, False)
    assert row["lenspec"] == lenspec.__version__


def test_tetrahedra_are_counted_as_given():
    row = row_of("m006(3,2)")
    assert row["rewritten"]
    assert row["tetrahedra"] == 3
    failed = Job("systole", Options(as_given=True, structure="ideal")).row(Entry("m006(3,2)"))
    assert (failed["tetrahedra"], "error" in failed) == (3, True)


@pytest.mark.parametrize(("cutoff", "stopped"), [("0.5", True), ("0.81", False)])
@pytest.mark.parametrize("compute", ["systole", "spectrum", "margulis"])
def test_a_row_says_whether_it_stopped(compute, cutoff, stopped):
    row = row_of("m003(-3,1)", compute, **{"stopper" if compute == "margulis" else "max_len": cutoff})
    assert row["stopped"] is stopped
    assert compute == "spectrum" or row["lower_bound_only"] is stopped


def test_version_1_can_be_resumed(tmp_path):
    out = tmp_path / "rows.jsonl"
    out.write_bytes(VERSION_1.read_bytes())
    source = [row["manifold"] for row in stored(out)]
    rows = list(iterate(census(source, out=out, max_len=1.0)))
    assert all(new.items() >= old.items() for new, old in zip(rows, stored(VERSION_1), strict=True))
    assert [row.get("lower_bound_only") for row in rows] == [True, False, False, False, None]
    assert [row.get("possible_tie") for row in rows] == [False, True, True, True, None]
    assert out.read_bytes() == VERSION_1.read_bytes()
    with pytest.raises(BadInput, match="other settings"):
        list(iterate(census(source, out=out)))


def test_a_triangulation_that_was_edited_is_computed_again(tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    out = folder / "rows.jsonl"
    for name in "ab":
        snappy.Manifold("m004").save(str(folder / f"{name}.tri"))
    (folder / "empty.tri").touch()
    first = list(iterate(census(folder, out=out)))
    assert [(row["manifold"], "error" in row) for row in first] == [
        ("mine/a.tri", False),
        ("mine/b.tri", False),
        ("mine/empty.tri", True),
    ]
    snappy.Manifold("m015").save(str(folder / "a.tri"))
    *kept, new = iterate(census(folder, out=out))
    assert stored(out) == [*kept, new] == [*first[1:], new]
    assert (new["manifold"], new["tetrahedra"], new["systole"]["value"][:6]) == ("mine/a.tri", 3, "0.5623")


def test_the_command_is_interrupted_and_resumed(tmp_path):
    out = tmp_path / "rows.jsonl"
    source = ["[red]nonsense\x1b", *names("OrientableCuspedCensus[:150]")]
    (tmp_path / "list").write_text("\n".join(source))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, tmp_path / "list", "--out", out], **pipes) as run:
        complaint = run.stderr.readline()
        run.send_signal(signal.SIGINT)
        assert "resumes" in run.communicate()[0]
    assert complaint.startswith(r"[red]nonsense\x1b: ")
    assert run.returncode == 130

    run = subprocess.run([*COMMAND, "-", "--out", out, "--jobs", "2"], input="\n".join(source), **pipes)
    assert run.returncode == 3
    assert "151 manifolds: 150 done, 1 failed, 0 left" in run.stdout
    assert sorted(row["manifold"] for row in stored(out)) == sorted(source)


def test_a_torus_knot_is_no_failure(tmp_path):
    line = "census HTLinkExteriors[:2] --cusps 1 --as-given --compute volume --retry-failed --out"
    for computed in (2, 0):
        summary = command_line.lenspec(line, out := tmp_path / "knots.jsonl").out
        assert f"1 done, 1 not hyperbolic, 0 failed, 0 left. This run computed {computed} " in summary
    trefoil, figure_eight = stored(out)
    assert trefoil["not_hyperbolic"] and "K3a1 is not hyperbolic" in trefoil["error"]
    assert "not_hyperbolic" not in figure_eight
