"""From answers to classes.

A *bucket* is a set of manifolds of which none is isometric to one outside it, failures aside. The whole list is one.
Isometric manifolds have the same invariants, so their intervals overlap. Hence a bucket splits into the chains that
overlapping joins, by the volume and then by each of the shortest lengths. Most buckets end with a single member.

In any other, the first member is compared with each of the rest. That gives its class, and leaves a smaller bucket.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

from ..census.job import Entry
from ..classes import Classification, Failure, OpenPair
from ..matching import chained
from .questions import ISOMETRIES, LENGTHS, VOLUME, Answer, Question

Ask: TypeAlias = Callable[[Sequence[Question]], Mapping[Question, Answer]]
Bucket: TypeAlias = list[Entry]

SIEVES = ((VOLUME, 1, 0), (LENGTHS, 3, 1), (LENGTHS, 30, 8))
"""An invariant, how many numbers it has, and the size of the largest bucket that is not worth its cost."""


def _split(bucket: Bucket, answers: Mapping[Entry, Answer], count: int) -> list[Bucket]:
    parts = [bucket]
    for k in range(count):
        intervals = {entry: answers[entry].bounds[k] for entry in bucket}
        parts = [chain for part in parts for chain in chained(part, intervals.__getitem__)]
    return parts


class Sorting:
    """`ask` gets all the questions that can be answered at the same time."""

    def __init__(self, entries: Sequence[Entry], ask: Ask, oriented: bool) -> None:
        self._ask, self.oriented, self.verified = ask, oriented, True
        self.places = {entry: place for place, entry in enumerate(entries)}
        self.classes: list[list[Entry]] = []
        self.failed: dict[Entry, str] = {}
        self.open: dict[Question, str] = {}
        """The comparisons that were not decided, with the reasons."""
        self.classes_beside: dict[Entry, list[list[Entry]]] = {}
        """For each manifold in a class: that class, with its mirror image if that is kept apart."""

    def ask(self, questions: Sequence[Question]) -> Mapping[Question, Answer]:
        answers = self._ask(questions) if questions else {}
        self.verified &= all(answer.verified for answer in answers.values())
        return answers

    def classification(self) -> Classification:
        buckets = [list(self.places)]
        for kind, count, small in SIEVES:
            large = [bucket for bucket in buckets if len(bucket) > small]
            buckets = [bucket for bucket in buckets if len(bucket) <= small] + self._sieved(large, kind, count)
        while buckets:
            buckets = self._less_their_first_classes([sorted(x, key=self.places.__getitem__) for x in buckets])
        classes = sorted(self.classes, key=lambda members: self.places[members[0]])
        return Classification(
            tuple(tuple(entry.name for entry in members) for members in classes),
            tuple(self._open_pairs()),
            tuple(Failure(entry.name, self.failed[entry]) for entry in self.places if entry in self.failed),
            self.oriented,
            self.verified and bool(classes),
        )

    def _sieved(self, buckets: list[Bucket], kind: str, count: int) -> list[Bucket]:
        asked = self.ask([Question(kind, (entry,), count) for bucket in buckets for entry in bucket])
        answers = {question.manifolds[0]: answer for question, answer in asked.items()}
        self.failed |= {entry: answer.error for entry, answer in answers.items() if answer.error is not None}
        kept = ([entry for entry in bucket if entry not in self.failed] for bucket in buckets)
        return [part for bucket in kept for part in _split(bucket, answers, count)]

    def _less_their_first_classes(self, buckets: list[Bucket]) -> list[Bucket]:
        asked = self.ask([Question(ISOMETRIES, (first, other)) for first, *others in buckets for other in others])
        self.open |= {question: answer.error for question, answer in asked.items() if answer.error is not None}
        left = []
        for first, *others in buckets:
            answers = {other: asked[Question(ISOMETRIES, (first, other))] for other in others}
            isometric = {other: answer for other, answer in answers.items() if answer.preserving or answer.reversing}
            classes = self._classes_of(first, isometric)
            self.classes += classes
            self.classes_beside |= dict.fromkeys([first, *isometric], classes)
            left.append([other for other in others if other not in isometric])
        return [bucket for bucket in left if bucket]

    def _classes_of(self, first: Entry, others: Mapping[Entry, Answer]) -> list[list[Entry]]:
        """Of isometric manifolds. If one is chiral all are, and two that are mirror images of the first are alike."""
        if not self.oriented or all(answer.preserving and answer.reversing for answer in others.values()):
            return [[first, *others]]
        given = {first: next(iter(others.values())).orientations_given[0]}
        given |= {other: answer.orientations_given[1] for other, answer in others.items()}
        hands: dict[bool, list[Entry]] = {}
        for entry in given:
            if given[entry]:
                hands.setdefault(entry == first or others[entry].preserving, []).append(entry)
            else:
                twin = next(iter(others)) if entry == first else first
                self.failed[entry] = f"it fixes no orientation, and was found to be {twin.name}, which is chiral"
        return list(hands.values())

    def _open_pairs(self) -> Iterator[OpenPair]:
        """Each member of a later class was compared with the first of an earlier one. One refutation is enough."""
        for question, reason in self.open.items():
            first, other = question.manifolds
            later = self.classes_beside[other]
            members = [entry for part in later for entry in part]
            if all(Question(ISOMETRIES, (first, x)) in self.open for x in members) and members[:1] == [other]:
                yield from (OpenPair((x[0].name, y[0].name), reason) for x in self.classes_beside[first] for y in later)
