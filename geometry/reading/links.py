"""Link exteriors from diagrams: Link objects, DT codes and SnapPea's link projection files."""

from __future__ import annotations

import importlib
import re
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

from ...arithmetic.errors import BadInput, Undecided
from ..foreign.library import kernel_errors, seeded, snappy
from ..foreign.loaded import TRIANGULATED, Loaded
from ..topology.validation import check_size
from .text import Tokens, filled_lines

Point = tuple[int, int]


def from_link(link: Any, max_tetrahedra: int) -> Loaded:
    check_size(len(link.crossings), max_tetrahedra, "crossings")
    if not link.is_planar():
        raise BadInput("the link diagram is not planar")
    if link.unlinked_unknot_components:
        raise has_a_free_loop()
    return _exterior(link.copy().KLPProjection())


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
    try:
        projection = snappy().DTcodec(components, signs).KLPProjection()
    except Exception:  # the embedding algorithm fails in many ways
        raise BadInput("the DT code describes no reduced, prime, planar link diagram") from None
    return replace(_exterior(projection), orientation_given=signs is not None)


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
    segments = [(points[start], points[end]) for start, end in arrows]
    unlisted = {(i, j) for i, j in combinations(range(size), 2) if _cross(segments[i], segments[j])}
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
    check_size(len(crossings), max_tetrahedra, "crossings")
    diagram = importlib.import_module("plink.manager").LinkManager()
    diagram.unpickle(points, arrows, crossings)
    diagram.update_crosspoints()
    return _exterior(diagram.SnapPea_KLPProjection())


def _coordinate(tokens: Tokens) -> int:
    return tokens.integer("a coordinate", -(10**6), 10**6)


def _pair(tokens: Tokens, what: str, size: int) -> tuple[int, int]:
    return tokens.integer(what, 0, size - 1), tokens.integer(what, 0, size - 1)


def _cross(first: tuple[Point, Point], second: tuple[Point, Point]) -> bool:
    def separates(line: tuple[Point, Point], ends: tuple[Point, Point]) -> bool:
        (a, b), (c, d) = line
        left, right = ((c - a) * (y - b) - (d - b) * (x - a) for x, y in ends)
        return left * right < 0

    return separates(first, second) and separates(second, first)


def has_a_free_loop() -> Undecided:
    return Undecided("no hyperbolic structure was found: a component of the diagram has no crossings")


def _exterior(projection: Any) -> Loaded:
    crossings, free_loops, _, corners = projection
    if free_loops or not crossings:
        raise has_a_free_loop()
    if not _is_planar(corners):
        raise BadInput("the link diagram is not planar, or not connected")
    exterior = snappy().Triangulation("empty")
    try:
        with seeded():
            exterior._get_from_link_data(projection)
    except kernel_errors():
        raise BadInput("SnapPy cannot triangulate the exterior of this link diagram") from None
    return Loaded(exterior.with_hyperbolic_structure(), None, (TRIANGULATED,))


def _is_planar(corners: list[Any]) -> bool:
    """Whether a diagram with n crossings, in the form that SnapPy's kernel takes, has n + 2 regions."""
    arms = (("X", "forward"), ("Y", "forward"), ("X", "backward"), ("Y", "backward"))  # anticlockwise
    unvisited = {(c, arm) for c in range(len(corners)) for arm in range(4)}
    regions = 0
    while unvisited:
        regions += 1
        c, arm = next(iter(unvisited))
        while (c, arm) in unvisited:
            unvisited.remove((c, arm))
            strand, direction = arms[arm]
            way = strand + direction
            arrival = (corners[c][way + "_strand"], "backward" if direction == "forward" else "forward")
            c, arm = corners[c][way + "_neighbor"], (arms.index(arrival) + 1) % 4
    return regions == len(corners) + 2
