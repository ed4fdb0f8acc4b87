"""The ledger: one line of JSON for each slice of a census that was computed, and for each later attempt at its rest.

Lines are only ever added, and their order means nothing. So the ledgers of several machines can simply be joined.
Even a wrong proof is withdrawn by adding a line, since one that was deleted would come back with the next ledger.
"""

import json
import os
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from lenspec import BadInput
from lenspec.applications.reports.minima import least
from lenspec.applications.reports.outcomes import Outcome, Status

TETRAHEDRA = [str(n) for n in range(2, 12)]
CUSPED = dict(zip(TETRAHEDRA, [2, 9, 56, 234, 962, 3552, 12846, 44250, 150730, 505352], strict=True))
ONE_CUSPED = dict(zip(TETRAHEDRA, [2, 9, 52, 223, 913, 3388, 12241, 42279, 144016, 482972], strict=True))

SHARED = TETRAHEDRA[3:]
"""A cosmetic proof finds the systole, unless that is above 0.15. From 5 tetrahedra on the least is below 0.15, so
`systole` leaves the one-cusped manifolds of these parts to `cosmetic`."""

SIZES = {
    "cosmetic": ONE_CUSPED,
    "margulis": {"closed": 11031, **CUSPED},
    "systole": CUSPED | {part: CUSPED[part] - ONE_CUSPED[part] for part in SHARED},
}
"""The parts of the census for each computation. Written out, they cannot shrink for lack of a table."""


def serves(compute, part, result):
    """Whether the result about this part of the census rests on this computation."""
    return compute == result or (compute == "cosmetic" and result == "systole" and part in SHARED)


def size_of(result, part):
    return sum(parts[part] for compute, parts in SIZES.items() if part in parts and serves(compute, part, result))


class Slice(NamedTuple):
    compute: str
    part: str
    """A number of tetrahedra, or "closed"."""
    start: int
    stop: int

    def __str__(self):
        return f"{self.compute} {self.part} {self.start} {self.stop}"

    @property
    def size(self):
        return self.stop - self.start

    def checked(self):
        if self.part not in (parts := SIZES[self.compute]):
            raise BadInput(f"{self.compute} has no part {self.part}: choose from {', '.join(parts)}")
        if not 0 <= self.start < self.stop <= parts[self.part]:
            raise BadInput(f"{self} is no slice of a part with {parts[self.part]:,} manifolds")
        return self

    def overlaps(self, other):
        return self[:2] == other[:2] and max(self.start, other.start) < min(self.stop, other.stop)


@dataclass(frozen=True)
class Line:
    slice: Slice
    names: str
    """A digest of the names in the slice."""
    retried: list | None
    """The manifolds of a later attempt. None for the first, which takes them all."""
    proven: int
    undecided: dict
    """The reason for each name."""
    least: list
    """Name, value and bounds of each manifold that may have the least value. Only the lower bound, if it stopped.
    For `cosmetic` they bound the systole, and there is no value."""
    assumes: list
    commit: str
    seconds: float
    """Of processor time."""

    def __post_init__(self):
        if self.proven + len(self.undecided) != (self.slice.size if self.retried is None else len(self.retried)):
            raise ValueError("its counts do not add up")
        if self.proven and not self.candidates:
            raise ValueError("it has no least value")

    @property
    def candidates(self):
        return [bounded(name, lower, upper) for name, _, lower, upper in self.least]


@dataclass(frozen=True)
class Withdrawal:
    """No line of this computation at this commit counts."""

    withdrawn: str
    compute: str


def bounded(name, lower, upper):
    """A search that stopped has no upper bound."""
    if upper is None:
        return Outcome(name, None, Status.lower_bound, lower=Decimal(lower))
    return Outcome(name, None, Status.verified, lower=Decimal(lower), upper=Decimal(upper))


def least_among(outcomes):
    """For `Line.least`. Any other has a greater value than one of these, or a greater bound if all stopped."""
    return [
        [o.manifold, o.value and f"{o.value:f}", f"{o.lower:f}", None if o.lower_bound_only else f"{o.upper:f}"]
        for o in least(outcomes).candidates
    ]


class Ledger:
    def __init__(self, lines, withdrawals=()):
        self.written, self.withdrawals = lines, set(withdrawals)
        standing = [line for line in lines if not self.withdraws(line.commit, line.slice.compute)]
        self.firsts = [line for line in standing if line.retried is None]
        # The later attempts at a slice that was withdrawn wait until it is run again.
        waiting = {line.slice for line in lines if line.retried is None} - {first.slice for first in self.firsts}
        self.lines = [line for line in standing if line.slice not in waiting]

    def withdraws(self, commit, compute):
        return Withdrawal(commit, compute) in self.withdrawals

    @classmethod
    def read(cls, path):
        lines, withdrawals = [], []
        texts = path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []
        for number, text in enumerate(texts, 1):
            try:
                if not text.strip():
                    continue
                if "withdrawn" in (fields := json.loads(text)):
                    withdrawals.append(Withdrawal(**fields))
                else:
                    lines.append(Line(**fields | {"slice": Slice(*fields["slice"]).checked()}))
            except (ValueError, TypeError, KeyError, ArithmeticError) as error:
                raise BadInput(f"{path}, line {number} is damaged ({error}): delete it, and run its slice") from None
        return cls(lines, withdrawals)

    def only(self, compute, part=None):
        return Ledger([x for x in self.lines if x.slice.compute == compute and part in (None, x.slice.part)])

    def behind(self, result, part=None):
        """The lines on which a result rests."""
        return Ledger([x for x in self.lines if serves(*x.slice[:2], result) and part in (None, x.slice.part)])

    def left_of(self, first):
        """What is still undecided of a slice, with the reasons."""
        attempts = [x for x in self.lines if x.retried and (x.slice, x.names) == (first.slice, first.names)]
        proven = {name for x in attempts for name in x.retried if name not in x.undecided}
        return {name: reason for name, reason in first.undecided.items() if name not in proven}

    @property
    def undecided(self):
        return {name: reason for first in self.firsts for name, reason in self.left_of(first).items()}

    @property
    def tried(self):
        return sum(first.slice.size for first in self.firsts)

    @property
    def least(self):
        """Two machines may have retried one manifold."""
        return least([*{o.manifold: o for line in self.lines for o in line.candidates}.values()])

    def gaps(self, compute):
        for part, size in SIZES[compute].items():
            reached = 0
            for *_, start, stop in sorted(first.slice for first in self.only(compute, part).firsts):
                if reached < start:
                    yield Slice(compute, part, reached, start)
                reached = max(reached, stop)
            if reached < size:
                yield Slice(compute, part, reached, size)

    def lacking(self, result):
        """The gaps in all that a result rests on."""
        return [gap for compute in SIZES for gap in self.gaps(compute) if serves(compute, gap.part, result)]

    def faults(self):
        """What would make its counts wrong."""
        slices = sorted(first.slice for first in self.firsts)
        for k, a in enumerate(slices):
            yield from (f"{a} overlaps {b}: delete one of the two lines" for b in slices[k + 1 :] if a.overlaps(b))
        known = {(first.slice, first.names) for first in self.firsts}
        for line in self.lines:
            if (line.slice, line.names) not in known:
                yield f"{line.slice} has a later attempt but no first: delete its lines"


def append(path, line):
    """In one write, so that several processes can share the file."""
    unfinished = path.exists() and path.read_bytes()[-1:] not in (b"", b"\n")
    with path.open("ab", buffering=0) as file:
        file.write(b"\n" * unfinished + json.dumps(vars(line)).encode() + b"\n")
        os.fsync(file.fileno())
