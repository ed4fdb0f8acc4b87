"""A verdict on cosmetic surgeries names what its proof used, and nothing else."""

import json
import pickle
from pathlib import Path

import pytest
from command_line import lenspec
from lenspec.applications import cosmetic, to_json
from lenspec.applications.census import census
from lenspec.applications.census.job import Entry, Job
from lenspec.applications.surgery import assumptions as a
from lenspec.applications.surgery.separation import invariants
from lenspec.operators.options import Options
from lenspec.streams import iterate

DATA = Path(__file__).parents[2] / "data"


def test_every_form_lists_the_assumptions():
    result = cosmetic("m006")
    assert result.assumes == (a.CUTOFF, a.WALKER, a.MOSTOW, a.FILLINGS)
    assert lenspec("cosmetic m006 --format json").json["assumes"] == list(result.assumes)
    forms = [lenspec(f"cosmetic m006 --format {kind}").out for kind in ("table", "jsonl", "csv", "latex")]
    for text in [*forms, repr(result), result.statement, result._repr_html_().replace("&#x27;", "'")]:
        assert [name for name in a.IN_ORDER if name in text] == list(result.assumes)


def test_boyer_and_lines_cover_all_slopes():
    # The Alexander polynomial of 5_2 is 2/t - 3 + 2t.
    table = lenspec("cosmetic 5_2").out
    assert "all slopes" in table and "first homology is Z" in table and "Delta''(1) = 4," in table
    assert "Slopes up to" not in table and cosmetic("5_2").assumes == (a.BOYER_LINES,)


def test_filling_the_other_cusps_is_assumed_too():
    assert cosmetic("L5a1(1,2)(0,0)").assumes == (a.BOYER_LINES, a.FILLINGS)


def test_regina_is_named_only_by_a_proof_that_needs_it():
    pytest.importorskip("regina")
    assumes = set(cosmetic("s789").assumes)
    assert {a.CUTOFF, a.SIX, a.VOLUME_LOSS, a.REGINA} <= assumes and a.BOYER_LINES not in assumes


def test_every_invariant_has_its_assumptions():
    assert {invariant.name for invariant in invariants(True)} == {*a._OF_INVARIANT, "hyperbolicity"}


def test_an_old_pickle_does_not_claim_to_assume_nothing():
    result = pickle.loads((DATA / "release-0.2.0/results.pickle").read_bytes())["cosmetic"]
    assert to_json(result)["assumes"] == [a.NOT_RECORDED] and a.NOT_RECORDED in repr(result)


def test_a_report_counts_the_assumptions_of_old_rows_and_new(tmp_path):
    old, new = (Job("cosmetic", Options()).row(Entry(name)) for name in ("m004", "5_2"))
    del old["assumes"]
    (out := tmp_path / "rows.jsonl").write_text(f"{json.dumps(old)}\n{json.dumps(new)}\n")
    report = lenspec("report", out, "--csv", table := tmp_path / "rows.csv").out
    for name in (a.NOT_RECORDED, a.BOYER_LINES):
        assert f" 1  {name}" in report and name in table.read_text()
    assert [row["assumes"] for row in iterate(census(["m004"], "cosmetic", out=out))] == [[a.NOT_RECORDED]]
