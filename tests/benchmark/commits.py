"""Real ontologies: the class hierarchy with its import beside ELK and HermiT, and `omq diff` on a commit."""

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


def peer(bench: Bench, jars: Path, factory: str, files: list[Path]) -> Usage | None:
    """The reasoners are libraries, so a small program of ours calls them."""
    if not (bench.scratch / "CallReasoner.class").exists():
        caller = Path(__file__).with_name("CallReasoner.java")
        subprocess.run(
            ["javac", "-Xlint:all,-path", "-Werror", "-cp", jars / "*", "-d", bench.scratch, caller], check=True
        )
    # The OWL API's injector reflects on the JDK.
    java = ["java", "--add-opens", "java.base/java.lang=ALL-UNNAMED", "-cp", f"{jars / '*'}:{bench.scratch}"]
    return bench.measure([*java, "CallReasoner", factory, *files])


def hierarchies(bench: Bench, files: dict[str, Path]) -> None:
    table = Table(bench.timeout)
    for name, file in files.items():
        ours = bench.session([f"import owl {quoted(file)} as O with imports", "hierarchy O"])
        count = ours.results()[-1]["count"]
        table.row(name, "omq", ours)
        for system, factory in FACTORIES.items() if bench.owlapi else ():
            theirs = peer(bench, bench.owlapi or Path(), factory, without_imports(bench, file))
            table.row("", system, theirs, ours)
            if theirs is None:
                continue
            seconds, pairs = theirs.output.split()[-2:]
            # ELK ignores inverses, and HermiT also reasons by cases.
            if count < int(pairs) if system == "ELK" else count > int(pairs):
                raise Mismatch(f"on {name}, omq finds {count} subsumptions, and {system} {pairs}")
            if system == "ELK":
                table.print("", "ELK alone", "", f"{float(seconds):.3f}", "", "", f"{float(seconds) / ours.wall:.1f}")


def diffs(bench: Bench, pairs: list[Path]) -> None:
    table, times = Table(bench.timeout), []
    for pair in pairs:
        for flags in (["--quick"], []):
            # Its own timeout ends the search, and the rest of the time is for the report.
            command: list[str | Path] = [bench.omq, "diff", "--json", "--timeout", str(0.9 * bench.timeout), *flags]
            usage = bench.measure([*command, version(pair, "old"), version(pair, "new")], STATUSES)
            last = usage.last() if usage else {}
            undecided = list(last.get("changes", {}).values()).count("unknown")
            table.row("" if not flags else pair.name, f"{'quick' if flags else 'full'}, {undecided}?", usage)
            if not flags:
                times.append(usage.cpu if usage else bench.timeout)
    if times:
        print(
            f"\nThe number before `?` counts the undecided predicates. Median: {statistics.median(times):.2f} s of CPU."
        )


def run(bench: Bench) -> None:
    if (folder := bench.folder("commits")) is None:
        return
    pairs = [folder / name for name in bench.cases(sorted(path.name for path in folder.iterdir() if path.is_dir()))]
    hierarchies(bench, {pair.name: version(pair, "new") for pair in pairs})
    print()
    diffs(bench, pairs)
