"""Minimal UCQ rewritings: an ontology's loading and its five queries, beside Rapid and Graal."""

import re
import subprocess
from pathlib import Path

from measure import Bench, Mismatch, Table, Usage, quoted

ONTOLOGIES = ["adolena", "university", "vicodi", "path5", "path5x", "adolenax", "opengalen"]
QUERIES = 5

Atom = tuple[str, list[str]]


def statements(file: Path) -> tuple[list[tuple[list[Atom], Atom]], list[tuple[list[str], list[Atom]]]]:
    """The linear rules and the queries of a benchmark file, which has a statement on each line."""
    text = file.read_text(encoding="utf-8")
    prefixes = dict(re.findall(r"@prefix\s+(\S*):\s*<([^>]*)>", text))

    def atoms(part: str) -> list[Atom]:
        found = re.findall(r"(?:<([^>]*)>|([\w-]*):([^\s(]+))\(([^)]*)\)", part)
        return [(iri or prefixes[prefix] + name, re.findall(r"\w+", terms)) for iri, prefix, name, terms in found]

    rules, queries = [], []
    for head, body in re.findall(r"^(?:\[.*?\]\s*)?([^%\n].*?):-(.*)$", text, re.MULTILINE):
        if head.startswith("?"):
            queries.append((re.findall(r"\w+", head), atoms(body)))
        elif not head.startswith("!"):
            rules.append((atoms(head), atoms(body)[0]))
    return rules, queries


def axiom(head: list[Atom], body: Atom) -> str:
    """A linear rule over classes and properties, in OWL's functional syntax."""

    def role(atom: Atom, start: str) -> str:
        return f"<{atom[0]}>" if atom[1][0] == start else f"ObjectInverseOf(<{atom[0]}>)"

    def concept(atom: Atom, at: str, filler: str = "owl:Thing") -> str:
        return f"<{atom[0]}>" if len(atom[1]) == 1 else f"ObjectSomeValuesFrom({role(atom, at)} {filler})"

    shared = [term for term in body[1] if term in head[0][1]]
    if len(shared) == 2:
        return f"SubObjectPropertyOf({role(body, shared[0])} {role(head[0], shared[0])})"
    fillers = [f"<{name}>" for name, _ in head[1:]]
    return f"SubClassOf({concept(body, shared[0])} {concept(head[0], shared[0], *fillers)})"


def rapid(bench: Bench, jar: Path, file: Path) -> Usage | None:
    """Rapid reads OWL, and queries in a syntax of its own."""
    rules, queries = statements(file)
    axioms = "\n".join(axiom(head, body) for head, body in rules)
    owl = f"Prefix(owl:=<http://www.w3.org/2002/07/owl#>)\nOntology(<http://example.org/o>\n{axioms}\n)\n"
    lines = []
    for answer, body in queries:
        numbers = list(dict.fromkeys(answer + [term for _, terms in body for term in terms]))
        head, *atoms = (
            f"{re.split('[#/]', name)[-1]}({','.join(f'?{numbers.index(term)}' for term in terms)})"
            for name, terms in [("Q", answer), *body]
        )
        lines.append(f"{head} <- {','.join(atoms)}\n")
    files = bench.write("ontology.ofn", owl), bench.write("queries.txt", "".join(lines))
    return bench.measure(["java", "-jar", jar, "DU", "SHORT", *files])


def graal(bench: Bench, jar: Path, file: Path) -> Usage | None:
    """Graal is a library, so a small program of ours calls it."""
    if not (bench.scratch / "CallGraal.class").exists():
        caller = Path(__file__).with_name("CallGraal.java")
        subprocess.run(["javac", "-Xlint:all", "-Werror", "-cp", jar, "-d", bench.scratch, caller], check=True)
    return bench.measure(["java", "-cp", f"{jar}:{bench.scratch}", "CallGraal", file])


def run(bench: Bench) -> None:
    if (folder := bench.folder("rewriting")) is None:
        return
    table = Table(bench.timeout)
    for name in bench.cases(ONTOLOGIES, smallest="path5"):
        file = folder / f"{name}.dlgp"
        commands = [f"rewrite (*, B, B_{number})" for number in range(1, QUERIES + 1)]
        ours = bench.session([f"import dlgp {quoted(file)} as B", *commands])
        total = sum(line["count"] for line in ours.results())
        table.row(name, "omq", ours)
        for peer, jar, measure in (("Rapid", bench.rapid, rapid), ("Graal", bench.graal, graal)):
            if jar is None:
                continue
            theirs = measure(bench, jar, file)
            if theirs and (count := len(re.findall(r"^(Q\(|\?)", theirs.output, re.MULTILINE))) != total:
                raise Mismatch(f"on {name}, omq finds {total} CQs in all, and {peer} {count}")
            table.row("", peer, theirs, ours)
