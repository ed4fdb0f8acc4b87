"""`classify`: its logic on made-up answers, and then whole runs."""

import itertools
import json
from fractions import Fraction

import lenspec
import pytest
from command_line import lenspec as command
from hypothesis import given, settings
from hypothesis import strategies as st
from lenspec.applications.census.job import Entry
from lenspec.applications.census.pool import Pool
from lenspec.applications.classifying.questions import ISOMETRIES, Answer
from lenspec.applications.classifying.sorting import Sorting
from lenspec.arithmetic import Interval


def sorted_out(kinds, oriented=False, blur=lambda: 0, fails=lambda: False):
    """A kind is a number and a hand: 0 or 1, or None if that is not given. Even numbers are amphichiral.

    Three numbers share each value of the invariants.
    """
    asked = []

    def answer(question):
        (number, hand), (other, its_hand) = (kinds[int(question.manifolds[i].name)] for i in (0, -1))
        if fails():
            return Answer("too hard")
        if question.kind != ISOMETRIES:
            value = Fraction(number // 3)
            return Answer(bounds=(Interval(value - blur(), value + blur(), True),) * question.numbers)
        hands = [number == other and (number % 2 == 0 or (bool(hand) != bool(its_hand)) == x) for x in (False, True)]
        return Answer(None, True, (), *hands, (hand is not None, its_hand is not None))

    def ask(questions):
        asked.extend(questions)
        return {question: answer(question) for question in questions}

    return Sorting([Entry(str(i)) for i in range(len(kinds))], ask, oriented).classification(), asked


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 7), st.sampled_from([0, 1, None])), min_size=1, max_size=11),
    st.booleans(),
    st.randoms(),
)
def test_every_claim_is_true_whatever_fails(kinds, oriented, random):
    rate = random.choice([0, 0.3])
    result, _ = sorted_out(kinds, oriented, lambda: random.choice([0, 0, 1]), lambda: random.random() < rate)

    def may_be_alike(x, y):
        (number, hand), (other, its_hand) = kinds[int(x)], kinds[int(y)]
        if number != other or not oriented or number % 2 == 0:
            return {number == other}
        return {True, False} if None in (hand, its_hand) else {hand == its_hand}

    listed = [*itertools.chain(*result.classes), *(failure.name for failure in result.failed)]
    assert sorted(map(int, listed)) == [*range(len(kinds))]
    undecided = {frozenset(pair.names) for pair in result.undecided}
    assert rate or not (undecided or (result.failed and not oriented))
    for names in result.classes:
        assert all(may_be_alike(x, y) == {True} for x, y in itertools.combinations(names, 2))
    for (x, *_), (y, *_) in itertools.combinations(result.classes, 2):
        assert may_be_alike(x, y) == {False} or {x, y} in undecided
    assert ("exactly" in result.statement) == result.classes_distinct


@pytest.mark.parametrize(("number", "classes"), [(lambda i: i, 600), (lambda i: 0, 1)])
def test_the_work_is_linear(number, classes):
    result, asked = sorted_out([(number(i), 0) for i in range(600)])
    assert len(result.classes) == classes and len(asked) <= 4 * 600


NAMES = b"m004\nm003\nm003(-3,1)\nm206\n4_1\nm207\nm003(2,1)\nm015"
CLASSES = [["m004", "4_1"], ["m003"], ["m003(-3,1)", "m003(2,1)"], ["m206"], ["m207"], ["m015"]]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("classify") / "work.jsonl"
    return command("classify - --format json --out", out, stdin=NAMES).json, out.read_text()


@pytest.fixture
def journal(finished, tmp_path):
    (out := tmp_path / "work.jsonl").write_text(finished[1])
    return out


def test_the_classes(finished):
    answer, rows = finished
    assert answer["classes"] == CLASSES and answer["classes_distinct"] and answer["verified"]
    assert answer["statement"] == "8 manifolds in exactly 6 isometry classes"
    assert rows.count("m015") == 1 and rows.count('"isometries') == 3


def test_a_finished_run_computes_nothing_again_even_for_orientations(journal, monkeypatch):
    monkeypatch.delattr(Pool, "rows")
    result = lenspec.classify(NAMES.decode().split(), oriented=True, out=journal)
    assert len(result.classes) == 7 and ("m003(2,1)",) in result.classes and ("m004", "4_1") in result.classes
    rows = command("classify - --format csv --out", journal, stdin=NAMES).rows
    assert [row["class"] for row in rows] == list("00122345")
    assert "m003(-3,1)  m003(2,1)" in command("classify - --out", journal, stdin=NAMES).out
    assert "belongs to `lenspec classify`" in command("report", journal, expect=2).complaint
    assert "other settings" in command("classify - --digits 5 --out", journal, stdin=NAMES, expect=2).complaint


def test_what_failed_is_listed_and_can_be_retried(journal):
    rows = [json.loads(line) for line in journal.read_text().splitlines()]
    (hard,) = (row for row in rows if row["manifold"] == 'isometries ["m206", "m207"]')
    hard["error"] = "too hard"
    journal.write_text("".join(json.dumps(row) + "\n" for row in rows))
    answer = command("classify - --format json --out", journal, stdin=NAMES, expect=3).json
    assert answer["undecided"] == [{"names": ["m206", "m207"], "reason": "too hard"}]
    assert not answer["classes_distinct"] and "at most 6" in answer["statement"]
    journal.write_text(journal.read_text() + '{"manifold":"vol')
    answer = command("classify - --retry-failed --format json --out", journal, stdin=NAMES + b"\nx1", expect=3).json
    assert answer["classes"] == CLASSES and answer["classes_distinct"] and answer["failed"][0]["name"] == "x1"


def test_a_damaged_row_is_named(journal):
    journal.write_text(journal.read_text().replace('"bounds":[["2.02', '"bounds":[["3.02', 1))
    assert 'volume ["m004"] is damaged' in command("classify - --out", journal, stdin=NAMES, expect=2).complaint


def test_an_unverified_backend_proves_nothing():
    result = lenspec.classify(["m004", "4_1", "m003"], backend="floating")
    assert result.classes == (("m004", "4_1"), ("m003",)) and not (result.verified or result.classes_distinct)
    assert repr(result).startswith("not proven")
