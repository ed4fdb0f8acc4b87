"""No list is misread: each gives the manifolds that its author meant, or an error that names the doubt."""

import json
import tracemalloc
from pathlib import Path

import pytest
import snappy
from command_line import lenspec
from lenspec import BadInput
from lenspec.applications.census import census
from lenspec.applications.census.rows import LONG_LINE, encoded, lines_of
from lenspec.applications.census.sources import entries_of
from lenspec.streams import iterate

DATA = Path(__file__).parents[2] / "data" / "census"


@pytest.fixture
def names(tmp_path):
    def read(text):
        (tmp_path / "list").write_text(text, encoding="utf-8")
        return [entry.name for entry in entries_of(tmp_path / "list")]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "name,p,q\nm004,5,1\nm003,-3,1\nm015,,",
        "Q;P;Manifold;volume\n1;5;m004;0,98\n1;\u20133;m003;0,94\n0;0;m015;2,83",
        ",name,m,l\n0,m004,5.0,1.0\n1,m003,-3.0,1.0\n2,m015,nan,nan",
        "manifold;filling\nm004;5,1\nm003;(-3, 1)\nm015;",
        'manifold,Dehn filling\nm004,(5,1)\nm003,"[(-3, 1)]"\nm015,none',
        "knot\tslope\nm004\t5\nm003\t'-3/1\nm015\t",
        "name,p,q,slope\nm004(5,1),5,1,5\nm003,-3,1,-3\nm015,,,",
        "name,manifold\nMeyerhoff,m004(5,1)\nWeeks,m003(-3,1)\ntwist knot,m015",
        "name,manifold\nm004,m004(5,1)\nm003,m003(-3,1)\n5_2,m015",
        "name,isosig\nMeyerhoff,m004(5,1)\nWeeks,m003(-3,1)\ntwist knot,m015",
        "Manifolds, filled\nname,p,q\nm004,5,1\nname,p,q\nm003,-3,1\nm015,0,0",
        "| name | p | q |\n|---|--:|--:|\n| m004 | 5 | 1 |\n| m003 | -3 | 1 |\n| m015 | | |",
        "name,type,tetrahedra,cusps\nm004(5,1),knot,2,0\nm003(-3,1),link,2,0\nm015,knot,3,1",
        "m004(5,1),2\nm003(-3,1),2\nm015",
        "cusped,m,l\nm004,5,1\nm003,-3,1\nm015,0,0",
        "id|cusped|m|l|betti|torsion|volume\n2|m004|5|1|0|[5]|0.98\n1|m003|-3|1|0|[5, 5]|0.94\n3|m015|0|0|1|[]|2.83",
        "name,cusped,m,l\nMeyerhoff,m004,5,1\nWeeks,m003,-3,1\ntwist knot,m015,,",
        "cusped,name\nm004,m004(5,1)\nm003,m003(-3,1)\nm015,m015",
        # Columns between spaces.
        "m004(5,1) 0.9814\nm003(-3,1)   0.9427\nm015",
        "m004(5,1) 0,9814\nm003(-3,1) 0,9427\nm015 2,8281",
        "m004(5,1) 0.98 1.2 E-21\nm003(-3,1) 0.94\t0.06\n'm015' 2.83 -0.15\nTotal 4.75",
        "Fillings of m004, May 2024\nSome knots\nm004(5,1) 0.98\nm003(-3,1) 0.94\nm015 2.83",
        "Small manifolds\ncusped m l\n------ - -\nm004 5 1\nm003 -3 1\ncusped m l\nm015",
        "name filling volume\nm004 (5, 1) 0.98\nm003 -3/1 0.94\nm015 - 2.83",
        "Manifold name   Dehn filling\nm004            (5,1)\nm003            (-3,1)\nm015",
        "volume manifold homology\n0.98 m004(5,1) Z/5\n0.94 m003(-3,1) Z/5 + Z/5\n2.83 m015 Z",
        "   name    p    q\n0  m004  5.0  1.0\n1  m003 -3.0  1.0\n2  m015  NaN  NaN",
        '"name" "p" "q"\n"1" "m004" 5 1\n"2" "m003" -3 1\n"3" "m015" NA NA',
        "- m004(5,1)\n* m003(-3,1)\n3. m015",
        "m004(5,1), 0.98\nm003(-3,1), 0.94\nm015, 2.83",
        # Lists in brackets.
        '["m004(5,1)", "m003(-3,1)", "m015"]',
        '[\r\n  "m004(5,1)",\r\n  "m003(\\u002d3,1)",\r\n  "m015"\r\n]\r\n',
        ">>> found\n[m004(5,1), m003(-3,1),\n m015]",
        "Out[3]: [m004(5,1)]\n[m003(-3,1), m015]",
        "names = [  # it's short [so far\n 'm004(5,1)',  # Meyerhoff's\n # 'm009',\n 'm003(-3,1)', 'm015',\n]",
        "('m004(5,1)', 'm003(-3,1)', 'm015')",
        '{"m004(5,1)", "m003(-3,1)", "m015"}',
        "['m004(5,1)' 'm003(-3,1)'\n 'm015']",
        "[Manifold('m004(5,1)'), snappy.Manifold(\"m003(-3,1)\"), ManifoldHP('m015')]",
        "[(m004(5,1), 0.98), (m003(-3,1), 0.94), (m015, 2.83)]",
        "('m004(5,1)', 0.98)\n('m003(-3,1)', 0.94)\n('m015', 2.83)",
        '[["name", "p", "q"], ["m004", 5, 1], ["m003", -3, 1], ["m015", null, null]]',
        '[{"cusped": "m004", "m": 5, "l": 1}, {"l": 1, "m": -3, "cusped": "m003"}, {"cusped": "m015"}]',
        "[{'name': 'm004', 'filling': (5, 1)}, {'name': 'm003', 'filling': [[-3, 1]]}, {'name': 'm015'}]",
    ],
)
def test_fillings_and_nicknames_in_columns(names, text):
    assert names(text) == ["m004(5,1)", "m003(-3,1)", "m015"]


def test_a_filling_for_each_cusp(names):
    assert names("name,p1,q1,p2,q2\nm129,5,1,2,3\nm129,,,2,3") == ["m129(5,1)(2,3)", "m129(0,0)(2,3)"]
    assert names("name;fillings\nm129;[(5,1),(2,3)]\nm129;(0,0)(2,3)") == ["m129(5,1)(2,3)", "m129(0,0)(2,3)"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("m004,5,1\nm003,-3,1", "line 1: is '5' in column 2 part of a filling"),
        ("m004;5,1", "column 2"),
        ("m004\t(5,1)", "column 2"),
        ("m004,0.98,5,1", "column 3"),
        ("name\nm004,5,1", "column 2"),
        ("name,x,y\nm004,5,1", r"column 2 \('x'\)"),
        ("name,p\nm004,5", r"column 2 \('p'\)"),
        ("name,p2,q2\nm129,5,1", "column 2"),
        ("name,curve\nm004,(5,1)", "column 2"),
        ("name,cusp,p,q\nm129,1,5,1", "'cusp'"),
        ("name,filling\nm004,5,1", "column 3"),
        ("name,slope\nm004,5-Jan", "line 2: '5-Jan'"),
        ("name;slope\nm004;1,5", "'1,5'"),
        ("name,p,q\nm004,5,", "not the two integers"),
        ("name,p,q\nm004(6,1),5,1", r"\(5,1\) or \(6,1\)"),
        ("name,volume\nm015,2.8\nname,p,q\nm004,5,1", "line 3"),
        ("name,name\nm004,m003", "two columns"),
        ("Weeks manifold,m003(-3,1)", "a name too"),
        ("m004 5 1\nm003 -3 1", "line 1: is '5' in column 2 part of a filling"),
        ("Knots to compute\nm004 5 1", "line 2: is '5'"),
        ("m004 0.98 (5,1)", "column 3"),
        ("name curve\nm004 (5,1)", "column 2"),
        ("m004 m003 m015", "a name too"),
        ("0.94 m003(-3,1)\n0.98 m004(5,1)", "a name too"),
        ("name p q tetrahedra cusps\nm004 5 1 2 0\nm015 3 1", "line 3 does not have the 5 columns"),
        ("[('m004', 5, 1)]", "column 2"),
        ("['m004', (5, 1)]", "column 2"),
        ('[\n["m015", 2.8],\n["m004", "m003"]]', "line 3: is 'm003' a name too"),
        ("m015\n[m004(0,0), m003(-3,1),", "line 2: a bracket is never closed"),
        ("['m003' 'm004' ... 'v3551']", "in place of some"),
        ("[m003, m004, ...]", "in place of some"),
        ("[]", "no manifolds"),
        ('[{"id": "m004"}]', "no key"),
        ('{"m004": 2.03}', "not a list of names"),
        ("{'m004': 2.03}", "not a list of names"),
    ],
)
def test_a_column_that_is_in_doubt_is_named(names, text, doubt):
    with pytest.raises(BadInput, match=doubt):
        names(text)


@pytest.mark.parametrize(
    "title",
    [
        "My manifolds",
        "Candidates",
        "todo:",
        "(small, closed)",
        "Fillings of m004, May 2024",
        "3 knots\n=======\nby volume",
    ],
)
def test_a_title_above_a_plain_list_is_skipped_aloud(names, title, caplog):
    assert names(f"{title}\nm004\nm003(-3,1)") == ["m004", "m003(-3,1)"]
    assert "line 1 is skipped as a title" in caplog.text


@pytest.mark.parametrize(
    "first",
    [
        *["cPcbbbiht", "m04", "nonesuch", "m004 m003", "m004 twice", "my lost knot.tri", "Braid: [1, -2, 0]"],
        *["L6a4{0,0}", "[[4,2,5,1],[8,6,1,5]]", "{{4,2,5,1},{8,6,1,5}}", "PD[X[4,2,5,1], X[8,6,1,5]]"],
        *["[X(4,2,5,1), X(8,6,1,5)]", "{x[4,2,5,1], x[8,6,1,5]}", "[[4,2,5,1],[8,6"],
    ],
)
def test_what_may_be_a_name_is_no_title_and_is_not_split(names, first):
    assert [name.replace(" ", "") for name in names(f"{first}\nm015")] == [first.replace(" ", ""), "m015"]


SPACED = ["DT: [(4, 6, 8, 2)]", "Braid[1, -2, 1, -2]", "m004 (1, 2)", "m129 (1,2) (3,4)", "Bundle(S_{1,1}, [a0, B1])"]
SPACED += ["[[4, 2, 5, 1], [8, 6, 1, 5], [6, 3, 7, 4], [2, 7, 3, 8]]", "PD[X[4,2,5,1], X[8,6,1,5]]", "4_1(0,0)"]
SPACED += ["my knot.tri", "my knot.tri (5,1)", "[old] knot 1.5", "1. knot.tri"]


@pytest.mark.parametrize(
    "layout",
    [
        "\n".join,
        lambda names: "\n".join(f"{name}  2.03" for name in names),
        lambda names: "name volume\n" + "\n".join(f"{name} 2.03" for name in names),
        lambda names: json.dumps(names, indent=1),
        lambda names: str(list(names)),
    ],
)
@pytest.mark.parametrize("first", [0, 5, 8, 10])
def test_names_and_paths_keep_their_spaces_and_brackets(names, tmp_path, layout, first):
    for file in ("my knot.tri", "[old] knot 1.5", "1. knot.tri"):
        (tmp_path / file).write_text(file)
    listed = SPACED[first:] + SPACED[:first]
    assert names(layout(listed)) == listed


def test_stray_spaces_in_names_make_no_columns(names):
    assert names("m 004\nK11n 34\nm003(- 3, 1)\nm015 2.83") == ["m 004", "K11n 34", "m003(- 3, 1)", "m015"]


def test_a_list_of_pd_codes(names):
    codes = [snappy.Link(name).PD_code() for name in ("4_1", "5_2")]
    assert names(str(codes)) == list(map(str, codes)) and names(str(codes[0])) == [str(codes[0])]


def test_a_list_that_snappy_printed_is_computed_and_resumes_a_run_that_misread_it(tmp_path):
    printed, out = str([snappy.Manifold("m004"), snappy.OrientableClosedCensus[0]]), tmp_path / "out"
    (misread,) = iterate(census([printed], out=out))
    (tmp_path / "list").write_text(printed)
    rows = {row["manifold"]: row["systole"]["value"] for row in iterate(census(tmp_path / "list", out=out))}
    assert rows == {"m004(0,0)": "1.087070144995739", "m003(-3,1)": "0.584603685017987"}
    assert "error" in misread and len(out.read_text().splitlines()) == 3


def test_spellings_are_one_manifold_but_signatures_keep_their_case(names):
    listed = names("m003(-3, 1)\nm003(-3,1)\nM003(\u20133,1)\ncPcbbbiht\ncpcbbbiht")
    assert listed == ["m003(-3, 1)", "cPcbbbiht", "cpcbbbiht"]


def test_an_old_file_with_several_spellings_resumes_whole_and_counts_once(tmp_path):
    old = json.loads((DATA / "version-1.jsonl").read_text().splitlines()[2])
    failed = {"manifold": "m003(\u20133,1)", "error": "unknown", "tetrahedra": None, "census": old["census"]}
    before = b"".join(map(encoded, [failed, old, old | {"manifold": "m003(-3, 1)"}]))
    (out := tmp_path / "out").write_bytes(before)
    (row,) = iterate(census(["M003(-3,1)"], out=out, max_len=1))
    assert row["systole"] == old["systole"]
    assert out.read_bytes() == before
    assert lenspec("report", out).out.startswith("1 manifold: 1 verified\n")


def test_a_file_beside_the_list_takes_its_filling(tmp_path):
    snappy.Manifold("m003").save(str(tmp_path / "mine.tri"))
    (tmp_path / "list").write_text("name,p,q\nmine.tri,-3,1")
    done = lenspec("census", tmp_path / "list", "--out", tmp_path / "out", "--compute", "Systole")
    assert "the fillings from 'p' and 'q'" in done.err
    row = json.loads((tmp_path / "out").read_text())
    assert (row["manifold"], row["systole"]["value"]) == ("mine.tri(-3,1)", "0.584603685017987")
    assert len(row["sha256"]) == 64


@pytest.mark.parametrize(
    "start", [b"", b"m004\n", b'{"manifold":"m004","geodesics":[{"length"', b"\n" * 10**6], ids=len
)
@pytest.mark.parametrize("command", ["report HUGE", "census HUGE --out OUT", "census LIST --out HUGE"])
def test_a_huge_file_of_the_wrong_kind_is_refused_early(tmp_path, command, start):
    (tmp_path / "LIST").write_text("m004")
    with (tmp_path / "HUGE").open("wb") as file:
        file.write(start)
        file.truncate(8 * 10**9)
    words = [tmp_path / word if word.isupper() else word for word in command.split()]
    tracemalloc.start()
    try:
        assert "HUGE" in lenspec("", *words, expect=2).complaint
        assert tracemalloc.get_traced_memory()[1] < 300e6
    finally:
        tracemalloc.stop()
    assert (tmp_path / "HUGE").stat().st_size == 8 * 10**9
    (tmp_path / "HUGE").unlink()


def test_a_long_text_without_manifolds_is_refused(names):
    with pytest.raises(BadInput, match="no manifold in its first"):
        names("12:00:01 the job has started\n" * 400_000)


def test_the_row_of_a_deep_spectrum_may_be_long(tmp_path):
    row = {"manifold": "m004", "geodesics": [{"length": "1" * 1000}] * (LONG_LINE // 500), "census": {"format": 1}}
    (tmp_path / "out").write_bytes(2 * encoded(row))
    assert [line.row for line in lines_of(tmp_path / "out")] == [row, row]
