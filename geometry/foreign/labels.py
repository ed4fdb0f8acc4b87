"""A text for a user's SnapPy object that gives the object's own generators.

SnapPy numbers the generators in an order that depends on its list of edges. That list records the
object's history, whereas in a loaded text it follows the order of the tetrahedra.
"""

from __future__ import annotations

import random
import string
from collections.abc import Callable
from dataclasses import replace

from ..topology.fillings import suffix
from ..topology.gluing import Gluing
from ..topology.triangulation import Triangulation
from .census import look_up
from .export import export, generators_of
from .library import Manifold, snappy

OWN_WORDS = "The words belong to your own SnapPy object."

_EFFORT = 3000
"""The number of orders tried, times the number of tetrahedra."""


def with_text(own: Triangulation, title: str, check_time: Callable[[], None]) -> Triangulation:
    """Words keep their meaning in the user's object whatever happens here."""
    if (found := look_up(title)) and found.known and (name := _name_with_fillings(own, title, found.build())):
        return replace(own, text=name)
    return with_file_text(own, title, check_time)


def with_file_text(own: Triangulation, title: str, check_time: Callable[[], None]) -> Triangulation:
    """The text is a SnapPea file with the same generators, or else a note translates them."""
    gluing, chance = Gluing.of(own), random.Random(0)
    order = trial = list(range(len(own)))
    fewest = 4 * len(own)
    for _ in range(1 + _EFFORT // len(own)):
        check_time()
        text = gluing.reordered(trial).text(title)
        loaded = unsolved(text)
        labels = zip(trial, generators_of(loaded), strict=True)
        mismatches = sum(a != b for t, row in labels for a, b in zip(own.generators[t], row, strict=True))
        if not mismatches:
            if trial == sorted(trial):
                return replace(own, text=text)
            return export(loaded, tuple(own.approximate_shapes[t] for t in trial), own.name, text)
        if mismatches <= fewest or chance.random() < 0.03:
            order, fewest = trial, mismatches
        trial = order.copy()
        trial.insert(chance.randrange(len(own)), trial.pop(chance.randrange(len(own))))
    return _with_dictionary(own, gluing.text(title))


def _name_with_fillings(own: Triangulation, title: str, tabulated: object) -> str | None:
    same = replace(export(tabulated, own.approximate_shapes, own.name, own.text), fillings=own.fillings) == own
    # Without a suffix, a closed manifold of a table keeps the filling that it comes with.
    return title + suffix(own.fillings) if same and (any(own.fillings) or "cld" not in title) else None


def unsolved(text: str) -> Manifold:
    manifold = snappy().Manifold("empty")
    manifold._from_string(text, False)
    return manifold


def _with_dictionary(own: Triangulation, text: str) -> Triangulation:
    """Both sets of generators come from one spanning tree, so each face stands for the same element."""
    theirs = generators_of(unsolved(text))
    renamed = {a: b for rows in zip(own.generators, theirs, strict=True) for a, b in zip(*rows, strict=True)}
    numbered = own.num_generators > 26, max(map(max, theirs)) > 26

    def letter(k: int, as_number: bool) -> str:
        plain = "1" if not k else f"x{abs(k)}" if as_number else string.ascii_lowercase[abs(k) - 1]
        return plain if k > 0 else plain.upper()

    pairs = ", ".join(
        f"{letter(k, numbered[0])} is {letter(renamed[k], numbered[1])}"
        for k in range(1, own.num_generators + 1)
        if renamed[k] != k or numbered[0] != numbered[1]
    )
    if not pairs:
        return replace(own, text=text)
    note = f"{OWN_WORDS} In a manifold loaded from the text, {pairs}."
    return replace(own, text=text, notes=(note,))
