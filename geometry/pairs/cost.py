"""Estimates of the work of pairing. No proof uses them."""

from __future__ import annotations

import math

from ...arithmetic import Backend
from ..doubles.engine import Engine
from ..orbit.cost import MOST_IN_A_WINDOW, geodesics_up_to
from ..structure.manifold import HyperbolicManifold
from ..tiling.cost import tile_counts, tiling_seconds

SECONDS_PER_PAIR, SECONDS_PER_PAIR_WITH_TUBES, SECONDS_PER_GENERIC_PAIR = 4.5e-9, 7e-9, 5e-5
"""For each pair of tiles, with its share of the neighbourhoods' pairs."""
SECONDS_TO_START, SECONDS_PER_TETRAHEDRON, SECONDS_PER_TILE = 0.005, 1e-3, 3e-7
"""On top of the tiling."""
SECONDS_PER_GEODESIC = 2.5e-5
"""For its candidates, and the later stages. This does not depend on the triangulation."""
BYTES_PER_TILE = 12
"""While it waits for a later round."""
BYTES_PER_PAIRED_TILE = 250
BYTES_PER_GEODESIC = 1000
"""With its candidates, which all wait for the watermark."""


def seconds_to_start(manifold: HyperbolicManifold) -> float:
    return SECONDS_TO_START + SECONDS_PER_TETRAHEDRON * len(manifold.triangulation)


def pairing_seconds(
    manifold: HyperbolicManifold, backend: Backend, length: float, engine: Engine, priced: Engine
) -> float:
    """With the tiling, at the prices of the last engine."""
    counts, size = tile_counts(manifold, backend, length / 2, engine), len(manifold.triangulation)
    # The crowd about a short geodesic is too rough a guess to be squared.
    pairs = sum(count**2 for count in tile_counts(manifold, backend, length / 2, engine, crowded=False)) / (2 * size)
    compiled = SECONDS_PER_PAIR_WITH_TUBES if manifold.filled_cusps else SECONDS_PER_PAIR
    per_pair = compiled if priced.has_kernels else SECONDS_PER_GENERIC_PAIR
    laying_out = seconds_to_start(manifold) + SECONDS_PER_TILE * sum(counts)
    return tiling_seconds(counts, priced) + laying_out + per_pair * pairs


def seconds_as_a_rival(pairing: float, length: float) -> float:
    """Of the whole spectrum. Where the orbit method needs windows to save memory, pairing is no rival to it."""
    geodesics = geodesics_up_to(length)
    return pairing + SECONDS_PER_GEODESIC * geodesics if geodesics <= MOST_IN_A_WINDOW else math.inf


def pairing_memory(manifold: HyperbolicManifold, backend: Backend, length: float, engine: Engine) -> float:
    """In bytes, for the tiles. The last round is for one base point at a time, and has most of them."""
    counts = tile_counts(manifold, backend, length / 2, engine)
    return BYTES_PER_TILE * sum(counts) / 2 + BYTES_PER_PAIRED_TILE * max(counts)
