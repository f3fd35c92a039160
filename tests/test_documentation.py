"""Run the manual's examples and the vignettes.

The Python blocks of a page share a namespace. ``<!-- needs R -->`` or ``<!-- not run -->`` may precede one.
"""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import pypartsm as pts
from r_reference.series import FRANSES
from tests.support import dataset

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"(?:<!-- ([\w ]+) -->\n)?```python\n(.*?)```", re.DOTALL)


def skip_without_the_data(code):
    for name in set(re.findall(r"""load\(["'](\w+)["']\)""", code)) & set(FRANSES):
        dataset(name)


def pages():
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        blocks = BLOCK.findall(page.read_text("utf-8"))
        if plain := [code for mark, code in blocks if not mark]:
            yield pytest.param(plain, id=page.name)
        if any(mark == "needs R" for mark, _ in blocks):
            yield pytest.param(
                [c for mark, c in blocks if mark != "not run"], id=f"{page.name} with R", marks=pytest.mark.r
            )


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize("blocks", list(pages()))
def test_the_examples_of_a_page_run(blocks, tmp_path, monkeypatch):
    skip_without_the_data("".join(blocks))
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code in blocks:
        exec(code, namespace)
    assert pts in (namespace.get("pts"), namespace.get("pypartsm"))  # the page imports what it uses


@pytest.mark.parametrize("path", sorted((ROOT / "vignettes").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_vignette_runs_and_was_saved_with_its_outputs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    skip_without_the_data("".join(cell.source for cell in cells))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()


def test_the_reference_covers_every_public_name():
    listed = {
        name.rpartition(".")[2]
        for name in re.findall(r"^::: (\S+)", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    }
    assert set(pts.__all__) - listed == set()
