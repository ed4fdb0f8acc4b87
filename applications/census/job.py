"""What is computed for each manifold, and the row that records it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from importlib import metadata
from typing import Any, NamedTuple, TypeAlias

from ...arithmetic.errors import BadInput, LenspecError
from ...geometry.doubles import clock
from ...geometry.margulis.results import Margulis
from ...geometry.reading import name_key
from ...geometry.spectrum.results import Spectrum, Systole
from ...operators.options import STAGES, Length, Options, exact_length, whole_number
from ..formats import at_most, to_json
from ..surgery.results import Cosmetic
from ..surgery.rigour import rigorous_backend

Row: TypeAlias = dict[str, Any]

FORMAT = 1
DEFAULT_TIMEOUT = 600.0
PARAMETERS = {"systole": {"max_len"}, "spectrum": {"max_len", "count"}, "margulis": {"stopper"}, "cosmetic": set()}


class Entry(NamedTuple):
    """A manifold to compute. One that lies in a file also has its absolute `path`, and a digest."""

    name: str
    path: str | None = None
    sha256: str | None = None


def identity(name: str, sha256: str | None) -> tuple[str, str | None]:
    """The same for all the spellings of one name. A file goes by its path and its content."""
    return (name_key(name) if sha256 is None else name), sha256


@dataclass(frozen=True)
class Job:
    compute: str
    options: Options
    cutoff: Fraction | None = None
    """`max_len` or the stopper."""
    count: int | None = None

    @classmethod
    def checked(
        cls, compute: str, options: Options, max_len: Length | None, count: int | None, stopper: Length | None
    ) -> Job:
        compute = str(compute).strip().lower()
        if compute not in PARAMETERS:
            raise BadInput(f"cannot compute {compute!r}: choose systole, spectrum, margulis or cosmetic")
        for name, value in [("max_len", max_len), ("count", count), ("stopper", stopper)]:
            if value is not None and name not in PARAMETERS[compute]:
                raise BadInput(f"{name} does not apply when computing {compute}")
        if compute == "spectrum" and max_len is None and count is None:
            raise BadInput("the length spectrum is infinite: give max_len or count")
        if compute == "cosmetic":
            rigorous_backend(options)
        name, cutoff = ("max_len", max_len) if stopper is None else ("stopper", stopper)
        return cls(
            compute,
            options,
            None if cutoff is None else exact_length(name, cutoff),
            None if count is None else whole_number("count", count, 0),
        )

    @property
    def timeout(self) -> float:
        return self.options.timeout or math.inf

    def with_memory(self, share: float) -> Job:
        """With this limit in gigabytes, unless the user has set one."""
        return replace(self, options=replace(self.options, max_memory=self.options.max_memory or share))

    @cached_property
    def settings(self) -> Row:
        """All that a row depends on. The limits only decide whether there is one, so they may change."""
        options = self.options
        backends = {stage: options.backend_of(stage).name for stage in STAGES}
        mixed = len(set(backends.values())) > 1
        settings = {
            "format": FORMAT,
            "compute": self.compute,
            "stopper" if self.compute == "margulis" else "max_len": _exactly(self.cutoff),
            "count": self.count,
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
            Job("systole", Options(engine="generic"), Fraction(0))._result("m004")

    def row(self, entry: Entry) -> Row:
        from ...geometry.reading.sources import tetrahedra_as_given

        started, source = clock.now(), entry.path or entry.name
        tetrahedra = None
        try:
            tetrahedra = tetrahedra_as_given(source, self.options.max_tetrahedra)
            result = self._result(source)
            answer = to_json(result) | _standing(result)
        except LenspecError as error:
            answer = {"error": str(error)}
        except MemoryError:
            answer = {"error": "out of memory"}
        except Exception as error:
            answer = {"error": f"unexpected {type(error).__name__}: {error}"}
        return self._row(entry, answer, tetrahedra, round(clock.now() - started, 4))

    def failure(self, entry: Entry, error: str) -> Row:
        """The row of a manifold whose worker did not survive it."""
        return self._row(entry, {"error": error}, None, None)

    def _row(self, entry: Entry, answer: Row, tetrahedra: int | None, seconds: float | None) -> Row:
        answer.pop("manifold", None)
        digest = {"sha256": entry.sha256} if entry.sha256 else {}
        known = {"tetrahedra": tetrahedra, "seconds": seconds, **digest, "lenspec": _version(), "census": self.settings}
        return {"manifold": entry.name, **answer, **known}

    def _result(self, source: str) -> Spectrum | Systole | Margulis | Cosmetic:
        # Only the workers need the mathematics.
        from ...geometry.tiling import cost
        from ...pipelines import Run
        from ..surgery.procedure import decide

        if self.compute == "cosmetic":
            return decide(Run(source, self.options))
        if self.compute == "margulis":
            return Run(source, self.options, cost.MARGULIS_REACH).margulis(self.cutoff)
        if self.compute == "systole":
            return Run(source, self.options, cost.reach(self.cutoff, 1)).systole(self.cutoff)
        run = Run(source, self.options, cost.reach(self.cutoff, self.count))
        return run.spectrum(run.geodesics(self.cutoff, self.count), self.cutoff)


def _standing(result: Spectrum | Systole | Margulis | Cosmetic) -> Row:
    """A row is `stopped` if it bounds its number from below only. An undecided one has failed, and can be retried."""
    if isinstance(result, Cosmetic):
        return {} if result.no_purely_cosmetic else {"error": result.shortfall}
    return {"stopped": not result if isinstance(result, Spectrum) else result.lower_bound_only}


@cache
def _version() -> str:
    return metadata.version("lenspec")


def _exactly(x: Fraction | None) -> str | None:
    if x is None:
        return None
    decimal = at_most(x)
    return decimal if Fraction(decimal) == x else str(x)
