"""The script that reproduces the paper, on a census of eleven manifolds."""

import json
import runpy
from pathlib import Path

import pytest
from lenspec.applications.census import running

SCRIPT = Path(__file__).parents[1] / "benchmarks" / "paper"


@pytest.fixture
def paper(monkeypatch, tmp_path, capsys):
    monkeypatch.syspath_prepend(SCRIPT)
    script = runpy.run_path(str(SCRIPT / "__main__.py"))
    for compute in script["SIZES"]:
        monkeypatch.setitem(script["SIZES"], compute, {"2": 2, "3": 9})

    def rows_in_this_process(pool, entries):
        for entry in entries:
            run.computed.append(entry.name)
            yield pool.job.failure(entry, "too hard") if entry.name in run.hard else pool.job.row(entry)

    def run(line, expect=0):
        journals = ["--journals", str(tmp_path / "journals")] * line.startswith(("run", "retry"))
        assert script["main"]([*line.split(), "--ledger", str(run.ledger), *journals]) == expect
        return "".join(capsys.readouterr())

    monkeypatch.setattr(running.Pool, "rows", rows_in_this_process)
    run.ledger, run.computed, run.hard = tmp_path / "ledger.jsonl", [], set()
    return run


def test_slices_in_any_order_cover_the_census_and_only_the_undecided_are_retried(paper):
    paper.hard = {"m019"}
    assert "3 proven, 1 undecided" in paper("run systole 3 5 9")
    assert "has systole 3 5 9 already" in paper("run systole 3 0 6", expect=2)
    assert "systole 3 0 5 is missing" in paper("check --only systole", expect=1)
    todo = paper("todo --only systole --size 4").splitlines()
    assert todo == ["systole 2 0 2", "systole 3 0 4", "systole 3 4 5"]
    for piece in reversed(todo):
        paper(f"run {piece}")
    assert paper("check --only systole", expect=1) == "systole m019 is undecided: too hard\n"
    assert "| 3 | 9 | 8 | 1 | 0 |" in paper("tables")

    paper.hard, paper.computed = set(), []
    paper("retry")
    paper("retry")
    assert paper.computed == ["m019"] and "exactly" in paper("check --only systole")
    paper("check", expect=1)
    tables = paper("tables")
    (line,) = (line for line in tables.splitlines() if line.startswith("| all | 11 | 11 | 0 | 0 |"))
    assert "in [0.43153441294719" in line and line.endswith("for `m019` |")
    paper.ledger.write_text("\r\n".join(reversed(paper.ledger.read_text().splitlines())), encoding="utf-8-sig")
    assert paper("tables") == tables


def test_bounds_and_assumptions_reach_the_tables(paper):
    paper("run margulis 2 0 2")
    paper("run cosmetic 2 0 2")
    tables = paper("tables")
    assert "| at least 0.8" in tables and "- the theorem of Boyer and Lines" in tables
    assert tables.count("| all | 11 | 2 | 0 | 9 |") == 2


def test_a_ledger_that_is_wrong_proves_nothing(paper):
    assert "no slice" in paper("run systole 2 0 3", expect=2) and "no part" in paper("run systole 1 0 1", expect=2)
    paper("run systole 2 0 2")
    line = json.loads(paper.ledger.read_text())
    for lines, command, complaint in [
        ([line, line], "tables", "overlaps"),
        ([line | {"retried": ["m003", "m004"]}], "tables", "no first"),
        ([line | {"proven": 1}], "tables", "line 1 is damaged"),
        ([line | {"least": []}], "tables", "line 1 is damaged"),
        ([line | {"names": "0" * 12}], "check", "other manifolds"),
    ]:
        paper.ledger.write_text("".join(json.dumps(x) + "\n" for x in lines))
        assert complaint in paper(command, expect=2)
