"""The values that go into a question, and those that come out. The native module builds the latter by position."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from omq._omq import Database, Outcome, Query

Verdict = Literal["yes", "no", "unknown"]


@dataclass(frozen=True)
class Var:
    """A variable of a rule or a query. Any other value is a constant."""

    name: str


@dataclass(frozen=True)
class Null:
    """An unknown value in a fact."""

    number: int


Atom = Sequence[object]
"""A predicate and then its terms, as in `("Lives", "ann", Var("town"))`."""
Fact = tuple[str | Null, ...]


@dataclass(frozen=True)
class Rule:
    """`body -> head`. A variable of the head alone is existential. With no head and nothing `equal` it is a constraint."""

    body: Sequence[Atom]
    head: Sequence[Atom] = ()
    equal: Sequence[tuple[object, object]] = ()


@dataclass(frozen=True)
class Place:
    """Where an error is. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class Error(Exception):
    """A statement or a question has failed, and the session is as it was. It prints as it does at the prompt."""

    def __init__(self, text: str, message: str, place: Place | None, hints: list[str]) -> None:
        super().__init__(text, message, place, hints)
        self.message = message
        self.place = place
        self.hints = hints

    def __str__(self) -> str:
        return str(self.args[0]).rstrip()


@dataclass(frozen=True, repr=False)
class Answers:
    """The certain answers, by column. They iterate as rows, and a true Boolean query has one empty row."""

    names: list[str]
    columns: list[list[str]]
    count: int
    complete: bool
    """False if there may be more: the budget ran out, or there is no model."""
    inconsistent: bool
    """Whether an egd equates two constants. Every tuple is then an answer, and none is listed."""

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return zip(*self.columns, strict=True) if self.columns else iter([()] * self.count)

    def __repr__(self) -> str:
        return f"<{'' if self.complete else 'at least '}{self.count} answers ({', '.join(self.names)})>"

    def _whole(self) -> dict[str, list[str]]:
        if not self.complete:
            raise ValueError("these answers are not complete, and a frame could not say so: `columns` has them")
        return dict(zip(self.names, self.columns, strict=True))

    def to_pandas(self) -> Any:
        """A pandas frame of strings."""
        return import_module("pandas").DataFrame(self._whole(), dtype=str)

    def to_polars(self) -> Any:
        """A Polars frame of strings."""
        return import_module("polars").DataFrame(self._whole(), schema=dict.fromkeys(self.names, str))


@dataclass(frozen=True)
class Witness:
    """A database with an answer on it, which has been checked by evaluation."""

    database: Database
    answer: tuple[str, ...]


@dataclass(frozen=True)
class Step:
    """A fact, with the number of the tgd or egd that gives it and the places of its premises. The database's have none."""

    fact: Fact
    rule: int | None
    egd: int | None
    premises: list[int]


@dataclass(frozen=True)
class Derivation:
    """How some facts follow. The first steps are those that were asked about."""

    steps: list[Step]


@dataclass(frozen=True)
class Model:
    """A finite model of the rules that matter, in which the tuple is no answer."""

    database: Database


@dataclass(frozen=True)
class Argument:
    """Why a containment holds: the method, and the rules, disjuncts, mappings or rows that it rests on."""

    method: str
    parts: list[Any]


@dataclass(frozen=True, repr=False)
class Proof:
    """A proof that the checker has accepted. It prints, and shows in a notebook, as it does for people."""

    file: str
    """The text of its file, which `omq verify` checks."""
    shown: Outcome

    def __repr__(self) -> str:
        return repr(self.shown)

    def _repr_html_(self) -> str:
        return self.shown._repr_html_()


@dataclass(frozen=True)
class Undecided:
    """Why there is no verdict."""

    cause: str


@dataclass(frozen=True)
class Decision:
    """A verdict with its evidence. As a Boolean it is the verdict, and an unknown one raises."""

    verdict: Verdict
    evidence: Derivation | Model | Witness | Argument | Proof | Undecided | None

    def __bool__(self) -> bool:
        if self.verdict == "unknown":
            raise ValueError(f"the verdict is unknown: {self.evidence}")
        return self.verdict == "yes"


@dataclass(frozen=True)
class Rewriting:
    """Whether an OMQ has a UCQ rewriting. With "unknown", `query` has the disjuncts that were found."""

    verdict: Verdict
    query: Query | None
    pumped: list[Witness]
    """With "no": the first of ever larger databases that need all their facts for an answer."""


@dataclass(frozen=True)
class Hierarchy:
    """Each satisfiable class with each of its superclasses, and the classes that can have no member."""

    subsumptions: list[tuple[str, str]]
    unsatisfiable: list[str]
    complete: bool


@dataclass(frozen=True)
class Change:
    """Whether a subject loses an answer on some database, and whether it gains one. The first few have a witness."""

    subject: str | int | None
    """A predicate, the place of a query, or None for the violations."""
    loses: Verdict
    gains: Verdict
    lost: Witness | None
    gained: Witness | None


@dataclass(frozen=True)
class Difference:
    """What an edit changes, as the command `diff` reports it."""

    same: Verdict
    equivalent: Verdict
    changes: list[Change]
    lost_subsumptions: list[tuple[str, str]]
    gained_subsumptions: list[tuple[str, str]]
    newly_unsatisfiable: list[str]
