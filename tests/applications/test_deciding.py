"""`compare` without a cutoff, and `identify`. The pairs' answers agree with SnapPy's unverified isometry test."""

import pickle
from pathlib import Path

import lenspec
import pytest
import snappy
from command_line import cut_short
from command_line import lenspec as command
from lenspec.applications import compare, identification, to_json

CLAIMS = ("isometric", "same_oriented", "mirror_images", "distinct", "distinct_from_mirror", "not_isometric")


def claims(answer):
    return {key for key in CLAIMS if answer[key]}


@pytest.mark.parametrize(
    ("line", "expected", "verdict"),
    [
        ("m004 4_1", "isometric same_oriented mirror_images", "isometric, both"),
        ("5_2 m015", "isometric same_oriented distinct_from_mirror", "isometric, and every isometry preserves"),
        ("m003(-3,1) m003(2,1)", "isometric mirror_images distinct", "isometric, and every isometry reverses"),
        ("m206 m207", "distinct distinct_from_mirror not_isometric", "not isometric"),
        ("m004 m015", "distinct distinct_from_mirror not_isometric", "not isometric"),
        ("m004 4_1 --no-mirror", "isometric same_oriented", "isometric, by an isometry that preserves"),
        ("m206 m207 --no-mirror", "distinct", "no orientation-preserving isometry; an"),
        # A bare signature is a manifold only up to its mirror image.
        ("m007 dLQbcccdxwb", "isometric", "isometric (verified)"),
        ("m007 dLQbcccdxwb --no-mirror", "isometric", "isometric (verified)"),
        ("cPcbbbiht m004", "isometric same_oriented mirror_images", "isometric, both"),
        ("m004 4_1 --backend floating", "", "not proven, but seemingly isometric"),
        ("m206 m207 --stage tile=floating", "", "not proven, but seemingly not isometric"),
        ("m004 4_1 --max-len 1", "", "not shown distinct"),
    ],
)
def test_a_comparison_claims_what_was_proved(line, expected, verdict):
    answer = command(f"compare {line} --format json").json
    assert claims(answer) == set(expected.split())
    assert (answer["statement"] + " (verified)" * answer["verified"]).startswith(verdict)


def test_cheap_witnesses_come_first():
    assert compare("m004", "m015").volumes_differ
    sisters, twins = compare("m004", "m003"), compare("m206", "m207")
    assert sisters.witness and sisters.mirror_witness
    assert twins.not_isometric and twins.verified and not (twins.witness or twins.mirror_witness or twins.isometry)


def test_the_images_satisfy_the_relators_in_snappy():
    answer = command("compare m003(-3,1) m003(2,1) --format json").json
    first, second = (snappy.Manifold(side["triangulation"]).fundamental_group(False) for side in answer["manifolds"])
    images = dict(zip(first.generators(), answer["isometry"]["images"], strict=True))
    images |= {letter.upper(): word[::-1].swapcase() for letter, word in images.items()}
    assert not answer["isometry"]["orientation_preserving"] and answer["keeps_meridians"] is None
    for relator in first.relators():
        matrix = second.SL2C("".join(map(images.get, relator)) or "aA")
        assert abs(complex(matrix[0, 1])) + abs(complex(matrix[1, 0])) < 1e-8


def test_meridians():
    assert compare("m004", "4_1").keeps_meridians is True
    exchanged = snappy.Manifold("4_1")
    exchanged.set_peripheral_curves([[(0, 1), (-1, 0)]])
    assert "No isometry takes meridians to meridians" in repr(compare("4_1", exchanged))
    bare = compare("m004", "cPcbbbiht")
    assert bare.keeps_meridians is None and "those that SnapPy chose" in repr(bare)


def test_a_decision_that_is_cut_short_claims_nothing_false():
    answers = [done.json for done in cut_short("compare m003(-3,1) m003(2,1) --format json")]
    assert answers and all(claims(answer) <= {"distinct"} and answer["stopped"] for answer in answers)


def test_comparisons_pickle_and_old_ones_open():
    result = compare("m004", "4_1")
    assert pickle.loads(pickle.dumps(result)) == result
    for path in Path(__file__).parents[1].glob("data/release-*/results.pickle"):
        (old,) = (x for x in pickle.loads(path.read_bytes()).values() if isinstance(x, type(result)))
        assert old.isometry is None and claims(to_json(old)) <= set(CLAIMS[3:])


def test_each_match_has_its_orientation():
    mirror = snappy.Manifold("m015")
    mirror.reverse_orientation()
    for source, orientation in [("m015", "same"), (mirror, "opposite"), ("dLQbcccdero", None)]:
        result = lenspec.identify(source)
        found = {match.name: match.orientation for match in result.matches}
        assert result.verified and not result.completeness_proven
        assert found["m015"] == found["5_2"] == orientation


def test_a_mutant_is_no_match():
    names = {match["name"] for match in command("identify K11n34 --format json").json["matches"]}
    assert "K11n34" in names and "K11n42" not in names


def test_finding_nothing_is_no_theorem():
    done = command("identify m004(1,40)")
    assert "does not prove" in done.out and "verified" not in done.out
    assert command("identify m004(1,40) --format csv").out.startswith("manifold,name,")
    guess = command("identify m003(2,1) --backend floating --format json").json
    assert guess["matches"] and not guess["verified"] and guess["statement"].startswith("not proven")


def test_a_candidate_that_is_not_decided_is_listed(monkeypatch):
    decide = identification._isometries

    def failing(survey, candidate):
        if candidate.name == "4_1":
            raise lenspec.InsufficientPrecision("too few bits")
        return decide(survey, candidate)

    monkeypatch.setattr(identification, "_isometries", failing)
    rows = {row["name"]: row for row in command("identify m004 --format csv", expect=3).rows}
    assert (rows["4_1"]["isometric"], rows["4_1"]["reason"]) == ("false", "too few bits")
    assert rows["K4a1"]["isometric"] == "true"


def test_a_candidate_that_is_not_hyperbolic_is_no_match(monkeypatch):
    candidates = identification._candidates

    def with_the_trefoil(survey):
        found = candidates(survey)
        return [found[0]._replace(name="3_1"), *found]

    monkeypatch.setattr(identification, "_candidates", with_the_trefoil)
    answer = command("identify m003(2,1) --format json").json
    assert [match["name"] for match in answer["matches"]] == ["m003(-3,1)"] and not answer["undecided"]


def test_an_identification_that_is_cut_short_lists_what_is_left():
    answers = [done.json for done in cut_short("identify m003(2,1) --format json")]
    assert answers and all(answer["undecided"][0]["name"] == "m003(-3,1)" for answer in answers)
