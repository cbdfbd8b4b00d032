"""The page in Chromium: its size, how soon it answers, and its reasoning beside the native command's."""

import json
import subprocess
from dataclasses import replace
from pathlib import Path

from measure import Bench, Mismatch

ROOT = Path(__file__).resolve().parents[2]


def closure(bench: Bench) -> list[str]:
    edges = bench.size(2500, tiny=20)
    chain = " ".join(f"E(n{n},n{n + 1})." for n in range(edges))
    rules = "ontology O { E(x,y) -> T(x,y). T(x,y), E(y,z) -> T(x,z). }"
    asked = "eval (*, O, { q(x,y) :- T(x,y) }) D count by chase"
    return [rules, f"database D {{ {chain} }}", f"expect {edges * (edges + 1) // 2} {asked}"]


def rewriting(bench: Bench) -> list[str]:
    length = bench.size(6, tiny=2)
    rules = " ".join(f"A{at}_{n}(x) -> B{at}(x)." for at in range(length) for n in range(8))
    query = ", ".join(f"B{at}(x{at}), R{at}(x{at},x{at + 1})" for at in range(length))
    return [f"ontology O {{ {rules} }}", f"query q(x0) :- {query}.", f"expect {9**length} rewrite (*, O, q)"]


def containment(bench: Bench) -> list[str]:
    claim = "random ontology G guarded rules 8; random query p; expect yes contain (*, G without 1, p) (*, G, p)"
    return [f"expect yes search 1..{bench.size(2000, tiny=5)} {{ {claim} }}"]


CASES = {"closure": closure, "rewriting": rewriting, "containment": containment}


def native(bench: Bench, statements: list[str]) -> float:
    """The seconds of the last statement on one thread, which is what the page has."""
    single = replace(bench, threads=1)
    whole, setup = (single.session(it, as_json=False).wall for it in (statements, statements[:-1] or ["list"]))
    # At a tiny size the difference is noise, which may be no time at all.
    return max(whole - setup, 1e-3)


def run(bench: Bench) -> None:
    page = ROOT / "target/omq.html"
    if not page.exists():
        print("skipped: src/web/build must first write the page")
        return
    cases = {name: CASES[name](bench) for name in bench.cases(list(CASES))}
    files = [bench.write(f"{name}.omq", "\n".join(statements)) for name, statements in cases.items()]
    timing: list[str | Path] = [ROOT / "src/web/node_modules/.bin/tsx", ROOT / "src/web/tests/timing.ts"]
    size = bench.size("full", tiny="tiny")
    done = subprocess.run([*timing, str(bench.runs), size, *files], check=False, capture_output=True, text=True)
    if done.returncode != 0:
        raise Mismatch(f"the page failed: {done.stderr[-1000:]}")
    figures = json.loads(done.stdout)
    print(f"Chromium {figures['browser']}\n")
    print("| figure | measured | target |\n|---|--:|--:|")
    print(f"| the file | {figures['megabytes']:.2f} MB | 5 MB |")
    print(f"| from opening it to the first verdict | {figures['ready']:.2f} s | 1.5 s |")
    print(f"| the slowest step of any lesson, computed and shown | {figures['step']:.3f} s | 0.1 s |")
    print(f"| from Stop to its effect | {figures['stop']:.3f} s | 1 s |")
    print(f"| a frame while 100,000 rows scroll, 95th percentile | {figures['frame'] * 1000:.0f} ms | 17 ms |\n")
    print("| case | native s | page s | page × |\n|---|--:|--:|--:|")
    for (name, statements), seconds in zip(cases.items(), figures["sessions"], strict=True):
        base = native(bench, statements)
        print(f"| {name} | {base:.2f} | {seconds:.2f} | {seconds / base:.1f} |", flush=True)
