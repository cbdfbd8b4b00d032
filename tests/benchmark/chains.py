"""Chains: a class query over a transitive property, and one-rule edits of the Cell Ontology with its chains."""

import random
import statistics
from pathlib import Path
from typing import Any

from guarded import header, row
from measure import Bench, Table, Usage, quoted

ONTOLOGY = """ontology O {
  part(x,y), part(y,z) -> part(x,z).
  Arm(x) -> exists y. part(x,y), Body(y).
  part(x,y), Body(y) -> BodyPart(x).
}
query q(x) :- BodyPart(x)."""
# The timeouts, in seconds, under which an edit is tried until its `diff` is complete.
TIMEOUTS = (1, 10, 60)


def transitive(bench: Bench, count: int) -> Usage:
    """One path of `count` facts, whose closure would have half their square. Every node is an answer."""
    parts = bench.write("parts.csv", "".join(f"n{n},n{n + 1}\n" for n in range(count)))
    facts = [f"database D {{ Arm(n{count}). }}", f"import csv {quoted(parts)} as part into D"]
    return bench.session([ONTOLOGY, *facts, f"expect {count + 1} eval (*, O, q) D"], as_json=False)


def timeouts(bench: Bench) -> list[float]:
    return bench.size([timeout for timeout in TIMEOUTS if timeout <= bench.timeout], tiny=[0.2])


def diffs(bench: Bench, file: Path, number: int) -> dict[float, tuple[Usage, dict[str, Any]]]:
    """The runs of one edit by their timeouts, up to the first that decides every predicate."""
    runs = {}
    for seconds in timeouts(bench):
        lines = [f"load {quoted(file)}", f"set timeout {seconds}", "set rows 1", f"diff O O without {number}"]
        session = bench.write("edit.omq", "\n".join(lines) + "\n")
        usage = bench.once([bench.omq, "run", "--json", session], slack=30)
        assert usage is not None
        runs[seconds] = (usage, usage.last())
        if runs[seconds][1].get("complete"):
            break
    return runs


def edits(bench: Bench, file: Path) -> None:
    count = file.read_text(encoding="utf-8").count("->")
    trials = [diffs(bench, file, number) for number in random.Random(1).sample(range(1, count + 1), bench.edits)]
    header("timeout s", "whether anything is lost", "every predicate", "most MiB")
    for seconds in timeouts(bench):
        latest = [runs[max(timeout for timeout in runs if timeout <= seconds)] for runs in trials]
        verdicts = sum(result["verdict"] != "unknown" for _, result in latest)
        complete = sum(result.get("complete", False) for _, result in latest)
        row(seconds, verdicts, complete, f"{max(usage.memory for usage, _ in latest):.0f}")
    ended = [usage.wall for runs in trials for usage, result in runs.values() if result.get("complete")]
    if ended:
        median = statistics.median(ended)
        print(f"\nThe {len(ended)} complete runs of {len(trials)} took {median:.2f} s at the median.")


def run(bench: Bench) -> None:
    if bench.cases(["transitive"]):
        Table(bench.timeout).tenfold(bench, "transitive", transitive, 100_000)
    if bench.cases(["cl-ro"]) and (folder := bench.folder("chains")) is not None:
        edits(bench, folder / "cl-ro.omq")
