"""Follows docs/howto-sql.md, block by block."""

import re
import subprocess
import sys
from pathlib import Path

from workbench import Workbench

PAGE = Path(__file__).resolve().parents[2] / "docs/howto-sql.md"
# The language of the block that runs the query in each tool, and the command that takes that block.
RUNNERS = {
    "postgres": ("sql", ["psql", "--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1"]),
    "spark": ("python", [sys.executable, "-"]),
}


def check(omq: Workbench, tool: str) -> int:
    if tool not in RUNNERS:
        return 0
    blocks = re.findall(r"^```(\w+)\n(.*?)^```$", PAGE.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    (omq.folder / "docs").mkdir(exist_ok=True)
    if not (omq.folder / "docs/clinic").exists():
        (omq.folder / "docs/clinic").symlink_to(PAGE.with_name("clinic"))
    lines = omq.run("".join(text for language, text in blocks if language == "omq"))
    expected = next(line for line in lines if line["command"] == "eval")["answers"]
    language, command = RUNNERS[tool]
    script = "".join(text for marked, text in blocks if marked == language)
    ran = subprocess.run(command, input=script, capture_output=True, encoding="utf-8", cwd=omq.folder, check=False)
    assert ran.returncode == 0, ran.stderr
    assert expected and sorted(ran.stdout.splitlines()) == sorted("|".join(row) for row in expected), ran.stdout
    return 1
