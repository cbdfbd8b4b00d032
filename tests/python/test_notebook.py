"""The cell magic, in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient


def outputs(notebook):
    NotebookClient(notebook, timeout=600, allow_errors=True).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_example_finds_a_counterexample_and_plots_a_rewriting():
    shown = outputs(nbformat.read(Path(__file__).parents[2] / "docs/notebook.ipynb", as_version=4))
    assert [output for output in shown if output.output_type == "error" or output.get("name") == "stderr"] == []
    data = [output.data for output in shown if "data" in output]
    assert any("<table>" in item.get("text/html", "") for item in data)
    assert any("<svg" in item.get("text/html", "") for item in data)
    assert any("image/png" in item for item in data)


def test_a_failed_cell_says_where_and_changes_nothing():
    cells = ["%load_ext omq", "%%omq\ndatabase D { P(a). }\nshow E", "%%omq\nexpect 0 list"]
    shown = outputs(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells]))
    errors = "".join(output.get("text", "") for output in shown)
    assert "<input>:2:6" in errors
    assert errors.count("changed nothing") == 1
