"""The compiled tiling about horoballs and lines, against its generic twin and against Arb."""

import math

import lenspec
import pytest
from flint import acb
from lenspec.arithmetic import Arb
from lenspec.geometry.doubles.engine import COMPILED, GENERIC
from lenspec.geometry.margulis.growth import centre_of
from lenspec.geometry.margulis.results import ThinPart
from lenspec.geometry.tiling import thin_tiling_kernel
from lenspec.geometry.tiling.thin_tiling import ThinTiling
from lenspec.geometry.tiling.thin_tiling_kernel import rung
from lenspec.geometry.tiling.views import SeeingTiles, Views
from lenspec.streams import Tally

# Symmetric ones, whose bounds tie, and one with a cusp and a core curve.
NAMES = ["m003", "s776", "m003(-3,1)", "m129(-3,1)(0,0)"]


def centres(name):
    manifold = lenspec.load(name)
    parts = [ThinPart(cusp=i) for i, filling in enumerate(manifold.triangulation.fillings) if filling is None][:1]
    parts += [ThinPart(geodesic=geodesic) for geodesic in lenspec.length_spectrum(manifold, count=3)][:3]
    return [centre_of(manifold, part) for part in parts]


def shells(centre, engine, radius=0.7):
    tiling, found = ThinTiling(centre, Arb(), engine, Tally()), []
    while len(found) < 3 or found[-1][1] < radius:
        found.append(tiling.shell())
    return found


def plain(found):
    return [(list(tiles), radius) for tiles, radius in found]


@pytest.mark.parametrize("name", NAMES)
def test_the_twins_deliver_the_same_shells_and_the_discs_hold_the_views(name):
    for centre in centres(name):
        compiled = shells(centre, COMPILED)
        assert all(isinstance(tiles, SeeingTiles) for tiles, _ in compiled)
        assert plain(compiled) == plain(shells(centre, GENERIC))

        def check(geometry, centre=centre, compiled=compiled):
            views = Views(geometry, centre)
            for tiles, _ in compiled:
                for tile, discs in zip(tiles, tiles.discs.tolist(), strict=True):
                    # A gluing's matrix is defined up to sign.
                    pairs = list(zip(views[tile.path].line, discs, strict=True))
                    assert any(all(abs(z * sign - acb(mid)) < rad.real for z, (mid, rad) in pairs) for sign in (1, -1))

        centre.manifold.attempt(Arb(), check)


@pytest.mark.parametrize("good_shells", [0, 2])
def test_the_generic_twin_takes_over_without_a_trace(monkeypatch, good_shells):
    expand = thin_tiling_kernel.expand_shell
    for centre in centres("m129(-3,1)(0,0)"):
        expected, verdicts = shells(centre, COMPILED), iter([True] * good_shells + [False])

        def failing(*arguments, verdicts=verdicts):
            *counts, least = expand(*arguments)
            return *counts, least if next(verdicts) else math.nan

        with monkeypatch.context() as patch:
            patch.setattr(thin_tiling_kernel, "expand_shell", failing)
            mixed = shells(centre, COMPILED)
        assert isinstance(mixed[-1][0], tuple) and plain(mixed) == plain(expected)


def test_a_rung_is_a_close_lower_bound():
    for bound in (1e-300, 0.866, 1.0, 2.0, math.pi, 1e200):
        assert bound * 0.997 < rung(bound) < bound and rung(bound) == rung(bound * (1 - 1e-13))
    assert rung(-1.0) == rung(-math.inf) == rung(math.nan) == 0 and rung(math.inf) < math.inf
