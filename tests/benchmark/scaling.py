"""Scaling: ten times the facts, and ten times the rules that the query does not depend on."""

import random

from measure import Bench, Table, Usage, quoted

ONTOLOGY = """ontology O {
  Manager(x) -> exists y. worksIn(x,y), Unit(y).
  worksIn(x,y) -> Staff(x).
  reportsTo(x,y) -> Manager(y).
  reportsTo(x,y), Staff(y) -> Staff(x).
}
query q(x) :- Staff(x), reportsTo(x,y), worksIn(y,z)."""


def facts(bench: Bench, count: int) -> Usage:
    """Half of the facts say who reports to whom, and half where they work. Everyone is an answer."""
    people, draw = count // 2, random.Random(1).randrange
    reports = bench.write("reports.csv", "".join(f"p{n},p{draw(people // 10)}\n" for n in range(people)))
    works = bench.write("works.csv", "".join(f"p{n},u{draw(people // 100)}\n" for n in range(people)))
    imports = [f"import csv {quoted(reports)} as reportsTo into D", f"import csv {quoted(works)} as worksIn into D"]
    return bench.session([ONTOLOGY, *imports, f"expect {people} eval (*, O, q) D"], as_json=False)


def rules(bench: Bench, count: int) -> Usage:
    """The other rules start from the query's own predicates, so that a chase with all of them would fire each."""
    shapes = ["a{1}(X) :- a{0}(X).", "r{1}(X,Y), a{1}(Y) :- a{0}(X).", "a{1}(X) :- a{0}(X), <Staff>(X)."]
    lines = ["a0(X) :- <Staff>(X).", *(shapes[n % 3].format(n // 2, n + 1) for n in range(count - 1))]
    statements = [
        ONTOLOGY,
        f"import dlgp {quoted(bench.write('other.dlgp', chr(10).join(lines)))} as Other",
        "database D { reportsTo(al,bo). reportsTo(bo,cy). }",
        "expect 2 eval (*, O + Other, q) D",
    ]
    return bench.session(statements, as_json=False)


def subclasses(bench: Bench, count: int) -> Usage:
    """`minimize ontology` on a tree of classes, in which every tenth rule skips a level and is to spare."""
    draw = random.Random(1).randrange
    parents = [0, *(draw(n) for n in range(1, count + 1))]
    lines = [f"c{n}(x) -> c{parents[n]}(x)." for n in range(1, count + 1)]
    lines += [f"c{n}(x) -> c{parents[parents[n]]}(x)." for n in range(10, count + 1, 10)]
    ontology = "ontology O {\n" + "\n".join(lines) + "\n}"
    return bench.session([ontology, f"expect {count} minimize ontology (*, O, {{ q(x) :- c0(x) }})"], as_json=False)


def run(bench: Bench) -> None:
    table = Table(bench.timeout)
    for name, measure, size in (("facts", facts, 100_000), ("rules", rules, 20_000), ("subclasses", subclasses, 2_000)):
        table.tenfold(bench, name, measure, size)
