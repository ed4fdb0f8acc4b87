import sys

import pytest
from command_line import lenspec
from lenspec import BadInput, length_spectrum, load, margulis
from lenspec.applications import plot_spectrum
from lenspec.applications.plots import plot_margulis
from matplotlib.figure import Figure


def test_the_spectrum_is_drawn_as_it_is():
    spectrum = length_spectrum("m003(-3,1)", max_len=4)
    plane, counting = plot_spectrum(spectrum).axes
    dots, rings = plane.collections
    assert dots.get_offsets()[0].tolist() == pytest.approx([0.5846036850, 2.4953704556])
    # The three shortest geodesics share a dot.
    assert 3 * dots.get_sizes().sum() / dots.get_sizes()[0] == pytest.approx(len(spectrum))
    assert len(rings.get_offsets()) == sum(g.core_curve is not None for g in spectrum) > 0
    counted, expected = (line.get_ydata()[-1] for line in counting.lines)
    assert counted == len(spectrum) == pytest.approx(expected, rel=0.2)


def test_the_thin_parts_grow_to_their_sizes():
    manifold = load("m015")
    result = margulis(manifold)
    lines = [line for axes in plot_margulis(result, manifold).axes for line in axes.lines]
    curves = [line.get_ydata() for line in lines if line.get_label().startswith(("cusp", "tube"))]
    assert all(list(curve) == sorted(curve) for curve in curves)
    sizes = [float(part.area or part.radius) for part in result.thin_part]
    assert sorted(curve[-1] for curve in curves) == pytest.approx(sorted(sizes), abs=1e-6)


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("spectrum m004 --max-len 0", "a.svg", b"<?xml"),
        ("margulis m003(-3,1) --stopper 0.1", "a.PNG", b"\x89PNG"),
    ],
)
def test_even_an_empty_result_is_drawn(line, name, start, tmp_path):
    lenspec(line, "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "cause"), [("a.txt", ".png"), ("no/a.png", "no folder"), ("a.png", "[plot]")])
def test_trouble_is_found_before_the_computation(name, cause, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    done = lenspec("spectrum m004 --count 1 --plot", tmp_path / name, expect=2)
    assert cause in done.complaint and done.out == ""


def test_some_geodesics_are_drawn_without_a_claim_or_a_count():
    spectrum = length_spectrum("m004", 1.7)
    for some, dots in [(spectrum[:2], 2), (list(spectrum)[::-1], 4), (spectrum[0], 1), ([], 0)]:
        figure = plot_spectrum(some)
        (axes,) = figure.axes
        assert len(axes.collections[0].get_offsets()) == dots and figure.get_suptitle().startswith("A selection")
    with pytest.raises(BadInput, match="this Margulis is none"):
        plot_spectrum(margulis("m004", 0.1))


def test_a_spectrum_is_drawn_on_the_axes_given():
    spectrum, figure = length_spectrum("m004", 1.1, backend="floating"), Figure()
    alone, *pair = figure.subplots(1, 3)
    assert plot_spectrum(spectrum, ax=alone) is plot_spectrum(spectrum, ax=pair) is figure
    assert len(figure.axes) == 3 and not figure.get_suptitle() and alone.get_title().endswith("(not verified)")
    assert alone.collections and pair[0].collections and pair[1].lines
    for wrong in [figure, figure.axes, []]:
        with pytest.raises(BadInput, match="ax must be"):
            plot_spectrum(spectrum, ax=wrong)
