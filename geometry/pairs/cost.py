"""Estimates of the work of pairing. No proof uses them."""

from __future__ import annotations

from ...arithmetic import Backend
from ..doubles.engine import Engine
from ..structure.manifold import HyperbolicManifold
from ..tiling.cost import tile_counts, tiling_seconds

SECONDS_PER_PAIR, SECONDS_PER_PAIR_WITH_TUBES, SECONDS_PER_GENERIC_PAIR = 5e-9, 1.2e-8, 5e-5
"""For each pair of tiles, with its share of the neighbourhoods' pairs."""
SECONDS_TO_START, SECONDS_PER_TETRAHEDRON = 0.005, 1e-3
BYTES_PER_TILE = 12
"""While it waits for a later round."""
BYTES_PER_PAIRED_TILE = 250
BYTES_PER_GEODESIC = 2000
"""For its dozen candidates, which all wait for the watermark."""


def pairing_seconds(
    manifold: HyperbolicManifold, backend: Backend, length: float, engine: Engine, priced: Engine
) -> float:
    """With the tiling, at the prices of the last engine."""
    counts, size = tile_counts(manifold, backend, length / 2, engine), len(manifold.triangulation)
    # The crowd about a short geodesic is too rough a guess to be squared.
    pairs = sum(count**2 for count in tile_counts(manifold, backend, length / 2, engine, crowded=False)) / (2 * size)
    compiled = SECONDS_PER_PAIR_WITH_TUBES if manifold.filled_cusps else SECONDS_PER_PAIR
    per_pair = compiled if priced.has_kernels else SECONDS_PER_GENERIC_PAIR
    return tiling_seconds(counts, priced) + per_pair * pairs + SECONDS_PER_TETRAHEDRON * size + SECONDS_TO_START


def pairing_memory(manifold: HyperbolicManifold, backend: Backend, length: float, engine: Engine) -> float:
    """In bytes, for the tiles. The last round is for one base point at a time, and has most of them."""
    counts = tile_counts(manifold, backend, length / 2, engine)
    return BYTES_PER_TILE * sum(counts) / 2 + BYTES_PER_PAIRED_TILE * max(counts)
