"""Certain answers: a scenario's loading and all its queries, beside clingo."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

from measure import Bench, Mismatch, Table, Usage, quoted

# Each scenario with the one whose queries it is asked.
SCENARIOS = {name: name for name in ("deep-100", "deep-200", "lubm-001", "doctors-st-100k")} | {"deep-300": "deep-200"}
CHAIN = 2000

Atom = tuple[str, list[str]]


def atoms(text: str) -> list[Atom]:
    found = re.findall(r"(\w+)\s*\(([^)]*)\)", text)
    return [(name, [term.strip() for term in terms.split(",")]) for name, terms in found]


def variables(conjunction: list[Atom]) -> list[str]:
    return [term for _, terms in conjunction for term in terms if term.startswith("?")]


def clauses(head: list[Atom], body: list[Atom], number: int, *, is_query: bool) -> list[str]:
    """A tgd with Skolem terms over its frontier, or a query. Strings sort before every Skolem term."""
    universal, occurrences = set(variables(body)), Counter(variables(head + body))
    frontier = sorted(universal & set(variables(head)))
    over = ",".join(f"V{variable[1:]}" for variable in frontier) or "0"

    def term(text: str) -> str:
        if not text.startswith("?"):
            return json.dumps(text.strip('"'))
        if text not in universal:
            return f"sk{number}_{text[1:]}({over})"
        return "_" if occurrences[text] == 1 else f"V{text[1:]}"

    def atom(name: str, terms: list[str]) -> str:
        return f"p_{name}({','.join(map(term, terms))})"

    conditions = [atom(*each) for each in body] + [f"{term(variable)} < a(0)" for variable in frontier if is_query]
    return [f"{atom(*each)} :- {', '.join(conditions)}." for each in head]


def logic_program(scenario: Path, queries: list[Path]) -> str:
    """The scenario for clingo, translated without omq, so that the two sets of answers check each other."""
    lines = []
    text = "\n".join(file.read_text() for file in sorted(scenario.glob("dependencies/*-tgds.txt")))
    for number, (body, head) in enumerate(re.findall(r"(.*?)->(.*?\))\s*\.", text, re.DOTALL)):
        lines += clauses(atoms(head), atoms(body), number, is_query=False)
    for file in queries:
        (_, answer), *conjunction = atoms(file.read_text())
        lines += clauses([(file.stem, answer)], conjunction, 0, is_query=True)
        lines.append(f"#show p_{file.stem}/{len(answer)}.")
    for file in sorted(scenario.glob("data/*.csv")):
        rows = csv.reader(file.read_text().splitlines())
        lines += [f"p_{file.stem}({','.join(map(json.dumps, row))})." for row in rows if row]
    return "\n".join(lines) + "\n"


def clingo(bench: Bench, python: Path, program: str) -> Usage | None:
    file = bench.write("program.lp", program)
    usage = bench.measure([python, "-m", "clingo", "-V0", "--warn=none", "--out-ifs=\\n", file])
    if usage and "SATISFIABLE" not in usage.output.splitlines():
        raise Mismatch(f"clingo found no model: {usage.output[:200]}")
    return usage


def queries_of(folder: Path, name: str) -> list[Path]:
    return sorted((folder / SCENARIOS[name]).glob("queries/*.txt"))


def queried(bench: Bench, folder: Path, name: str) -> Usage:
    owner = "B" if SCENARIOS[name] == name else "C"
    imports = {"B": folder / name, owner: folder / SCENARIOS[name]}
    statements = [f"import chasebench {quoted(path)} as {each}" for each, path in imports.items()]
    return bench.session(statements + [f"eval (*, B, {owner}_{it.stem}) B_data" for it in queries_of(folder, name)])


def scenario(bench: Bench, table: Table, folder: Path, name: str) -> None:
    queries, ours = queries_of(folder, name), queried(bench, folder, name)
    results = zip(queries, ours.results(), strict=True)
    found = {f"p_{file.stem}({','.join(map(json.dumps, row))})" for file, line in results for row in line["answers"]}
    table.row(name, "omq", ours)
    if bench.clingo:
        theirs = clingo(bench, bench.clingo, logic_program(folder / name, queries))
        if theirs and (odd := found ^ {line for line in theirs.output.splitlines() if line.startswith("p_")}):
            raise Mismatch(f"on {name}, omq and clingo differ in {len(odd)} answers, such as {min(odd)}")
        table.row("", "clingo", theirs, ours)


def edges(bench: Bench) -> list[str]:
    return [f"e({node},{node + 1})." for node in range(1, bench.size(CHAIN, tiny=20))]


def closure(bench: Bench) -> Usage:
    count = len(edges(bench))
    statements = [
        "ontology O { e(x,y) -> t(x,y). t(x,y), e(y,z) -> t(x,z). }",
        f"database D {{ {' '.join(edges(bench))} }}",
        "query q(x,y) :- t(x,y).",
        f"expect {count * (count + 1) // 2} eval (*, O, q) D",
    ]
    return bench.session(statements, as_json=False)


def chain(bench: Bench, table: Table) -> None:
    """Neither prints the pairs. omq's count is checked; clingo is spared the counting."""
    ours = closure(bench)
    table.row(f"chain-{len(edges(bench)) + 1}", "omq", ours)
    if bench.clingo:
        program = f"{' '.join(edges(bench))}\nt(X,Y) :- e(X,Y).\nt(X,Z) :- t(X,Y), e(Y,Z).\n#show.\n"
        table.row("", "clingo", clingo(bench, bench.clingo, program), ours)


def run(bench: Bench) -> None:
    folder = bench.folder("chasebench")
    table = Table(bench.timeout)
    if folder:
        for name in bench.cases(list(SCENARIOS), smallest="deep-100"):
            scenario(bench, table, folder, name)
    if bench.cases([f"chain-{CHAIN}"]):
        chain(bench, table)
