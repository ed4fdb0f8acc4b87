"""With several jobs a spectrum's text is made in another thread, and says no more than with one."""

import io
import signal
from fractions import Fraction

import pytest
from command_line import cut_short, lenspec
from hypothesis import given, settings
from hypothesis import strategies as st
from lenspec.applications.printing import listings
from lenspec.applications.printing.array_rows_kernel import WORD, filled_in
from lenspec.arithmetic.decimals import written
from lenspec.geometry.spectrum import ordering
from numpy import array

LINE = "spectrum m003 --max-len 4 --method orbit --engine compiled --format"


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(ordering, "BATCH", 16)


@pytest.mark.parametrize("form", ["csv", "json", "jsonl", "table", "csv --grouped"])
def test_the_output_does_not_depend_on_the_jobs(form):
    assert lenspec(f"{LINE} {form} --jobs 2").out == lenspec(f"{LINE} {form}").out


def test_a_run_that_is_cut_short_prints_all_that_it_claims():
    lengths = [Fraction(line["length"]["upper"]) for line in lenspec(f"{LINE} jsonl").lines[:-1]]
    counts = set()
    for done in cut_short(f"{LINE} jsonl --jobs 2"):
        *printed, summary = done.lines
        assert len(printed) >= sum(length <= Fraction(summary["complete_up_to"]) for length in lengths)
        counts.add(len(printed))
    assert any(30 < count < len(lengths) for count in counts)


def test_a_lost_batch_voids_the_claim():
    class Torn(io.StringIO):
        torn = False

        def write(self, text):
            if not self.torn and self.getvalue().count("\n") > 100:
                self.torn = True
                raise KeyboardInterrupt
            return super().write(text)

    summary = lenspec(f"{LINE} jsonl --jobs 2", stdout=Torn(), expect=130).lines[-1]
    assert not summary["verified"] and Fraction(summary["complete_up_to"]) == 0


def test_one_interrupt_during_the_last_batch_keeps_the_claim():
    line = f"{LINE} jsonl --jobs 2 --count 100"
    *rows, _ = lenspec(line).out.splitlines(keepends=True)

    class Interrupted(io.StringIO):
        def write(self, text):
            if text.endswith(rows[-1]):
                signal.raise_signal(signal.SIGINT)
            return super().write(text)

    *printed, summary = lenspec(line, stdout=Interrupted(), expect=130).lines
    assert len(printed) == len(rows) and summary["verified"] and Fraction(summary["complete_up_to"]) > 3


def test_a_fault_in_the_other_thread_voids_the_claim(monkeypatch):
    monkeypatch.setattr(listings, "rows_text", lambda *_: 1 / 0)
    done = lenspec(f"{LINE} jsonl --jobs 2", expect=1)
    assert "ZeroDivisionError" in done.complaint and not done.lines[-1]["verified"]


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(1, 21), st.data())
def test_the_kernel_writes_a_number_as_python_does(places, data):
    greatest = min(100 * 10**places, 2**63) - 1
    scaled = data.draw(st.lists(st.integers(-greatest, greatest), min_size=2, max_size=2))
    text = filled_in([WORD + 1, *b",", WORD, *b";"], [(array(scaled), array([places] * 2))], b"ab x1X2")
    assert text.decode() == "{},ab;{},x1X2;".format(*(written(number, places) for number in scaled))
