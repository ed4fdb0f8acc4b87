import json
from pathlib import Path

import pytest
from command_line import cut_short, lenspec
from lenspec import BadInput, length_spectrum, load, operators
from lenspec.applications import record, replay
from lenspec.streams import iterate
from reactivex import operators as ops

VERSION_1 = Path(__file__).parents[2] / "data" / "recordings"
WEEKS = "m003(-3,1)"


def lengths(result):
    return sorted(round(float(geodesic["length"]["value"]), 6) for geodesic in result["geodesics"])


def expected(manifold, max_len):
    return sorted(round(float(geodesic.length), 6) for geodesic in length_spectrum(manifold, max_len))


@pytest.mark.parametrize("stage", ["tile", "pre_length", "inject_core_curves"])
@pytest.mark.parametrize(("recorded", "replayed"), [("arb", "floating"), ("floating", "arb")])
def test_a_recording_replays_under_another_backend(stage, recorded, replayed):
    recording = lenspec(f"trace {WEEKS} --stage {stage} --max-len 1.3 --backend {recorded}")
    header, *events, end = recording.lines
    assert (header["version"], header["stage"], end["events"]) == (1, stage, len(events))
    assert {event["proven"] for event in events} == {recorded == "arb"}

    line = f"spectrum --replay - --max-len 1.3 --format json --backend {replayed}"
    result = lenspec(line, stdin=recording.out.encode()).json
    assert lengths(result) == expected(WEEKS, 1.3) and result["manifold"] == WEEKS
    assert result["lengths_certified"] == (replayed == "arb")
    assert not result["completeness_proven"] and not result["verified"]


def test_one_flag_names_the_stage_and_sets_backends():
    events = lenspec("trace m004 --stage tile=floating --stage filter_and_sort --max-len 1.1").lines[1:-1]
    first, _ = (geodesic for event in events for geodesic in event["geodesics"])
    assert first["length"]["lower"] and not any(event["proven"] for event in events)
    assert "one --stage NAME" in lenspec("trace m004 --stage tile=floating", expect=2).complaint


def test_the_growth_is_traced_and_has_no_later_stage():
    done = lenspec("trace m004 --stage margulis_growth")
    assert {"joined", "collided", "optimum"} <= {line["event"] for line in done.lines[1:]}
    assert "no stage after" in lenspec("margulis --replay -", stdin=done.out.encode(), expect=2).complaint


@pytest.mark.parametrize(("stopper", "only_a_bound"), [(0.5, True), (1, False)])
def test_a_traced_stopper_is_marked_as_a_bound(stopper, only_a_bound):
    *_, optimum, _ = lenspec("trace m004 --stage margulis_growth --max-len", stopper).lines
    assert optimum["lower_bound_only"] is only_a_bound


def test_a_trace_that_is_cut_short_is_a_whole_recording():
    lines = next(cut_short("trace m004 --stage pre_length")).lines
    assert lines[-1] == {"event": "end", "events": len(lines) - 2}


def test_python_records_and_replays(tmp_path):
    stream = operators.base_points(load("m004")).pipe(operators.tile(), operators.pre_length())
    record(stream.pipe(ops.take_while(lambda event: event.watermark < 2, inclusive=True)), tmp_path / "r")
    events = replay(tmp_path / "r").pipe(operators.inject_core_curves(), operators.filter_and_sort())
    found = events.pipe(operators.up_to(1.9), operators.each_geodesic())
    assert sorted(round(float(g.length), 6) for g in iterate(found)) == expected("m004", 1.9)
    assert not any(event.proven for event in iterate(events))


@pytest.mark.parametrize("stage", ["tile", "inject_core_curves"])
def test_version_1_still_opens(stage):
    result = lenspec("spectrum --max-len 0.6 --format json --replay", VERSION_1 / f"{stage}.jsonl").json
    assert lengths(result) == [0.584604] * 3


def test_replayed_geodesics_are_not_certified():
    path = VERSION_1 / "filter_and_sort.jsonl"
    geodesics = [geodesic for event in iterate(replay(path)) for geodesic in event.geodesics]
    assert geodesics and not any(g.length.certified or g.torsion.certified for g in geodesics)
    assert "not into tile" in lenspec("trace --stage tile --replay", path, expect=2).complaint

    result = lenspec("margulis --format json --replay", path).json
    assert float(result["margulis"]["value"]) == pytest.approx(0.77442660700998)
    assert not (result["lengths_certified"] or result["verified"] or result["margulis"]["lower"])


@pytest.mark.parametrize("line", ["spectrum --max-len 3", "spectrum --count 50"])
def test_a_recording_can_end_too_soon(line):
    done = lenspec(line, "--format", "json", "--replay", VERSION_1 / "inject_core_curves.jsonl", expect=3)
    assert ("ends too soon" in done.complaint or "ended before" in done.complaint) and float(
        done.json["complete_up_to"]
    ) < 3


def test_a_recording_is_of_one_manifold():
    assert WEEKS in lenspec("systole m004 --replay", VERSION_1 / "tile.jsonl", expect=2).complaint


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recording_survives_windows(encoding, tmp_path):
    original = VERSION_1 / "inject_core_curves.jsonl"
    (tmp_path / "r").write_bytes(f"\n{original.read_text()}\n".replace("\n", "\r\n").encode(encoding))
    assert [e.elements for e in iterate(replay(tmp_path / "r"))] == [e.elements for e in iterate(replay(original))]


def test_every_torn_recording_is_refused(tmp_path):
    text = (VERSION_1 / "inject_core_curves.jsonl").read_text().rstrip()
    lines = text.splitlines()
    torn = [text[:size] for size in range(0, len(text), 97)]
    torn += ["\n".join(lines[:i] + lines[i + 1 :]) for i in range(len(lines))]
    for content in [*torn, f"{text}\n{text}"]:
        (tmp_path / "r").write_text(content)
        with pytest.raises(BadInput, match=r"cut short|not a recording|events were recorded|goes on"):
            replay(tmp_path / "r")


@pytest.mark.parametrize(
    ("line", "keys", "value", "cause"),
    [
        (0, ["version"], 3, "version 3"),
        (0, ["stage"], "tile", "not an event of tile"),
        (0, ["triangulation", "gluings", 0, 0], [0, 1, 2], "4 entries"),
        (0, ["triangulation", "gluings", 0, 0], [0, 1, 1, 2], "line 1"),
        (0, ["triangulation", "neighbours", 0, 0], 7, "line 1"),
        (0, ["triangulation", "meridians", 0, 0, 1], 7, "line 1"),
        (0, ["triangulation", "fillings", 0], [6, 2], "line 1"),
        (0, ["triangulation", "approximate_shapes", 0, 0], float("nan"), "line 1: a shape is not a finite number"),
        (1, ["watermark"], "nan", "not a watermark"),
        (1, ["core_curves"], [-1], "index"),
        (1, ["elements"], [{"base": 0, "factors": [["04", 1]]}], "digits 0 to 3"),
        (1, ["elements"], [{"base": 0, "factors": [["0", 1]]}], "does not come back"),
        (1, ["elements"], [{"base": 0, "factors": [["0", 2], ["0", 1]]}], "not a loop"),
        (1, ["elements"], [{"base": 0}], "line 2: the key 'factors' is missing"),
    ],
)
def test_a_bad_recording_names_the_cause(line, keys, value, cause):
    lines = [json.loads(text) for text in (VERSION_1 / "inject_core_curves.jsonl").read_text().splitlines()]
    place = lines[line]
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = value
    content = "\n".join(map(json.dumps, lines)).encode()
    assert cause in lenspec("systole --replay -", stdin=content, expect=2).complaint


def test_a_recording_keeps_the_base_points_that_its_radii_refer_to(tmp_path, monkeypatch):
    manifold = load("m015")
    record(operators.base_points(manifold).pipe(operators.tile(max_len=1)), tmp_path / "tiles.jsonl")
    monkeypatch.setattr("lenspec.geometry.structure.ideal.neighbourhoods.MARGIN", 0.5)
    replayed = next(iterate(replay(tmp_path / "tiles.jsonl").pipe(operators.pre_length())))
    assert replayed.manifold.choices == manifold.choices
