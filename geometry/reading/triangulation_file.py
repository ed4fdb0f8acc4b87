"""SnapPea's triangulation files."""

from __future__ import annotations

from itertools import chain, islice

from ...arithmetic.errors import BadInput
from ..topology.fillings import Filling, filling
from ..topology.gluing import GluedTetrahedron, Gluing
from ..topology.validation import NOT_ORIENTABLE, check_size
from .text import Tokens, filled_lines

_SOLUTION = "not_attempted|externally_computed|(geometric|nongeometric|flat|degenerate|other|no)_solution"
_ORIENTABILITY = "oriented_manifold|nonorientable_manifold|unknown_orientability"
_WORDS_BEFORE_A_SHAPE = 4 + 4 + 4 + 64


def parse_triangulation(text: str, max_tetrahedra: int) -> tuple[str, Gluing]:
    """The title and the gluing. The first line has been recognised already."""
    lines = filled_lines(text)
    _, *head = islice(lines, 3)
    untitled = len(head) > 1 and head[1][1].split(maxsplit=1)[0] in _ORIENTABILITY.split("|")
    title = "" if untitled or not head else head.pop(0)[1]
    tokens = Tokens(chain(head, lines))
    solution = tokens.take("a solution type", _SOLUTION)
    tokens.real("the volume")
    if tokens.take("the orientability", _ORIENTABILITY).lower() == "nonorientable_manifold":
        raise tokens.error(NOT_ORIENTABLE)
    if tokens.take("CS_known or CS_unknown", "CS_known|CS_unknown").lower() == "cs_known":
        tokens.real("the Chern-Simons invariant")
    cusps = tokens.integer("the number of torus cusps", 0)
    if tokens.integer("the number of Klein bottle cusps", 0):
        raise tokens.error(NOT_ORIENTABLE)
    fillings = [_cusp(tokens) for _ in range(cusps)]
    size = tokens.integer("the number of tetrahedra", 1)
    if tokens.has(min(size, max_tetrahedra + 1) * _WORDS_BEFORE_A_SHAPE):  # or else it is malformed, not large
        check_size(size, max_tetrahedra)
    has_shapes = solution.lower() != "not_attempted" or tokens.has(size * _WORDS_BEFORE_A_SHAPE + 1)
    tetrahedra = [_tetrahedron(tokens, size, cusps, has_shapes) for _ in range(size)]
    tokens.finish()
    return title, Gluing(tetrahedra, fillings)


def _cusp(tokens: Tokens) -> Filling:
    tokens.take("'torus'", "torus")
    p, q = tokens.real("a filling coefficient"), tokens.real("a filling coefficient")
    try:
        return filling(p, q)
    except BadInput as error:
        raise tokens.error(str(error)) from None


def _tetrahedron(tokens: Tokens, size: int, cusps: int, has_shape: bool) -> GluedTetrahedron:
    neighbours = [tokens.integer("a neighbour", 0, size - 1) for _ in range(4)]
    line = tokens.line
    permutation = r"(?!.*(.).*\1)[0-3]{4}"
    gluings = [tuple(map(int, tokens.take("a permutation of 0123", permutation))) for _ in range(4)]
    # A file that declares no cusps leaves them to the reader, whatever its indices say.
    indices = [tokens.integer("a cusp index", -4 * size, (cusps or 4 * size) - 1) for _ in range(4)]
    curves = []
    for name in ("a meridian's crossing number", "a longitude's crossing number"):
        right, left = ([tokens.integer(name, -(2**30), 2**30) for _ in range(16)] for _ in range(2))
        # Over a torus the two sheets of the orientation cover are two copies of it.
        curves.append([[right[4 * v + f] + left[4 * v + f] for f in range(4)] for v in range(4)])
    for _ in range(2 * has_shape):
        tokens.real("a shape")
    return GluedTetrahedron(neighbours, gluings, [max(i, -1) if cusps else -1 for i in indices], curves, line)
