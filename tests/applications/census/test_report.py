"""The report claims what the rows prove, and no more."""

import csv
import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lenspec import BadInput
from lenspec.applications.command_line.census import report
from lenspec.applications.reports.minima import Verdict, least
from lenspec.applications.reports.outcomes import INFINITY, Outcome, Status

VERSION_1 = Path(__file__).parents[2] / "data" / "census" / "version-1.jsonl"


def row(name, lower, upper=None, tetrahedra=2, verified=True, compute="margulis"):
    """Without `upper`, it stopped at `lower`."""
    number = {
        "value": lower,
        "lower": (verified and lower) or None,
        "upper": (verified and (upper or lower)) or None,
    }
    answer = {"verified": verified, "stopped": upper is None, compute: number}
    return {"manifold": name, **answer, "tetrahedra": tetrahedra, "census": {"format": 1, "compute": compute}}


def failure(name, tetrahedra=None, error="too hard"):
    settings = {"format": 1, "compute": "margulis"}
    return {"manifold": name, "error": error, "tetrahedra": tetrahedra, "census": settings}


@pytest.fixture
def reported(tmp_path, capsys):
    def run(*files, **options):
        paths = [tmp_path / f"{n}.jsonl" for n in range(len(files))]
        for path, rows in zip(paths, files, strict=True):
            path.write_text("".join(json.dumps(row) + "\n" for row in rows))
        report(paths, **options)
        return capsys.readouterr().out

    return run


def test_a_value_below_the_stopper_beats_the_rows_that_stopped(reported):
    text = reported([row("a", "0.81"), row("b", "0.77", "0.78")], [row("c", "0.81", tetrahedra=3)])
    assert "3 manifolds: 1 verified, 2 with only a lower bound" in text
    assert "b provably has the least optimal Margulis number, in [0.77, 0.78]" in text
    assert text.count("minimum") == 1
    assert "at least 0.81" in text


def test_a_row_that_stopped_is_never_the_minimum(reported):
    assert "minimum" not in reported([row("a", "0.5")])
    text = reported([row("a", "0.5")], [row("b", "0.7", "0.8")])
    assert "tie: b, a (at least 0.5)" in text
    assert "least optimal Margulis number is in [0.5, 0.8]" in text


@pytest.mark.parametrize(("lower", "verdict"), [("0.6", "tie: a, b"), ("0.6" + "0" * 50 + "1", "minimum: a")])
def test_intervals_are_compared_exactly(reported, lower, verdict):
    assert verdict in reported([row("a", "0.5", "0.6"), row("b", lower, "0.7"), row("c", "0.65", "0.7")])


def test_an_unverified_row_proves_no_minimum(reported):
    text = reported([row("a", "0.5", "0.6"), row("b", "0.9", "0.9", verified=False)])
    assert "minimum" not in text
    assert "provably" not in text


def test_failures_are_named_beside_every_minimum_that_they_could_upset(reported):
    text = reported([row("a", "0.5", "0.6"), row("b", "0.7", "0.8", 3), failure("x"), failure("y", 3)])
    assert "minimum of the decided: a; not decided: x " in text
    assert "minimum of the decided: b; not decided: y, x" in text
    assert "Among the 2 manifolds decided, a provably" in text
    assert text.endswith("Not decided (2):\n  x: too hard\n  y: too hard\n")


def test_a_manifold_counts_once_with_its_best_row(reported):
    text = reported([row("a", "0.1")], [row("a", "0.5", "0.6")], [failure("a")])
    assert text.startswith("1 manifold: 1 verified\n")
    assert "minimum: a" in text


def test_a_spectrum_gives_its_shortest_length(reported):
    def spectrum(name, *lengths):
        geodesics = [{"length": {"value": x, "lower": x, "upper": x}} for x in lengths]
        answer = {"geodesics": geodesics, "complete_up_to": "1", "stopped": not lengths}
        return row(name, "1", compute="spectrum") | answer

    text = reported([spectrum("a"), spectrum("b", "0.5", "0.9")], [row("c", "0.6", "0.7", compute="systole")])
    assert "b provably has the least systole, in [0.5, 0.5]" in text


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (row("b", "0.5", compute="systole"), "cannot be compared"),
        (row("a", "0.7"), "contradicts"),
        (row("b", "0.5") | {"census": {"format": 2}}, "format 2"),
        (row("b", "0.5") | {"verified": "false"}, "damaged"),
        (row("b", "NaN", "1"), "damaged"),
        (row("b", 0.5, 0.6), "damaged"),
        (row("b", "0.6", "0.5"), "damaged"),
        ([], "not a row"),
    ],
)
def test_rows_that_make_no_sense_are_refused(reported, other, message):
    with pytest.raises(BadInput, match=message):
        reported([row("a", "0.5", "0.6")], [other])


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3), st.integers(0, 3), st.booleans()), min_size=1))
def test_whatever_the_true_values_the_least_is_a_candidate(draws):
    outcomes = [
        Outcome(str(n), 2, Status.lower_bound, None, Decimal(x - below), INFINITY)
        if stopped
        else Outcome(str(n), 2, Status.verified, Decimal(x), Decimal(x - below), Decimal(x + above))
        for n, (x, below, above, stopped) in enumerate(draws)
    ]
    found, smallest = least(outcomes), min(draw[0] for draw in draws)
    if found.verdict is Verdict.bounded:
        assert found.candidates[0].lower <= smallest
    else:
        winners = {str(n) for n, draw in enumerate(draws) if draw[0] == smallest}
        assert winners <= {outcome.manifold for outcome in found.candidates}
        assert found.candidates[0].status is Status.verified


def test_names_stay_text(reported, tmp_path):
    rows = [row("=1+1", "0.81"), row("[red]\x1b[2J:smile:", "0.5", "0.6"), failure("@x\ny", error="-[/b]")]
    text = reported(rows, csv=tmp_path / "out.csv")
    assert r"minimum of the decided: [red]\x1b[2J:smile:" in text
    assert r"@x\ny: -[/b]" in text
    with (tmp_path / "out.csv").open(newline="") as file:
        assert list(csv.reader(file))[1:] == [
            ["'=1+1", "2", "lower_bound", "", "0.81", "", "", "true"],
            [r"[red]\x1b[2J:smile:", "2", "verified", "0.5", "0.5", "0.6", "", "false"],
            [r"'@x\ny", "", "failed", "", "", "", "'-[/b]", ""],
        ]


def test_the_histogram_leaves_out_lower_bounds(reported, tmp_path):
    reported([row("a", "0.81"), row("b", "0.7", "0.8")], histogram=tmp_path / "h.svg")
    assert "1 manifold (1 more failed or stopped at the cutoff)" in (tmp_path / "h.svg").read_text()


def test_an_export_never_overwrites_the_rows(reported, tmp_path):
    with pytest.raises(BadInput, match="holds the rows"):
        reported([failure("a")], csv=tmp_path / "0.jsonl")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_stays_readable(tmp_path, capsys, encoding):
    path = tmp_path / "rows.jsonl"
    path.write_text(VERSION_1.read_text() + '\n{"manifold":"m0', encoding, newline="\r\n")
    report([path])
    text = capsys.readouterr().out
    assert text.startswith("5 manifolds: 3 verified, 1 with only a lower bound, 1 failed\n")
    assert "cut short" in text
    assert "m015 provably has the least systole, in [0.56239914864592" in text


def test_a_value_is_shown_as_the_least_only_if_its_digits_are_proven(reported):
    def least_of(*rows):
        (line,) = [line for line in reported(list(rows)).splitlines() if line.lstrip().startswith("2  ")]
        return re.split(r"\s{3,}", line.strip())[2:]

    assert least_of(row("a", "0.5"), row("b", "0.700", "0.701")) == [
        "in [0.5, 0.701]",
        "possible tie: b, a (at least 0.5)",
    ]
    assert least_of(row("a", "0.700", "0.75")) == ["in [0.700, 0.75]", "minimum: a"]
    assert least_of(row("a", "0.700", "0.701"), row("b", "0.700", "0.701")) == ["0.700", "possible tie: a, b"]


def test_a_row_that_straddles_its_cutoff_is_not_said_to_reach_it(reported):
    text = reported([row("a", "0.80999")])
    assert "cutoff" not in text
    assert "every optimal Margulis number is provably at least 0.80999." in text


def marked(name, left, source="x", size=3):
    return row(name, "0.5", "0.6") | {"lenspec": "7.1", "source": {"id": source, "size": size, "left": left}}


def test_the_report_names_the_version_or_says_that_it_cannot(reported):
    assert "Computed by lenspec 7.1." in reported([marked("a", 0, size=1)])
    assert "neither its version nor whether a run was finished" in reported([row("a", "0.5")])


def test_an_unfinished_run_shows_in_files_that_were_joined_split_or_sorted(reported):
    whole = [marked("a", 2), marked("b", 1), marked("c", 0)]
    for files in ([whole], [whole[::-1]], [whole[:1], whole[1:]], [whole, whole[:1]]):
        assert "so far" not in reported(*files)
    assert "minimum so far: a" in reported(whole[:1])
    assert "it had 4 of its 5 manifolds left" in reported([marked("d", 4, "y", 5), *whole])
    assert "Rows are missing: a run had 3 manifolds" in reported(whole[1:])


def refuted(name, tetrahedra=2):
    return failure(name, tetrahedra, "not hyperbolic") | {"not_hyperbolic": True}


def test_manifolds_that_are_not_hyperbolic_weaken_no_minimum(reported, tmp_path):
    text = reported([row("a", "0.5", "0.6"), refuted("b"), refuted("c", 3)], [failure("b")], csv=tmp_path / "t.csv")
    assert text.startswith("3 manifolds: 1 verified, 2 not hyperbolic\n") and "decided" not in text
    assert "minimum: a; 1 not hyperbolic" in text and re.search(r"3 +1 +- +1 not hyperbolic", text)
    assert "Among the 1 hyperbolic manifold reported on, a provably" in text
    assert "b,2,not_hyperbolic,,,,not hyperbolic,\n" in (tmp_path / "t.csv").read_text()
    assert "failed" not in reported([refuted("b")])
    with pytest.raises(BadInput, match="contradicts"):
        reported([row("a", "0.5")], [refuted("a")])


def test_a_tally_counts_every_manifold_once(reported):
    rows = [refuted("3_1"), failure("4_1", 2), failure("x")]
    text = reported([x | {"census": {"format": 1, "compute": "cosmetic"}} for x in rows])
    assert text.startswith("3 manifolds: 0 proven, 1 not hyperbolic, 2 not decided\n")
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert {"2 2 0 1 1", "unknown 1 0 1 0", "3 1 0 0 1", "4 1 0 1 0"} <= set(lines)


def test_knots_are_grouped_by_their_crossings(reported):
    names = ["4_1", "K11n34", "11a17", "12n_242", "5^2_1", "L5a1", "K4_1", "4_1(5,1)", "m004"]
    text = reported([*(row(name, f"0.{k}1", f"0.{k}2") for k, name in enumerate(names)), failure("K12a1")])
    by_tetrahedra, by_crossings = text.split("Crossings")
    assert re.search(r"unknown +1 +- +none decided; not decided: K12a1", by_tetrahedra)
    assert re.findall(r"^ +(\d+) +(\d+) .*minimum.*?: ([^ ;\n]+)", by_crossings, re.MULTILINE) == [
        ("4", "1", "4_1"),
        ("5", "2", "5^2_1"),
        ("11", "2", "K11n34"),
        ("12", "2", "12n_242"),
    ]
