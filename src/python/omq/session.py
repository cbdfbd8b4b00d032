"""A session: named objects, statements, and typed questions."""

from collections.abc import Iterable, Mapping, Sequence

from omq import _omq, frames
from omq._omq import Database, Omq, Ontology, Outcome, Query
from omq.results import Answers, Atom, Decision, Difference, Hierarchy, Rewriting, Rule


class Session:
    """A workbench. Where a method takes an object, it also takes a string as a command would: `"O without 2"`.

    A question may spend what `set` allows, or `timeout` seconds and units of `work`. Beyond that it is "unknown".
    """

    def __init__(self) -> None:
        self._native = _omq.Session()

    def run(self, text: str) -> list[Outcome]:
        """Runs statements. If one fails, none of them changes the session."""
        return self._native.run(text)

    def __setitem__(self, name: str, value: Ontology | Query | Database) -> None:
        """Names an object, for later statements."""
        self._native.define(name, value)

    def ontology(self, source: Ontology | str | Iterable[Rule]) -> Ontology:
        """An ontology, by name, written out, or of some rules."""
        if isinstance(source, Ontology):
            return source
        if isinstance(source, str):
            return self._native.ontology(source)
        return self._native.rules([(rule.body, rule.head, rule.equal) for rule in source])

    def query(self, source: Query | str | Sequence[object], *bodies: Sequence[Atom]) -> Query:
        """A query, by name or written out; or the union with these answer terms and bodies."""
        if isinstance(source, Query | str) and bodies:
            raise TypeError("the answer terms come first, as a list")
        if isinstance(source, Query):
            return source
        return self._native.query(source) if isinstance(source, str) else self._native.union(source, bodies)

    def database(self, source: Database | str | Iterable[Atom] = (), /, **tables: object) -> Database:
        """A database, by name, written out, or of some facts. Each keyword adds a frame or rows as that predicate."""
        if isinstance(source, Database):
            database = source
        elif isinstance(source, str):
            database = self._native.database(source)
        else:
            database = self._native.facts(list(source))
        for predicate, table in tables.items():
            if columns := frames.columns(table):
                database = self._native.table(database, predicate, columns)
        return database

    def omq(
        self,
        source: Omq | Ontology | str | Iterable[Rule],
        query: Query | str | None = None,
        schema: Mapping[str, int] | None = None,
    ) -> Omq:
        """An OMQ, by name or written out; or that of an ontology and a query, over predicates with their arities."""
        if query is not None and not isinstance(source, Omq):
            predicates = None if schema is None else list(schema.items())
            return self._native.mediate(self.ontology(source), self.query(query), predicates)
        if query is None and schema is None and isinstance(source, Omq | str):
            return source if isinstance(source, Omq) else self._native.omq(source)
        raise TypeError("an OMQ is given alone, or as an ontology and a query")

    def eval(
        self, omq: Omq | str, database: Database | str, *, timeout: float | None = None, work: int | None = None
    ) -> Answers:
        """The certain answers."""
        return self._native.eval(self.omq(omq), self.database(database), (timeout, work))

    def why(
        self,
        omq: Omq | str,
        database: Database | str,
        answer: Sequence[object] = (),
        *,
        timeout: float | None = None,
        work: int | None = None,
    ) -> Decision:
        """Whether a tuple is a certain answer, with its derivation or a model."""
        return self._native.why(self.omq(omq), self.database(database), answer, (timeout, work))

    def consistent(
        self,
        ontology: Ontology | str,
        database: Database | str,
        *,
        timeout: float | None = None,
        work: int | None = None,
    ) -> Decision:
        """Whether a database has a model. A "no" derives the facts that break an egd or a constraint."""
        return self._native.consistent(self.ontology(ontology), self.database(database), (timeout, work))

    def entails(
        self, premises: Ontology | str, claims: Ontology | str, *, timeout: float | None = None, work: int | None = None
    ) -> Decision:
        """Whether each rule of `claims` follows. A "no" has the body of the first that does not."""
        return self._native.entails(self.ontology(premises), self.ontology(claims), (timeout, work))

    def contain(
        self, left: Omq | str, right: Omq | str, *, timeout: float | None = None, work: int | None = None
    ) -> Decision:
        """Whether every answer of `left` is one of `right`, with the argument or a witness."""
        return self._native.contain(self.omq(left), self.omq(right), (timeout, work))

    def prove(
        self, left: Omq | str, right: Omq | str, *, timeout: float | None = None, work: int | None = None
    ) -> Decision:
        """As `contain`, with a `Proof` of the yes or the no for its evidence, where there is one."""
        return self._native.prove(self.omq(left), self.omq(right), (timeout, work))

    def rewrite(self, omq: Omq | str, *, timeout: float | None = None, work: int | None = None) -> Rewriting:
        """The minimal UCQ rewriting."""
        return self._native.rewrite(self.omq(omq), (timeout, work))

    def hierarchy(
        self, ontology: Ontology | str, *, timeout: float | None = None, work: int | None = None
    ) -> Hierarchy:
        """Which classes lie below which."""
        return self._native.hierarchy(self.ontology(ontology), (timeout, work))

    def diff(
        self,
        old: Ontology | str,
        new: Ontology | str,
        queries: Iterable[Query | str] = (),
        *,
        timeout: float | None = None,
        work: int | None = None,
    ) -> Difference:
        """What an edit changes, for `queries` and each predicate of `old`."""
        asked = [self.query(query) for query in queries]
        return self._native.diff(self.ontology(old), self.ontology(new), asked, (timeout, work))
