import dataclasses
import io
import json
import signal
import subprocess
import sys
from decimal import Decimal

import pytest
import snappy
from command_line import cut_short, lenspec
from lenspec import __version__, length_spectrum, margulis, systole
from lenspec.applications import to_json
from lenspec.applications.command_line.flags import _options
from lenspec.operators.options import Options

FORMATS = ["table", "json", "jsonl", "csv"]
NOT_GEOMETRIC = "m009(4,1)"
M004_SYSTOLE = Decimal("1.08707014499573909978")
WEEKS_MARGULIS = Decimal("0.77442660700998")


def holds(number, value, slack=0):
    return Decimal(number["lower"]) - slack <= value <= Decimal(number["upper"]) + slack


def test_help_loads_no_mathematics():
    script = (
        "import sys; from lenspec.cli import main;"
        "codes = [main(line.split()) for line in ['', 'spectrum --help', 'census --help', '--version']];"
        "sys.exit(any(codes) or ' '.join({'snappy', 'numba', 'flint', 'numpy'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for word in ["spectrum", "systole", "margulis", "compare", "trace", "census", "report", "--max-len"]:
        assert word in done.stdout
    assert done.stdout.endswith(f"lenspec {__version__}\n")


def test_every_option_is_a_flag_with_the_same_default():
    assert _options() == Options(engine=_options().engine) and _options().engine_name == Options().engine_name
    changed = _options("mpmath", 20, 100, "generic", "orbit", ["tile=arb"], True, True, "finite", 2, 5.0, 200, 1.5, 7)
    same = [f.name for f in dataclasses.fields(Options) if getattr(changed, f.name) == getattr(Options(), f.name)]
    assert same == ["executor"]  # Which --scheduler gives.


@pytest.mark.parametrize(
    ("line", "result"),
    [
        ("spectrum m004 --max-len 2", lambda: length_spectrum("m004", max_len=2)),
        ("spectrum m004 --max-len 0.5", lambda: length_spectrum("m004", max_len=0.5)),
        ("spectrum m129(5,4)(5,4) --count 3", lambda: length_spectrum("m129(5,4)(5,4)", count=3)),
        ("systole m015 --digits 30", lambda: systole("m015", digits=30)),
        ("margulis m004 --stopper 0.5", lambda: margulis("m004", stopper=0.5)),
    ],
)
def test_json_is_what_python_returns(line, result):
    assert lenspec(line, "--format", "json").json == to_json(result()) | {"stopped": None}


def test_all_formats_list_the_same_geodesics():
    done = {format: lenspec("spectrum m003(-3,1) --max-len 1.5 --format", format) for format in FORMATS}
    whole = done["json"].json
    words = [geodesic["word"] for geodesic in whole["geodesics"]]
    assert whole["verified"] and whole["complete_up_to"] == "1.5" and len(words) > 5

    *lines, summary = done["jsonl"].lines
    assert [{key: line[key] for key in whole["geodesics"][0]} for line in lines] == whole["geodesics"]
    assert summary == {"kind": "summary"} | {key: whole[key] for key in whole if key != "geodesics"}

    rows = done["csv"].rows
    assert [(row["word"], row["length_lower"], row["torsion"], row["verified"]) for row in rows] == [
        (g["word"], g["length"]["lower"], g["torsion"]["value"], "true") for g in whole["geodesics"]
    ]
    for index, row in enumerate(rows):
        assert all(Decimal(row["complete_up_to"]) < Decimal(later["length"]) for later in rows[index + 1 :])

    table = done["table"].out.splitlines()
    assert table[0] == "m003(-3,1): verified (arb)"
    assert [line.split()[-1] for line in table if line[1:2] == "."] == words
    assert table[-1] == f"{len(words)} geodesics, complete up to length 1.5 (verified)."


@pytest.mark.parametrize("grouped", ["", "--grouped"])
def test_an_empty_csv_has_the_same_header(grouped):
    empty, full = (lenspec(f"spectrum m004 --format csv {grouped} --max-len", n).out for n in (0, 1.1))
    assert empty.splitlines() == full.splitlines()[:1]


def test_the_table_has_only_right_digits():
    for flags in ["", "--digits 6", "--backend floating"]:
        shown = lenspec(f"systole m004 {flags}").out.split("Systole: ")[1].split()[0]
        assert len(shown) > 5 and Decimal(shown) == M004_SYSTOLE.quantize(Decimal(shown))


def test_a_straddler_is_flagged():
    cutoff = lenspec("systole m004 --digits 60 --format json").json["systole"]["value"]
    line = f"spectrum m004 --max-len {cutoff}"
    assert [g["straddles_cutoff"] for g in lenspec(line, "--format", "json").json["geodesics"]] == [
        True,
        True,
    ]
    table = lenspec(line).out
    assert table.count("1.087070144995739*") == 2 and "may be a little longer" in table


def test_groups_are_never_called_equal():
    done = {format: lenspec("spectrum m004 --max-len 2.2 --grouped --format", format) for format in FORMATS}
    whole = done["json"].json
    sizes = [group["multiplicity"] for group in whole["groups"]]
    assert sum(sizes) == len(whole["geodesics"]) and max(sizes) > 1
    assert [line["multiplicity"] for line in done["jsonl"].lines[:-1]] == sizes
    assert [len(row["words"].split()) for row in done["csv"].rows] == sizes
    assert all("indistinguishable at this precision" in d.out and "equal" not in d.out for d in done.values())


def test_a_mixture_claims_no_more_than_it_has():
    line = "spectrum m004 --max-len 1.1 --stage tile=floating --format"
    for record in [lenspec(line, "json").json, *lenspec(line, "jsonl").lines]:
        assert record["lengths_certified"] and not record["completeness_proven"] and not record["verified"]
    assert {(row["verified"], row["lengths_certified"]) for row in lenspec(line, "csv").rows} == {("false", "true")}
    assert "completeness is not proven" in lenspec(line, "table").out


def test_systole_in_every_format():
    assert holds(lenspec("systole m004 --format jsonl").lines[0]["systole"], M004_SYSTOLE)
    (row,) = lenspec("systole m004 --format csv").rows
    assert Decimal(row["systole_lower"]) <= M004_SYSTOLE <= Decimal(row["systole_upper"]) and row["word"]
    assert "Systole: greater than 0.5" in lenspec("systole m004 --max-len 0.5").out


def test_margulis_in_every_format():
    result = lenspec("margulis m003(-3,1) --format json").json
    assert result["verified"] and holds(result["margulis"], WEEKS_MARGULIS, Decimal("1e-14"))
    assert result["collisions"] and all(part["radius"] and part["geodesic"] for part in result["thin_part"])
    assert lenspec("margulis m003(-3,1) --format csv").rows[0]["margulis"] == result["margulis"]["value"]
    table = lenspec("margulis m003(-3,1)").out
    assert f"number: {WEEKS_MARGULIS}" in table and table.count("tube about") == len(result["thin_part"])


def test_words_of_another_triangulation_are_announced_and_usable(tmp_path):
    saved = tmp_path / "used.tri"
    line = f"systole {NOT_GEOMETRIC} --format"
    result = lenspec(line, "json", "--save-triangulation", saved).json
    assert result["rewritten"] and result["notes"]
    group = snappy.Manifold(str(saved)).fundamental_group(simplify_presentation=False)
    length = group.complex_length(result["geodesic"]["word"]).real()
    assert float(length) == pytest.approx(float(result["systole"]["value"]))
    assert "another triangulation" in lenspec(line, "table").out
    assert lenspec(line, "csv").rows[0]["rewritten"] == "true"
    lenspec(line, "json", "--as-given", "--structure", "ideal", expect=3)


def test_stdin_is_a_dash():
    text = snappy.Manifold("m004")._to_string().replace("\n", "\r\n").encode("utf-16")
    assert holds(lenspec("systole - --format json", stdin=text).json["systole"], M004_SYSTOLE)


def test_a_name_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=1+[bold]\x1b[2J"
    snappy.Manifold("m004").save(name)
    assert lenspec("systole --format json", name).json["manifold"] == name
    assert lenspec("systole --format csv", name).rows[0]["manifold"] == "'=1+[bold]\\x1b[2J"
    assert lenspec("spectrum --count 1", name).out.startswith("=1+[bold]\\x1b[2J: verified")
    assert "\x1b" not in lenspec("systole", name + "?", expect=2).complaint


def test_stats_go_to_stderr():
    done = lenspec("spectrum m004 --max-len 3 --stats --format json")
    stats = {line.split()[0]: line.split()[1:] for line in done.err.splitlines()}
    assert stats["Stage"][0] == "Elements" and int(stats["tile"][0]) > 1000
    assert int(stats["filter_and_sort"][0]) >= len(done.json["geodesics"]) == 37


def test_the_checkers_change_nothing():
    line = "spectrum m003(-3,1) --max-len 1 --format csv"
    assert lenspec(line, "--check").out == lenspec(line).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("spectrum", "MANIFOLD"),
        ("spectra m004", "spectra"),
        ("spectrum m004 --maximum 3", "--maximum"),
        ("spectrum m004 --format xml", "xml"),
        ("spectrum m004 --max-len nan", "--max-len"),
        ("spectrum m004 --max-len inf", "--max-len"),
        ("systole m004 --max-len -1", "--max-len"),
        ("margulis m004 --stopper x", "--stopper"),
        ("spectrum m004 --count -1", "--count"),
        ("systole m004 --digits 0", "digits"),
        ("systole m004 --timeout nan", "timeout"),
        ("systole m004 --max-memory -1", "max_memory"),
        ("systole m004 --backend exact", "exact"),
        ("systole m004 --stage tile", "NAME=BACKEND"),
        ("systole m004 --stage tiles=arb", "tiles"),
        ("systole m004 --save-triangulation no/such/folder", "no folder"),
        ("systole no_such_manifold", "no_such_manifold"),
        ("systole m000", "orientable"),
    ],
)
def test_bad_input_gets_one_line(line, cause):
    done = lenspec(line, expect=2)
    assert cause in done.complaint and done.out == ""


def test_a_cutoff_out_of_reach_is_refused_at_once():
    done = lenspec("spectrum m004 --max-len 40 --format json", expect=3)
    assert "tiles" in done.complaint and done.out == ""


class CtrlC(io.StringIO):
    """Pressed in the middle of the third write."""

    writes = 0

    def write(self, text):
        super().write(text[:10])
        self.writes += 1
        if self.writes == 3:
            signal.raise_signal(signal.SIGINT)
        return super().write(text[10:])


@pytest.mark.parametrize("format", FORMATS)
def test_ctrl_c_keeps_the_output_so_far(format):
    done = lenspec("spectrum m004 --format", format, stdout=CtrlC(), expect=130)
    complete = done.complaint.removeprefix("lenspec: interrupted; the list is complete up to length ").split()[0]
    assert float(complete) > 1
    expected = [geodesic.word for geodesic in length_spectrum("m004", max_len=complete)]
    if format == "table":
        assert f"complete up to length {complete} (verified).\nStopped early: interrupted." in done.out
        listed = [line.split()[-1] for line in done.out.splitlines() if line[1:2] == "."]
    elif format == "csv":
        listed = [row["word"] for row in done.rows]
    else:
        *records, summary = done.lines if format == "jsonl" else [*done.json["geodesics"], done.json]
        assert (summary["complete_up_to"], summary["stopped"]) == (complete, "interrupted")
        listed = [record["word"] for record in records]
    assert len(listed) >= len(expected) > 0


def test_a_limit_keeps_the_spectrum_so_far():
    results = [done.json for done in cut_short("spectrum m004 --max-len 2.5 --format json")]
    assert any(result["geodesics"] for result in results)
    for result in results:
        assert "time limit" in result["stopped"]
        assert len(result["geodesics"]) >= len(length_spectrum("m004", max_len=result["complete_up_to"]))


@pytest.mark.parametrize(
    ("command", "manifold", "value"), [("systole", "m004", M004_SYSTOLE), ("margulis", "m003(-3,1)", WEEKS_MARGULIS)]
)
def test_a_limit_keeps_the_bounds_so_far(command, manifold, value):
    results = [done.json for done in cut_short(f"{command} {manifold} --format json")]
    assert any(result["verified"] and float(result["bounds"]["lower"]) > 0.1 for result in results)
    for result in results:
        assert result[command] is None
        assert holds(result["bounds"] | {"upper": result["bounds"]["upper"] or "inf"}, value, Decimal("1e-14"))
    assert ": at least 0" in next(cut_short(f"{command} {manifold}")).out
    assert next(cut_short(f"{command} {manifold} --format csv")).rows[0][f"{command}_lower"] == "0"


def test_a_closed_pipe_is_quiet():
    lenspec("spectrum m004 --count 1")
    command = [sys.executable, "-m", "lenspec", "spectrum", "m004", "--format", "jsonl", "--timeout", "300"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert holds(json.loads(process.stdout.readline())["length"], M004_SYSTOLE)
        process.stdout.close()
        assert [line for line in process.stderr if "ompil" not in line] == []
    assert process.returncode == 0
