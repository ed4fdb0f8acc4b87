"""Estimates of the work of pairing. No proof uses them."""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic import Backend
from ..doubles.engine import COMPILED, Engine
from ..structure.manifold import HyperbolicManifold
from ..tiling.cost import tile_counts, tiling_seconds

SECONDS_PER_PAIR, SECONDS_PER_TILE, SECONDS_PER_TETRAHEDRON = 2e-9, 2e-7, 3e-3
BYTES_PER_TILE = 12
"""For as long as a later round will need it."""


def half_counts(manifold: HyperbolicManifold, backend: Backend, length: float, engine: Engine) -> list[float]:
    """About so many tiles each base point needs, for the geodesics up to this length."""
    return tile_counts(manifold, backend, length / 2, engine)


def pairing_seconds(counts: Sequence[float]) -> float:
    """Of tiling and pairing, at the kernels' prices."""
    pairs = sum(count * count for count in counts) / (2 * len(counts))
    own = SECONDS_PER_PAIR * pairs + SECONDS_PER_TILE * sum(counts) + SECONDS_PER_TETRAHEDRON * len(counts)
    return tiling_seconds(counts, COMPILED) + own
