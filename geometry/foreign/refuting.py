"""Proofs that an input is not hyperbolic, for when the search for a structure has failed."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ...arithmetic.errors import LimitReached, NotHyperbolic, Undecided, shown
from .bare import QUICK_GROUP, closed_signatures, group_rules_out_hyperbolic
from .export import fillings_of, text_of
from .library import Manifold, snappy
from .moves import LONGEST_FILLING, Description
from .normal_surfaces import proves_not_hyperbolic, regina
from .stopping import stoppable

T = TypeVar("T")

SECONDS = 20.0
"""Either proof can take exponential time, and the run may have no limit of its own."""


def refute(description: Description, name: str, check_time: Callable[[], None]) -> None:
    """Raises NotHyperbolic on a proof. To return proves nothing."""
    deadline = time.monotonic() + SECONDS

    def check_both() -> None:
        check_time()
        if time.monotonic() > deadline:
            raise Undecided("no proof was found in time")

    try:
        proof = _proof(description, check_both)
    except LimitReached:
        raise
    except Undecided:
        return
    if proof:
        raise NotHyperbolic(f"{shown(name)} is not hyperbolic, as {proof} proves")


def _proof(description: Description, check_time: Callable[[], None]) -> str | None:
    text, fillings = text_of(description.manifold, "unnamed"), fillings_of(description.manifold)
    # A solid torus can take as many tetrahedra, and its relator as many letters, as the coefficients are large.
    coefficients = [max(map(abs, pair)) for pair in fillings if pair]
    if max(coefficients, default=0) > LONGEST_FILLING:
        return None

    def ask(question: Callable[[Manifold], T]) -> T:
        quick = len(description) + sum(coefficients) <= QUICK_GROUP
        return stoppable(partial(_answer, question, text), check_time=check_time, quick=quick)

    if ask(group_rules_out_hyperbolic):
        return "SnapPy's presentation of its fundamental group"
    if all(fillings) and regina() and proves_not_hyperbolic(ask(closed_signatures), check_time):
        return "Regina's recognition of it, or of a surface in it,"
    return None


def _answer(question: Callable[[Manifold], T], text: str) -> T:
    return question(snappy().Triangulation(text))
