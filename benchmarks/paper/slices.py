"""Computing a slice of a census, or what is left of one, and summing it up in a line of the ledger."""

import hashlib
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

import lenspec
import psutil
from ledger import SHARED, SIZES, Line, Slice, bounded, least_among
from lenspec.applications.census.job import Entry, Job, has_failed
from lenspec.applications.census.marks import digest
from lenspec.applications.census.rows import lines_of
from lenspec.applications.census.running import Plan
from lenspec.applications.computations import IN_A_CENSUS
from lenspec.applications.reports.outcomes import Status
from lenspec.geometry.reading import census_names
from lenspec.operators.options import Options
from together import Together, cosmetic_row_in

STOPPER = "0.81"
"""It is above the Margulis number of the Weeks manifold."""


@cache
def _names(compute, part):
    if part == "closed":
        names = [*census_names("OrientableClosedCensus")]
    else:
        cusps = 1 if compute == "cosmetic" else None
        names = [*census_names("OrientableCuspedCensus", tetrahedra=int(part), cusps=cusps)]
    if compute == "systole" and part in SHARED:
        one_cusped = {*_names("cosmetic", part)}
        names = [name for name in names if name not in one_cusped]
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


def cosmetic_within(piece):
    """The slice of `cosmetic` that has the one-cusped manifolds of this one, if it has any."""
    if piece.compute != "margulis" or piece.part not in SIZES["cosmetic"]:
        return None
    # Both lists are in the order of the census.
    inside = {*names_in(piece)}
    places = [i for i, name in enumerate(_names("cosmetic", piece.part)) if name in inside]
    return Slice("cosmetic", piece.part, places[0], places[-1] + 1) if places else None


def compute(piece, journals, retried=None, cosmetic=None, **options):
    """The line for a slice, or for these manifolds of it, and one for the slice `cosmetic` within it."""
    names, kind = retried or names_in(piece), Together if cosmetic else Job
    journals.mkdir(parents=True, exist_ok=True)
    title = str(piece).replace(" ", "-") + "-with-cosmetic" * bool(cosmetic)
    job = kind.checked(piece.compute, Options(**options), stopper=STOPPER if piece.compute == "margulis" else None)
    rows, seconds = _rows(job, names, journals / f"{title}-{digest_of(names)}-{commit()}.jsonl")
    if not cosmetic:
        return [_line(piece, retried, rows, seconds)]
    proofs = {name: cosmetic_row_in(rows[name]) for name in names_in(cosmetic)}
    share = _clock_time(proofs) / (_clock_time(rows) or 1)
    return [_line(piece, None, rows, seconds * (1 - share)), _line(cosmetic, None, proofs, seconds * share)]


def _clock_time(rows):
    return sum(row["seconds"] or 0 for row in rows.values())


def _rows(job, names, journal):
    """By name, with the processor time. A run that was cut off goes on from its journal."""
    # Of such a run, only each row's time on the clock is known.
    kept = (line.row for line in lines_of(journal)) if journal.exists() else ()
    seconds = sum(row["seconds"] for row in kept if row and not has_failed(row)) - _processor_time()
    rows = {}
    for row in Plan(job, [*map(Entry, names)], journal, retry_failed=True).rows():
        rows[row["manifold"]] = row
        if len(rows) == len(names):  # The workers' own children would not be counted once the workers are ended.
            seconds += _processor_time()
    if rows.keys() != {*names}:
        raise lenspec.BadInput(f"{journal} holds other manifolds than it should: delete it")
    return rows, seconds


def _line(piece, retried, rows, seconds):
    outcome_of = IN_A_CENSUS[piece.compute].outcome
    outcomes = [outcome_of(row) for row in rows.values() if "error" not in row]
    proven = {o.manifold: o for o in outcomes if o.status in (Status.verified, Status.lower_bound)}
    if piece.compute == "cosmetic":
        values = [bounded(name, rows[name]["systole"]["lower"], rows[name]["systole"]["upper"]) for name in proven]
    else:
        values = [*proven.values()]
    return Line(
        slice=piece,
        names=digest_of(names_in(piece)),
        retried=retried,
        proven=len(proven),
        undecided={name: row.get("error") or "not verified" for name, row in rows.items() if name not in proven},
        least=least_among(values),
        assumes=sorted({theorem for name in proven for theorem in rows[name].get("assumes", ())}),
        commit=commit(),
        seconds=round(seconds, 1),
    )
