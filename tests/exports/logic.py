"""`export datalog` in clingo against `eval`, and `export tptp` in the E prover against `entails` and `eval`."""

import json
import random
import re
import subprocess
from collections import Counter

from workbench import VALUES, Case, Workbench, fixed_cases, random_case, random_rule, wide_case

RECURSIVE = Case(
    "R(x,y), A(x) -> exists z. S(y,z). S(x,y) -> A(x).",
    "q(x) :- A(x)",
    {("R", 2): [("a", "b"), ("b", None), ("b", "c"), ("d", "e")], ("A", 1): [("a",)]},
)


def check_clingo(omq: Workbench) -> int:
    import clingo

    cases = [*fixed_cases(), wide_case(), RECURSIVE]
    cases += [random_case(seed, kind) for kind in ("guarded", "linear", "non-recursive") for seed in range(50)]
    answered = 0
    for case in cases:
        evaluated, exported = omq.run(f"{case.session()}eval Q D\nexport datalog Q D")
        control = clingo.Control(["--warn=none", "0"])
        control.add(exported["text"])
        control.ground()
        with control.solve(yield_=True) as models:
            (shown,) = [model.symbols(shown=True) for model in models]
        found = sorted([argument.string for argument in answer.arguments] for answer in shown)
        assert evaluated["complete"]
        assert found == sorted(evaluated["answers"]), f"{case.session()}{exported['text']}\ngives {found}"
        answered += bool(found)
    assert 2 * answered > len(cases), "most cases should have answers"
    return len(cases)


def status(problem: str, seconds: int) -> str:
    command = ["eprover", "--auto", "--silent", f"--cpu-limit={seconds}"]
    ran = subprocess.run(command, input=problem, capture_output=True, encoding="utf-8", check=False)
    found = re.search(r"SZS status (\w+)", ran.stdout)
    assert found, f"{ran.stderr}\nin:\n{problem}"
    return found[1]


def check_eprover(omq: Workbench) -> int:
    """E proves what omq affirms, and nothing that it refutes. On those its search need not end."""
    problems: list[tuple[bool, str]] = []
    for seed in range(60):
        case, draw = random_case(seed, "guarded"), random.Random(seed)
        rules = [random_rule(draw, list(case.facts), VALUES[:2], "guarded") for _ in range(12)]
        asked = "".join(f"entails O {{ {rule} }}\nexport tptp entails O {{ {rule} }}\n" for rule in rules)
        lines = omq.run(case.session() + asked)
        texts = {verdict["verdict"]: problem["text"] for verdict, problem in zip(lines[::2], lines[1::2], strict=True)}
        problems += [(verdict == "yes", text) for verdict, text in texts.items() if verdict != "unknown"]
    for case in [*fixed_cases(), RECURSIVE, *(random_case(seed, "guarded") for seed in range(20))]:
        answers = omq.run(f"{case.session()}eval Q D")[0]["answers"]
        others = [[VALUES[0]] * len(answer) for answer in answers[:1]]
        for answer in answers[:3] + others:
            (problem,) = omq.run(f"{case.session()}export tptp eval Q D ({','.join(map(json.dumps, answer))})")
            problems.append((answer in answers, problem["text"]))
    for holds, text in problems:
        found = status(text, 30 if holds else 1)
        assert (found in ("Theorem", "ContradictoryAxioms")) == holds, f"{text}\nis {found}"
    verdicts = Counter(holds for holds, _ in problems)
    assert min(verdicts[True], verdicts[False]) >= 40, f"too few of one kind: {verdicts}"
    return len(problems)
