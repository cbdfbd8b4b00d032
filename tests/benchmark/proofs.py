"""Proofs: the time of a verdict beside that of proving and checking it, and of checking files of growing size."""

import statistics
from itertools import islice

from guarded import PUBLISHED, SMALLEST, header, questions, read_rules, row
from measure import Bench, Usage, quoted

EDITS = 10


def counter(bits: int) -> list[str]:
    """A path to a `B` has some length modulo 2^bits. The proof has a case for each."""
    rules = [f"B(x) -> Zero{bit}(x)." for bit in range(bits)]
    for bit in range(bits):
        carry = "".join(f", One{lower}(y)" for lower in range(bit))
        for value, flipped in (("Zero", "One"), ("One", "Zero")):
            rules.append(f"R(x,y), {value}{bit}(y){carry} -> {flipped}{bit}(x).")
            rules += [f"R(x,y), {value}{bit}(y), Zero{lower}(y) -> {value}{bit}(x)." for lower in range(bit)]
            rules.append(f"{value}{bit}(x) -> Set{bit}(x).")
    goal = ", ".join(f"Set{bit}(x)" for bit in range(bits))
    return [
        "omq L = ({B/1, R/2}, { B(x) -> A(x). R(x,y), A(y) -> A(x). }, q(x) :- A(x))",
        f"omq R = ({{B/1, R/2}}, {{ {' '.join(rules)} }}, q(x) :- {goal})",
        "contain L R",
    ]


def trial(bench: Bench, lines: list[str]) -> tuple[Usage, Usage, Usage, int] | None:
    """The verdict, its export and the check of the file, with the file's bytes. None if there is no proof."""
    file = bench.scratch / "proof.json"
    file.unlink(missing_ok=True)
    verdict = bench.session(lines)
    exported = bench.session([*lines[:-1], f"export proof {lines[-1]} to {quoted(file)}"])
    checked = bench.measure([bench.omq, "verify", file]) if file.exists() else None
    return None if checked is None else (verdict, exported, checked, file.stat().st_size)


def report(bench: Bench, name: str, sessions: list[list[str]]) -> None:
    proved = [found for lines in sessions if (found := trial(bench, lines)) is not None]
    if not proved:
        row(name, f"0 of {len(sessions)}", *[""] * 5)
        return
    figures = (
        statistics.median(verdict.cpu for verdict, _, _, _ in proved),
        statistics.median(exported.cpu / verdict.cpu for verdict, exported, _, _ in proved),
        max(exported.cpu / verdict.cpu for verdict, exported, _, _ in proved),
        statistics.median(size / 1e6 for _, _, _, size in proved),
        statistics.median(checked.cpu for _, _, checked, _ in proved),
    )
    row(name, f"{len(proved)} of {len(sessions)}", *(f"{figure:.3f}" for figure in figures))


def run(bench: Bench) -> None:
    header("case", "proved", "verdict s", "with proof ×", "at most ×", "file MB", "verify s")
    for bits in bench.size([4, 6, 8, 10], tiny=[2]):
        if bench.cases([f"counter {bits}"]):
            report(bench, f"counter {bits}", [counter(bits)])
    if (folder := bench.folder("guarded")) is not None:
        for name in bench.cases(list(PUBLISHED), smallest=SMALLEST):
            file = folder / f"{name}.dlgp"
            edits = islice(questions(read_rules(file), "*", name), bench.size(EDITS, tiny=2))
            report(bench, name, [[f"import dlgp {quoted(file)} as B", edit] for edit in edits])
