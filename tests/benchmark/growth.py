"""Growth: input that is large in one way, at two sizes. Ten times the size may cost 13 times as much."""

from measure import Bench, Mismatch, Table, Usage, quoted

PREFIXES = """@prefix : <http://example.org/o#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def tree(count: int) -> str:
    """Each class has four subclasses."""
    return PREFIXES + "".join(f":C{n} rdfs:subClassOf :C{n // 4} .\n" for n in range(1, count))


def diff(bench: Bench, suffix: str, old: str, new: str, status: int) -> Usage:
    files = bench.write(f"old.{suffix}", old), bench.write(f"new.{suffix}", new)
    usage = bench.measure([bench.omq, "diff", "--timeout", str(bench.timeout), *files], (status,))
    if usage is None:
        raise Mismatch(f"omq diff took over {bench.timeout:g} s")
    return usage


def disjoint(bench: Bench, count: int) -> Usage:
    """One class leaves a set of disjoint ones. The set stands for its pairs, so those grow a hundredfold."""
    flat = PREFIXES + "".join(f":C{n} rdfs:subClassOf :C0 .\n" for n in range(1, count))
    members = [" ".join(f":C{n}" for n in range(1, end)) for end in (count, count - 1)]
    old, new = (f"{flat}[] a owl:AllDisjointClasses ; owl:members ({each}) .\n" for each in members)
    return diff(bench, "ttl", old, new, 1)


def added(bench: Bench, count: int) -> Usage:
    """A tree of classes gets as many again."""
    return diff(bench, "ttl", tree(count), tree(2 * count), 0)


def queries(bench: Bench, count: int) -> Usage:
    """One rule is dropped, and each query loses answers by that. Each also has a rule of its own."""
    kept = "".join(f"c{n}(X) :- b(X), p{n}(X).\n[q{n}] ?(X) :- c{n}(X), r(X,Y).\n" for n in range(count))
    return diff(bench, "dlgp", f"b(X) :- a(X), r(X,Y).\n{kept}", kept, 1)


def in_turn(bench: Bench, count: int) -> Usage:
    """Rules and facts are typed in turn, outside any braces."""
    lines = [line for n in range(count) for line in (f"A{n}(x) -> B{n}(x).", f"A{n}(c{n}).")]
    return bench.session(lines, as_json=False)


def comments(bench: Bench, count: int) -> Usage:
    """A comment follows each fact."""
    return bench.session([f"R(a{n},b{n}).\n# fact {n}" for n in range(count)], as_json=False)


def egd(bench: Bench, count: int) -> Usage:
    """A key of two columns, each in a table of its own."""
    facts = " ".join(f"First(p{n},f{n % 10}). Last(p{n},l{n // 10})." for n in range(count))
    key = "First(x,f), First(y,f), Last(x,l), Last(y,l) -> x = y."
    statements = [f"ontology O {{ {key} }}", f"database D {{ {facts} }}", "expect yes consistent O D"]
    return bench.session(statements, as_json=False)


def imports(bench: Bench, count: int) -> Usage:
    """A Nemo file imports one small table for each of its predicates."""
    bench.write("table.csv", "a,b\n")
    lines = [f'@import p{n} :- csv {{ resource = "table.csv" }} .\nq(?x) :- p{n}(?x,?y) .\n' for n in range(count)]
    return bench.session([f"import rls {quoted(bench.write('tables.rls', ''.join(lines)))} as N"], as_json=False)


CASES = {
    "disjoint": (disjoint, 30),
    "added": (added, 2_000),
    "queries": (queries, 1_500),
    "in turn": (in_turn, 1_500),
    "comments": (comments, 6_000),
    "egd": (egd, 700),
    "imports": (imports, 2_500),
}


def run(bench: Bench) -> None:
    table = Table(bench.timeout)
    for name, (measure, size) in CASES.items():
        table.tenfold(bench, name, measure, size)
