"""Programs written against a release keep working, and the files that it wrote still open, whole."""

import dataclasses
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import lenspec
import promises
import pytest
from command_line import lenspec as command
from lenspec import operators
from lenspec.applications import replay, to_json
from lenspec.streams import iterate

DATA = Path(__file__).parent / "data"
WEEKS = 0.584603685017987
"""The systole of m003(-3,1), which three geodesics have, from data/spectra.txt."""


@pytest.fixture(params=sorted(DATA.glob("release-*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


def stored(*names):
    """Those of each release that had them."""
    return [str(path.relative_to(DATA)) for name in names for path in sorted(DATA.glob(f"release-*/{name}"))]


def loaded(path):
    return pickle.loads(path.read_bytes())


def parts(value):
    """Reads every field of every dataclass, so a field that an old pickle lacks is an AttributeError."""
    yield value
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        for item in value:
            yield from parts(item)


def holds(new, old):
    """All that the old JSON says, and perhaps more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_all_that_a_release_offered_is_still_offered(release):
    then, now = set((release / "interface.txt").read_text().splitlines()), promises.interface()
    assert sorted(then - now) == []
    newly_required = promises.required(now) - promises.required(then)
    assert [argument for argument in newly_required if argument.partition("(")[0] in then] == []


def test_pickled_results_say_what_they_said(release):
    results, printed = loaded(release / "results.pickle"), json.loads((release / "results.json").read_text())
    for name, result in results.items():
        assert len(list(parts(result))) > 10 and result.verified
        assert holds(to_json(result), printed[name]), name
        assert "m00" in repr(result)
        assert pickle.loads(pickle.dumps(result)) == result
    assert results["systole beyond the cutoff"].lower_bound_only and not results["systole"].lower_bound_only
    assert results["margulis beyond the stopper"].lower_bound_only and not results["margulis"].lower_bound_only


def test_what_a_pipeline_delivered_can_still_be_used(release):
    manifold, group, (geodesic, homology), (_, rows), event = loaded(release / "pipeline.pickle")
    assert len(list(parts([manifold.triangulation, group, geodesic, homology, rows, event]))) > 100
    assert float(lenspec.systole(manifold)) == pytest.approx(1.087070144995739)
    assert float(group.length) == float(geodesic.length) == pytest.approx(WEEKS)
    assert homology.orders == (5, 5)
    (a, b), (c, d) = (map(complex, row) for row in rows)
    assert a * d - b * c == pytest.approx(1)


@pytest.mark.parametrize("events", stored("events.pickle"))
def test_pickled_events_keep_their_contents(events):
    tiles, lifts, candidates, geodesics = loaded(DATA / events)
    assert {tile.tetrahedron for tile in tiles.tiles} <= {0, 1} and tiles.centre.base in (0, 1)
    assert {tile.tetrahedron for tile in lifts.tiles} == {lifts.centre.base}
    assert candidates.with_cores and all(element.factors for element in candidates.elements)
    assert geodesics.proven and all(geodesic.word for geodesic in geodesics.geodesics)


def test_a_pickle_opens_before_lenspec_is_imported(release):
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['systole'].systole)"
    done = subprocess.run([sys.executable, "-c", script, release / "results.pickle"], capture_output=True, text=True)
    assert done.stdout.strip() == str(WEEKS), done.stderr


@pytest.mark.parametrize("recording", stored("tile.jsonl", "inject_core_curves.jsonl", "orbit.jsonl", "finite.jsonl"))
def test_recordings_replay_into_the_later_stages(recording):
    answer = command("spectrum --max-len 0.6 --format json --replay", DATA / recording).json
    assert [float(geodesic["length"]["value"]) for geodesic in answer["geodesics"]] == [WEEKS] * 3


def test_a_recorded_spectrum_replays(release):
    geodesics = iterate(replay(release / "filter_and_sort.jsonl").pipe(operators.each_geodesic()))
    assert [float(geodesic.length) for geodesic in geodesics] == pytest.approx([WEEKS] * 3)


def test_a_census_is_reported_and_resumed(release, tmp_path):
    journal = Path(shutil.copy(release / "census.jsonl", tmp_path))
    before = journal.read_text().splitlines()
    assert str(WEEKS)[:10] in command("report", journal, expect=None).out
    names = "\n".join([*promises.CENSUS, "m015"]).encode()
    command("census - --compute systole --out", journal, stdin=names, expect=None)
    after = journal.read_text().splitlines()
    assert after[: len(before)] == before
    rows = [row for row in map(json.loads, after[len(before) :]) if "systole" in row]
    assert [row["manifold"] for row in rows] == ["m015"]
