"""One manifold's moments, put through one trace formula."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ...arithmetic.arrays import Array
from ...arithmetic.backend import Backend
from ...arithmetic.errors import CheckFailed
from ...streams.events import Tally
from ..structure.dilogarithm import signed_volume
from ..structure.manifold import Geometry, HyperbolicManifold
from .characters import Character
from .results import Twisted
from .traces import FEWEST_BINS, Topology, traces_of
from .windows import Listener

VOLUME_DIGITS = 26


def _volume(geometry: Geometry) -> tuple[Fraction, Fraction]:
    volume = signed_volume(geometry.bk, [shape.z for shape in geometry.shapes], VOLUME_DIGITS)
    return volume.lower, volume.upper


class Hearing:
    def __init__(self, manifold: HyperbolicManifold, backend: Backend, forms: str, tally: Tally) -> None:
        self.bk, self.forms = backend, forms
        self.volume = manifold.attempt(backend, _volume, tally)
        with backend.working():
            self.topology = Topology(backend.hull(*map(backend.real, self.volume)), manifold.homology.orders.count(0))

    def listener(self, step: Fraction, sums: Array, character: Character) -> Listener | None:
        """None if the bins are too few for a test function. Raises CheckFailed if they cannot be the manifold's."""
        if len(sums) < FEWEST_BINS:
            return None
        with self.bk.working():
            listener = Listener(self.bk, traces_of(self.bk, self.forms, step, sums, self.topology, not any(character)))
            if listener.is_contradictory():
                raise CheckFailed(
                    f"the geodesics up to length {float(step * len(sums)):g} contradict the trace formula for "
                    f"{'functions' if self.forms == 'functions' else '1-forms'}: some are missing, repeated or wrong"
                )
        return listener

    def spectrum(self, step: Fraction, sums: Array, earlier: Twisted, threshold: Fraction | None) -> Twisted:
        """New windows. A threshold that was decided `earlier` stays so."""
        if (listener := self.listener(step, sums, earlier.character)) is None:
            return earlier
        # By Weyl's law the eigenvalues crowd too closely for most gaps from about s = pi depth / volume on.
        greatest = 50 + 25 * float(step * len(sums) / self.volume[1])
        with self.bk.working():
            windows, bound = listener.windows(greatest)
            found = replace(earlier, windows=windows, complete_up_to=bound, traces=listener.traces)
            if threshold is None or found.is_decided:
                return found
            if listener.has_one_below(
                min(threshold, Fraction(10**9)), may_be_zero=self.forms == "coexact" and any(found.character)
            ):
                return replace(found, first_below=threshold)
            is_above = found.least > threshold or listener.has_none_up_to(threshold)
            return replace(found, first_above=threshold) if is_above else found
