"""The notebook runs in a kernel of this Python. `python -m tests.manual.test_notebook` renews its outputs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "docs/library.ipynb"


def executed():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    resources = {"metadata": {"path": str(NOTEBOOK.parent)}}
    return NotebookClient(notebook, timeout=900, resources=resources, record_timing=False).execute()


@pytest.mark.outside
def test_the_notebook_draws_a_map_and_tables_the_land_taken():
    shown = [output.get("data", {}) for cell in executed().cells for output in cell.get("outputs", ())]
    assert any("image/png" in data for data in shown)
    assert "red_line" in shown[-1]["text/plain"]


if __name__ == "__main__":
    renewed = executed()
    for each in renewed.cells:
        if "outputs" in each:  # warnings name temporary files
            each.outputs = [output for output in each.outputs if output.get("name") != "stderr"]
    nbformat.write(renewed, NOTEBOOK)
