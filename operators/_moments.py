"""From geodesics to the moments that a trace formula needs of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..arithmetic import Backend, Interval, resolve
from ..arithmetic.arrays import Array
from ..arithmetic.errors import BadInput
from ..arithmetic.interval import round_down
from ..geometry.doubles.engine import Engine, engine_for
from ..geometry.eigenvalues.characters import Character, characters_of, conjugate, turns_of, up_to_conjugation
from ..geometry.eigenvalues.moments import FORMS, ORDER, Bins, known_forms, no_sums, polynomial_sum
from ..geometry.eigenvalues.summing import Root, Summer, refuse_cusps
from ..geometry.orbit.selecting import Selected
from ..geometry.spectrum.geodesic_array import GeodesicArray
from ..geometry.structure.manifold import HyperbolicManifold
from ..geometry.tiling.cost import HOPELESS
from ..streams import Tally, stage
from ..streams.events import Beyond
from ..streams.stages import Operator
from .events import Geodesics, Progress, Representatives, expect
from .help import explains_options
from .one_by_one import events_of
from .options import Length, exact_length
from .worker import ManifoldWorker

STEP = Fraction(1, 20)
DEEPEST, MOST_BINS = Fraction(HOPELESS), 1000


@dataclass(frozen=True, slots=True, eq=False)
class Moments(Progress):
    """Sums over all conjugacy classes that are shorter than `depth`, which the watermark rounds down.

    A class has the length l, the torsion theta and a primitive root of the length l0. Its weight is
    Re(character) l0 / (2 (cosh l - cos theta)), and for coexact forms that times cos(theta).
    """

    step: Fraction
    characters: tuple[Character, ...]
    sums: dict[Character, Array] = field(repr=False)
    """For each character or its conjugate, the bins that are complete. They never change again."""

    @property
    def depth(self) -> Fraction:
        return self.step * int(next(iter(self.sums.values())).shape[1])

    def bins(self, forms: str, character: Character) -> Array:
        sums: Array = self.sums[min(character, conjugate(character))][FORMS.index(known_forms(forms))]
        return sums

    def total(
        self,
        polynomial: Sequence[Any],
        start: Length = 0,
        end: Length | None = None,
        forms: str = "functions",
        character: object = None,
    ) -> Interval:
        """The sum of weight times polynomial(l), over the classes with `start` < l < `end`, by default the depth.

        The ends are multiples of `step`. The polynomial has up to 8 rational coefficients, the constant first.
        """
        ends = exact_length("start", start), self.depth if end is None else exact_length("end", end)
        if any(x % self.step or x > self.depth for x in ends):
            raise BadInput(f"start and end must be multiples of the step {self.step}, up to the depth {self.depth}")
        if len(polynomial) > ORDER:
            raise BadInput(f"the moments give polynomials of degree at most {ORDER - 1}")
        chosen = self.characters[0] if character is None else turns_of(character)
        if chosen not in self.characters:
            raise BadInput(f"these moments were not summed for the character {character!r}")
        which, coefficients = range(*(x // self.step for x in ends)), [Fraction(str(c)) for c in polynomial]
        return Interval(*polynomial_sum(self.bins(forms, chosen), self.step, coefficients, which), self.proven)


class Wanted(NamedTuple):
    """The arguments that say which moments are summed, and how."""

    backend: Backend
    engine: Engine
    bins: Bins
    character: object
    tally: Tally


def wanted(
    backend: str | Backend,
    max_len: Length | None,
    step: Length,
    character: object,
    engine: str | Engine,
    tally: Tally | None,
) -> Wanted:
    arithmetic, width = resolve(backend), exact_length("step", step)
    depth = DEEPEST if max_len is None else min(exact_length("max_len", max_len), DEEPEST)
    if not depth <= width * MOST_BINS or not 0 < width <= 1:
        raise BadInput(f"step must be positive and at most 1, and give at most {MOST_BINS} bins, not {step}")
    return Wanted(arithmetic, engine_for(arithmetic, engine), Bins(width, depth // width), character, tally or Tally())


class Ledger:
    """The sums so far, and the events that show their complete part."""

    def __init__(self, manifold: HyperbolicManifold, wanted: Wanted) -> None:
        refuse_cusps(manifold)
        self.bins = wanted.bins
        characters = characters_of(wanted.character, manifold.homology.orders)
        distinct = up_to_conjugation(characters)
        self.summer = Summer(manifold, wanted.backend, wanted.engine, self.bins, distinct, wanted.tally)
        self._sums, self._complete = no_sums(len(distinct), self.bins), 0
        self._event = Moments(0.0, manifold, True, self.bins.step, characters, self._shown())

    @property
    def is_full(self) -> bool:
        return self._complete == self.bins.number

    def _shown(self) -> dict[Character, Array]:
        return dict(zip(self.summer.characters, self._sums[:, :, : self._complete].copy(), strict=True))

    def add(self, sums: Array) -> None:
        if sums[:, :, : self._complete].any():
            raise BadInput("a geodesic comes after the watermark has passed it")
        self._sums += sums

    def event(self, watermark: float, proven: bool) -> Moments:
        """Once all geodesics that are shorter than the watermark have been added, with their powers."""
        reached = watermark.cutoff if isinstance(watermark, Beyond) else Fraction(min(max(watermark, 0), HOPELESS))
        if (complete := min(reached // self.bins.step, self.bins.number)) > self._complete:
            self._complete = complete
            self._event = replace(self._event, watermark=round_down(complete * self.bins.step), sums=self._shown())
        return self._event if proven else replace(self._event, proven=False)


def of_geodesics(summer: Summer, event: Geodesics) -> Iterable[Array]:
    if isinstance(event.geodesics, GeodesicArray):
        return summer.of_array(event.geodesics)
    spun = event.manifold.filled_cusps
    return summer.of_roots([Root(g.element, g.core_curve if g.core_curve in spun else None) for g in event.geodesics])


class _Summing(ManifoldWorker[Progress, Moments]):
    name, takes = "moments", Progress

    def __init__(self, wanted: Wanted) -> None:
        super().__init__(wanted.backend, wanted.tally)
        self.wanted, self.cores = wanted, set[int]()

    def start(self) -> None:
        self.ledger = Ledger(self.manifold, self.wanted)

    def consume(self, event: Progress) -> Iterable[Moments]:
        if not isinstance(event, Geodesics):
            expect(event, Representatives if isinstance(event, Progress) else Geodesics, self.name)
        return super().consume(event)

    def work(self, event: Any) -> Iterator[Moments]:
        summer = self.ledger.summer
        for sums in of_geodesics(summer, event) if isinstance(event, Geodesics) else self._of_unsorted(summer, event):
            self.ledger.add(sums)
            yield self.ledger.event(0.0, self.proven)
        self.tally.elements += len(event.geodesics if isinstance(event, Geodesics) else event.elements)
        moments = self.ledger.event(event.watermark, self.proven)
        self.done = self.ledger.is_full
        yield moments

    def _of_unsorted(self, summer: Summer, event: Representatives) -> Iterator[Array]:
        if self.manifold.filled_cusps and not event.with_cores:
            raise BadInput("the trace formula needs the core curves too: put inject_core_curves before moments")
        new, self.cores = set(event.core_curves) - self.cores, self.cores | set(event.core_curves)
        yield from summer.of_cores(sorted(new))
        if isinstance(elements := event.elements, Selected):
            yield from summer.of_words(elements.batch.orbit, elements.batch.words)
        else:
            yield from summer.of_roots([*map(Root, elements)])


@explains_options
def moments(
    backend: str | Backend = "arb",
    *,
    max_len: Length | None = None,
    step: Length = STEP,
    character: object = None,
    engine: str | Engine = "auto",
    tally: Tally | None = None,
) -> Operator[Any, Moments]:
    """Reduces the geodesics of a closed manifold, sorted or not, to `Moments` in bins of the width `step`.

    Each event has all the bins that the watermark has passed, with error bounds. The stream completes with the
    last bin below `max_len`. `character` is None, "all", or turns on the basis of `with_homology`, as in "1/5,0".

    >>> last = list(lenspec.geodesics("m003(-3,1)").pipe(operators.moments(max_len=2)))[-1]
    >>> float(last.depth), f"{last.total([1]):.10f}"
    (2.0, '6.2336032898')
    """
    checked = wanted(backend, max_len, step, character, engine, tally)
    return lambda source: stage(lambda: _Summing(checked), checked.tally)(events_of(source))
