"""Lower bounds: the paper's tiling reductions, beside clingo on the same rules, and its two families."""

import itertools
import re
from collections.abc import Callable

from guarded import header, row
from measure import Bench, Mismatch, Table, Usage

CHESS = "tiles 2. horizontal (1,2), (2,1). vertical (1,2), (2,1)."
STRIPES = "tiles 2. horizontal (1,2). vertical (1,2), (2,1)."
UNEQUAL = "(1,2), (1,3), (2,1), (2,3), (3,1), (3,2)"
COLOURS = f"tiles 3. horizontal {UNEQUAL}. vertical {UNEQUAL}."


def reduction(system: str, exponent: int) -> list[str]:
    return [f"tiling T {{ exponent {exponent}. {system} start 2. }}", "construct X = exponential T"]


def logic_program(bench: Bench, system: str, exponent: int) -> str:
    """Both sides as omq exports them, with a free choice of the database over the two constants."""
    exports = bench.session([*reduction(system, exponent), "export datalog X_left", "export datalog X_right"])
    left, right = (line["text"] for line in exports.results()[-2:])
    bits = [f"B{place}" for place in range(2 * exponent)]
    guards = ", ".join(f"bit({bit})" for bit in bits)
    tiles = sorted(set(re.findall(r"tiledBy\d+", left)))
    choices = [f"{{ {tile}({','.join(bits)}) }} :- {guards}." for tile in tiles]
    return "\n".join([left, re.sub(r"\banswer\b", "fault", right), *choices, ":- not answer.", ":- fault.", ""])


def tiling(bench: Bench, table: Table, name: str, system: str, exponent: int) -> None:
    ours = bench.session([*reduction(system, exponent), "expect no contain X_left X_right", "tile T from witness"])
    if ours.last()["verdict"] != "yes":
        raise Mismatch(f"the witness for {name} is no solution")
    table.row(name, "omq", ours)
    if bench.clingo:
        file = bench.write("tiling.lp", logic_program(bench, system, exponent))
        theirs = bench.measure([bench.clingo, "-m", "clingo", "-V0", "--warn=none", file])
        if theirs and "SATISFIABLE" not in theirs.output.splitlines():
            raise Mismatch(f"clingo finds no solution for {name}")
        table.row("", "clingo", theirs, ours)


def extended(exponent: int) -> list[str]:
    systems = [f"tiling {name} {{ exponent {exponent}. {rest} }}" for name, rest in (("A", CHESS), ("B", STRIPES))]
    return [*systems, "construct X = extended A B 2", "contain X_left X_right"]


# The statements for each size, and the least size.
FAMILIES: dict[str, tuple[Callable[[int], list[str]], int]] = {
    "exponential": (lambda n: [*reduction(CHESS, n), "contain X_left X_right"], 1),
    "sticky form": (lambda n: [*reduction(CHESS, n), "construct S = lossless X_left", "contain S X_right"], 1),
    "extended": (extended, 1),
    "doubling": (lambda n: [f"construct X = doubling {n}", "contain X_left X_right"], 1),
    "sticky": (lambda n: [f"construct X = sticky {n}", "contain X_left X_right"], 2),
}
# No size past this is tried.
LARGEST = 24


def refuted(bench: Bench, statements: list[str]) -> Usage | None:
    """The run, if it finds the witness in time."""
    session = bench.write("family.omq", "\n".join(statements) + "\n")
    usage = bench.once([bench.omq, "run", "--timeout", str(bench.timeout), "--json", session], (0, 3))
    return usage if usage and usage.last()["verdict"] == "no" else None


def run(bench: Bench) -> None:
    table = Table(bench.timeout)
    exponent = bench.size(5, tiny=1)
    board = f"{2**exponent} × {2**exponent}"
    cases = {f"chess {board}": (CHESS, exponent), f"colours {board}": (COLOURS, exponent)}
    for name in bench.cases(list(cases)):
        tiling(bench, table, name, *cases[name])
    header("family", "largest n", "facts in the witness", "CPU s", "MiB")
    for name in bench.cases(list(FAMILIES)):
        statements, first = FAMILIES[name]
        runs = (refuted(bench, statements(n)) for n in range(first, bench.size(LARGEST, tiny=first) + 1))
        decided = list(itertools.takewhile(bool, runs))
        if decided and (last := decided[-1]):
            facts = len(last.last()["witness"]["facts"])
            row(name, first + len(decided) - 1, f"{facts:,}", f"{last.cpu:.2f}", f"{last.memory:.0f}")
