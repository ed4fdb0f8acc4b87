"""Computing a slice of a census, or what is left of one, and summing it up in a line of the ledger."""

import hashlib
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

import lenspec
import psutil
from ledger import SIZES, Line, least_among
from lenspec.applications.census import census
from lenspec.applications.census.findings import Reading
from lenspec.applications.census.job import Entry, has_failed
from lenspec.applications.census.marks import digest
from lenspec.applications.census.rows import lines_of
from lenspec.applications.reports.outcomes import Status
from lenspec.geometry.reading import census_names
from lenspec.streams import iterate

STOPPER = "0.81"
"""It is above the Margulis number of the Weeks manifold."""


@cache
def _names(compute, part):
    if part == "closed":
        names = [*census_names("OrientableClosedCensus")]
    else:
        cusps = 1 if compute == "cosmetic" else None
        names = [*census_names("OrientableCuspedCensus", tetrahedra=int(part), cusps=cusps)]
    if len(names) != (size := SIZES[compute][part]):
        hint = ": pip install snappy-11-tets" * (part == "11")
        raise lenspec.BadInput(f"SnapPy has {len(names):,} of the {size:,} manifolds for {compute} {part}{hint}")
    return names


def names_in(piece):
    return _names(piece.compute, piece.part)[piece.start : piece.stop]


def digest_of(names):
    return digest(map(Entry, names))


@cache
def commit():
    """The last that changed the lenspec which is imported, apart from the ledger, and a digest of any changes since."""

    def git(*arguments):
        command = ["git", "-C", Path(lenspec.__file__).parent, *arguments, "--", ".", ":!benchmarks/paper/ledger.jsonl"]
        return subprocess.run(command, capture_output=True, check=True).stdout

    with suppress(OSError, subprocess.CalledProcessError):
        if last := git("log", "-1", "--format=%H")[:12].decode():
            changes = git("diff", "--no-ext-diff", "--no-color", "HEAD")
            return f"{last}+changes-{hashlib.sha256(changes).hexdigest()[:6]}" if changes else last
    return f"release-{lenspec.__version__}"


def _processor_time():
    """Of this process and all its descendants, living or ended."""
    seconds = 0.0
    for process in [me := psutil.Process(), *me.children(recursive=True)]:
        with suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def compute(piece, journals, retried=None, **options):
    """The line for a slice, or for these manifolds of it. A run that was cut off goes on, unless the commit differs."""
    names = retried or names_in(piece)
    journals.mkdir(parents=True, exist_ok=True)
    journal = journals / f"{str(piece).replace(' ', '-')}-{digest_of(names)}-{commit()}.jsonl"
    # Of a run that was cut off, only each row's time on the clock is known.
    kept = (line.row for line in lines_of(journal)) if journal.exists() else ()
    seconds = sum(row["seconds"] for row in kept if row and not has_failed(row)) - _processor_time()
    stopper = STOPPER if piece.compute == "margulis" else None
    rows = census(names, piece.compute, out=journal, stopper=stopper, retry_failed=True, **options)
    for count, _ in enumerate(iterate(rows), 1):
        if count == len(names):  # The workers' own children would not be counted once the workers are ended.
            seconds += _processor_time()
    outcomes = Reading([journal]).findings().outcomes
    if sorted(outcome.manifold for outcome in outcomes) != sorted(names):
        raise lenspec.BadInput(f"{journal} holds other manifolds than those of {piece}: delete it")
    proofs = Status.verified, Status.lower_bound
    proven = [outcome for outcome in outcomes if outcome.status in proofs]
    return Line(
        slice=piece,
        names=digest_of(names_in(piece)),
        retried=retried,
        proven=len(proven),
        undecided={o.manifold: o.error or "not verified" for o in outcomes if o.status not in proofs},
        least=[] if piece.compute == "cosmetic" else least_among(proven),
        assumes=sorted({x for o in proven if "assumes" in o.columns for x in o.columns["assumes"].split("; ")}),
        commit=commit(),
        seconds=round(seconds, 1),
    )
