"""`export sql`, in both forms, against `eval`."""

import json
import sqlite3
from contextlib import closing

from engines import Engine
from workbench import Case, Workbench, fixed_cases, random_case, spelled, wide_case

MAPPED = Case(
    "R(x,y) -> A(y).",
    "q(x) :- A(x)",
    {("R", 2): [("a", "b")], ("A", 1): [("c",)]},
    """tables { R = "my \\"links\\""(from, "tö `x`"), A = all_1("it's") }""",
)


def name_of(typed: str, case: Case) -> tuple[str, int]:
    """The predicate that omq prints as `typed`."""
    name = json.loads('"' + typed[1:-1].replace('"', '\\"') + '"') if typed.startswith("<") else typed
    return next(pred for pred in case.facts if spelled(pred[0]) == spelled(name))


def compare(omq: Workbench, engine: Engine, case: Case, form: str) -> bool:
    """Whether the case has an answer."""
    options = f"{engine.dialect} {form} {case.options}"
    evaluated, exported = omq.run(f"{case.session()}eval Q D\nexport sql Q {options}")
    assert evaluated["complete"]
    for table in exported["tables"]:
        rows = case.facts[name_of(table["predicate"], case)]
        engine.load(table["path"][-1], table["columns"] or ["any"], [row or ("",) for row in rows])
    found = engine.query(exported["text"])
    engine.clear()
    expected = sorted(tuple(answer) or (1,) for answer in evaluated["answers"])
    assert sorted(found) == expected, f"{case.session()}{exported['text']}\ngives {found}, not {expected}"
    return bool(expected)


def compare_stored_numbers(omq: Workbench, form: str) -> None:
    """A constant of a head meets the number that SQLite keeps in a column of any type, or of none."""
    rules = 'ontology O { A(x) -> R(x,1), R(x,"true"). C(x,y) -> R(x,y). }'
    for query, expected in [
        ("q(x) :- R(x,y), B(y)", [("a",)]),
        ("q(x) :- B(y), R(x,y), F(z), R(x,z)", [("a",)]),
        ("q(y) :- R(x,y)", [("1",), ("2",), ("true",)]),
    ]:
        exported = omq.run(f"{rules}\nexport sql ({{A/1, B/1, C/2, F/1}}, O, {query}) sqlite {form}")[-1]
        for kind in ("", "INTEGER", "TEXT"):
            with closing(sqlite3.connect(":memory:")) as lite:
                lite.executescript(
                    f"CREATE TABLE A(c1); CREATE TABLE B(c1 {kind}); CREATE TABLE C(c1, c2 {kind});"
                    f"CREATE TABLE F(c1 {kind}); INSERT INTO A VALUES ('a'); INSERT INTO B VALUES (1);"
                    "INSERT INTO C VALUES ('a', 1), ('c', 2); INSERT INTO F VALUES (TRUE);"
                )
                found = sorted(tuple(map(str, row)) for row in lite.execute(exported["text"]))
            assert found == expected, f"{exported['text']}\ngives {found} on columns of type {kind!r}"


def check(omq: Workbench, engine: Engine) -> int:
    # Spark takes a second or so for each query, and minutes to plan the wide union.
    is_slow = engine.dialect == "spark"
    cases = [*fixed_cases(), MAPPED]
    cases += [random_case(seed, kind) for kind in ("linear", "non-recursive") for seed in range(4 if is_slow else 60)]
    runs = [(case, form) for case in cases for form in ("union", "factored")]
    runs += [(case, f"{form} nulls") for case, form in runs if case.has_nulls() and not is_slow]
    runs += [(wide_case(), "")] + [(wide_case(), "union")] * (not is_slow)
    answered = sum(compare(omq, engine, case, form) for case, form in runs)
    if engine.dialect == "sqlite":
        for form in ("union", "factored", "factored nulls"):
            compare_stored_numbers(omq, form)
    assert 2 * answered > len(runs), "most cases should have answers"
    return len(runs)
