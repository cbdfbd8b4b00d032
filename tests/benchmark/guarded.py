"""Guarded ontologies: saturation, one-rule edits against one query, and whole diffs."""

import json
import random
import re
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import Bench, Mismatch, quoted

# The best of the four times, in seconds, that Benedikt, Buron, Germano, Kappelmann and Motik published with
# "Rewriting the Infinite Chase". They were taken on the authors' machine.
PUBLISHED = {
    "people": 0.12,
    "wine": 0.30,
    "dolce": 0.44,
    "pato": 0.56,
    "phenoscape": 19.0,
    "obi": 3.3,
    "go": 40.0,
    "galen": 11.0,
}
SMALLEST = "people"
TRIALS = 100
LIMIT = 10
ATOM = re.compile(r"(<[^>]*>)\(([^)]*)\)")

Pred = tuple[str, int]


@dataclass(frozen=True)
class Rule:
    head: list[Pred]
    body: list[Pred]


@dataclass(frozen=True)
class Timed:
    statement: str
    seconds: float
    result: dict[str, Any]


def read_rules(file: Path) -> list[Rule]:
    """The tgds in file order. These files have one statement a line, and full IRIs."""

    def preds(text: str) -> list[Pred]:
        return [(name, terms.count(",") + 1) for name, terms in ATOM.findall(text)]

    sides = (line.split(":-") for line in file.read_text(encoding="utf-8").splitlines() if ":-" in line)
    return [Rule(preds(head), preds(body)) for head, body in sides if preds(head)]


def cone(rule: Rule, users: dict[Pred, list[Rule]]) -> list[Pred]:
    """The predicates that depend on a rule."""
    reached, todo = set(), list(rule.head)
    while todo:
        if (pred := todo.pop()) not in reached:
            reached.add(pred)
            todo.extend(head for user in users.get(pred, []) for head in user.head)
    return sorted(reached)


def questions(rules: list[Rule], schema: str, seed: str) -> Iterator[str]:
    """Seeded containments of an atomic query in itself less one rule that it depends on."""
    users: dict[Pred, list[Rule]] = {}
    for rule in rules:
        for pred in rule.body:
            users.setdefault(pred, []).append(rule)
    draw = random.Random(seed)
    while True:
        number = draw.randrange(len(rules))
        name, arity = draw.choice(cone(rules[number], users))
        terms = ",".join(f"x{place}" for place in range(arity))
        query = f"q({terms}) :- {name}({terms})"
        yield f"contain ({schema}, B, {query}) ({schema}, B without {number + 1}, {query})"


def partial_schema(rules: list[Rule], seed: str) -> str:
    """The binary predicates, and 60% of the unary ones."""
    preds = sorted({pred for rule in rules for pred in rule.head + rule.body})
    unary = [pred for pred in preds if pred[1] == 1]
    kept = [pred for pred in preds if pred[1] != 1] + random.Random(seed).sample(unary, len(unary) * 6 // 10)
    return "schema S { " + ", ".join(f"{name}/{arity}" for name, arity in kept) + " }"


def timed(bench: Bench, file: Path, setup: Sequence[str], statements: Sequence[str]) -> tuple[list[Timed], float]:
    """Runs statements in one process, after saturating. Each is timed from the result before it; also peak MiB."""
    lines = [f"import dlgp {quoted(file)} as B", *setup, "saturate B", f"set timeout {LIMIT}", *statements]
    session = bench.write("guarded.omq", "\n".join(lines) + "\n")
    results: list[Timed] = []
    last = None
    command = bench.watched([bench.omq, "run", "--json", session])
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout is not None
        for line in child.stdout:
            now, result = time.perf_counter(), json.loads(line)
            if last is not None and result["command"] in ("contain", "diff"):
                results.append(Timed(statements[len(results)], now - last, result))
            last = time.perf_counter()
    if child.returncode != 0:
        raise Mismatch(f"omq ended with status {child.returncode} on {file.name}")
    return results, bench.peak()


def needs_search(result: dict[str, Any]) -> bool:
    """Whether the query is in the cone of the edit: it depends on a full rule that the edited ontology lacks."""
    return result.get("methods") != ["entailment"] and result.get("statistics", {}).get("in_cone") is not False


def row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row("---", *["--:"] * (len(titles) - 1))


def median(trials: Sequence[Timed]) -> str:
    return f"{statistics.median(trial.seconds for trial in trials):.3f}" if trials else "-"


def saturation(bench: Bench, files: dict[str, Path]) -> None:
    header("ontology", "full rules", "wall s", "MiB", "best published s, on another machine", "×")
    for name, file in files.items():
        usage = bench.session([f"import dlgp {quoted(file)} as B", "saturate B"])
        figures = (f"{usage.wall:.3f}", f"{usage.memory:.0f}", PUBLISHED[name], f"{PUBLISHED[name] / usage.wall:.0f}")
        row(name, usage.results()[-1]["count"], *figures)


def edits(bench: Bench, files: dict[str, Path]) -> list[Timed]:
    header("ontology", "yes", "median s", "no", "median s", "undecided", "median s of all", "slowest s", "MiB")
    undecided, count = [], bench.size(TRIALS, tiny=4)
    for name, file in files.items():
        rules, peak = read_rules(file), 0.0
        trials: list[Timed] = []
        for schema in ("*", "S"):
            source = questions(rules, schema, f"{name} {schema}")
            searched: list[Timed] = []
            # A pair that turns out to need no search is replaced by another.
            while len(searched) < count // 2:
                batch = [next(source) for _ in range(count // 2)]
                results, memory = timed(bench, file, [partial_schema(rules, name)], batch)
                searched += [trial for trial in results if needs_search(trial.result)]
                peak = max(peak, memory)
            trials += searched[: count // 2]
        yes, no, unknown = ([t for t in trials if t.result["verdict"] == word] for word in ("yes", "no", "unknown"))
        slowest = f"{max(trial.seconds for trial in trials):.2f}"
        row(name, len(yes), median(yes), len(no), median(no), len(unknown), median(trials), slowest, f"{peak:.0f}")
        undecided += unknown
    return undecided


def diffs(bench: Bench, files: dict[str, Path]) -> list[Timed]:
    header("ontology", "complete", "median s", "slowest s", "most changes", "MiB")
    undecided, count = [], bench.size(TRIALS, tiny=4)
    for name, file in files.items():
        numbers = random.Random(name).sample(range(1, len(read_rules(file)) + 1), count)
        trials, memory = timed(bench, file, [], [f"diff B B without {number}" for number in numbers])
        incomplete = [trial for trial in trials if not trial.result["complete"]]
        slowest, most = max(trial.seconds for trial in trials), max(len(trial.result["changes"]) for trial in trials)
        row(name, count - len(incomplete), median(trials), f"{slowest:.2f}", most, f"{memory:.0f}")
        undecided += [Timed(f"{name}: {trial.statement}", trial.seconds, trial.result) for trial in incomplete]
    return undecided


def run(bench: Bench) -> None:
    if (folder := bench.folder("guarded")) is None:
        return
    files = {name: folder / f"{name}.dlgp" for name in bench.cases(list(PUBLISHED), smallest=SMALLEST)}
    saturation(bench, files)
    for trial in edits(bench, files) + diffs(bench, files):
        print(f"\nundecided after {LIMIT} s: {trial.statement}")
