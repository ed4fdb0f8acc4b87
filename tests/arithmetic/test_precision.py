"""Too few bits and failing kernels may cost time or end in a refusal, but never change an answer."""

import random
from fractions import Fraction

import flint
import lenspec
import pytest
from lenspec.arithmetic import Arb, Interval
from lenspec.geometry.spectrum import candidates, geodesic_set_kernel, repeats
from lenspec.geometry.tiling import tiler
from lenspec.streams import iterate
from spectra import REFERENCE, assert_agrees, holds

WEEKS = "m003(-3,1)"


@pytest.mark.parametrize("engine", ["auto", "generic"])
@pytest.mark.parametrize(("start", "digits"), [(24, 15), (128, 60)])
def test_precision_rises_without_repeats_or_losses(engine, start, digits):
    spectrum = lenspec.length_spectrum(WEEKS, 1.1, backend=Arb(bits=start), digits=digits, engine=engine, as_given=True)
    assert spectrum.verified and spectrum.bits > start and spectrum.complete_up_to == Fraction("1.1")
    assert_agrees(spectrum, WEEKS, "1.1")
    assert all(g.length.upper - g.length.lower < Fraction(1, 10**digits) for g in spectrum)


@pytest.mark.parametrize(("name", "cutoff"), [("m004", "1.7"), (WEEKS, "1.1")])
def test_pinned_bits_refuse_or_are_right(name, cutoff):
    answered = set()
    for bits in range(16, 65, 8):
        for digits in (3, 15):
            try:
                spectrum = lenspec.length_spectrum(name, cutoff, bits=bits, digits=digits, as_given=True)
            except lenspec.InsufficientPrecision:
                continue
            assert spectrum.verified and spectrum.bits == bits
            assert_agrees(spectrum, name, cutoff)
            answered.add((bits, digits))
    assert (64, 3) in answered and (16, 15) not in answered


@pytest.mark.parametrize("bits", range(16, 28, 2))
def test_a_blurred_watermark_does_not_hide_the_systole(bits):
    try:
        found = lenspec.systole("m004", max_len="1.0871", stages={"pre_length": Arb(bits=bits)}, as_given=True)
    except lenspec.Undecided:
        return
    assert holds(found.systole, REFERENCE["m004"][0][0])


@pytest.mark.parametrize("calls", [1, 3, 4])
def test_the_tiler_may_give_up_midway(monkeypatch, calls):
    expand, made = tiler.expand, []

    def failing(*arguments):
        made.append(True)
        if len(made) != calls:
            return expand(*arguments)
        return *expand(*arguments[:-1], 128)[:-1], False

    monkeypatch.setattr(tiler, "expand", failing)
    assert_agrees(lenspec.length_spectrum("m004", 2.2, as_given=True), "m004")
    assert len(made) >= calls


def test_the_other_kernels_may_leave_anything_undecided(monkeypatch):
    rng, sift, measure, spoiled = random.Random(1), repeats.sift, candidates.measure, set()

    def hesitant_sift(*arguments):
        verdicts = sift(*arguments)
        verdicts[[i for i in range(len(verdicts)) if rng.random() < 0.3]] = repeats.UNDECIDED
        spoiled.add("sift")
        return verdicts

    def hesitant_measure(*arguments):
        bounds = measure(*arguments)
        bounds[:, ::3] = float("nan")
        spoiled.add("measure")
        return bounds

    monkeypatch.setattr(repeats, "sift", hesitant_sift)
    monkeypatch.setattr(candidates, "measure", hesitant_measure)
    assert_agrees(lenspec.length_spectrum(WEEKS, 1.7, as_given=True), WEEKS, "1.7")
    assert spoiled == {"sift", "measure"}


def test_routes_may_be_too_long_for_the_kernel(monkeypatch):
    monkeypatch.setattr(geodesic_set_kernel, "LONGEST_ROUTE", 12)
    assert_agrees(lenspec.length_spectrum(WEEKS, 1.3, as_given=True), WEEKS, "1.3")


def test_interleaved_precisions_do_not_disturb_each_other(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 37)
    streams = [lenspec.geodesics(WEEKS, 1.3, bits=bits, digits=digits) for bits, digits in [(80, 5), (300, 60)]]
    alone, together = [list(iterate(stream)) for stream in streams], []
    for pair in zip(*map(iterate, streams), strict=True):
        assert flint.ctx.prec == 37
        together.append(pair)
    assert together and together == list(zip(*alone, strict=True))


def test_intervals_print_right_digits_and_round_outward():
    rng = random.Random(2)
    for _ in range(500):
        lower = Fraction(rng.randrange(-(10**25), 10**25), 10 ** rng.randrange(23, 35))
        interval = Interval(lower, lower + Fraction(1, 10 ** rng.randrange(3, 30)), True, rng.randrange(1, 20))
        decimals, text = interval.decimals(), str(interval)
        assert Fraction(decimals["lower"]) <= interval.lower and interval.upper <= Fraction(decimals["upper"])
        half = Fraction(1, 2 * 10 ** len(text.partition(".")[2]))
        assert Fraction(text) - half <= interval.lower and interval.upper <= Fraction(text) + half
    assert str(Interval(Fraction("1.23441"), Fraction("1.23449"), True)) == "1.234"
    assert Interval(Fraction(1), Fraction(2), False).decimals()["lower"] is None
