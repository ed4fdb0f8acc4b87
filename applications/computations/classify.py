"""How `lenspec classify` prints its result. It takes a list and no manifold, so its command is made by hand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...geometry.display import Block
from ..formats import Json
from .description import Computation

if TYPE_CHECKING:
    from ..classes import Classification


class Description(Computation["Classification"]):
    name, result = "classify", "Classification"
    has_command = False

    def shortfall(self, result: Classification) -> str | None:
        counts = f"pairs not decided: {len(result.undecided):,}; manifolds not classified: {len(result.failed):,}"
        return counts if result.undecided or result.failed else None

    @staticmethod
    def json(result: Classification) -> Json:
        return {
            "classes": [*map(list, result.classes)],
            "undecided": [{"names": list(pair.names), "reason": pair.reason} for pair in result.undecided],
            "failed": [dict(vars(failure)) for failure in result.failed],
            **{key: getattr(result, key) for key in ("classes_distinct", "oriented", "verified", "version")},
        }

    def records(self, json: Json) -> list[Json]:
        numbers = {name: number for number, names in enumerate(json["classes"]) for name in names}
        rivals = defaultdict[int, list[int]](list)
        for first, second in (map(numbers.__getitem__, pair["names"]) for pair in json["undecided"]):
            rivals[first].append(second)
            rivals[second].append(first)
        shared = {key: json[key] for key in ("oriented", "verified")}
        placed = [{"manifold": x, "class": n, "undecided": rivals[n], "error": None} for x, n in numbers.items()]
        failed = [{"manifold": x["name"], "class": None, "undecided": [], "error": x["reason"]} for x in json["failed"]]
        return [record | shared for record in placed + failed]

    def table(self, result: Classification) -> Iterator[Block]:
        if result.classes:
            yield from (result._rows(whole=True), "")
        yield from result._lines()
