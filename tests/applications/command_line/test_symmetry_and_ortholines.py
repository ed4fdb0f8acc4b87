"""The commands `symmetry` and `ortholines`, and their censuses."""

import csv
import json

import pytest
from command_line import cut_short
from command_line import lenspec as command

VOL3_TUBE = "0.41572147276"
"""Gabai, Meyerhoff and Thurston's exceptional manifold: its radius is arccosh(1/2 + sqrt(3)/2) / 2."""


def test_the_symmetries_of_the_figure_eight_knot():
    answer = command("symmetry m004 --format json").json
    assert [answer[key] for key in ("order", "orientation_preserving", "amphichiral", "group")] == [8, 4, True, "D4"]
    assert all(sorted(row) == [*range(8)] for row in answer["table"]) and sum(answer["reverses"]) == 4
    for generator in answer["generators"]:
        (a, b), (c, d) = generator["cusp_maps"][0]["matrix"]
        assert a * d - b * c == (1 if generator["orientation_preserving"] else -1)
    assert command("symmetry m004 --format csv").rows[0]["group"] == "D4"
    assert "It has the symmetry group D4" in command("symmetry m004").out
    assert "It seems to have" in command("symmetry m004 --backend floating").out


def test_ortholines_in_each_format():
    line = "ortholines m007(3,1) --count 2 --format"
    answer, rows = command(line, "json").json, command(line, "csv").rows
    assert answer["tube_radius"]["value"].startswith(VOL3_TUBE) and answer["proven_simple"]
    assert [row["distance"] for row in rows] == [x["distance"]["value"] for x in answer["ortholines"]]
    assert "so the geodesic is simple" in command(line, "table").out
    unproven = command(line, "table", "--backend", "floating").out
    assert "simple" not in unproven and "not proven complete" in unproven and "(not verified)" in unproven


def test_the_columns_do_not_depend_on_what_is_listed():
    lines = ["m004 --count 1", "m004 --from cusp:0 --count 1", "m003(-3,1) --max-distance 0.1"]
    assert len({command(f"ortholines {line} --format csv").out.partition("\n")[0] for line in lines}) == 1


def test_a_long_list_is_printed_in_full():
    line = "ortholines m004 --from cusp:0 --count 61"
    answer = command(line, "--format", "json").json
    assert answer["maximal_area"]["value"].startswith("3.4641016151") and answer["tube_radius"] is None
    assert len(command(line).out.split("\n\n")[1].splitlines()) == 1 + len(answer["ortholines"]) > 61


@pytest.mark.parametrize(
    ("flags", "cause"), [("--from aa", "power of a"), ("--to core:0", "cusp:0"), ("--count 0", "--count must be")]
)
def test_a_bad_end_is_bad_input(flags, cause):
    assert cause in command(f"ortholines m004 {flags}", expect=2).complaint


def test_a_list_that_is_cut_short_says_so():
    for done in cut_short("ortholines m003(-3,1) --max-distance 2.5 --format json"):
        assert done.json["stopped"] and float(done.json["complete_up_to"]) < 2.5


def test_a_census_of_symmetry_groups(tmp_path):
    command("census - --compute symmetry --out", out := tmp_path / "rows", stdin=b"m004\nm003(-3,1)\nx", expect=3)
    row = json.loads(out.read_text().splitlines()[1])
    assert row["order"] == 12 and row["volume"]["value"].startswith("0.9427") and "table" not in row
    report = command("report", out, "--csv", table := tmp_path / "rows.csv").out
    assert "2 proven, 1 not decided" in report and "D4 of order 8 and to be amphichiral: 1 of the 3" in report
    assert [line["group"] for line in csv.DictReader(table.read_text().splitlines())] == ["D4", "D6", ""]
    out.write_text(json.dumps(row | {"verified": False}) + "\n")
    assert "Proven to have" not in command("report", out).out
    out.write_text(json.dumps(row | {"amphichiral": True}) + "\n")
    assert "damaged" in command("report", out, expect=2).complaint


def test_a_census_of_tube_radii(tmp_path):
    command("census - --compute tube-radius --out", out := tmp_path / "rows", stdin=b"m007(3,1)\nm003(-3,1)")
    assert f"m007(3,1) provably has the least tube radius, in [{VOL3_TUBE}" in command("report", out).out
