"""A workbench for ontology-mediated queries over existential rules.

`Session.run` takes the language of the `omq` prompt, and the other methods of a session are its typed questions.
In Jupyter, `%load_ext omq` adds the cell magic `%%omq`.
"""

from omq._omq import Database, Omq, Ontology, Outcome, Query, __version__
from omq.magic import load_ipython_extension, notebook
from omq.results import (
    Answers,
    Argument,
    Change,
    Decision,
    Derivation,
    Difference,
    Error,
    Hierarchy,
    Model,
    Null,
    Place,
    Proof,
    Rewriting,
    Rule,
    Step,
    Undecided,
    Var,
    Witness,
)
from omq.session import Session

__all__ = [
    "Answers",
    "Argument",
    "Change",
    "Database",
    "Decision",
    "Derivation",
    "Difference",
    "Error",
    "Hierarchy",
    "Model",
    "Null",
    "Omq",
    "Ontology",
    "Outcome",
    "Place",
    "Proof",
    "Query",
    "Rewriting",
    "Rule",
    "Session",
    "Step",
    "Undecided",
    "Var",
    "Witness",
    "__version__",
    "load_ipython_extension",
    "notebook",
]
