"""Runs each export in its real tool, and compares the result with omq's own. `.ci/exports` sets the tools up."""

import argparse
import sys
import tempfile
from pathlib import Path

import engines
import howto
import logic
import sql
from workbench import Workbench

TOOLS = ["sqlite", "postgres", "spark", "clingo", "eprover"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/exports", description=__doc__)
    parser.add_argument("tools", nargs="*", default=TOOLS, metavar="TOOL", help=f"{', '.join(TOOLS)}; all by default")
    parser.add_argument("--omq", type=Path, required=True, help="the binary")
    options = parser.parse_args()
    if unknown := set(options.tools) - set(TOOLS):
        parser.error(f"there is no tool {unknown.pop()}")
    with tempfile.TemporaryDirectory(prefix="omq-exports-") as scratch:
        omq = Workbench(options.omq.absolute(), Path(scratch))
        for tool in options.tools:
            if tool in ("clingo", "eprover"):
                count = logic.check_clingo(omq) if tool == "clingo" else logic.check_eprover(omq)
            else:
                with engines.start(tool, omq.folder) as engine:
                    count = sql.check(omq, engine)
                count += howto.check(omq, tool)
            print(f"{tool}: {count} exports agree", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
