"""Pictures of results. They need matplotlib, which is the extra `plot`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arithmetic.decimals import bound_text
from ..arithmetic.errors import BadInput
from ..geometry.eigenvalues.choosing import Chooser
from ..geometry.eigenvalues.results import Eigenvalues
from ..geometry.margulis.results import Margulis, ThinPart
from ..geometry.spectrum.geodesic import Geodesic, geodesics_in
from ..geometry.spectrum.results import Result, counted
from ..geometry.structure.manifold import HyperbolicManifold
from ..operators.spectra import groups
from ..pipelines.spectrum import Spectrum
from .files import check_writable
from .text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KINDS = (".png", ".pdf", ".svg")
BLUE, ORANGE, GREY = "#1f5fa8", "#d9730d", "#666666"
LONGEST_LABEL = 40
DIGITS = 10


def check_destination(path: Path) -> None:
    """Finds what would go wrong before the computation, and not after it."""
    if path.suffix.lower() not in KINDS:
        raise BadInput(f"cannot draw {path}: the name must end in {', '.join(KINDS)}")
    check_writable(path)
    _figure()


def save(figure: Figure, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(path, dpi=100)


def _figure() -> Figure:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise BadInput("pictures need matplotlib: in lenspec's folder, pip install '.[plot]'") from None
    return Figure(figsize=(10, 4), layout="constrained")


def _panels(title: str, count: int, ax: Axes | Sequence[Axes] | None) -> tuple[Figure, list[Axes]]:
    """On axes of the user's, of which there may be fewer, the title goes above the first."""
    if ax is None:
        figure = _figure()
        figure.suptitle(title, parse_math=False)
        panels = [figure.add_subplot(1, count, i + 1) for i in range(count)]
        for axes in panels:
            axes.spines[["top", "right"]].set_visible(False)
        return figure, panels
    panels = list(np.array(ax, dtype=object).flat)
    if not 1 <= len(panels) <= count or not all(hasattr(axes, "scatter") for axes in panels):
        raise BadInput(f"ax must be one of matplotlib's Axes{f', or up to {count} of them' * (count > 1)}")
    panels[0].set_title(title, fontsize="small", parse_math=False)
    return panels[0].figure.figure, panels  # The first `figure` may be a subfigure.


def _title(result: Result, summary: str) -> str:
    return f"{_short(printable(result.manifold))}: {summary} ({'' if result.verified else 'not '}verified)"


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_LABEL else f"...{text[3 - LONGEST_LABEL :]}"


def plot_spectrum(spectrum: Sequence[Geodesic] | Geodesic, ax: Axes | Sequence[Axes] | None = None) -> Figure:
    """A matplotlib figure of `spectrum`, a result of `length_spectrum`. It needs the extra `plot`.

    On the left are the complex lengths, with a larger dot for a higher multiplicity. On the right, the
    number of geodesics up to each length stands beside the prediction of the prime geodesic theorem.
    A slice of a spectrum, a list of geodesics or a single one need not be complete, so it has only the left part.

    `ax` is a pair of matplotlib's Axes to draw on, or a single one, which gets the left part.

    >>> from lenspec import length_spectrum
    >>> plot_spectrum(length_spectrum("m004", max_len=3)).savefig("m004.pdf")
    """
    if isinstance(spectrum, Spectrum):
        geodesics: Sequence[Geodesic] = spectrum
        reach, complete = float(spectrum.complete_up_to), bound_text(spectrum.complete_up_to, "lower", DIGITS)
        summary = f"{len(spectrum):,} geodesic{'s' * (len(spectrum) != 1)}, complete up to length {complete}"
        figure, panels = _panels(_title(spectrum, summary), 2, ax)
        for axes in panels[1:]:
            _counting_function(axes, spectrum)
    else:
        geodesics = geodesics_in(spectrum, "plot_spectrum takes a Spectrum")
        reach = max((float(geodesic.length) for geodesic in geodesics), default=0)
        unverified = "" if all(geodesic.length.certified for geodesic in geodesics) else " (not verified)"
        figure, panels = _panels(f"A selection of {counted(len(geodesics))}{unverified}", 1, ax)
    for axes in panels:
        axes.set(xlabel="length $L$", xlim=(0, 1.02 * reach or 1))
    key = _complex_lengths(panels[0], geodesics)
    if ax is None:
        panels[0].set_title(key, fontsize="small", color=GREY)
    return figure


def _complex_lengths(axes: Axes, spectrum: Sequence[Geodesic]) -> str:
    """Returns the key to the marks."""
    dots = [(float(g.length), float(g.torsion), g.multiplicity) for g in groups(spectrum)]
    x, y, multiplicity = np.array(dots).reshape(-1, 3).T
    unit = min(20, 150 / math.sqrt(1 + len(spectrum)))
    axes.scatter(x, y, s=unit * multiplicity, color=BLUE, alpha=0.75, linewidths=0, clip_on=False)
    cores = [(float(g.length), float(g.torsion)) for g in spectrum if g.core_curve is not None]
    x, y = np.array(cores).reshape(-1, 2).T
    axes.scatter(x, y, s=150, facecolors="none", edgecolors=ORANGE, clip_on=False)
    axes.set(ylabel="torsion", ylim=(-3.3, 3.3))
    axes.set_yticks(np.arange(-2, 3) * math.pi / 2, [r"$-\pi$", r"$-\pi/2$", "0", r"$\pi/2$", r"$\pi$"])
    return "a dot's area is its multiplicity" + "; a ring marks a core curve" * bool(cores)


def _counting_function(axes: Axes, spectrum: Spectrum) -> None:
    import mpmath

    reach = float(spectrum.complete_up_to)
    lengths = sorted(float(geodesic.length) for geodesic in spectrum)
    counts = [*range(1, len(lengths) + 1)]
    if lengths:
        steps = [lengths[0], *lengths, max(reach, lengths[-1])], [0.1, *counts, counts[-1]]
        axes.step(*steps, where="post", color=BLUE, label="counted")
    # The theorem counts oriented geodesics, li(exp 2L) = Ei(2L) of them, and we count each pair once.
    grid = np.linspace(0.3, max(reach, 1), 100)
    expected = [mpmath.fp.ei(2 * length) / 2 for length in grid]
    axes.plot(grid, expected, "--", color=ORANGE, label=r"prime geodesic theorem, $\mathrm{li}(e^{2L})/2$")
    axes.set(yscale="log", ylabel="geodesics up to length $L$", ylim=(0.7, 1.5 * max(10, *expected, len(lengths))))
    axes.legend(loc="upper left", frameon=False)


def plot_margulis(result: Margulis, manifold: HyperbolicManifold) -> Figure:
    """The cusps' areas and the tubes' radii as epsilon grows, up to the collision or the stopper."""
    from ..geometry.margulis.growth import sizes

    end = float(result)
    kinds = sorted({_kind(part) for part in result.thin_part}) or ["tube radius"]
    brief = replace(result, margulis=replace(result.margulis, digits=min(result.margulis.digits, DIGITS)))
    figure, panels = _panels(_title(result, f"optimal Margulis number {brief.statement}"), len(kinds), None)
    touching = {index for collision in result.collisions for index in collision.parts if not result.lower_bound_only}
    ending = "stopper" if result.lower_bound_only else "collision" + " (of some of the dots)" * result.possible_tie
    for index, part in enumerate(result.thin_part):
        axes = panels[kinds.index(_kind(part))]
        start = 0.0 if part.geodesic is None else min(end, float(part.geodesic.length))
        # A tube's radius starts like a square root, so the samples crowd at its birth.
        epsilons = start + (end - start) * np.linspace(0.001, 1, 200) ** 2
        curve = sizes(manifold, part, epsilons.tolist())
        name = f"cusp {part.cusp}" if part.geodesic is None else f"tube about {_short(part.geodesic.word)}"
        (line,) = axes.plot(epsilons, curve, ["-", "--", "-.", ":"][index % 4], label=name)
        if index in touching:
            axes.plot(end, curve[-1], "o", color=line.get_color(), clip_on=False)
    for axes, kind in zip(panels, kinds, strict=True):
        axes.axvline(end, color=GREY, linewidth=0.8, label=ending)
        axes.set(xlabel=r"$\epsilon$", ylabel=kind, xlim=(0, 1.05 * end or 1), ylim=(0, None))
        axes.legend(loc="upper left", frameon=False)
    return figure


def _kind(part: ThinPart) -> str:
    return "cusp area" if part.geodesic is None else "tube radius"


def plot_eigenvalues(result: Eigenvalues, ax: Axes | None = None) -> Figure:
    """The most eigenvalues that there can be at each point, estimated in doubles, with the windows."""
    figure, (axes,) = _panels(_title(result, result.subject), 1, ax)
    end = 1.15 * float(result.complete_up_to) or 10.0
    # A window can be far narrower than a pixel.
    inside = [np.linspace(float(window.lower), float(window.upper), 9) for window in result.windows]
    points = np.unique(np.concatenate([np.linspace(0, end, 1500), *inside]))
    for i, chooser in enumerate(Chooser(twisted.traces) for twisted in result.characters if twisted.traces):
        label = None if i else "bound on the multiplicity" + ", for each character" * (result.character is None)
        axes.plot(points, chooser.multiplicity(chooser.y(points)), color=BLUE, linewidth=1, label=label)
    for i, window in enumerate(result.windows):
        lower, upper = float(window.lower), float(window.upper)
        axes.axvspan(lower, upper, color=ORANGE, alpha=0.35, label=None if i else "window, with its count")
        count = window.count.removeprefix("exactly ")
        axes.text((lower + upper) / 2, 1.01, count, transform=axes.get_xaxis_transform(), ha="center", size="small")
    axes.axvspan(float(result.complete_up_to), end, color=GREY, alpha=0.15, label="not resolved")
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.set(xlabel="eigenvalue", ylabel="multiplicity", xlim=(0, end), ylim=(0, None))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3, frameon=False)
    return figure
