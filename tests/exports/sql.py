"""`export sql`, in both forms, against `eval`."""

import json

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
    options = f"{engine.dialect} {form} {case.options} {'nulls' * case.has_nulls()}"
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


def check(omq: Workbench, engine: Engine) -> int:
    # Spark takes a second or so for each query, and minutes to plan the wide union.
    is_slow = engine.dialect == "spark"
    cases = [*fixed_cases(), MAPPED]
    cases += [random_case(seed, kind) for kind in ("linear", "non-recursive") for seed in range(4 if is_slow else 60)]
    runs = [(case, form) for case in cases for form in ("union", "factored")]
    runs += [(wide_case(), "")] + [(wide_case(), "union")] * (not is_slow)
    answered = sum(compare(omq, engine, case, form) for case, form in runs)
    assert 2 * answered > len(runs), "most cases should have answers"
    return len(runs)
