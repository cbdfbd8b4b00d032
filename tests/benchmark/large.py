"""The Gene Ontology: `hierarchy` beside Konclude, and `omq diff` after one `is_a` is dropped; one core beside two."""

import gzip
import subprocess
from dataclasses import replace
from pathlib import Path

import answers
from commits import java
from measure import Bench, Mismatch, Table, Usage, quoted


def versions(bench: Bench, folder: Path) -> tuple[Path, Path]:
    """The ontology, and a copy without the middle one of its `is_a` lines."""
    stanzas = gzip.decompress((folder / "go.obo.gz").read_bytes()).decode().split("\n\n")
    lines = "\n\n".join(bench.size(stanzas, tiny=stanzas[:200])).splitlines(keepends=True)
    links = [at for at, line in enumerate(lines) if line.startswith("is_a:")]
    dropped = links[len(links) // 2]
    return bench.write("old.obo", "".join(lines)), bench.write(
        "new.obo", "".join(lines[:dropped] + lines[dropped + 1 :])
    )


def hierarchy(bench: Bench, file: Path) -> Usage:
    return bench.session([f"import owl {quoted(file)} as O", "hierarchy O"])


def diff(bench: Bench, files: tuple[Path, Path], *flags: str) -> Usage:
    usage = bench.measure([bench.omq, "diff", "--json", *flags, *files], (1,))
    if usage is None:
        raise Mismatch(f"omq diff took over {bench.timeout:g} s")
    return usage


def cores(table: Table, case: str, two: Usage, one: Usage) -> None:
    if one.output != two.output:
        raise Mismatch(f"{case} has another output on one core")
    table.row(case, "omq", two)
    table.row("", "one core", one, two)


def run(bench: Bench) -> None:
    if (folder := bench.folder("large")) is None:
        return
    table, single = Table(bench.timeout), replace(bench, threads=1)
    files = versions(bench, folder)
    if bench.owlapi:
        xml = bench.scratch / "go.owx"
        subprocess.run([*java(bench, bench.owlapi, "WriteOwlXml"), xml, files[0]], check=True, capture_output=True)
        ours = hierarchy(bench, xml)
        cores(table, "hierarchy, OWL/XML", ours, hierarchy(single, xml))
        if bench.konclude:
            command: list[str | Path] = [bench.konclude, "classification", "-w", "2", "-i", xml]
            table.row("", "Konclude", bench.measure([*command, "-o", bench.scratch / "classes.owx"]), ours)
    classified = hierarchy(bench, files[0])
    table.row("hierarchy, OBO", "omq", classified)
    table.row("", "diff quick", diff(bench, files, "--quick"), classified)
    full = diff(bench, files)
    if "unknown" in full.last()["changes"].values():
        raise Mismatch("the full diff leaves a predicate undecided")
    cores(table, "full diff", full, diff(single, files))
    cores(table, f"chain-{answers.CHAIN}", answers.closure(bench), answers.closure(single))
    if chasebench := bench.folder("chasebench"):
        name = bench.size("doctors-st-100k", tiny="deep-100")
        cores(table, name, answers.queried(bench, chasebench, name), answers.queried(single, chasebench, name))
