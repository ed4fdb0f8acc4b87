"""What is computed for each manifold, and the row that records it."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from ... import __version__
from ...arithmetic.errors import BadInput, LenspecError, NotHyperbolic
from ...geometry.doubles import clock
from ...geometry.reading import name_key
from ...operators.options import STAGES, Options
from ..computations import IN_A_CENSUS
from ..computations.description import Computation
from ..formats import at_most
from ..text import either

Row: TypeAlias = dict[str, Any]

FORMAT = 1
DEFAULT_TIMEOUT = 600.0


class Entry(NamedTuple):
    """A manifold to compute. One that lies in a file also has its absolute `path`, and a digest."""

    name: str
    path: str | None = None
    sha256: str | None = None
    question: Any = None
    """For a kind of `Job` that does not ask the same of every manifold."""


def identity(name: str, sha256: str | None) -> tuple[str, str | None]:
    """The same for all the spellings of one name. A file goes by its path and its content."""
    return (name_key(name) if sha256 is None else name), sha256


def not_hyperbolic(row: Row) -> bool:
    """Whether its error is a proof of that."""
    return "error" in row and row.get("not_hyperbolic") is True


def has_failed(row: Row) -> bool:
    """Whether another attempt might do better."""
    return "error" in row and not not_hyperbolic(row)


@dataclass(frozen=True)
class Job:
    compute: str
    options: Options
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def checked(cls, compute: str, options: Options, **parameters: object) -> Job:
        """A parameter that is None was not given."""
        compute = str(compute).strip().lower().replace("-", "_")
        if (kind := IN_A_CENSUS.get(compute)) is None:
            raise BadInput(f"cannot compute {compute!r}: choose {either(IN_A_CENSUS)}")
        for name, value in parameters.items():
            if value is not None and name not in kind.settings():
                raise BadInput(f"{name} does not apply when computing {compute}")
        computation = kind.checked(parameters)
        computation.check_for_census(options)
        return cls(compute, options, vars(computation))

    @property
    def computation(self) -> Computation[Any]:
        return IN_A_CENSUS[self.compute](**self.parameters)

    @property
    def timeout(self) -> float:
        return self.options.timeout or math.inf

    def with_memory(self, share: float) -> Job:
        """With this limit in gigabytes, unless the user has set one."""
        return replace(self, options=replace(self.options, max_memory=self.options.max_memory or share))

    @cached_property
    def settings(self) -> Row:
        """All that a row depends on. The limits only decide whether there is one, so they may change."""
        options, computation = self.options, self.computation
        backends = {stage: options.backend_of(stage).name for stage in STAGES}
        mixed = len(set(backends.values())) > 1
        settings = {
            "format": FORMAT,
            "compute": self.compute,
            **{name: _as_read_back(getattr(computation, name)) for name in computation.settings()},
            "backend": backends if mixed else backends[STAGES[0]],
            "digits": int(options.digits),
            "bits": options.bits and int(options.bits),
            "engine": options.engine_name,
            "check": options.check or None,
            "as_given": options.as_given or None,
            "structure": None if options.structure == "auto" else options.structure,
        }
        return {name: value for name, value in settings.items() if value is not None}

    def warm_up(self) -> None:
        """Loads the libraries, so that no row's time limit pays for them."""
        with suppress(LenspecError):
            Job("systole", Options(engine="generic"), {"max_len": Fraction(0)})._result("m004")

    def row(self, entry: Entry, announce: Callable[[int | None], None] = lambda tetrahedra: None) -> Row:
        """`announce` hears the number of tetrahedra before the work, which this process may not survive."""
        started, tetrahedra = clock.now(), None
        try:
            announce(tetrahedra := self._tetrahedra(entry))
            answer = self._answer(entry)
        except NotHyperbolic as error:
            answer = {"error": str(error), "not_hyperbolic": True}
        except LenspecError as error:
            answer = {"error": str(error)}
        except MemoryError:
            answer = {"error": "out of memory"}
        except Exception as error:
            answer = {"error": f"unexpected {type(error).__name__}: {error}"}
        return self._row(entry, answer, tetrahedra, round(clock.now() - started, 4))

    def failure(self, entry: Entry, error: str, tetrahedra: int | None = None) -> Row:
        """The row of a manifold whose worker did not survive it."""
        return self._row(entry, {"error": error}, tetrahedra, None)

    def _row(self, entry: Entry, answer: Row, tetrahedra: int | None, seconds: float | None) -> Row:
        answer.pop("manifold", None)
        digest = {"sha256": entry.sha256} if entry.sha256 else {}
        known = {
            "tetrahedra": tetrahedra,
            "seconds": seconds,
            **digest,
            "lenspec": __version__,
            "census": self.settings,
        }
        return {"manifold": entry.name, **answer, **known}

    def _tetrahedra(self, entry: Entry) -> int | None:
        from ...geometry.reading.sources import tetrahedra_as_given

        return tetrahedra_as_given(entry.path or entry.name, self.options.max_tetrahedra)

    def _answer(self, entry: Entry) -> Row:
        return self._result(entry.path or entry.name)

    def _result(self, source: str) -> Row:
        computation = self.computation
        return computation.row_of(computation.run_on(source, self.options))


def _as_read_back(setting: object) -> object:
    return json.loads(json.dumps(setting, default=_exactly))


def _exactly(x: Fraction) -> str:
    decimal = at_most(x)
    return decimal if Fraction(decimal) == x else str(x)
