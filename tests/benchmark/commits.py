"""Real ontologies: the class hierarchy with its import beside its peers, and `omq diff` on a commit."""

import gzip
import re
import statistics
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from measure import Bench, Mismatch, Table, Usage, quoted

FACTORIES = {"ELK": "org.semanticweb.elk.owlapi.ElkReasonerFactory", "HermiT": "org.semanticweb.HermiT.ReasonerFactory"}
# An import in functional syntax, Manchester syntax, the OBO format and RDF/XML.
IMPORT = re.compile(
    r'^\s*(?:Import\(<(.*)>\)|Import: <(.*)>|import: (\S+)|<owl:imports rdf:resource="(.*)"/>)\s*$', re.MULTILINE
)
STATUSES = (0, 1, 3)
SMALLEST = "gist-a63c085"


def version(pair: Path, name: str) -> Path:
    """The file `old.*` or `new.*` of a pair, or else the one ontology in the folder of that name."""
    return next(pair.glob(f"{name}.*"), None) or next((pair / name).glob("*.owl"))


def without_imports(bench: Bench, root: Path) -> list[Path]:
    """Plain copies of a file and of its local imports, none with an import of its own: a peer would fetch that."""
    catalog = root.with_name("catalog-v001.xml")
    entries = ElementTree.parse(catalog).iterfind(".//{*}uri") if catalog.exists() else iter(())
    located = {entry.attrib["name"]: root.parent / entry.attrib["uri"] for entry in entries}
    files = [root]
    copies: list[Path] = []
    for file in files:
        data = file.read_bytes()
        text = (gzip.decompress(data) if file.suffix == ".gz" else data).decode()
        wanted = (located.get("".join(groups)) for groups in IMPORT.findall(text))
        files.extend(path for path in wanted if path and path.exists() and path not in files)
        text = IMPORT.sub("", text)
        if re.search(r"owl:imports|owl#imports|^\s*Import[:(]|<Import>", text, re.MULTILINE):
            raise Mismatch(f"{file} has an import that this script cannot take out")
        copies.append(bench.write(f"{len(copies)}-{file.name.removesuffix('.gz')}", text))
    return copies


def java(bench: Bench, jars: Path, program: str) -> list[str]:
    """The command for a small program of ours that calls the OWL API."""
    if not (bench.scratch / f"{program}.class").exists():
        source = Path(__file__).with_name(f"{program}.java")
        subprocess.run(
            ["javac", "-Xlint:all,-path", "-Werror", "-cp", jars / "*", "-d", bench.scratch, source], check=True
        )
    # The OWL API's injector reflects on the JDK.
    opens = ["--add-opens", "java.base/java.lang=ALL-UNNAMED"]
    return ["java", *opens, "-cp", f"{jars / '*'}:{bench.scratch}", program]


def konclude(bench: Bench, program: Path, jars: Path, files: list[Path]) -> Usage | None:
    """Konclude reads OWL/XML, which is written before the clock starts."""
    source = bench.scratch / "all.owx"
    subprocess.run([*java(bench, jars, "WriteOwlXml"), source, *files], check=True, capture_output=True)
    return bench.measure([program, "classification", "-w", "2", "-i", source, "-o", bench.scratch / "classes.owx"])


def hierarchies(bench: Bench, files: dict[str, Path]) -> dict[str, Usage]:
    table, all_ours, ratios = Table(bench.timeout), {}, []
    for name, file in files.items():
        ours = all_ours[name] = bench.session([f"import owl {quoted(file)} as O with imports", "hierarchy O"])
        count, unsatisfiable = (ours.results()[-1][key] for key in ("count", "unsatisfiable"))
        table.row(name, "omq", ours)
        if bench.owlapi is None:
            continue
        copies = without_imports(bench, file)
        if bench.konclude:
            try:
                theirs = konclude(bench, bench.konclude, bench.owlapi, copies)
                table.row("", "Konclude", theirs, ours)
                ratios += [(theirs.cpu / ours.cpu, theirs.memory / ours.memory)] if theirs else []
            except Mismatch:
                table.print("", "Konclude", "fails")
        for system, factory in FACTORIES.items():
            theirs = bench.measure([*java(bench, bench.owlapi, "CallReasoner"), factory, *copies])
            table.row("", system, theirs, ours)
            if theirs is None:
                continue
            seconds, pairs = theirs.output.split()[-2:]
            # ELK ignores inverses and cases, so it may miss pairs, and count those of an unsatisfiable class.
            if count < int(pairs) and not unsatisfiable if system == "ELK" else count != int(pairs):
                raise Mismatch(f"on {name}, omq finds {count} subsumptions, and {system} {pairs}")
            if system == "ELK":
                table.print("", "ELK alone", "", f"{float(seconds):.3f}", "", "", f"{float(seconds) / ours.wall:.1f}")
    for figure, each in zip(("CPU time", "memory"), zip(*ratios, strict=True), strict=False):
        print(f"\nKonclude's {figure} over omq's: least {min(each):.1f}, median {statistics.median(each):.1f}.")
    return all_ours


def diffs(bench: Bench, pairs: list[Path], hierarchy: dict[str, Usage]) -> None:
    """The ratios are over `hierarchy` of the new version."""
    table, times = Table(bench.timeout), []
    for pair in pairs:
        for flags in (["--quick"], []):
            # Its own timeout ends the search, and the rest of the time is for the report.
            command: list[str | Path] = [bench.omq, "diff", "--json", "--timeout", str(0.9 * bench.timeout), *flags]
            usage = bench.measure([*command, version(pair, "old"), version(pair, "new")], STATUSES)
            last = usage.last() if usage else {}
            undecided = list(last.get("changes", {}).values()).count("unknown")
            mode = f"{'quick' if flags else 'full'}, {undecided}?"
            table.row("" if not flags else pair.name, mode, usage, hierarchy[pair.name])
            if not flags:
                times.append(usage.cpu if usage else bench.timeout)
    if times:
        print(
            f"\nThe number before `?` counts the undecided predicates. Median: {statistics.median(times):.2f} s of CPU."
        )


def run(bench: Bench) -> None:
    if (folder := bench.folder("commits")) is None:
        return
    folders = [*folder.iterdir(), *(bench.pairs.iterdir() if bench.pairs else ())]
    found = {path.name: path for path in folders if any(path.glob("old*"))}
    pairs = [found[name] for name in bench.cases(sorted(found), smallest=SMALLEST)]
    usages = hierarchies(bench, {pair.name: version(pair, "new") for pair in pairs})
    print()
    diffs(bench, pairs, usages)
