"""All that can be said of a kind of computation, with the defaults that suit one real number of one manifold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from ...geometry.display import Block
from ..formats import STATUS, Json
from ..printing.output import Answer, Output
from ..reports.outcomes import Findings, Outcome, least_of
from .parameters import OUTPUT, Parameter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...operators.options import Options
    from ...pipelines import Run

R = TypeVar("R")

MANIFOLD = "A name such as m004 or 'm003(-3,1)', a file, or - for stdin."


@dataclass(frozen=True, kw_only=True)
class Computation(Generic[R]):
    """A subclass describes a kind of computation, and its docstring is the help of the command.

    Its fields, made by `Parameter.field`, are the flags, so an instance is one question that can be put to any
    manifold. It has to give `name`, `result`, `compute` and `json`. The result, R, has to have a `statement`.
    """

    name: ClassVar[str]
    result: ClassVar[str]
    """The name of the class R."""

    # The command

    has_command: ClassVar[bool] = True
    manifolds: ClassVar[Mapping[str, str]] = {"MANIFOLD": MANIFOLD}
    """The arguments, with their help. The methods below get a run for each."""
    has_words: ClassVar[bool] = True
    """Whether the command takes --save-triangulation."""
    replays: ClassVar[bool] = False
    """Whether it takes --replay."""
    on_a_cluster: ClassVar[bool] = False
    """Whether it takes --scheduler, which gives the run's options an executor for the orbit method."""
    stage: ClassVar[str] = "filter_and_sort"
    """The progress bar follows the watermark of this stage."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {field.name: field.metadata["parameter"] for field in fields(cls)}

    @classmethod
    def checked(cls, values: Mapping[str, object], as_flags: bool = False) -> Self:
        """From values as a user gives them, in which None stands for the default."""
        known = {}
        for name, parameter in cls.parameters().items():
            if (value := values.get(name)) is not None:
                flag = parameter.flag or "--" + name.replace("_", "-")
                known[name] = parameter.read(flag if as_flags else name, value)
        return cls(**known)

    def reach(self) -> float | None:
        """A guess at the greatest length of interest, for which a faster triangulation is sought. None seeks none."""
        return None

    def goal(self) -> float | None:
        """The watermark at which the progress bar is full."""
        return None

    def run_on(self, manifold: object, options: Options) -> Run:
        from ...pipelines import Run

        return Run(manifold, options, self.reach())

    def compute(self, run: Run, /, *others: Run) -> R:
        """If Undecided or KeyboardInterrupt cuts it short, it may leave what it knows in the error's `partial`."""
        raise NotImplementedError

    def shortfall(self, result: R) -> str | None:
        """Why this result leaves the question open. It is printed, but the command exits with 3, and a row fails."""
        return None

    def plot(self, result: R, run: Run, /, *others: Run) -> Figure:
        """A description that has this method gets --plot."""
        raise NotImplementedError

    def deliver(self, output: Output, *runs: Run) -> R:
        """Computes and prints. Only a result that is printed while it is found needs another way."""
        from ...arithmetic.errors import Undecided

        try:
            result = self.compute(*runs)
        except (Undecided, KeyboardInterrupt) as error:
            if answer := self.so_far(getattr(error, "partial", None), *runs):
                output.conclude(answer, error)
            raise
        output.conclude(self.answer(result))
        output.draw(lambda: self.plot(result, *runs))
        return result

    def so_far(self, partial: Any, run: Run, /, *others: Run) -> Answer | None:
        """What to print of a run that was cut short. By default its `partial`, if that is a result."""
        return self.answer(partial) if self.gives(partial) else None

    # The formats

    @classmethod
    def gives(cls, result: object) -> bool:
        return any(kind.__name__ == cls.result for kind in type(result).__mro__)

    @staticmethod
    def json(result: R) -> Json:
        """The result's `provenance_json` and its own keys."""
        raise NotImplementedError

    @classmethod
    def to_json(cls, result: Any) -> Json:
        return cls.json(result) | {"statement": result.statement}

    def records(self, json: Json) -> list[Json]:
        """The rows of CSV, from the JSON with its key `stopped`. A number in one becomes three columns."""
        return [{key: json[key] for key in ("manifold", self.name, *STATUS, "stopped")}]

    header: ClassVar[Sequence[str]] = ()
    """The columns of CSV, if there may be no record."""

    def table(self, result: Any) -> Iterable[Block]:
        """What people read, as text and as LaTeX. By default, what Python shows of a `Displayed` result."""
        return [*result._lines(), result._rows()]

    def answer(self, result: R) -> Answer:
        return Answer(self.to_json(result), list(self.table(result)), self.records, self.header)

    # A census

    quantity: ClassVar[str | None] = None
    """What a report is about. Without it there is no `census --compute`. Files that share it can be joined."""

    @classmethod
    def settings(cls) -> dict[str, Parameter]:
        """The parameters on which a row depends. Their values have to be fractions, or fit into JSON."""
        return {name: parameter for name, parameter in cls.parameters().items() if parameter.heading != OUTPUT}

    def check_for_census(self, options: Options) -> None:
        """Raises BadInput if every row would fail, or never end."""

    def row_of(self, run: Run) -> Json:
        """An undecided row has failed, and can be retried."""
        shortfall = self.shortfall(result := self.compute(run))
        return self.row(result) | ({"error": shortfall} if shortfall else {})

    def row(self, result: R) -> Json:
        """A row is `stopped` if it bounds its number from below only."""
        json = self.to_json(result)
        return json | {"stopped": json.get("lower_bound_only", False)}

    @classmethod
    def in_full(cls, row: Json) -> Json:
        """A row, with the keys that an earlier release did not write."""
        return row

    @classmethod
    def doubtful(cls, row: Json) -> bool:
        """Whether an earlier release may have got this row wrong."""
        return False

    @classmethod
    def outcome(cls, row: Json) -> Outcome:
        """What a row without an error proves. A KeyError, TypeError or ValueError says that it is damaged."""
        return least_of(row, [row[cls.name]])

    @classmethod
    def report(cls, findings: Findings) -> Iterable[Any]:
        """Lines, and tables of Rich's. `reports.tally` has a report for verdicts that are no numbers."""
        from ..reports.least import least_report

        return least_report(findings)
