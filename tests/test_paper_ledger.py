"""The script that reproduces the paper, on a census of eleven manifolds."""

import json
import runpy
import subprocess
from pathlib import Path

import pytest
import snappy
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
    run.slices, run.sizes = script["slices"], script["SIZES"]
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
        ([line | {"names": "0" * 12}], "tables", "other manifolds"),
    ]:
        paper.ledger.write_text("".join(json.dumps(x) + "\n" for x in lines))
        assert complaint in paper(command, expect=2)


def test_what_is_withdrawn_stays_so_when_ledgers_are_joined(paper, monkeypatch):
    def at(commit):
        monkeypatch.setattr(paper.slices, "commit", lambda: commit)

    at("wrong")
    paper.hard = {"m004"}
    paper("run systole 2 0 2")
    paper.hard = set()
    paper("run margulis 2 0 2 --with-cosmetic")
    at("also-wrong")
    paper("retry")
    elsewhere = paper.ledger.read_text()
    assert "no such line" in paper("withdraw wrnog", expect=2)
    paper("withdraw wrong --only systole")
    paper.ledger.write_text(paper.ledger.read_text() + elsewhere.splitlines()[0])
    assert "systole 2 0 2" in paper("todo") and "cosmetic 2 0 2" in paper("todo")
    assert "margulis 2 0 2" not in paper("todo")
    assert "| all | 11 | 0 | 0 | 11 | 0 s | - |" in paper("tables").partition("systoles")[2]
    at("wrong")
    assert "was withdrawn" in paper("run systole 2 0 2", expect=2)
    paper("withdraw also-wrong")
    at("right")
    paper.hard = {"m004"}
    paper("run systole 2 0 2")
    assert "m004 is undecided" in paper("check --only systole", expect=1)


def test_other_changes_do_not_share_a_journal(paper, monkeypatch, tmp_path):
    (code := tmp_path / "__init__.py").write_text("first")
    for words in ("init", "add __init__.py", "-c user.name=test -c user.email=test@example.org commit -m first"):
        subprocess.run(["git", "-C", tmp_path, *words.split()], check=True, capture_output=True)
    monkeypatch.setattr(paper.slices.lenspec, "__file__", str(code))
    labels = []
    for text in ("first", "wrong", "mended"):
        code.write_text(text)
        labels.append(paper.slices.commit.__wrapped__())
    assert len(set(labels)) == 3 and all(label.startswith(f"{labels[0]}+changes") for label in labels[1:])


def test_no_manifold_is_named_if_one_that_stopped_may_be_less(paper):
    paper("run margulis 2 0 2")
    paper("run margulis 3 0 9")
    line, other = map(json.loads, paper.ledger.read_text().splitlines())
    above = other | {"least": [["m006", "0.85", "0.84", "0.86"]]}
    paper.ledger.write_text(f"{json.dumps(line)}\n{json.dumps(above)}\n")
    (whole,) = (row for row in paper("tables").splitlines() if row.startswith("| all | 11 | 11 |"))
    assert whole.endswith(", 0.86] |")


def test_the_least_systole_takes_the_one_cusped_manifolds_from_the_cosmetic_proofs(paper):
    paper.sizes["cosmetic"], paper.sizes["systole"] = {"5": 223}, {"5": 11}
    paper("run systole 5 0 11")
    assert all(snappy.Manifold(name).num_cusps() > 1 for name in paper.computed)
    assert paper("check --only systole", expect=1) == "cosmetic 5 0 223 is missing\n"
    assert paper("todo --only systole") == "cosmetic 5 0 223\n"
    assert "| 5 | 234 | 11 | 0 | 223 |" in paper("tables")
    paper.hard = {"m113"}
    paper("run cosmetic 5 0 70")
    assert "systole m113 is undecided" in paper("check --only systole", expect=1)
    assert "m113` |" not in paper("tables")
    paper.hard = set()
    paper("retry --only systole")
    (row,) = (row for row in paper("tables").splitlines() if row.startswith("| 5 | 234 | 81 | 0 | 153 |"))
    assert "in [0.069427602627672" in row and row.endswith("for `m113` |")


def test_two_computations_in_one_go_give_the_lines_of_each(paper):
    paper.sizes["cosmetic"], paper.sizes["margulis"] = {"5": 223}, {"5": 234}
    paper.hard = {"m123"}
    # Among these are two with two cusps, and m113 with its short systole.
    assert "cosmetic 5 35 168: 132 proven, 1 undecided" in paper("run margulis 5 35 170 --with-cosmetic")
    together = [json.loads(line) | {"seconds": 0} for line in paper.ledger.read_text().splitlines()]
    paper.ledger.unlink()
    paper("run margulis 5 35 170")
    paper("run cosmetic 5 35 168")
    assert [json.loads(line) | {"seconds": 0} for line in paper.ledger.read_text().splitlines()] == together
