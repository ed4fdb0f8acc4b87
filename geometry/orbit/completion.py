"""The faces that cut P down to Q, which is the Dirichlet domain outside the neighbourhoods (docs/orbit.md, step 4)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from ...arithmetic.errors import InsufficientPrecision
from ..space.minkowski import image, inner_product
from ..space.spinors import Four, Matrix, inverse
from ..structure.dirichlet import LARGEST_TABLE
from .certificate import Certificate
from .covering import Unsuitable, Vectors, products
from .faces_kernel import MOST_LETTERS

BATCH = 64


def _cutting(certificate: Certificate, near: Iterable[bytes]) -> Iterator[tuple[bytes, Matrix, Four]]:
    """The words whose bisectors may cut the hull, each with its element and the image of p."""
    hull, blur = certificate.cover.hull
    longer = (word for word in near if len(word) > 1)  # A single letter is in S.
    # A wide polyhedron has thousands of points in its hull, and millions of near elements.
    while words := list(islice(longer, min(BATCH, 1 + LARGEST_TABLE // len(hull)))):
        elements = [certificate.of_word(word) for word in words]
        points = [image(g) for g in elements]
        clearances = products(Vectors(hull[:, None], blur), Vectors.of(certificate.bk, points))[0].min(axis=0)
        for word, g, point, clearance in zip(words, elements, points, clearances, strict=True):
            if not clearance > 1:  # A bisector that provably misses the hull adds nothing to P.
                yield word, g, point


def further_faces(certificate: Certificate, near: Iterable[bytes]) -> tuple[bytes, ...]:
    """The words that join S, each with its inverse.

    `near` has to hold every element that moves p by at most twice the covering radius.
    """
    bk, sites, added = certificate.bk, list(certificate.sites), []
    for word, g, point in _cutting(certificate, near):
        certificate.check()
        coshes = [inner_product(point, site) for site in sites]
        if any(bk.certainly_less(cosh, certificate.gap) for cosh in coshes):
            continue  # It is in S.
        if not all(bk.certainly_less(1, cosh) for cosh in coshes):
            raise InsufficientPrecision("two orbit points cannot be told apart")
        added.append(word)
        sites += [point, image(inverse(g))]
        if len(sites) > MOST_LETTERS:
            raise Unsuitable("its Dirichlet domain has too many faces")
    return tuple(added)
