"""The SQL engines. Rows go in as parameters or data frames, so none of omq's quoting is repeated here."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Protocol

from workbench import Row


class Engine(Protocol):
    dialect: str

    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None: ...

    def query(self, text: str) -> list[tuple[Any, ...]]: ...

    def clear(self) -> None: ...


class Connection:
    """SQLite or PostgreSQL, with temporary tables in a transaction that is never committed."""

    def __init__(self, dialect: str, connection: Any, placeholder: str) -> None:
        self.dialect, self.connection, self.placeholder = dialect, connection, placeholder
        self.connection.execute("BEGIN")

    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        name, *titles = ('"' + each.replace('"', '""') + '"' for each in (table, *columns))
        self.connection.execute(f"CREATE TEMPORARY TABLE {name} ({', '.join(f'{title} TEXT' for title in titles)})")
        values = ", ".join([self.placeholder] * len(columns))
        self.connection.cursor().executemany(f"INSERT INTO {name} VALUES ({values})", rows)

    def query(self, text: str) -> list[tuple[Any, ...]]:
        return list(self.connection.execute(text).fetchall())

    def clear(self) -> None:
        self.connection.execute("ROLLBACK")
        self.connection.execute("BEGIN")


class Spark:
    dialect = "spark"

    def __init__(self, session: Any) -> None:
        self.session = session

    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        from pyspark.sql import functions

        # Literal rows stay in the JVM: a frame made from a list would start Python workers for each scan.
        def record(row: Row) -> Any:
            cells = (functions.lit(cell).cast("string").alias(f"c{at}") for at, cell in enumerate(row))
            return functions.struct(*cells)

        records = [record(row) for row in rows or [(None,) * len(columns)]]
        frame = self.session.range(min(len(rows), 1)).select(functions.inline(functions.array(*records)))
        frame.toDF(*columns).createOrReplaceTempView("`" + table.replace("`", "``") + "`")

    def query(self, text: str) -> list[tuple[Any, ...]]:
        return [tuple(row) for row in self.session.sql(text).collect()]

    def clear(self) -> None:
        """The next case replaces the views that it reads."""


@contextmanager
def start(dialect: str, folder: Path) -> Iterator[Engine]:
    """PostgreSQL is the server that the `PG*` variables name."""
    if dialect == "sqlite":
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as lite:
            yield Connection(dialect, lite, "?")
    elif dialect == "postgres":
        import psycopg

        with closing(psycopg.connect(autocommit=True)) as server:
            yield Connection(dialect, server, "%s")
    else:
        from pyspark.sql import SparkSession

        builder = SparkSession.Builder().master("local[1]").config("spark.ui.enabled", "false")
        builder = builder.config("spark.sql.shuffle.partitions", "1").config("spark.ui.showConsoleProgress", "false")
        builder = builder.config("spark.sql.warehouse.dir", str(folder / "warehouse"))
        with builder.config("spark.sql.codegen.wholeStage", "false").getOrCreate() as session:
            session.sparkContext.setLogLevel("ERROR")
            yield Spark(session)
