"""The cell magic `%%omq`, for Jupyter and IPython."""

import sys
from functools import cache
from importlib import import_module
from typing import Any

from omq.results import Error
from omq.session import Session


@cache
def notebook() -> Session:
    """The session of the cells that start with `%%omq`."""
    return Session()


def load_ipython_extension(shell: Any) -> None:
    """Called by `%load_ext omq`."""
    display = import_module("IPython.display").display
    usage_error = import_module("IPython.core.error").UsageError

    def omq(line: str, cell: str) -> None:
        """Runs the cell as omq statements, in `omq.notebook()` or in the session of the variable after `%%omq`."""
        name = line.strip()
        session = shell.user_ns.get(name) if name else notebook()
        if not isinstance(session, Session):
            raise usage_error(f"`{name}` is no variable that holds an omq.Session; statements start on the next line")
        try:
            outcomes = session.run(cell)
        except Error as error:
            raise usage_error(f"this cell changed nothing\n{error}") from None
        for outcome in outcomes:
            for warning in outcome.warnings:
                print(warning.rstrip(), file=sys.stderr)
            display(outcome)

    shell.register_magic_function(omq, "cell")
