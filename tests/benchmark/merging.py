"""Merging and stepping: egds at two sizes and beside clingo, and commands whose cost must not grow with a session."""

import json
import random
import re
from pathlib import Path

from answers import atoms, clingo, logic_program
from measure import Bench, Mismatch, Table, Usage, quoted
from scaling import ONTOLOGY

EXCHANGE = """ontology O {
  Works(e,d) -> exists p. Staff(e,d,p).
  Phone(e,p) -> exists d. Staff(e,d,p).
  Staff(e,d,p), Staff(e,d2,p2) -> d = d2, p = p2.
}
query q(e,d,p) :- Staff(e,d,p)."""
ONE_GROUP = """ontology O {
  Works(e,d) -> exists b. Boss(d,b,e).
  Boss(d,b,e), Boss(d,c,f) -> b = c.
}
query q(e) :- Boss(d,b,e)."""
ENDLESS = "chase C = ({ P(x) -> exists y. R(x,y), P(y). }, { P(a). })"
SCENARIO = "doctors-10k"


def imported(bench: Bench, pred: str, rows: list[str]) -> str:
    return f"import csv {quoted(bench.write(f'{pred}.csv', ''.join(rows)))} as {pred} into D"


def keys(bench: Bench, count: int) -> Usage:
    """Two sources know half of each row, in different orders. A key merges every null with a constant."""
    people, draw = count // 2, random.Random(1)
    works = imported(bench, "Works", [f"p{n},u{draw.randrange(people // 100)}\n" for n in range(people)])
    phones = imported(bench, "Phone", [f"p{n},t{n}\n" for n in draw.sample(range(people), people)])
    return bench.session([EXCHANGE, works, phones, f"expect {people} eval (*, O, q) D"], as_json=False)


def one_group(bench: Bench, count: int) -> Usage:
    """All the nulls merge into one, and the rows stay apart."""
    works = imported(bench, "Works", [f"p{n},lab\n" for n in range(count)])
    return bench.session([ONE_GROUP, works, f"expect {count} eval (*, O, q) D"], as_json=False)


def additions(bench: Bench, count: int) -> Usage:
    """An ontology grows by one rule a statement, and is then used."""
    grow = [f"ontology O = O + {{ A{n}(x) -> A{n + 1}(x). }}" for n in range(count)]
    asked = f"expect 1 eval (*, O, q(x) :- A{count}(x)) {{ A{count - 10}(a). }}"
    return bench.session(["ontology O { }", *grow, asked])


def axiomatised(scenario: Path, queries: list[Path]) -> str:
    """The scenario for clingo, with `eq` as a congruence. Only a Skolem term is ever replaced, which spares it work."""
    lines = [logic_program(scenario, queries), "eq(Y,X) :- eq(X,Y).", "eq(X,Z) :- eq(X,Y), eq(Y,Z), X != Z."]
    text = "\n".join(file.read_text() for file in sorted(scenario.glob("dependencies/*-egds.txt")))
    for body, left, right in re.findall(r"(.*?)->\s*\?(\w+)\s*=\s*\?(\w+)\s*\.", text, re.DOTALL):
        matched = [f"p_{name}({','.join(f'V{term[1:]}' for term in terms)})" for name, terms in atoms(body)]
        lines.append(f"eq(V{left},V{right}) :- {', '.join(matched)}, V{left} != V{right}.")
    rules = "\n".join(file.read_text() for file in sorted(scenario.glob("dependencies/*-tgds.txt")))
    heads = [atom for _, head in re.findall(r"(.*?)->(.*?\))\s*\.", rules, re.DOTALL) for atom in atoms(head)]
    for name, arity in sorted({(name, len(terms)) for name, terms in heads}):
        row = [f"X{place}" for place in range(arity)]
        for term in row:
            copy = ",".join("Y" if other == term else other for other in row)
            lines.append(f"p_{name}({copy}) :- p_{name}({','.join(row)}), eq({term},Y), Y < {term}.")
    return "\n".join(lines) + "\n"


def scenario(bench: Bench, table: Table, folder: Path) -> None:
    queries = sorted(folder.glob("queries/*.txt"))
    asked = [f"eval (*, B, B_{file.stem}) B_data" for file in queries]
    ours = bench.session([f"import chasebench {quoted(folder)} as B", *asked])
    results = zip(queries, ours.results(), strict=True)
    found = {f"p_{file.stem}({','.join(map(json.dumps, row))})" for file, line in results for row in line["answers"]}
    table.row(SCENARIO, "omq", ours)
    if bench.clingo:
        theirs = clingo(bench, bench.clingo, axiomatised(folder, queries))
        if theirs and (odd := found ^ {line for line in theirs.output.splitlines() if line.startswith("p_")}):
            raise Mismatch(f"on {SCENARIO}, omq and clingo differ in {len(odd)} answers, such as {min(odd)}")
        table.row("", "clingo", theirs, ours)


def stepping(bench: Bench, table: Table) -> None:
    """The ratios are those of the whole session, over one that ends after the long run."""
    steps = bench.size(1_000_000, tiny=100)
    long = [ENDLESS, f"step C {steps}"]
    base = bench.session(long, as_json=False)
    table.row(f"{steps:,} steps", "omq", base)
    for command in ("back C", "step C"):
        table.row(f"and 20 {command[:4]}", "omq", bench.session([*long, *[command] * 20], as_json=False), base)


def why(bench: Bench, table: Table) -> None:
    """The ratios are those of `why` for one answer, over `eval` of all."""
    people, draw = bench.size(500_000, tiny=500), random.Random(1).randrange
    reports = imported(bench, "reportsTo", [f"p{n},p{draw(people // 10)}\n" for n in range(people)])
    works = imported(bench, "worksIn", [f"p{n},u{draw(people // 100)}\n" for n in range(people)])
    base = bench.session([ONTOLOGY, reports, works, f"expect {people} eval (*, O, q) D"], as_json=False)
    table.row(f"eval, {2 * people:,}", "omq", base)
    explained = [ONTOLOGY, reports, works, f"expect yes why (*, O, q) D (p{people - 7})"]
    table.row(f"why, {2 * people:,}", "omq", bench.session(explained, as_json=False), base)


def run(bench: Bench) -> None:
    folder = bench.folder("chasebench") if bench.cases([SCENARIO]) else None
    table = Table(bench.timeout)
    table.tenfold(bench, "keys", keys, 100_000)
    table.tenfold(bench, "one key", one_group, 100_000)
    table.tenfold(bench, "additions", additions, 2_000)
    if folder:
        scenario(bench, table, folder / SCENARIO)
    if bench.cases(["steps"]):
        stepping(bench, table)
    if bench.cases(["why"]):
        why(bench, table)
