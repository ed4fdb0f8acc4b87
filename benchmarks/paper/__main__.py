"""Reproduces the paper's census theorems in slices, on any machines and in any order. See docs/reproducing.md."""

import argparse
import sys
from pathlib import Path

import slices
from ledger import SIZES, Ledger, Slice, Withdrawal, append, serves
from lenspec import BadInput, LenspecError
from tables import markdown


def todo(ledger, arguments):
    """Print the slices that the ledger lacks, each as the arguments of `run`."""
    if (size := arguments.size) < 1:
        raise BadInput("--size must be at least 1")
    for gap in dict.fromkeys(gap for result in arguments.only or SIZES for gap in ledger.lacking(result)):
        # They end at multiples of the size, so that machines with different ledgers cut alike.
        for start in range(gap.start - gap.start % size, gap.stop, size):
            print(gap._replace(start=max(start, gap.start), stop=min(start + size, gap.stop)))


def run(ledger, arguments):
    """Compute a slice, and add its line."""
    piece = Slice(arguments.compute, arguments.part, arguments.start, arguments.stop).checked()
    cosmetic = slices.cosmetic_within(piece) if arguments.with_cosmetic else None
    for first in ledger.firsts:
        if first.slice.overlaps(piece):
            raise BadInput(f"the ledger has {first.slice} already; `todo` lists what it lacks")
        if cosmetic and first.slice.overlaps(cosmetic):
            cosmetic = None
    _record(ledger, piece, None, arguments, cosmetic)


def retry(ledger, arguments):
    """Compute again what is undecided, and nothing else."""
    for first in ledger.firsts:
        wanted = any(serves(*first.slice[:2], result) for result in arguments.only or SIZES)
        if wanted and (left := ledger.left_of(first)):
            _check_names(first)
            _record(ledger, first.slice, sorted(left), arguments)


def withdraw(ledger, arguments):
    """Take back all that a commit computed, since a proof was wrong."""
    computed = {line.slice.compute for line in ledger.written if line.commit == arguments.commit}
    # A cosmetic proof finds a systole, perhaps in the search for a Margulis number, so it falls with either.
    if not (affected := sorted(computed & {"cosmetic", *(arguments.only or SIZES)})):
        raise BadInput(f"no such line has the commit {arguments.commit}: write it as `tables` does")
    for compute in affected:
        append(arguments.ledger, Withdrawal(arguments.commit, compute))
    print(f"Withdrawn for {', '.join(affected)}. `todo` and `check` say what is lacking now.")


def _record(ledger, piece, retried, arguments, cosmetic=None):
    for compute, *_ in filter(None, (piece, cosmetic)):
        if ledger.withdraws(slices.commit(), compute):
            raise BadInput(f"{compute} was withdrawn at the commit {slices.commit()}: use a later one")
    options = {"jobs": arguments.jobs, "timeout": arguments.timeout}
    for line in slices.compute(piece, arguments.journals, retried, cosmetic, **options):
        append(arguments.ledger, line)
        print(f"{line.slice}: {line.proven:,} proven, {len(line.undecided):,} undecided, in {line.seconds:,} s")


def _check_names(line):
    if line.names != slices.digest_of(slices.names_in(line.slice)):
        raise BadInput(f"{line.slice} was computed on other manifolds than SnapPy has there")


def check(ledger, arguments):
    """Exit with 0 only if the slices cover the census exactly, and nothing is undecided."""
    problems = [*ledger.faults()]
    for result in arguments.only or SIZES:
        ours = ledger.behind(result)
        for first in ours.firsts:
            _check_names(first)
        problems += [f"{gap} is missing" for gap in ours.lacking(result)]
        problems += [f"{result} {name} is undecided: {reason}" for name, reason in ours.undecided.items()]
    print("\n".join(dict.fromkeys(problems)) or "The slices cover the census exactly, and nothing is undecided.")
    return int(bool(problems))


def tables(ledger, arguments):
    """Print the tables for docs/results.md."""
    for fault in ledger.faults():
        raise BadInput(fault)
    for first in ledger.firsts:
        _check_names(first)
    print("\n".join(markdown(ledger)))


def parser():
    main = argparse.ArgumentParser(prog="python benchmarks/paper", description=__doc__)
    commands = main.add_subparsers(required=True)
    for action in todo, run, retry, withdraw, check, tables:
        command = commands.add_parser(action.__name__, help=action.__doc__, description=action.__doc__)
        command.set_defaults(action=action)
        command.add_argument("--ledger", type=Path, default=Path(__file__).with_name("ledger.jsonl"))
        if action in (todo, retry, withdraw, check):
            command.add_argument("--only", choices=SIZES, action="append", help="one of the computations")
        if action in (run, retry):
            command.add_argument("--journals", type=Path, default=Path(__file__).with_name("journals"))
            command.add_argument("--jobs", type=int, default=1)
            command.add_argument("--timeout", type=float, default=600, help="seconds for each manifold")
        if action is todo:
            command.add_argument("--size", type=int, default=10_000, help="manifolds in a slice")
        if action is withdraw:
            command.add_argument("commit")
        if action is run:
            command.add_argument("--with-cosmetic", action="store_true", help="do that along with margulis")
            command.add_argument("compute", choices=SIZES)
            command.add_argument("part", help="a number of tetrahedra, or closed")
            command.add_argument("start", type=int)
            command.add_argument("stop", type=int)
    return main


def main(words=None):
    arguments = parser().parse_args(words)
    try:
        return arguments.action(Ledger.read(arguments.ledger), arguments) or 0
    except (LenspecError, OSError, UnicodeError) as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
