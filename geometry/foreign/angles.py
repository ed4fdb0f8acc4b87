"""Checks that SnapPy leaves out, without which it can report a geometric solution for the 3-sphere.

Its logarithms may have moved to other branches. And a peripheral curve may hold a small loop besides
(2-3 moves leave such), which adds 2 pi i to its holonomy: the equations are then another manifold's.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import TypeAlias

from ..topology.gluing import ODD
from ..topology.triangulation import Flow, Triangulation

Angles: TypeAlias = list[tuple[float, ...]]
"""[t][v ^ w] is the dihedral angle at the edge vw. Opposite edges share their index."""

_RESOLVED = 10**6
"""Up to this coefficient, doubles can tell one turn about a core curve from two."""

_LONGEST_CURVES = 10**6


def angles_add_up(triangulation: Triangulation) -> bool:
    """Whether the dihedral angles make one full turn about each edge and each core curve."""
    angles = [(0.0, *map(cmath.phase, (z, 1 / (1 - z), 1 - 1 / z))) for z in triangulation.approximate_shapes]
    return _about_edges(triangulation, angles) and _about_cusps(triangulation, angles)


def _about_edges(triangulation: Triangulation, angles: Angles) -> bool:
    seen: set[tuple[int, int]] = set()
    for t, (v, w) in product(range(len(triangulation)), combinations(range(4), 2)):
        total = 0.0
        f, g = {0, 1, 2, 3} - {v, w}
        while (corner := (t, 1 << v | 1 << w)) not in seen:
            seen.add(corner)
            total += angles[t][v ^ w]
            p = triangulation.gluings[t][f]
            t, v, w, f, g = triangulation.neighbours[t][f], p[v], p[w], p[g], p[f]
        if total and abs(total - math.tau) > 1:
            return False
    return True


def _about_cusps(triangulation: Triangulation, angles: Angles) -> bool:
    curves = (triangulation.meridians, triangulation.longitudes)
    if sum(max(row) for flow in curves for rows in flow for row in rows) > _LONGEST_CURVES:
        return False
    turns = [[0.0, 0.0] for _ in triangulation.fillings]
    for c in range(2):
        spurious = [0.0] * len(turns)
        for cusp, turn, is_essential in _components(triangulation, angles, curves[c], curves[1 - c]):
            turns[cusp][c] += turn
            spurious[cusp] += 0 if is_essential else turn
        if max(map(abs, spurious)) > 1:
            return False
    return all(
        abs(abs(pair[0] * meridian + pair[1] * longitude) - math.tau) < 1
        for pair, (meridian, longitude) in zip(triangulation.fillings, turns, strict=True)
        if pair and max(map(abs, pair)) <= _RESOLVED
    )


def _components(
    triangulation: Triangulation, angles: Angles, flow: Flow, other: Flow
) -> Iterator[tuple[int, float, bool]]:
    """For each loop of a flow: its cusp, its turning angle, and whether it crosses the other flow."""
    seen: set[tuple[int, int, int, int]] = set()
    for t, v, f, i in [
        (t, v, f, i)
        for t, rows in enumerate(flow)
        for v, row in enumerate(rows)
        if any(row)
        for f, strands in enumerate(row)
        for i in range(strands)
    ]:
        # The strand enters triangle (t, v) through side f. It is the i-th from the corner w of that side.
        w, turn, crossings, before = min({0, 1, 2, 3} - {v, f}), 0.0, 0, len(seen)
        while True:
            row, g = flow[t][v], 6 - v - f - w
            from_g = row[f] - 1 - i
            if (strand := (t, v, f, i if w < g else from_g)) in seen:
                break
            seen.add(strand)
            if i >= -row[g]:
                w, g, i = g, w, from_g
            sign = 1 if (v, w, f, g) in ODD else -1
            turn += sign * angles[t][v ^ w]
            crossings += sign * (other[t][v][f] + other[t][v][g])
            p = triangulation.gluings[t][g]
            t, v, f, w = triangulation.neighbours[t][g], p[v], p[g], p[w]
        if len(seen) > before:
            yield triangulation.cusps[t][v], turn, crossings != 0
