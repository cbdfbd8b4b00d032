"""Running a process for its time and memory, and printing a table of such runs."""

import json
import os
import shutil
import signal
import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


class Mismatch(Exception):
    """A process failed, or two of them disagree: no figure would mean anything."""


@dataclass(frozen=True)
class Usage:
    """One whole process: seconds, peak MiB, and what it printed."""

    cpu: float
    wall: float
    memory: float
    output: str

    def results(self) -> list[dict[str, Any]]:
        """The lines of `omq run --json`, none of which may be cut short."""
        lines: list[dict[str, Any]] = [json.loads(line) for line in self.output.splitlines()]
        if any(line.get("complete") is False or line.get("verdict") == "unknown" for line in lines):
            raise Mismatch("omq ran out of budget")
        return lines

    def last(self) -> dict[str, Any]:
        """The last line of JSON, which a timeout may have left undecided."""
        line: dict[str, Any] = json.loads(self.output.splitlines()[-1])
        return line


@dataclass(frozen=True)
class Bench:
    """The command line, and a folder for generated input."""

    omq: Path
    scratch: Path
    data: Path | None
    clingo: Path | None
    wheel: Path | None
    rapid: Path | None
    graal: Path | None
    owlapi: Path | None
    konclude: Path | None
    pairs: Path | None
    only: str
    runs: int
    edits: int
    timeout: float
    tiny: bool
    # How many threads omq gets; 0 is one for each core.
    threads: int = 0

    def size(self, full: T, *, tiny: T) -> T:
        """What to run on: a tiny run only shows that the suite works."""
        return tiny if self.tiny else full

    def cases(self, names: Sequence[str], *, smallest: str | None = None) -> list[str]:
        """Those that are asked for. Of cases that cannot shrink, a tiny run takes the smallest."""
        return [name for name in (self.size(names, tiny=[smallest]) if smallest else names) if self.only in name]

    def folder(self, name: str) -> Path | None:
        """A folder of the data, or None after saying that it is missing."""
        if self.data is None or not (self.data / name).is_dir():
            print(f"skipped: --data must name a folder that has {name}/")
            return None
        return self.data / name

    def write(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text, encoding="utf-8")
        return self.scratch / name

    def session(self, statements: Sequence[str], *, as_json: bool = True) -> Usage:
        """Runs omq on some statements."""
        file = self.write("session.omq", "\n".join(statements) + "\n")
        usage = self.measure([self.omq, "run", "--timeout", str(self.timeout), *["--json"] * as_json, file])
        if usage is None:
            raise Mismatch(f"omq took over {self.timeout:g} s on: {statements[0]}")
        return usage

    def measure(self, command: Sequence[str | Path], statuses: Sequence[int] = (0,)) -> Usage | None:
        """The median of each figure; None as soon as a run times out."""
        runs = []
        for _ in range(self.runs):
            if (usage := self.once(command, statuses)) is None:
                return None
            runs.append(usage)
        cpu, wall, memory = (statistics.median(getattr(run, key) for run in runs) for key in ("cpu", "wall", "memory"))
        return Usage(cpu, wall, memory, runs[0].output)

    def watched(self, command: Sequence[str | Path]) -> list[str | Path]:
        """The command under GNU time. A child of this process would start with our peak memory as its own."""
        gnu_time = shutil.which("gtime") or shutil.which("time")
        if gnu_time is None:
            raise Mismatch("GNU time is needed, to measure memory")
        return [gnu_time, "-f", "%M", "-o", self.scratch / "peak", *command]

    def peak(self) -> float:
        """The peak MiB of the last watched command."""
        return int((self.scratch / "peak").read_text().split()[-1]) / 1024

    def once(self, command: Sequence[str | Path], statuses: Sequence[int] = (0,), *, slack: float = 0) -> Usage | None:
        """One run, which may take `slack` seconds past the timeout."""
        out, err = self.scratch / "stdout", self.scratch / "stderr"
        environment = {**os.environ, "OMQ_HOME": str(self.scratch / "home"), "RAYON_NUM_THREADS": str(self.threads)}
        with out.open("wb") as stdout, err.open("wb") as stderr:
            start = time.perf_counter()
            wrapped = self.watched(command)
            child = subprocess.Popen(wrapped, stdout=stdout, stderr=stderr, env=environment, start_new_session=True)
            timer = threading.Timer(self.timeout + slack, os.killpg, (child.pid, signal.SIGKILL))
            timer.start()
            try:
                _, status, used = os.wait4(child.pid, 0)
            except KeyboardInterrupt:
                os.killpg(child.pid, signal.SIGKILL)
                raise
            finally:
                timer.cancel()
            wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if wall >= self.timeout + slack:
            return None
        if child.returncode not in statuses:
            raise Mismatch(f"{command[0]} ended with status {child.returncode}: {err.read_text()[:1000]}")
        return Usage(used.ru_utime + used.ru_stime, wall, self.peak(), out.read_text(encoding="utf-8"))


def quoted(path: Path) -> str:
    """A path as a string of the session language."""
    return json.dumps(str(path))


class Table:
    """A Markdown table that is printed a row at a time. A peer's ratios are its figures over omq's."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.print("case", "system", "CPU s", "wall s", "MiB", "CPU ×", "wall ×", "MiB ×")
        self.print("-" * 18, "-" * 10, *["-" * 7 + ":"] * 6)

    @staticmethod
    def print(case: str, system: str, *figures: str) -> None:
        cells = [case.ljust(18), system.ljust(10), *(figure.rjust(8) for figure in figures)]
        print("| " + " | ".join(cells + [" " * 8] * (8 - len(cells))) + " |", flush=True)

    def row(self, case: str, system: str, usage: Usage | None, base: Usage | None = None) -> None:
        if usage is None:
            ratio = f"> {self.timeout / base.wall:.0f}" if base else ""
            self.print(case, system, "", f"> {self.timeout:g}", "", "", ratio)
            return
        ratios = [usage.cpu / base.cpu, usage.wall / base.wall, usage.memory / base.memory] if base else []
        figures = [f"{usage.cpu:.3f}", f"{usage.wall:.3f}", f"{usage.memory:.0f}"]
        self.print(case, system, *figures, *(f"{ratio:.1f}" for ratio in ratios))

    def tenfold(self, bench: Bench, name: str, measure: Callable[[Bench, int], Usage], size: int) -> None:
        """A case at one size and at ten times that. The ratios are those of the second over the first."""
        if bench.cases([name]):
            size = bench.size(size, tiny=max(size // 500, 10))
            small = measure(bench, size)
            self.row(f"{size:,} {name}", "omq", small)
            self.row(f"{10 * size:,} {name}", "omq", measure(bench, 10 * size), small)
