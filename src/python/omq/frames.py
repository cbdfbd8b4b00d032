"""Tables as columns of plain values. Neither pandas nor Polars is imported: a frame is known by its methods."""

from collections.abc import Sequence
from typing import Any


def columns(table: Any) -> list[Sequence[object]]:
    """The columns of a pandas or Polars frame, or of some rows. A missing value is None."""
    if hasattr(table, "get_columns"):
        return [column.to_list() for column in table.get_columns()]
    if hasattr(table, "iloc"):
        return [_from_pandas(column) for _, column in table.items()]
    rows = list(table)
    if any(isinstance(row, str) for row in rows):
        raise TypeError("a row is a tuple of values, even if it has only one")
    return list(zip(*rows, strict=True))


def _from_pandas(column: Any) -> list[object]:
    values: list[object] = (column.astype(object).where(column.notna(), None) if column.hasnans else column).tolist()
    return values
