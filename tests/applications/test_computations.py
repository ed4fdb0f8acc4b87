"""What follows from the description of a computation: its command, formats, census rows and report."""

import json
import pickle
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import lenspec
import pytest
import typer
from command_line import cut_short
from command_line import lenspec as command
from lenspec import BadInput, cli
from lenspec.applications import computations, to_json
from lenspec.applications.census.job import Entry, Job
from lenspec.applications.command_line.computing import command_of
from lenspec.applications.computations import volume
from lenspec.applications.computations.parameters import Parameter, length
from lenspec.applications.printing.latex import escaped
from lenspec.operators.options import Options

ROOT = Path(__file__).parents[2]
FIGURE_EIGHT = "2.02988321281930725004"
"""Six times Lobachevsky's function at pi/3."""
LINES = [
    "spectrum m004 --max-len 1.1",
    "systole m004 --max-len 0.5",
    "margulis m004 --stopper 0.5",
    "volume m004",
    "compare m004 m015 --max-len 0",
    "compare m004 4_1",
    "ortholines m004 --count 1",
    "symmetry m003(-3,1)",
    "cosmetic 5_2",
]


def test_a_description_is_named_after_its_file():
    assert [kind.name for kind in computations.COMPUTATIONS.values()] == list(computations.NAMES)


def test_the_volume_in_each_format():
    line = "volume m004 --digits 20 --format"
    assert command(line, "table").out == f"m004: verified (arb)\nVolume: {FIGURE_EIGHT}\n"
    assert command(line, "json").json == to_json(lenspec.volume("m004", digits=20)) | {"stopped": None}
    assert command(line, "jsonl").lines[0]["method"] == "tetrahedra"
    (row,) = command(line, "csv").rows
    assert row["volume"] == FIGURE_EIGHT and row["volume_lower"] < row["volume_upper"] and row["verified"] == "true"
    assert command("volume m004 --backend floating --digits 3").out.endswith("Volume: 2.030 (not verified)\n")
    assert "method" not in command("volume m004 --method orbit").out


def test_a_census_of_volumes(tmp_path):
    command("census - --compute volume --out", out := tmp_path / "volumes.jsonl", stdin=b"m004\nm003(-3,1)\nm015")
    assert "m003(-3,1) provably has the least volume, in [0.94270736277692" in command("report", out).out
    assert "does not apply" in command("census - --compute volume --max-len 1 --out", out, expect=2).complaint


@dataclass(frozen=True, kw_only=True)
class Small(volume.Description):
    """A computation that lenspec does not have."""

    name = "small"
    below: Fraction = Parameter("V", "The volume to beat.", length).field(Fraction(1))  # noqa: RUF009

    def shortfall(self, result):
        return None if result.volume < self.below else "too large"


def test_a_new_description_has_its_flags_and_its_settings(monkeypatch):
    monkeypatch.setitem(computations.IN_A_CENSUS, "small", Small)
    monkeypatch.setattr(cli, "app", app := typer.Typer())
    app.callback()(lambda: None)
    app.command("small")(command_of(Small))
    assert FIGURE_EIGHT[:10] in command("small m004 --below 2.5").out
    assert command("small m004", expect=3).complaint == "lenspec: too large"
    assert "--below must be" in command("small m004 --below x", expect=2).complaint
    row = Job.checked("small", Options(), below="4/3").row(Entry("m004"))
    assert row["census"]["below"] == "4/3" and row["error"] == "too large"


@pytest.mark.parametrize("line", LINES)
def test_every_answer_has_a_version_and_a_statement(line):
    answer = command(line, "--format", "json").json
    assert answer["version"] == lenspec.__version__
    assert answer["statement"].partition(", assuming")[0] in command(line).out


def test_an_unverified_spectrum_does_not_state_that_it_is_complete():
    assert lenspec.length_spectrum("m004", 1.1).statement == "2 geodesics, complete up to length 1.1"
    unproven = lenspec.length_spectrum("m004", 1.1, backend="floating")
    assert unproven.statement == "2 geodesics, not proven complete up to length 1.1"


def test_an_old_pickle_does_not_pass_for_the_work_of_this_version():
    results = pickle.loads((ROOT / "tests/data/release-0.2.0/results.pickle").read_bytes())
    assert {to_json(result)["version"] for result in results.values()} == {None}
    assert pickle.loads(pickle.dumps(lenspec.volume("m004"))).version == lenspec.__version__


def test_the_citation_names_this_version():
    assert f"\nversion: {lenspec.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_json_of_some_geodesics_claims_no_completeness():
    spectrum = lenspec.length_spectrum("m004", 1.7)
    listed, version = to_json(spectrum)["geodesics"], {"version": lenspec.__version__}
    assert to_json(spectrum[1:3]) == to_json(list(spectrum)[1:3]) == {"geodesics": listed[1:3]} | version
    assert to_json(spectrum[0]) == listed[0] | version and to_json([])["geodesics"] == []
    for wrong in ["m004", "", 3, None, [spectrum], spectrum[0].length, lenspec.geodesics("m004")]:
        with pytest.raises(BadInput, match="to_json takes"):
            to_json(wrong)


@pytest.mark.parametrize("line", [*LINES, "spectrum m003(-3,1) --count 4 --grouped --digits 30", "margulis m015"])
def test_latex_has_the_numbers_of_the_table(line):
    table, latex = command(line).out, command(line, "--format", "latex").out
    assert re.findall(r"-?\d+\.\d+", latex) == re.findall(r"-?\d+\.\d+", table)
    assert latex.count(r"\begin{tabular}") == latex.count(r"\end{tabular}") and latex.count("$") % 2 == 0


def test_latex_shows_a_bound_as_one_and_what_is_not_verified():
    assert "Systole: greater than $0.5$" in command("systole m004 --max-len 0.5 --format latex").out
    assert "$1.087$ (not verified)" in command("systole m004 --digits 3 --backend floating --format latex").out
    assert "$1.087$ & $-1.723$ & - &" in command("spectrum m004 --count 1 --digits 3 --format latex").out
    texts = [done.out for done in cut_short("spectrum m004 --max-len 2 --format latex")]
    assert all("Stopped early" in text and text.count(r"\begin") == text.count(r"\end") for text in texts)
    assert any(r"\begin" in text for text in texts)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        (r"\input{a_b}%", r"\textbackslash{}input\{a\_b\}\%"),
        ("$x^2$ & #~", r"\$x\textasciicircum{}2\$ \& \#\textasciitilde{}"),
        ("[a]--b\n", r"{[}a]-{}-b\textbackslash{}n"),
        ("knot-1.5.tri -1.5*", "knot-1.5.tri $-1.5${*}"),
    ],
)
def test_a_name_stays_text_in_latex(text, latex):
    assert escaped(text) == latex


@pytest.fixture
def by_orbit(tmp_path):
    path = tmp_path / "rows.jsonl"
    path.write_bytes((ROOT / "tests/data/release-0.2.0/census_by_orbit.jsonl").read_bytes())
    return path


RESUME = "census - --compute spectrum --max-len 1.1 --out"
WARNING = "the rows of 2 manifolds (m004, m003(-3,1)) are from the orbit method of lenspec 0.2.0"


def test_rows_that_a_release_may_have_got_wrong_are_kept_with_a_warning(by_orbit, tmp_path):
    before, names = by_orbit.read_bytes(), b"m004\nm003(-3,1)"
    assert WARNING in command(RESUME, by_orbit, stdin=names).err
    report = command("report", by_orbit, "--csv", table := tmp_path / "rows.csv").out
    assert WARNING in report and "--retry-doubtful" in report and "only if the rows of the warning" in report
    assert [line.split(",")[-1] for line in table.read_text().splitlines()] == ["doubtful", "true", "true", ""]
    with pytest.warns(UserWarning, match=re.escape(WARNING)):
        rows = lenspec.applications.census.census(["m004"], "spectrum", max_len=1.1, out=by_orbit)
        assert [row["lenspec"] for row in lenspec.streams.iterate(rows)] == ["0.2.0"]
    assert by_orbit.read_bytes() == before

    (old := tmp_path / "old.jsonl").write_bytes(before)
    assert "Warning" not in command(RESUME, by_orbit, "--retry-doubtful", stdin=b"M004\nm003(-3, 1)").err
    rows = [json.loads(line) for line in by_orbit.read_text().splitlines()]
    assert [row["lenspec"] for row in rows] == ["0.2.0", lenspec.__version__, lenspec.__version__]
    assert "Warning" not in command("report", old, by_orbit).out + command("report", by_orbit, old).out


@pytest.mark.parametrize(
    ("method", "value", "warns"), [("orbit", "1.6", True), ("orbit", "1.4", False), ("tetrahedra", "1.6", False)]
)
def test_only_a_long_systole_by_the_orbit_method_is_in_doubt(method, value, warns, tmp_path):
    row = json.loads((ROOT / "tests/data/release-0.2.0/census.jsonl").read_text().splitlines()[0])
    row |= {"method": method, "systole": dict.fromkeys(["value", "lower", "upper"], value)}
    (path := tmp_path / "rows.jsonl").write_text(json.dumps(row) + "\n")
    assert ("Warning" in command("report", path).out) == warns
