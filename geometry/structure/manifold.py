"""A hyperbolic manifold, and its geometry in any backend."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import TypeVar

from ...arithmetic.backend import Backend, Number
from ...arithmetic.errors import InsufficientPrecision
from ...streams.events import Tally
from ..doubles.engine import GENERIC, Engine
from ..space.spinors import Matrix, balanced_product, inverse, product
from ..topology.finite_proof import prove_words
from ..topology.homology import Homology
from ..topology.torus import cusp_tori
from ..topology.triangulation import AnyTriangulation, FiniteTriangulation
from ..topology.words import Element, Path, end, steps
from .equations import gluing_equations
from .finite.structure import FiniteStructure
from .ideal.structure import IdealStructure
from .shapes import PRINCIPAL
from .tetrahedron import Choices, Tetrahedron

T = TypeVar("T")

STRIDE = 5
AMPLE_BITS = 128


class HyperbolicManifold:
    """An ideal or a finite triangulation, which each backend certifies for itself when it is first used."""

    def __init__(self, triangulation: AnyTriangulation) -> None:
        self.triangulation = triangulation
        self.tori = cusp_tori(triangulation.ideal)
        self.equations = gluing_equations(triangulation.ideal, self.tori)
        if isinstance(triangulation, FiniteTriangulation):
            prove_words(triangulation, self.tori)
        self.choices: Choices | None = None
        self._building = threading.Lock()
        self._geometries: dict[Backend, Geometry | str] = {}

    def __repr__(self) -> str:
        return f"<HyperbolicManifold {self.triangulation.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        return HyperbolicManifold, (self.triangulation,), {"choices": self.choices}

    @property
    def structure(self) -> str:
        """The kind of its tetrahedra: "ideal" or "finite"."""
        return "finite" if isinstance(self.triangulation, FiniteTriangulation) else "ideal"

    @cached_property
    def filled_cusps(self) -> tuple[int, ...]:
        """Those about whose core curves the tetrahedra spin. To finite ones, a core is just a geodesic."""
        fillings = self.triangulation.fillings if self.structure == "ideal" else ()
        return tuple(i for i, filling in enumerate(fillings) if filling is not None)

    @cached_property
    def homology(self) -> Homology:
        return Homology(self.triangulation)

    def certified(self, bk: Backend, engine: Engine) -> IdealStructure | FiniteStructure:
        if isinstance(self.triangulation, FiniteTriangulation):
            return FiniteStructure(bk, self.triangulation, self.tori, self.choices)
        return IdealStructure(bk, self.triangulation, self.tori, self.equations, self.choices, engine)

    def _geometry(self, backend: Backend, engine: Engine) -> Geometry:
        if (known := self._geometries.get(backend)) is None:
            try:
                # One at a time, so that the first one's choices bind the others.
                with self._building:
                    known = Geometry(self, backend, engine)
            except InsufficientPrecision as error:
                known = str(error)
            self._geometries[backend] = known
        if isinstance(known, str):
            raise InsufficientPrecision(known)
        return known

    def attempt(
        self, backend: Backend, work: Callable[[Geometry], T], tally: Tally | None = None, engine: Engine = GENERIC
    ) -> T:
        """Does the work, and does it again with more bits for as long as there are too few.

        If the free choices have yet to be made, the `engine` may let a kernel make them.
        """
        while True:
            try:
                with backend.working():
                    result = work(self._geometry(backend, engine))
            except (InsufficientPrecision, ZeroDivisionError, OverflowError) as error:
                if (finer := backend.refined()) is None:
                    cause = f"{backend.bits} bits are too few for the {backend.name} backend: {error}"
                    raise InsufficientPrecision(f"{cause}; {_remedy(backend)}") from None
                backend = finer
                if tally is not None:
                    tally.fallbacks += 1
            except KeyboardInterrupt as interrupt:
                # A notebook keeps the traceback, in which a frame may hold the backend's lock.
                traceback.clear_frames(interrupt.__traceback__)
                raise
            else:
                if tally is not None:
                    tally.bits = max(tally.bits, backend.bits)
                return result


def _remedy(backend: Backend) -> str:
    if hasattr(backend, "max_bits"):
        return "raise --max-bits (max_bits in Python), and --bits if that is set"
    return "the arb backend raises its precision on demand"


class Geometry:
    """The manifold in the numbers of one backend, to be used inside `HyperbolicManifold.attempt`."""

    def __init__(self, manifold: HyperbolicManifold, bk: Backend, engine: Engine) -> None:
        self.manifold, self.triangulation, self.bk = manifold, manifold.triangulation, bk
        self.structure = manifold.certified(bk, engine)
        self.shapes, self.sizes = self.structure.shapes, self.structure.sizes
        self._gluings: dict[tuple[int, int], Matrix] = {}
        self._strides: dict[tuple[int, Path], tuple[Matrix, int]] = {}
        # The kernels may not need the tetrahedra. But if these may ask for more bits, the choices have to wait.
        if manifold.filled_cusps or bk.bits < AMPLE_BITS:
            self.tetrahedra = self.structure.tetrahedra
        manifold.choices = Choices(self.sizes, self.structure.origins)

    @cached_property
    def tetrahedra(self) -> Sequence[Tetrahedron]:
        return self.structure.tetrahedra

    def gluing(self, t: int, f: int) -> Matrix:
        """Takes the frame of the neighbour across face f to the frame of t."""
        if (known := self._gluings.get((t, f))) is None:
            back = self.triangulation.neighbours[t][f], self.triangulation.gluings[t][f][f]
            # Always from the same side, so that a result does not depend on what was asked before.
            known = self._gluings[t, f] = inverse(self.gluing(*back)) if back < (t, f) else self.structure.gluing(t, f)
        return known

    @cached_property
    def gluings(self) -> list[list[Matrix]]:
        return [[self.gluing(t, f) for f in range(4)] for t in range(len(self.triangulation))]

    @cached_property
    def logarithms(self) -> list[Number]:
        return PRINCIPAL.logarithms(self.bk, [shape.z for shape in self.shapes])

    @cached_property
    def identity(self) -> Matrix:
        one, zero = self.bk.complex(1), self.bk.complex(0)
        return one, zero, zero, one

    def _stride(self, t: int, path: Path) -> tuple[Matrix, int]:
        """The matrix and the end of a short path. There are few, and long paths are made of them."""
        if (known := self._strides.get((t, path))) is None:
            m = reduce(product, (self.gluing(s, f) for s, f in steps(self.triangulation, t, path)))
            known = self._strides[t, path] = m, end(self.triangulation, t, path)
        return known

    def along(self, t: int, path: Path) -> Matrix:
        """Takes the frame at the path's end to the frame of t."""
        factors = []
        for start in range(0, len(path), STRIDE):
            m, t = self._stride(t, path[start : start + STRIDE])
            factors.append(m)
        return balanced_product(factors or [self.identity])

    def matrix(self, element: Element) -> Matrix:
        """In the frame of the element's base."""
        t, result = element.base, None
        for path, exponent in element.factors:
            m = self.along(t, path)
            t = end(self.triangulation, t, path)
            while exponent:
                if exponent & 1:
                    result = m if result is None else product(result, m)
                if exponent := exponent >> 1:
                    m = product(m, m)
        return result or self.identity
