"""The operators from geodesics to windows, and their checkers."""

from dataclasses import replace
from fractions import Fraction

import lenspec
import pytest
from lenspec import BadInput, CheckFailed, operators
from lenspec.streams import generate, iterate

DEPTH = 6


def replayed(events):
    return generate(lambda: events)


@pytest.fixture(scope="module")
def weeks():
    return list(iterate(lenspec.geodesics("m003(-3,1)", DEPTH, method="orbit", engine="compiled").events))


@pytest.fixture(scope="module")
def moments(weeks):
    return list(replayed(weeks).pipe(operators.moments(max_len=DEPTH, engine="compiled")))


@pytest.fixture(scope="module")
def windows(moments):
    return list(replayed(moments).pipe(operators.eigenvalue_windows()))


def tampered(events, length, copies):
    """The first geodesic beyond this length comes so many times."""
    done = False
    for event in events:
        if not done and event.geodesics and event.geodesics[-1].length > length:
            geodesics, done = event.geodesics, True
            i = next(i for i, geodesic in enumerate(geodesics) if geodesic.length > length)
            yield replace(event, geodesics=geodesics[:i], watermark=0.0)
            yield replace(event, geodesics=(geodesics[i],) * copies, watermark=0.0)
            event = replace(event, geodesics=geodesics[i + 1 :])
        yield event


def test_the_true_spectrum_passes_unchanged(weeks):
    assert list(replayed(weeks).pipe(operators.check_trace_formula())) == weeks


@pytest.mark.parametrize("copies", [0, 2])
@pytest.mark.parametrize("length", [0.7, 2.5, 4.5])
def test_one_geodesic_dropped_or_doubled_contradicts_the_formula(weeks, length, copies):
    with pytest.raises(CheckFailed, match="contradict the trace formula"):
        list(replayed(list(tampered(weeks, length, copies))).pipe(operators.check_trace_formula(max_len=DEPTH)))


def test_no_windows_come_from_a_wrong_spectrum(weeks):
    stages = operators.moments(max_len=DEPTH), operators.eigenvalue_windows()
    with pytest.raises(CheckFailed):
        list(replayed(list(tampered(weeks, 2, 0))).pipe(*stages))


def test_moments_do_not_depend_on_the_batches(weeks, moments):
    recut = replayed(list(tampered(weeks, 4, 1))).pipe(operators.moments(max_len=DEPTH, engine="compiled"))
    (ours,), (theirs,) = moments[-1].sums.values(), list(recut)[-1].sums.values()
    assert (abs(ours[..., :8] - theirs[..., :8]) <= ours[..., 8:]).all()


def test_only_bins_below_the_watermark_are_shown(weeks):
    early = [event for event in weeks if event.watermark < 2.01]
    last = list(replayed(early).pipe(operators.moments()))[-1]
    assert last.watermark <= last.depth <= early[-1].watermark < last.depth + last.step


def test_a_late_geodesic_is_refused(weeks):
    first = next(event for event in weeks if event.geodesics)
    with pytest.raises(BadInput, match="after the watermark"):
        list(replayed([replace(first, watermark=2.0), first]).pipe(operators.moments()))


def test_nothing_is_proven_after_an_unproven_event(weeks):
    events = [replace(weeks[0], proven=False), *weeks[1:]]
    stages = operators.moments(max_len=3), operators.eigenvalue_windows()
    assert {event.proven for event in replayed(events).pipe(*stages)} == {False}


def test_windows_narrow_as_the_stream_runs(windows):
    firsts = [event.spectra[0].windows[0] for event in windows if event.spectra[0].counted]
    assert len(firsts) >= 3 and all(window.lower < 27.6962 < window.upper for window in firsts)
    widths = [window.upper - window.lower for window in firsts]
    assert widths == sorted(widths, reverse=True) and widths[-1] < widths[0] / 10


def test_true_streams_pass_their_checkers(moments, windows):
    assert list(replayed(moments).pipe(operators.check_moments())) == moments
    assert list(replayed(windows).pipe(operators.check_eigenvalue_windows())) == windows


@pytest.mark.parametrize(
    "place, change, complaint",
    [((0, 20, 0), 2**40, "has changed"), ((0, -1, 3), 2**95, "positive weights"), ((1, -1, 0), 2**95, "positive")],
)
def test_the_checker_of_moments(moments, place, change, complaint):
    ((character, sums),) = moments[-1].sums.items()
    wrong = sums.copy()
    wrong[place] += change
    with pytest.raises(CheckFailed, match=complaint):
        list(replayed([*moments[:-1], replace(moments[-1], sums={character: wrong})]).pipe(operators.check_moments()))


@pytest.mark.parametrize(
    "change, complaint",
    [
        (lambda s: replace(s, windows=s.windows[1:]), "leave room|said to be"),
        (lambda s: replace(s, windows=s.windows[::-1]), "in order"),
        (lambda s: replace(s, windows=(replace(s.windows[0], at_least=2, at_most=2), *s.windows[1:])), "said to be"),
        (lambda s: replace(s, complete_up_to=s.complete_up_to + 50), "leave room"),
        (lambda s: replace(s, first_above=Fraction(30)), "none up to"),
        (lambda s: replace(s, first_below=Fraction(20)), "below 20"),
    ],
)
def test_the_checker_of_windows(windows, change, complaint):
    wrong = replace(windows[-1], spectra=(change(windows[-1].spectra[0]),))
    with pytest.raises(CheckFailed, match=complaint):
        list(replayed([*windows[:-1], wrong]).pipe(operators.check_eigenvalue_windows()))


@pytest.mark.parametrize("operator", [operators.moments, operators.check_trace_formula])
def test_a_cusped_manifold_is_refused(operator):
    with pytest.raises(BadInput, match="continuous spectrum"):
        list(lenspec.geodesics("m129(5,1)(0,0)", 1).pipe(operator()))
