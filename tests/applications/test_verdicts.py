import re
from fractions import Fraction

import pytest
import snappy
from command_line import lenspec
from lenspec.applications import compare, to_json

ONLY_PRESERVING = "no orientation-preserving isometry; an orientation-reversing one is not ruled out (verified)"


@pytest.mark.parametrize(
    ("first", "second", "verdict", "given"),
    [
        ("m004", "m003", "not isometric (verified)", [True, True]),
        ("m003(-3,1)", "m003(2,1)", ONLY_PRESERVING, [True, True]),
        ("m007", "dLQbcccdxwb", ONLY_PRESERVING, [True, False]),
        ("6_1", "DT:[(8,12,10,2,6,4)]", ONLY_PRESERVING, [True, False]),
        ("m015", "m015", "no orientation-reversing isometry; an orientation-preserving one is not", [True, True]),
        ("cPcbbbiht", "m004", "not shown distinct up to length 1.5 ", [False, True]),
    ],
)
def test_the_first_line_says_what_was_proved(first, second, verdict, given):
    line = f"compare {first} {second} --max-len 1.5 --format"
    table = lenspec(line, "table").out
    assert table.startswith(f"{first} and {second}: {verdict}")
    unoriented = [name for name, fixed in zip((first, second), given, strict=True) if not fixed]
    assert re.findall(r"(\S+) does not fix an orientation, so one was chosen", table) == unoriented
    result, (row,) = lenspec(line, "json").json, lenspec(line, "csv").rows
    assert result["orientations_given"] == given and row["orientations_given"] == str(all(given)).lower()
    assert result["not_isometric"] == (row["not_isometric"] == "true") == verdict.startswith("not isometric")


def test_an_unverified_verdict_says_so_first():
    result = compare("m004", "m003", max_len=2, backend="floating")
    assert repr(result).startswith("m004 and m003: not proven, but") and not result.not_isometric


def test_a_comparison_prints_its_witnesses():
    result = compare("m003(-3,1)", "m003(2,1)", max_len=1)
    text, page = repr(result), result._repr_html_()
    for shown in (text, page):
        assert ONLY_PRESERVING in shown and "length 0.584603685017987" in shown
        assert "0 in m003(-3,1)" in shown and "3 in m003(2,1)" in shown
    assert len(text.splitlines()) == 5 and page.count("<tr>") == 2


def test_a_name_stays_text_in_a_comparison():
    manifold = snappy.Manifold("m004")
    manifold.set_name("<b>$x$\x1b[2J")
    result = compare(manifold, "m003", max_len=1)
    page = result._repr_html_()
    assert "\x1b" not in repr(result) + page and "<b>" not in page and "$x$" not in page
    assert repr(result).startswith("<b>$x$\\x1b[2J and m003")


@pytest.mark.parametrize(("p", "digits"), [(10**6, 15), (1000, 2), (7, 1)])
def test_volumes_that_differ_are_printed_differently(p, digits):
    result = compare(f"m004({p},1)", f"m004({p + 1},1)", 0, digits=digits)
    first, second = (Fraction(line.split()[1]) for line in result.lines()[-2:])
    smaller, greater = to_json(result)["volumes"]
    assert first < second and Fraction(smaller["upper"]) < Fraction(greater["lower"])


def test_a_witness_is_printed_unlike_the_geodesics_beside_it():
    """To two digits, both cores have the length 0.000022 and the torsion -0.0063."""
    table = lenspec("compare m004(1000,1) m004(1001,1) --max-len 1 --digits 2").out
    length = re.search(r"Geodesics of length (\S+) and .*\n  0 in m004\(1000,1\)", table)[1]
    other = lenspec("systole m004(1000,1) --format json").json["systole"]["value"]
    assert abs(Fraction(length) - Fraction(other)) > Fraction(1, 10 ** (len(length) - 2))


def test_a_verdict_by_volumes_alone_is_verified_throughout():
    assert "not verified" not in lenspec("compare m004 m015 --max-len 0").out
    assert "(verified)" not in lenspec("compare m004 m015 --max-len 0 --stage tile=floating").out


def test_a_comparison_that_shows_nothing_is_not_called_verified():
    line = "compare m004 4_1 --max-len 1"
    first = lenspec(line).out.splitlines()[0]
    assert "proves nothing" in first and "verified" not in first
    assert lenspec(line, "--format", "json").json["verified"]
