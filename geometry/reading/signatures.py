"""Isomorphism signatures (Burton, "Simplification paths in the Pachner graphs", section 3.2)."""

from __future__ import annotations

import string
from functools import partial
from itertools import product

from ...arithmetic.errors import BadInput
from ..foreign.constructions import from_isosig, numbers_in_decoration
from ..foreign.loaded import FINITE_VERTICES, Loaded, vertices
from ..topology.gluing import PERMUTATIONS, GluedTetrahedron, Gluing, inverse
from ..topology.validation import check_size, validate

_DIGITS = {c: i for i, c in enumerate(string.ascii_letters + string.digits + "+-")}
_NEW_TETRAHEDRON, _OLD_TETRAHEDRON = 1, 2
_TAUT = "The digits after the signature were read as a taut angle structure, which does not affect the manifold."


def from_signature(name: str, max_tetrahedra: int) -> Loaded | None:
    """None if the name is no signature of a triangulation without boundary."""
    signature, _, decoration = name.partition("_")
    try:
        gluing = _decode([_DIGITS[c] for c in signature])
    except (LookupError, ValueError):
        return None
    check_size(len(gluing.tetrahedra), max_tetrahedra)
    validate(gluing)
    cusps, finite = vertices(file_text := gluing.text())
    # The veering census gives 0, 1 or 2 for each tetrahedron. No marking of the cusps has only those letters.
    taut = len(decoration) == len(gluing.tetrahedra) and set(decoration) <= set("012")
    text = name if decoration and not taut else signature
    entries = _changes_of_basis(decoration, max(cusps, 1)) if text != signature else []
    return Loaded(
        partial(from_isosig, text, file_text if finite else None),
        # The curves are as many times longer as the entries are large.
        len(gluing.tetrahedra) * (1 + max(map(abs, entries), default=0) / 100),
        None if finite else text,
        (FINITE_VERTICES,) if finite else (),
        choices=(_TAUT,) if taut else (),
        orientation_given=bool(entries),
        curves_given=bool(entries),
        cusps_given=cusps > 0,
    )


def _decode(digits: list[int]) -> Gluing:
    digits = digits[::-1]

    def number(width: int) -> int:
        return sum(digits.pop() << 6 * place for place in range(width))

    width, size = 1, digits.pop()
    if size == 63:
        size = number(width := digits.pop())
    actions: list[int] = []
    while len(actions) < 2 * size:
        packed = digits.pop()
        actions += [packed & 3, packed >> 2 & 3, packed >> 4]
    targets = [number(width) for action in actions if action == _OLD_TETRAHEDRON]
    joins = [(target, PERMUTATIONS[digits.pop()]) for target in targets]
    tetrahedra = [GluedTetrahedron([-1] * 4, [()] * 4) for _ in range(size)]
    newest = 0
    for (t, tet), f in product(enumerate(tetrahedra), range(4)):
        if tet.neighbours[f] >= 0:
            continue
        action = actions.pop(0)
        if action == _NEW_TETRAHEDRON:
            s, permutation = (newest := newest + 1), PERMUTATIONS[0]
        elif action == _OLD_TETRAHEDRON:
            s, permutation = joins.pop(0)
        else:
            raise ValueError("a boundary face")
        if max(s, t) > newest or tetrahedra[s].neighbours[permutation[f]] >= 0:
            raise ValueError("a face that is not free")
        tet.neighbours[f], tet.gluings[f] = s, permutation
        tetrahedra[s].neighbours[permutation[f]] = t
        tetrahedra[s].gluings[permutation[f]] = inverse(permutation)
    if digits or any(actions) or not size:
        raise ValueError("letters left over")
    return Gluing(tetrahedra, [])


def _changes_of_basis(decoration: str, cusps: int) -> list[int]:
    """A decoration holds an order of the cusps, or a change of basis for each, or both. Anything else is refused."""
    numbers = numbers_in_decoration(decoration)
    ordered = len(numbers) in (cusps, 5 * cusps)
    order, entries = (numbers[:cusps], numbers[cusps:]) if ordered else (range(cusps), numbers)
    matrices = zip(*[iter(entries)] * 4, strict=False)
    if (
        len(numbers) not in (cusps, 4 * cusps, 5 * cusps)
        or sorted(order) != list(range(cusps))
        or {a * d - b * c for a, b, c, d in matrices} not in (set(), {1}, {-1})
        or max(map(abs, numbers)) > 2**24
    ):
        raise BadInput("the part of the signature after '_' is no valid marking of its cusps, nor a taut structure")
    return entries
