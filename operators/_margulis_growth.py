"""Stage 5: the optimal Margulis number."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

import reactivex

from ..arithmetic import Backend, resolve
from ..arithmetic.errors import BadInput, Undecided
from ..arithmetic.interval import round_down, round_up
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.margulis.growth import ThinParts
from ..geometry.margulis.results import ThinPart
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling.centres import Centre, Horoball, Line
from ..geometry.tiling.thin_tiling import ThinTiling
from ..streams import Tally, iterate, stage
from ..streams.stages import Operator
from .events import Collided, Geodesics, Growth, Interleaved, Joined, Optimum, Tiles, expect
from .help import explains_options
from .one_by_one import events_of
from .options import MOST_DIGITS, Length, cutoff, whole_number
from .order import in_order
from .worker import ManifoldWorker

Tiler: TypeAlias = Operator[Centre, Tiles]


class _Growth(ManifoldWorker[Geodesics, Growth]):
    name, takes = "margulis_growth", Geodesics

    def __init__(
        self,
        backend: Backend,
        engine: Engine,
        digits: int,
        stopper: Fraction | None,
        tiling: Tiler | None,
        tally: Tally,
    ) -> None:
        super().__init__(backend, tally)
        self.engine, self.digits, self.stopper = engine, digits, stopper
        self.tilings: list[Iterator[Tiles]] = []
        self.tiling_tally = Tally()
        self.tiling = tiling
        self.watermark = 0.0

    def start(self) -> None:
        self.thin = ThinParts(self.manifold, self.backend, self.engine, self.digits, self.stopper, self.tally)
        fillings = self.manifold.triangulation.fillings
        self.newcomers = [ThinPart(cusp=i) for i, filling in enumerate(fillings) if filling is None]

    def _state(self) -> tuple[float, HyperbolicManifold, bool, float]:
        return self.thin.lower(self.watermark), self.thin.manifold, self.proven, self.thin.upper

    def work(self, event: Geodesics) -> Iterator[Growth]:
        if isinstance(event, Interleaved):
            raise BadInput("margulis_growth takes one manifold's spectrum, and no interleaved ones")
        thin, newcomers, self.newcomers = self.thin, self.newcomers, []
        for part in newcomers + [ThinPart(geodesic=geodesic) for geodesic in event.geodesics]:
            self.tilings.append(self._shells_about(thin.join(part)))
            self.tally.elements += 1
            yield Joined(*self._state(), len(self.tilings) - 1, part)
        self.watermark = event.watermark
        # The part that lags grows, until it has caught up with the spectrum or passed a collision.
        while (lagging := min(thin.reached, default=self.watermark)) < self.watermark and lagging <= thin.upper:
            index = thin.reached.index(lagging)
            shell = self._next_shell(index)
            for collision in thin.grow(index, shell.tiles, max(shell.watermark, thin.radii[index])):
                yield Collided(*self._state(), collision)
            yield Growth(*self._state())
        if min(lagging, self.watermark) > thin.upper:
            self.done = True
            margulis, parts, collisions = thin.optimum(self.proven)
            lower, upper = round_down(margulis.lower), round_up(margulis.upper)
            yield Optimum(lower, thin.manifold, self.proven, upper, margulis, parts, collisions)
        else:
            yield Growth(*self._state())

    def _shells_about(self, centre: Horoball | Line) -> Iterator[Tiles]:
        """Many parts never need a tile, so the tiling starts only when the first is asked for."""
        if self.tiling is not None:
            yield from iterate(reactivex.of(centre).pipe(self.tiling))
        else:
            # What `tile` would deliver, without a subscription, which costs as much as the tiles.
            tiling = ThinTiling(centre, self.backend, self.engine, self.tiling_tally)
            while True:
                tiles, radius = tiling.shell()
                yield Tiles(radius, centre.manifold, self.backend.rigorous, centre, tiles)

    def _next_shell(self, index: int) -> Tiles:
        if (shell := next(self.tilings[index], None)) is None:
            raise Undecided("the tiling ended before the thin parts collided")
        expect(shell, Tiles, "the tiling of margulis_growth")
        if shell.centre != self.thin.centres[index]:
            raise BadInput("the tiling of margulis_growth has to deliver tiles about the centre that it is given")
        self.proven = self.proven and shell.proven
        self.tally.bits = max(self.tally.bits, self.tiling_tally.bits)
        return shell

    def finish(self) -> Iterable[Growth]:
        raise Undecided("the length spectrum ended before the thin parts collided")


@explains_options
def margulis_growth(
    backend: str | Backend = "arb",
    *,
    stopper: Length | None = None,
    digits: int = 15,
    tally: Tally | None = None,
    tiling: Tiler | None = None,
    engine: str | Engine = "auto",
) -> Operator[Geodesics, Growth]:
    """Grows the thin parts about the cusps and geodesics, taking from the spectrum only what it needs.

    Every event has bounds for min(stopper, optimal Margulis number), and the last is an `Optimum`.
    `tiling` is the operator that tiles about each cusp and geodesic, by default `tile(backend, engine=engine)`.

    >>> *_, optimum = lenspec.geodesics("m004").pipe(operators.margulis_growth(digits=6))
    >>> optimum.margulis
    0.962424
    """
    arithmetic, counts = resolve(backend), tally or Tally()
    last, wanted = cutoff("stopper", stopper), whole_number("digits", digits, 1, MOST_DIGITS)
    kernels = engine_for(arithmetic, engine)
    growth = stage(lambda: _Growth(arithmetic, kernels, wanted, last, tiling, counts), counts)
    return reactivex.compose(events_of, in_order("margulis_growth"), growth)
