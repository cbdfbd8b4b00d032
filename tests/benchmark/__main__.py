"""Times omq beside its peers. Run `python3 tests/benchmark --help`; docs/benchmarks.md has the method.

A suite is a module with a docstring and a function `run(bench: Bench) -> None`.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import answers
import bounds
import browser
import chains
import commits
import frames
import growth
import guarded
import large
import merging
import proofs
import rewriting
import scaling
from measure import Bench, Mismatch

SUITES = {
    "rewriting": rewriting,
    "answers": answers,
    "scaling": scaling,
    "growth": growth,
    "merging": merging,
    "guarded": guarded,
    "chains": chains,
    "bounds": bounds,
    "commits": commits,
    "large": large,
    "proofs": proofs,
    "browser": browser,
    "frames": frames,
}
ROOT = Path(__file__).resolve().parents[2]
# These need the page or the wheel, so a tiny run has them only if they are named.
BUILT_APART = ("browser", "frames")
PEERS = ("clingo", "rapid", "graal", "owlapi", "konclude")


def path(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).absolute()


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/benchmark", description="Times omq beside its peers.")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)}; all by default")
    parser.add_argument(
        "--data", type=path, help="a folder with rewriting/, chasebench/, guarded/, chains/, commits/ and large/"
    )
    parser.add_argument("--omq", type=path, help="the binary; by default a release build is made")
    parser.add_argument("--clingo", type=path, metavar="PYTHON", help="a Python that has the package clingo")
    parser.add_argument("--wheel", type=path, metavar="PYTHON", help="a Python that has omq's wheel and pandas")
    parser.add_argument("--rapid", type=path, metavar="JAR", help="Rapid's jar")
    parser.add_argument("--graal", type=path, metavar="JAR", help="Graal's jar, with its dependencies")
    parser.add_argument("--owlapi", type=path, metavar="FOLDER", help="the jars of the OWL API, ELK and HermiT")
    parser.add_argument("--konclude", type=path, metavar="PROGRAM", help="Konclude; it needs --owlapi for its input")
    parser.add_argument("--pairs", type=path, metavar="FOLDER", help="more commits, laid out as those of --data")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the cases whose name holds this")
    parser.add_argument("--runs", type=int, default=3, help="runs of each process; the median counts (3)")
    parser.add_argument("--edits", type=int, default=100, help="seeded edits of the Cell Ontology (100)")
    parser.add_argument("--timeout", type=float, default=60, metavar="SECONDS", help="for each process (60)")
    parser.add_argument(
        "--tiny",
        action="store_true",
        help="only see that the suites work: one run at a tiny size, without peers; --data is ../shared/data by default",
    )
    options = parser.parse_args()
    if options.tiny:
        vars(options).update(dict.fromkeys(PEERS), runs=1, edits=1)
        options.data = options.data or ROOT.parent / "shared/data"
        options.suites = options.suites or [name for name in SUITES if name not in BUILT_APART]
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"there is no suite {unknown.pop()}; there are {', '.join(SUITES)}")
    if options.omq is None:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
        options.omq = ROOT / "target/release/omq"
    with tempfile.TemporaryDirectory(prefix="omq-benchmark-") as scratch:
        settings = {key: value for key, value in vars(options).items() if key != "suites"}
        bench = Bench(scratch=Path(scratch), **settings)
        for name in options.suites or SUITES:
            print(f"\n{SUITES[name].__doc__}\n", flush=True)
            try:
                SUITES[name].run(bench)
            except Mismatch as mismatch:
                print(f"error: {mismatch}", file=sys.stderr)
                return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
