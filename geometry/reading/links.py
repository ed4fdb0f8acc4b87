"""Link diagrams as DT codes and SnapPea's link projection files."""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

from ...arithmetic.errors import BadInput
from ..foreign.diagrams import dt_exterior, polygons_exterior
from ..foreign.loaded import Loaded
from ..topology.validation import check_size
from .text import Tokens, filled_lines


def from_dt_code(code: str, max_tetrahedra: int) -> Loaded:
    """From what follows 'DT': numbers like [(4,6,8,2)] or letters like dadbcda, with or without flips."""
    numeric = re.fullmatch(r"\[([-\d,()]+)\](?:,\[([01,]+)\])?", code)
    alphabetic = re.fullmatch(r"\[?([a-zA-Z]+)(?:\.([01]+))?\]?", code)
    if numeric and re.fullmatch(r"(\((-?\d{1,9}\b,?)+\),?)+|(-?\d{1,9}\b,?)+", numeric[1]):
        groups = re.findall(r"[^()]*\d[^()]*", numeric[1])
        components = [tuple(map(int, re.findall(r"-?\d+", group))) for group in groups]
        flips = numeric[2]
    elif alphabetic:
        components, flips = _components_from_letters(alphabetic[1]), alphabetic[2]
    else:
        raise BadInput("a DT code looks like DT:[(4,6,8,2)] or DT:dadbcda")
    labels = sorted(abs(label) for component in components for label in component)
    check_size(len(labels), max_tetrahedra, "crossings")
    if labels != list(range(2, 2 * len(labels) + 1, 2)):
        raise BadInput(f"a DT code with {len(labels)} crossings must use each of 2, 4, ..., {2 * len(labels)} once")
    signs = None if flips is None else [flip == "1" for flip in flips.replace(",", "")]
    if signs is not None and len(signs) != len(labels):
        raise BadInput(f"the DT code has {len(labels)} crossings but {len(signs)} flips")
    return dt_exterior(components, signs, max_tetrahedra)


def _components_from_letters(letters: str) -> list[tuple[int, ...]]:
    """The letters count the crossings, the components and the crossings of each, and then give the labels."""
    values = [ord(c) - 96 if c.islower() else 64 - ord(c) for c in letters]
    count = values[1] if len(values) > 1 else 0
    sizes, halves = values[2 : 2 + count], iter(values[2 + count :])
    if count < 1 or not values[0] == sum(sizes) == len(values) - 2 - count or min(sizes, default=0) < 1:
        raise BadInput("the length of the DT code does not match the counts in its first letters")
    return [tuple(2 * next(halves) for _ in range(size)) for size in sizes]


def from_link_file(text: str, max_tetrahedra: int) -> Loaded:
    """The first line has been recognised already."""
    tokens = Tokens(islice(filled_lines(text), 1, None))
    for _ in range(2 * tokens.integer("the number of components", 1)):
        tokens.integer("a vertex", 0)
    size = tokens.integer("the number of vertices", 3)
    points = [(_coordinate(tokens), _coordinate(tokens)) for _ in range(size)]
    check_size(size // 4, max_tetrahedra, "times four vertices")
    arrows = [_pair(tokens, "a vertex", size) for _ in range(tokens.integer("the number of edges", 0))]
    if any(sorted(arrow[end] for arrow in arrows) != list(range(size)) for end in (0, 1)):
        raise tokens.error("the edges do not form closed curves through all the vertices")
    unlisted = _crossing_pairs([(*points[start], *points[end]) for start, end in arrows], max_tetrahedra)
    crossings = []
    for _ in range(tokens.integer("the number of crossings", 0)):
        under, over = _pair(tokens, "an edge", size)
        if (pair := (min(under, over), max(under, over))) not in unlisted:
            raise tokens.error(f"edges {under} and {over} do not cross, or are listed twice")
        unlisted.remove(pair)
        crossings.append((under, over, False, None))
    if unlisted:
        raise tokens.error("edges {} and {} cross, but are not listed".format(*min(unlisted)))
    # This last line shows that no digit of the last crossing was cut off.
    tokens.integer("the closing -1", -1, size - 1)
    tokens.finish()
    return polygons_exterior(points, arrows, crossings, max_tetrahedra)


def _coordinate(tokens: Tokens) -> int:
    return tokens.integer("a coordinate", -(10**6), 10**6)


def _pair(tokens: Tokens, what: str, size: int) -> tuple[int, int]:
    return tokens.integer(what, 0, size - 1), tokens.integer(what, 0, size - 1)


def _crossing_pairs(segments: list[tuple[int, ...]], max_tetrahedra: int) -> set[tuple[int, int]]:
    """The pairs i < j of segments, each from (a, b) to (c, d), of which each separates the ends of the other."""
    import numpy as np  # Names need none, and are read at every start.

    def separates(line: Any, ends: Any) -> Any:
        a, b, c, d = line
        left, right = (np.sign((c - a) * (y - b) - (d - b) * (x - a)) for x, y in (ends[:2], ends[2:]))
        return left * right < 0

    pairs: set[tuple[int, int]] = set()
    columns = np.array(segments, dtype=np.int64).T
    for j, segment in enumerate(segments):
        earlier = columns[:, :j]
        pairs.update((int(i), j) for i in np.flatnonzero(separates(segment, earlier) & separates(earlier, segment)))
        check_size(len(pairs), max_tetrahedra, "crossings or more")
    return pairs
