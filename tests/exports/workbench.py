"""Calling omq, and the OMQs to export: awkward names, edge cases, and seeded random ones."""

import json
import os
import random
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A predicate's name and arity.
Pred = tuple[str, int]
# None is a null of its own.
Row = tuple[str | None, ...]

VALUES = [
    *("a", "A", "a ", "007", "7", "Zoë", "日本", "O'Neil", 'say "hi"', "back\\slash", "end\\", "two\nlines"),
    *("'); DROP TABLE t; --", "${env:HOME}", "50%", "select", "NULL", "/* x", "tab\there", "", "c", "😀"),
]
NAMES = [
    *("select", "Order", "order", "has part", 'say "hi"', "it's", "back`tick", "Größe", "所有", "a;b--", "not"),
    *("answer", "all_1", "t1", "${x}", "long" * 20 + "1", "long" * 20 + "2", "line\nbreak", "a.b", "end\\"),
]


@dataclass(frozen=True)
class Workbench:
    binary: Path
    folder: Path

    def run(self, session: str) -> list[dict[str, Any]]:
        command: list[str | Path] = [self.binary, "run", "--json", "-"]
        environment = {**os.environ, "OMQ_HOME": str(self.folder / "home")}
        ran = subprocess.run(
            command, input=session, capture_output=True, encoding="utf-8", cwd=self.folder, env=environment, check=False
        )
        assert ran.returncode == 0, f"{ran.stderr}\nin:\n{session}"
        return [json.loads(line) for line in ran.stdout.split("\n") if line]


@dataclass(frozen=True)
class Case:
    """An OMQ over the predicates of `facts`."""

    rules: str
    query: str
    facts: dict[Pred, list[Row]]
    options: str = ""

    def session(self) -> str:
        """Defines the OMQ `Q`, its parts `S`, `O` and `q`, and the database `D`."""
        nulls = iter(range(1, 1 << 20))
        facts = [
            f"{spelled(name)}({','.join(f'_:{next(nulls)}' if value is None else json.dumps(value) for value in row)})."
            for (name, _), rows in self.facts.items()
            for row in rows
        ]
        schema = ", ".join(f"{spelled(name)}/{arity}" for name, arity in self.facts)
        parts = f"schema S {{ {schema} }}\nontology O {{ {self.rules} }}\nquery {self.query}.\nomq Q = (S, O, q)\n"
        return f"{parts}database D {{ {' '.join(facts)} }}\n"

    def has_nulls(self) -> bool:
        return any(None in row for rows in self.facts.values() for row in rows)


def spelled(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else f"<{json.dumps(name)[1:-1]}>"


def fixed_cases() -> Iterator[Case]:
    constants = " ".join(f"P({json.dumps(value)}) -> Seen({json.dumps(value)})." for value in VALUES)
    yield Case(constants, "q(x) :- Seen(x)", {("P", 1): [(value,) for value in VALUES[1:]]})
    names = " ".join(f"{spelled(name)}(x) -> Named(x)." for name in NAMES)
    yield Case(names, "q(select) :- Named(select)", {(name, 1): [(f"v{at}",)] for at, name in enumerate(NAMES)})
    yield Case('true -> A("k").', 'q(x,x,"c") :- A(x)', {("A", 1): [("a",)]})
    yield Case("", "q(x) :- Nowhere(x)", {("A", 1): [("a",)]})
    yield Case("", "q() :- true", {("A", 1): []})
    yield Case("A(x) -> On().", "q() :- On(), Ready()", {("A", 1): [("a",), ("b",)], ("Ready", 0): [()]})
    yield Case("A(x) -> On().", "q() :- On(), Ready()", {("A", 1): [("a",)], ("Ready", 0): []})
    rows: list[Row] = [("a", None), ("b", None), (None, "c")]
    yield Case("", "q(x,z) :- R(x,y), R(z,y)", {("R", 2): rows})
    yield Case("P(x,y) -> R(x,y), S(y,x).", "q(x,z) :- R(x,y), S(y,z), R(w,y)", {("P", 2): rows, ("R", 2): []})


def wide_case() -> Case:
    """A union of 729 CQs, more than SQLite takes at once."""
    rules = " ".join(f"{letter}{n}(x) -> {letter}(x)." for letter in "ABC" for n in range(9))
    facts: dict[Pred, list[Row]] = {(f"{c}{n}", 1): [(f"v{n + ord(c)}",)] for c in "ABC" for n in range(9)}
    return Case(rules, "q(x) :- A(x), B(x), C(x)", facts)


def random_rule(draw: random.Random, preds: list[Pred], values: list[str], kind: str) -> str:
    """A linear, a guarded or a non-recursive rule; the last kind leads to later predicates."""
    cut = draw.randrange(1, len(preds)) if kind == "non-recursive" else 0
    first = draw.choice(preds[:cut] or preds)
    terms = [draw.choice("xyz") for _ in range(first[1])]
    body = [f"{spelled(first[0])}({','.join(terms)})"]
    if kind != "linear" and draw.random() < 0.6:
        body.append(random_atom(draw, preds[:cut] or preds, terms + ["w"] * (kind == "non-recursive"), values))
    head = [random_atom(draw, preds[cut:], [*terms, *terms, "e"], values) for _ in range(draw.choice([1, 1, 2]))]
    return f"{', '.join(body)} -> {', '.join(head)}."


def random_atom(draw: random.Random, preds: list[Pred], variables: list[str], values: list[str]) -> str:
    name, arity = draw.choice(preds)
    terms = [json.dumps(draw.choice(values)) if draw.random() < 0.05 else draw.choice(variables) for _ in range(arity)]
    return f"{spelled(name)}({','.join(terms)})"


def random_case(seed: int, kind: str) -> Case:
    draw = random.Random(seed)
    preds = [(name, draw.choice([1, 2, 2])) for name in draw.sample(NAMES, 5)]
    values = draw.sample(VALUES, 4)
    rules = " ".join(random_rule(draw, preds, values, kind) for _ in range(5))
    name, arity = draw.choice(preds[2:])
    others = [random_atom(draw, preds, list("xxyz"), values) for _ in range(draw.choice([0, 1, 1, 2]))]
    body = ", ".join([f"{spelled(name)}({','.join('xy'[:arity])})", *others])
    cells: list[str | None] = [*values, *[None] * (seed % 3 == 0)]
    facts = {pred: [tuple(draw.choices(cells, k=pred[1])) for _ in range(3)] for pred in preds[:4]}
    return Case(rules, f"q({','.join('xy'[: draw.randint(seed % 5 > 0, arity)])}) :- {body}", facts)
