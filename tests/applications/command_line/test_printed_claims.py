"""Whatever a command prints of a systole, a Margulis number or a spectrum holds of the exact one."""

import json
import re
from decimal import Decimal
from unittest import mock

import pytest
from command_line import cut_short, lenspec
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lenspec import length_spectrum
from lenspec.applications import plots

# The first is 2 log of the golden ratio. The others are from SnapPy 3.3.2, in high precision.
EXACT = {
    ("margulis", "m004"): Decimal("0.962423650119206894995517826849"),
    ("systole", "m004"): Decimal("1.087070144995739099785272801238"),
    ("systole", "m003(-3,1)"): Decimal("0.584603685017986969320156662695"),
}
FLAG = {"systole": "--max-len", "margulis": "--stopper"}
HOLDS = {
    "greater than": Decimal.__gt__,
    "at least": Decimal.__ge__,
    "at most": Decimal.__le__,
    "": lambda exact, shown: exact.quantize(shown) == shown,
}


def check_sentence(sentence, exact):
    claims = re.findall(r"(greater than|at least|at most|) ?(\d[\d.]*)", sentence)
    assert claims
    for relation, number in claims:
        assert HOLDS[relation](exact, Decimal(number)), sentence


def check_record(lower, upper, lower_bound_only, exact):
    assert Decimal(lower) <= exact
    assert lower_bound_only or exact <= Decimal(upper)


def stated(table):
    return re.search(r"^(?:Systole|Optimal Margulis number): (.*)", table, re.MULTILINE)[1]


def titles(line, folder):
    with mock.patch.object(plots, "save") as save:
        done = lenspec(line, "--plot", folder / "plot.png")
    return done.out, save.call_args.args[0].get_suptitle()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(list(EXACT)), st.integers(1, 24), st.integers(-3, 3), st.sampled_from([1, 2, 3, 6, 15]))
@example(("margulis", "m004"), 2, 0, 1)
@example(("systole", "m004"), 3, 0, 2)
@example(("systole", "m004"), 24, -1, 15)
def test_a_cutoff_near_the_answer(case, places, steps, digits):
    (command, manifold), exact = case, EXACT[case]
    cutoff = round(exact, places) + Decimal(steps).scaleb(-places)
    line = f"{command} {manifold} {FLAG[command]} {cutoff} --digits {digits} --format"
    check_sentence(stated(lenspec(line, "table").out), exact)
    result = lenspec(line, "json").json
    check_record(result[command]["lower"], result[command]["upper"], result["lower_bound_only"], exact)
    assert result["lower_bound_only"] or cutoff > exact
    (row,) = lenspec(line, "csv").rows
    check_record(row[f"{command}_lower"], row[f"{command}_upper"], json.loads(row["lower_bound_only"]), exact)


@pytest.mark.parametrize("command", FLAG)
def test_only_a_bound_is_marked_as_one(command):
    for flags, expected in [("", False), (f"{FLAG[command]} 2", False), (f"{FLAG[command]} 0.5", True)]:
        line = f"{command} m004 {flags} --format"
        assert lenspec(line, "jsonl").lines[0]["lower_bound_only"] is expected
        assert lenspec(line, "csv").rows[0]["lower_bound_only"] == json.dumps(expected)


@pytest.mark.parametrize("flags", ["", "--stopper 0.9"])
def test_the_bounds_of_a_run_that_is_cut_short(flags):
    exact = EXACT["margulis", "m004"]
    tables, objects = (list(cut_short(f"margulis m004 {flags} --format {kind}")) for kind in ("table", "json"))
    assert tables and objects
    for done in tables:
        check_sentence(stated(done.out), exact)
    for result in (done.json for done in objects):
        assert result["lower_bound_only"] == (result["bounds"]["upper"] is None)
        check_record(result["bounds"]["lower"], result["bounds"]["upper"], result["lower_bound_only"], exact)


@pytest.mark.parametrize("stopper", ["0.96", "0.96242365011", "0.962423650099"])
def test_the_title_of_a_growth(stopper, tmp_path):
    _, title = titles(f"margulis m004 --stopper {stopper} --digits 1", tmp_path)
    check_sentence(title.partition("number")[2], EXACT["margulis", "m004"])
    _, title = titles("margulis m004 --stopper 0.49999999999", tmp_path)
    assert "at least 0.4999999999 " in title


@pytest.mark.parametrize("cutoff", ["1.08706", "1.66288", "1.6628858910586", "1.66288589105863"])
def test_a_spectrum_is_complete_as_far_as_it_says(cutoff, tmp_path):
    lengths = [geodesic.length.upper for geodesic in length_spectrum("m004", max_len=2, digits=30)]
    line = f"spectrum m004 --max-len {cutoff}"
    for text in titles(line, tmp_path):
        count, reach = re.search(r"(\d+) geodesics?,? (?:complete )?up to length ([\d.]+)", text).groups()
        assert Decimal(reach) <= Decimal(cutoff) and sum(x <= Decimal(reach) for x in lengths) <= int(count)
    for count, row in enumerate(lenspec(line, "--format", "csv").rows, 1):
        assert sum(x <= Decimal(row["complete_up_to"]) for x in lengths) <= count


def test_a_possible_tie_is_marked():
    tied, alone = "systole m129(-1,5931642)(1,5931643) --bits 53 --digits 5 --format", "systole m015 --format"
    assert "may be as short" in lenspec(tied, "table").out and "may be as short" not in lenspec(alone, "table").out
    assert [lenspec(line, "csv").rows[0]["possible_tie"] for line in (tied, alone)] == ["true", "false"]
    table = lenspec("margulis m003(-3,1)").out
    assert "May touch" in table and "Touches" not in table and "which cannot be told" in table


def test_an_unproven_search_proves_only_the_upper_end():
    line = "systole m004 --stage tile=floating --digits 4 --format"
    table = lenspec(line, "table").out
    assert "certified" not in table and stated(table) == "1.0871 (not verified)"
    check_sentence(re.search(r"proven to be (.*?),", table)[1], EXACT["systole", "m004"])
    assert lenspec(line, "csv").rows[0]["lengths_certified"] == "false"


def test_a_replay_that_lacks_candidates_proves_no_lower_bound():
    lines = lenspec("trace m004 --stage pre_length --max-len 2").lines
    lines = [line | {"elements": []} if "elements" in line else line for line in lines]
    content = "\n".join(map(json.dumps, lines)).encode()
    line = "systole --replay - --max-len 1.5 --format"
    table = lenspec(line, "table", stdin=content).out
    assert "certified" not in table and stated(table) == "not found below 1.5 (not verified)"
    result = lenspec(line, "json", stdin=content).json
    assert not result["lengths_certified"] and result["systole"]["lower"] is None


def test_the_last_message_says_when_completeness_is_not_proven():
    done = next(cut_short("spectrum m004 --max-len 3 --backend floating"))
    assert done.complaint.endswith("(not verified)")


def test_an_unproven_search_that_is_cut_short_certifies_nothing():
    results = [done.json for done in cut_short("systole m004 --stage tile=floating --format json")]
    assert results and not any(result["lengths_certified"] or result["bounds"]["verified"] for result in results)
    assert all(result["statement"].startswith("not found below") for result in results)
